"""Lay out terms as arrays, and refuse them if no network can meet them.

Known loans are taken off their banks' totals. What is left must flow over the *free* pairs,
within each pair's capacity. That is a maximum flow, and where it falls short, a minimum cut
names the banks that cannot place their totals.
"""

import copy
from collections.abc import Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

import numpy as np

from netrecon._support import amounts
from netrecon._support.messages import listing, quote
from netrecon.errors import InputError
from netrecon.market import NOISE, Market
from netrecon.methods.engine.flows import Placement, reachable, reroute
from netrecon.methods.engine.pairs import UNLIMITED, PairTerms, name_pair
from netrecon.network import Network

#: A refusal names at most this many banks.
MOST_NAMED = 100


class Cells(NamedTuple):
    """One term of some pairs. Sums of money are Decimals, and other values floats."""

    lenders: np.ndarray
    borrowers: np.ndarray
    values: np.ndarray

    @property
    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """An index into a matrix with lenders in rows."""
        return self.lenders, self.borrowers


_NO_CELLS = Cells(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, object))


def pair_terms(
    market: Market,
    kinds: frozenset[str],
    cells: Mapping[str, Cells],
    limits: Sequence[Decimal | None] | None,
    new_link_cost: float | None,
    notices: list[str],
) -> PairTerms:
    """Lay out the terms, given each lender's capital limit, and find a network that meets them."""
    n = len(market)
    loans, caps = cells.get("amount", _NO_CELLS), cells.get("max", _NO_CELLS)
    market = _refine(market, {*loans.values, *caps.values, *filter(None, limits or ())})
    upper = _upper_limits(market, limits, caps)
    _check_loans(market, loans, upper)
    known = np.zeros((n, n), dtype=np.int64)
    known[loans.pairs] = np.minimum(_to_units(market, loans.values, None), upper[loans.pairs])
    upper[loans.pairs] = np.where(loans.values == 0, 0, upper[loans.pairs])
    left = _left(market, loans, known, notices)
    capacity = np.minimum(upper, np.minimum.outer(left[:n], left[n:]))
    capacity[loans.pairs] = 0
    np.fill_diagonal(capacity, 0)
    flow = _feasible_flow(market, left, capacity, bool(known.any()))

    prices = {name: np.broadcast_to(0.0, (n, n)) for name in ("link_cost", "rate")}
    for name in prices.keys() & cells.keys():
        prices[name] = np.zeros((n, n))
        prices[name][cells[name].pairs] = cells[name].values
    previous = None
    if "previous" in cells:
        previous = Network(market.names, *cells["previous"])
    return PairTerms(
        market=market,
        kinds=kinds,
        known=known,
        left=left,
        upper=upper,
        capacity=capacity,
        flow=flow,
        link_cost=prices["link_cost"],
        rate=prices["rate"],
        previous=previous,
        new_link_cost=new_link_cost or 0.0,
        notices=tuple(notices),
    )


def _upper_limits(
    market: Market, limits: Sequence[Decimal | None] | None, caps: Cells
) -> np.ndarray:
    """Return the lower of each pair's own limit and its lender's, in units."""
    upper = np.full((len(market), len(market)), UNLIMITED)
    if limits is not None:
        upper[:] = _to_units(market, limits, ROUND_FLOOR)[:, None]
        if market.outside is not None:
            upper[:, market.names.index(market.outside)] = UNLIMITED
    upper[caps.pairs] = np.minimum(upper[caps.pairs], _to_units(market, caps.values, ROUND_FLOOR))
    return upper


def _refine(market: Market, sums: set[Decimal]) -> Market:
    """Return the market in a unit that also holds ``sums``, as far as 64 bits allow."""
    size, digits = int(market.asset_units.sum()), 0
    for value in sums:
        if (units := amounts.EXACT.divide(value, market.unit)) < size:
            digits = max(digits, -int(units.normalize(amounts.EXACT).as_tuple().exponent))
    digits = min(digits, amounts.MAX_DIGITS - len(str(size)))
    if digits <= 0:
        return market
    finer = copy.copy(market)
    finer.unit = amounts.EXACT.scaleb(market.unit, -digits)
    finer.asset_units = market.asset_units * 10**digits
    finer.liability_units = market.liability_units * 10**digits
    return finer


def _to_units(
    market: Market, values: Sequence[Decimal | None] | np.ndarray, rounding: str | None
) -> np.ndarray:
    units = {
        x: min(UNLIMITED, int(amounts.EXACT.divide(x, market.unit).to_integral_value(rounding)))
        for x in set(values)
        if x is not None
    }
    return np.array([UNLIMITED if x is None else units[x] for x in values], dtype=np.int64)


def _show(market: Market, units: int) -> str:
    exact = amounts.from_units(units, market.unit)
    return amounts.show(Decimal(f"{exact:.12g}") if _noise(market) else exact)


def _noise(market: Market) -> int:
    """Return the units by which sums may differ if they came from floats, and otherwise 0."""
    return int(market.asset_units.sum()) // NOISE if market.unit < Decimal("0.01") else 0


def _check_loans(market: Market, loans: Cells, upper: np.ndarray) -> None:
    units, limits = _to_units(market, loans.values, ROUND_FLOOR), upper[loans.pairs]
    to_itself = (loans.lenders == loans.borrowers) & (loans.values != 0)
    faulty = to_itself | (units - _noise(market) > limits)
    if not faulty.any():
        return
    k = int(faulty.argmax())
    fault = (
        "is a loan to itself"
        if to_itself[k]
        else f"is above its limit of {_show(market, limits[k])}"
    )
    pair = name_pair(market, loans.lenders[k], loans.borrowers[k])
    raise InputError(f"The known loan of {amounts.show(loans.values[k])} {pair} {fault}.")


def _left(market: Market, loans: Cells, known: np.ndarray, notices: list[str]) -> np.ndarray:
    """Return the totals less the known loans, and refuse loans that exceed them."""
    n, totals = len(market), np.concatenate((market.asset_units, market.liability_units))
    placed = np.zeros(2 * n, dtype=object)  # Python's integers cannot overflow.
    for nodes in (loans.lenders, n + loans.borrowers):
        np.add.at(placed, nodes, known[loans.pairs].astype(object))
    left = totals - placed
    faults = [
        f"{quote(market.names[v % n])} {'lends' if v < n else 'borrows'} "
        f"{_show(market, totals[v])} in all, which its known loans exceed by "
        f"{_show(market, -left[v])}"
        for v in np.flatnonzero(left < -_noise(market))
    ]
    if faults:
        raise _refusal(faults)
    left = left.astype(np.int64)
    only_rounding = (placed > 0) & (left != 0) & (np.abs(left) <= _noise(market))
    if only_rounding.any():
        left[only_rounding] = 0
        # The two sides must balance again, and the largest banks give up the difference.
        while excess := int(left[:n].sum() - left[n:].sum()):
            side = left[:n] if excess > 0 else left[n:]
            side[side.argmax()] -= min(abs(excess), side.max())
        notices.append("Some known loans match their banks' totals only up to rounding error.")
    return left


def _feasible_flow(
    market: Market, left: np.ndarray, capacity: np.ndarray, some_known: bool
) -> np.ndarray:
    """Return a flow that places ``left``. What it cannot place, if noise, is taken off ``left``."""
    n = len(market)
    placement = Placement(np.zeros((n, n), dtype=np.int64), left.copy())
    reroute(placement, capacity > 0, np.random.default_rng(0), capacity)
    if placement.left[:n].sum() > _noise(market):
        raise _refusal(_shortfalls(market, left, capacity, placement, some_known))
    left -= placement.left
    return placement.flow


def _shortfalls(
    market: Market, left: np.ndarray, capacity: np.ndarray, placement: Placement, some_known: bool
) -> list[str]:
    """Say which banks cannot place their totals, given a maximum flow.

    Each bank that falls short by itself is named. If those do not explain the whole shortfall,
    so is the smaller of the groups of lenders and of borrowers that a minimum cut leaves stuck.
    """
    n = len(market)
    shortfall = int(placement.left[:n].sum())
    beside = " beside the known loans" if some_known else ""

    def sentence(verb: str, due: int, short: int) -> str:
        return (
            f"{verb} {_show(market, due)}{beside} but can {verb} at most "
            f"{_show(market, due - short)}, which is {_show(market, short)} short"
        )

    transposed = Placement(placement.flow.T.copy(), np.roll(placement.left, n))
    faults, groups, explained = [], [], 0
    for verb, placed, most, due in (
        ("lend", placement, capacity, left[:n]),
        ("borrow", transposed, capacity.T.copy(), left[n:]),
    ):
        stuck = np.flatnonzero(reachable(placed, most)[:n])
        lacks = {i: int(due[i]) - sum(most[i].tolist()) for i in stuck}
        alone = sorted((i for i in stuck if lacks[i] > 0), key=lambda i: -lacks[i])
        for i in alone:
            faults.append(f"{quote(market.names[i])} must {sentence(verb, due[i], lacks[i])}")
        explained = max(explained, sum(lacks[i] for i in alone))
        names = listing((market.names[i] for i in stuck), MOST_NAMED)
        together = sentence(verb, int(due[stuck].sum()), shortfall)
        groups.append((len(stuck), f"{names} must together {together}"))
    if explained < shortfall:
        _, smaller_group = min(groups)
        faults.append(smaller_group)
    return faults


def _refusal(faults: list[str]) -> InputError:
    if len(faults) > MOST_NAMED:
        faults = [*faults[:MOST_NAMED], f"So it is with {len(faults) - MOST_NAMED:,} more"]
    gap = "\n  " if len(faults) > 1 else " "
    sentences = "".join(f"{gap}{fault}." for fault in faults)
    return InputError(f"No network meets these terms:{sentences}")
