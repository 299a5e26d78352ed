"""The statistics of a network that the model at a temperature weighs.

With a and l the logarithms of a lender's and a borrower's share of the market, and y that of
their loan,

    log P(Z) = const − β_A Σ_i C(out-degree_i, γ) − β_L Σ_j C(in-degree_j, γ) + Σ_links h(y)

as a density in y. h is a sum of coefficients times the terms that :meth:`Features.at` lists. In
them, u is the share of the lender's business that is lending, and v that of the borrower's that is
borrowing. Given last period, ``old`` is that period's y, and 0 for a pair that was not linked.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from netrecon.methods.sampling import moves
from netrecon.methods.sampling.space import Space
from netrecon.network import Network

COSTS = ("beta_a", "beta_l")
#: The coefficient of :func:`moves.change_statistic`, for a link that existed last period.
CHANGE = "change"
#: The field of :data:`moves.PAIR` for each power of y.
POWERS = ("constant", "linear", "quadratic")


class Features:
    """The terms of h in one market, given last period's network among the same banks, or None."""

    def __init__(self, space: Space, previous: Network | None = None) -> None:
        self.space, self.previous = space, previous
        n = len(space.market)
        both = space.market.assets + space.market.liabilities
        self.lending = space.market.assets / np.where(both > 0, both, 1)
        self.old = np.broadcast_to(np.nan, (n, n))
        if previous is not None:
            self.old = self.old.copy()
            shares = previous.amounts / previous.amounts.sum()
            self.old[previous.lenders, previous.borrowers] = np.log(shares)
        self.names = list(self.at(0, 0))
        if previous is not None:
            self.names.append(CHANGE)

    def at(self, i: Any, j: Any) -> dict[str, tuple[Any, int]]:
        """Return each term at these lenders and borrowers: a factor, and a power of y."""
        sizes, n = self.space.log_sizes, len(self.old)
        a, l = sizes[i], sizes[n + j]  # noqa: E741
        terms = {"link": (1.0, 0), "a": (a, 0), "l": (l, 0)}
        terms |= {"a*a": (a * a, 0), "l*l": (l * l, 0), "a*l": (a * l, 0)}
        terms |= {"y": (1.0, 1), "y*a": (a, 1), "y*l": (l, 1), "y*y": (1.0, 2)}
        u, v = self.lending[i], 1 - self.lending[j]
        terms |= {"u": (u, 0), "u*a": (u * a, 0), "v": (v, 0), "v*l": (v * l, 0)}
        if self.previous is not None:
            existed, old = ~np.isnan(self.old[i, j]), np.nan_to_num(self.old[i, j])
            terms |= {"existed": (existed, 0), "old": (old, 0), "old*old": (old * old, 0)}
            terms |= {"y*existed": (existed, 1), "y*old": (old, 1)}
        return terms

    def sums(self, i: np.ndarray, j: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return each term of ``names``, summed over these links."""
        powers = (np.ones(len(y)), y, y * y)
        sums = [(factor * powers[power]).sum() for factor, power in self.at(i, j).values()]
        if self.previous is not None:
            sums.append(np.nansum(moves.change_statistic(y - self.old[i, j])))
        return np.array(sums)

    def distribution(self, values: Mapping[str, float], gamma: float) -> moves.Distribution:
        """Return the distribution with these coefficients and costs. A missing one is zero."""
        space, n = self.space, len(self.old)
        pairs = np.zeros((n, n), dtype=moves.PAIR)
        pairs["limit"], pairs["old"] = space.limit, self.old
        pairs["linear"] = -1  # From a density in y to one in the amount.
        for name, (factor, power) in self.at(*np.ogrid[:n, :n]).items():
            pairs[POWERS[power]] += values.get(name, 0.0) * factor
        betas = [values.get(name, 0.0) for name in COSTS]
        known_lenders, known_borrowers, _ = space.known
        change = float(values.get(CHANGE, 0))
        return moves.Distribution(
            pairs=pairs,
            prices=np.outer(betas, gamma ** np.arange(n + 1.0)),
            known=np.bincount(np.append(known_lenders, n + known_borrowers), minlength=2 * n),
            change=change,
            log_total=space.log_total,
            floor=space.floor,
            flat=not (pairs["linear"].any() or pairs["quadratic"].any() or change),
            longer_cycle=space.longer_cycle,
        )
