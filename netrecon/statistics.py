"""The statistics by which networks are compared.

The definitions follow Anand et al. (2018). One that is undefined, such as a correlation
between constants, is NaN.
"""

import math
import warnings
from typing import Any

import numpy as np

from netrecon.errors import InputError, Notice
from netrecon.network import Network

#: Totals that differ by less than this share of themselves have the same rank.
RANK_TOLERANCE = 1e-9


def describe(network: Network) -> dict[str, Any]:
    """Return a network's statistics. Shares are fractions, and undefined values are NaN.

    Parameters
    ----------
    network
        The network to describe.

    Returns
    -------
    dict
        ``banks``, ``links``
            Counts.
        ``density``
            Links divided by N (N - 1).
        ``lender_concentration``, ``borrower_concentration``
            H*, the normalised Herfindahl index of the degrees of the banks active on that side.
        ``rank_correlation``
            Over links, between the lender's rank by assets and the borrower's by liabilities.
        ``assortativity``
            The correlation of degrees at the two ends of a link, ignoring direction.
        ``lender_dependency``, ``borrower_dependency``
            The share of a bank's largest link in its total, averaged over the active banks.
        ``core_size``, ``core_error``
            The number of banks in the fitted core, and the fit's errors divided by links.

    Raises
    ------
    InputError
        If ``network`` is not a :class:`Network`.

    Examples
    --------
    >>> from netrecon.examples import seven_banks
    >>> statistics = describe(seven_banks())
    >>> statistics["links"], statistics["core_size"], round(statistics["density"], 2)
    (14, 3, 0.33)
    """
    from netrecon.core_periphery import fit_core

    n = len(check_network(network))
    core = fit_core(network)
    if not core.proven:
        message = "The search for the core reached its work limit; a better core may exist."
        warnings.warn(message, Notice, stacklevel=2)
    lenders, borrowers, amounts = network.lenders, network.borrowers, network.amounts
    assets, liabilities = np.bincount(lenders, amounts, n), np.bincount(borrowers, amounts, n)
    return {
        "banks": n,
        "links": network.links,
        "density": network.links / (n * (n - 1)) if n > 1 else math.nan,
        "lender_concentration": herfindahl(network.out_degrees, normalised=True),
        "borrower_concentration": herfindahl(network.in_degrees, normalised=True),
        "rank_correlation": _correlation(_ranks(assets)[lenders], _ranks(liabilities)[borrowers]),
        "assortativity": _assortativity(network),
        "lender_dependency": _dependency(lenders, amounts, assets),
        "borrower_dependency": _dependency(borrowers, amounts, liabilities),
        "core_size": int(core.members.sum()),
        "core_error": core.error,
    }


def herfindahl(values: Any, *, normalised: bool = False) -> float:
    """Return H, the sum of squared shares, of the n values that are above zero.

    Normalised, it is H* = (H - 1/n) / (1 - 1/n), which is 0 when all are equal and needs n > 1.

    Examples
    --------
    >>> degrees = [6, 1, 1, 1, 1, 1]
    >>> round(herfindahl(degrees), 3), round(herfindahl(degrees, normalised=True), 2)
    (0.339, 0.21)
    """
    sizes = np.asarray(values, dtype=float)
    if not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise InputError("The Herfindahl index needs finite values of at least zero.")
    n, squares, whole = np.count_nonzero(sizes), (sizes**2).sum(), sizes.sum() ** 2
    if n < (2 if normalised else 1):
        return math.nan
    return float((n * squares - whole) / ((n - 1) * whole) if normalised else squares / whole)


def check_network(network: Any, name: str = "network") -> Network:
    """Return ``network`` if it is one."""
    if not isinstance(network, Network):
        raise InputError(
            f"{name} must be a Network, not {type(network).__name__}; "
            "see result.network, read_network and Network.from_matrix."
        )
    return network


def _ranks(totals: np.ndarray) -> np.ndarray:
    """Rank from the smallest up. Ties share their mean rank.

    SciPy's ``rankdata`` has no tolerance for ties, and importing it would add 0.7 s to a command.
    """
    order = np.argsort(totals)
    rising = totals[order]
    group = np.cumsum(np.diff(rising, prepend=0) > RANK_TOLERANCE * rising)
    counts = np.bincount(group)
    ranks = np.empty(len(totals))
    ranks[order] = (np.cumsum(counts) - (counts - 1) / 2)[group]
    return ranks


def _correlation(x: np.ndarray, y: np.ndarray) -> float:
    if not len(x) or x.min() == x.max() or y.min() == y.max():
        return math.nan
    x, y = x - x.mean(), y - y.mean()
    return max(-1.0, min(1.0, float((x * y).sum() / np.sqrt((x * x).sum() * (y * y).sum()))))


def _assortativity(network: Network) -> float:
    """As in networkx, which takes 13 to 18 times as long; a study calls this for every network."""
    n, i, j = len(network), network.lenders, network.borrowers
    pairs = np.sort(np.minimum(i, j) * n + np.maximum(i, j))
    low, high = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], n)
    degrees = np.bincount(low, minlength=n) + np.bincount(high, minlength=n)
    ends = degrees[np.concatenate((low, high))]
    return _correlation(ends, np.roll(ends, len(low)))


def _dependency(banks: np.ndarray, amounts: np.ndarray, totals: np.ndarray) -> float:
    if not len(banks):
        return math.nan
    largest = np.zeros(len(totals))
    np.maximum.at(largest, banks, amounts)
    active = totals > 0
    return float((largest[active] / totals[active]).mean())
