"""The cost of a network (Maringer, Craig and Paterlini 2022, equations 5 and 6).

A bank with d links pays C(d, γ) = 1 + γ + ... + γ^(d-1), and a network costs

    F = α Σ_i C(out-degree_i, γ_A) + (1 - α) Σ_j C(in-degree_j, γ_L).

At γ = 0.7 a bank's first three links cost 1 + 0.7 + 0.49 = 2.19. Any other curve can take the place
of C if it never falls and is concave. The searches and their bounds rest on those two properties.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from netrecon._support.functions import name_of, takes
from netrecon.errors import InputError, check_number
from netrecon.network import Network

Curve = Callable[[int], float]

#: A curve may miss being concave by this share of its value, which is rounding error.
ROUNDING = 1e-13
#: Costs are counted in no smaller unit than this share of a first link.
FINEST_UNIT = 1e-3


class _Default(float):
    """A γ that was not given, and so gives way to a curve."""


_GAMMA = _Default(0.7)


def cost_table(gamma: float, most: int) -> np.ndarray:
    """Return C(d, gamma) for d = 0, ..., ``most``."""
    return np.concatenate(([0.0], np.cumsum(gamma ** np.arange(most, dtype=float))))


@dataclass(frozen=True)
class LinkCosts:
    """Who pays for links, and how fast each further link gets cheaper.

    Parameters
    ----------
    alpha
        The lenders' share of the cost, α, from 0 to 1. Borrowers bear the rest.
    gamma_a, gamma_l : float
        What a lender's (γ_A) or borrower's (γ_L) next link costs relative to its last, from
        0 to 1. With both at 1, the cost is the number of links: minimum density. A side that has
        a ``curve`` takes no γ, and its attribute is ``None``.
    curve : function, or a pair of functions
        A function in place of the paper's: ``curve(d)`` is what a bank pays in all for d ≥ 1 links,
        in any unit. It must not be negative or fall, and no link after the second may cost more
        than the one before. A pair gives lenders and borrowers a curve each; ``None`` in it keeps
        that side's γ.

    Raises
    ------
    InputError
        If a number is out of range, a side has both a γ and a curve, or a curve is not as
        described. A fault that shows only at many links is reported when a market needs them.

    Examples
    --------
    >>> star = Network(["Hub", "Ash", "Elm", "Oak"], [0, 0, 0], [1, 2, 3], [5, 5, 5])
    >>> round(LinkCosts(alpha=1, gamma_a=0.7).of(star), 2)
    2.19
    >>> round(LinkCosts(alpha=1, curve=math.sqrt).of(star), 2)
    1.73
    """

    alpha: float = 0.5
    gamma_a: float | Any = _GAMMA
    gamma_l: float | Any = _GAMMA
    curve: Curve | tuple[Curve | None, Curve | None] | None = field(
        default=None, kw_only=True, repr=False, hash=False
    )

    def __post_init__(self) -> None:
        values = vars(self)  # The class is frozen, but its dictionary is not.
        values["alpha"] = check_number("alpha", self.alpha, 0, 1)
        if isinstance(self.curve, list):
            values["curve"] = tuple(self.curve)
        for name, curve in zip(("gamma_a", "gamma_l"), curves_of(self), strict=True):
            if curve is None:
                values[name] = check_number(name, values[name], 0, 1)
            elif isinstance(values[name], _Default | None):
                values[name] = None
                _curve_table(curve, 3)  # Most faults show at once.
            else:
                raise InputError(f"{name} would not be used beside a curve. Give one or the other.")
        if not any(curves_of(self)):
            values.pop("curve", None)  # Programs use vars(costs) as the three columns of a table.

    def tables(self, most: int) -> np.ndarray:
        """Tabulate what each side pays, with its share α or 1 - α applied.

        Parameters
        ----------
        most
            The largest number of links.

        Returns
        -------
        numpy.ndarray
            What a lender (row 0) and a borrower (row 1) pays for 0 to ``most`` links.

        Raises
        ------
        InputError
            If a curve fails, falls or is not concave within that range.
        """
        lender, borrower = (
            cost_table(gamma, most) if curve is None else _curve_table(curve, most)
            for gamma, curve in zip((self.gamma_a, self.gamma_l), curves_of(self), strict=True)
        )
        return np.array([self.alpha * lender, (1 - self.alpha) * borrower])

    def of(self, network: Network) -> float:
        """Price a network.

        Parameters
        ----------
        network
            Only its banks' numbers of links matter.

        Returns
        -------
        float
            The cost F.

        Raises
        ------
        InputError
            As for :meth:`tables`.
        """
        lender, borrower = self.tables(len(network))
        return float(lender[network.out_degrees].sum() + borrower[network.in_degrees].sum())

    def columns(self) -> dict[str, Any]:
        """Describe these costs for a table or a report.

        Returns
        -------
        dict
            ``alpha``, ``gamma_a`` and ``gamma_l``. Costs other than the paper's add ``curve``, the
            name of the function or the subclass, and a subclass adds its own attributes.
        """
        columns = dict(vars(self))
        if is_papers(self):
            return columns
        names = ["geometric" if curve is None else name_of(curve) for curve in curves_of(self)]
        name = " / ".join(dict.fromkeys(names)) if any(curves_of(self)) else type(self).__name__
        return {key: _plain(x) for key, x in columns.items()} | {"curve": name}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LinkCosts) or type(self) is not type(other):
            return NotImplemented
        return curves_of(self) == curves_of(other) and self.columns() == other.columns()

    def __repr__(self) -> str:
        shown = (f"{key}={x}" for key, x in self.columns().items() if x is not None)
        return f"{type(self).__name__}({', '.join(shown)})"


def is_papers(costs: LinkCosts) -> bool:
    """Whether α and the two γ say all there is to say about these costs."""
    return type(costs) is LinkCosts and costs.curve is None


def curves_of(costs: LinkCosts) -> tuple[Curve | None, Curve | None]:
    """Return the lenders' and the borrowers' own curve."""
    curve = vars(costs).get("curve")
    pair = curve if isinstance(curve, tuple) else (curve, curve)
    if len(pair) != 2 or not all(x is None or callable(x) for x in pair):
        raise InputError(f"curve must be a function, or a pair of them, not {curve!r}.")
    return pair


def cost_unit(costs: LinkCosts) -> float:
    """Return the unit in which the searches count, so that their tolerances suit any curve.

    It is near the cost of a second link, and a power of two so that dividing by it loses nothing.
    """
    if is_papers(costs):
        return 1.0
    one, two = np.sum(costs.tables(3), axis=0)[1:3]
    size = max(two - one, FINEST_UNIT * one)
    return 2.0 ** round(math.log2(size)) if 0 < size < math.inf else 1.0


def search_tables(costs: LinkCosts, most: int) -> np.ndarray:
    """Return :meth:`LinkCosts.tables` in the :func:`cost_unit`."""
    tables = np.asarray(costs.tables(most), dtype=float)
    if type(costs) is not LinkCosts:
        for table in tables:
            _check_shape(table, type(costs).__name__)
    return tables / cost_unit(costs)


def _curve_table(curve: Curve, most: int) -> np.ndarray:
    if not takes(curve, 1):
        raise InputError(f"The curve {name_of(curve)} must take one argument, a number of links.")
    table = np.zeros(most + 1)
    for links in range(1, most + 1):
        try:
            table[links] = check_number("its cost", np.asarray(curve(links)).item(), 0)
        except (ArithmeticError, LookupError, ValueError) as error:
            raise InputError(f"The curve {name_of(curve)} fails at d = {links}: {error}") from error
    _check_shape(table, name_of(curve))
    return table


def _check_shape(table: np.ndarray, name: str) -> None:
    """Refuse costs that fall or are not concave. No search can spare a bank its first link."""
    if not np.isfinite(table).all():
        raise InputError(f"The curve {name} gives a cost that is not a finite number.")
    noise = ROUNDING * np.abs(table)
    link = np.diff(table, prepend=0)  # What the d-th link adds.
    if (falls := link < -noise).any():
        d = falls.argmax()
        raise InputError(
            f"The curve {name} falls from {table[d - 1]:.6g} at d = {d - 1} to {table[d]:.6g} at "
            f"d = {d}. It must give what a bank pays for all of its d links, not for the last."
        )
    if (dearer := link[3:] > link[2:-1] + noise[3:]).any():
        d = 3 + dearer.argmax()
        raise InputError(
            f"The curve {name} is not concave: link {d} adds {link[d]:.6g}, and link {d - 1} only "
            f"{link[d - 1]:.6g}. The searches and their bounds need links that never get dearer."
        )


def _plain(value: Any) -> Any:
    """Return an attribute as something that JSON can hold."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Real | str | None):
        return value
    return name_of(value) if callable(value) else str(value)
