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
    n, loans, caps = len(market), cells.get("amount", _NO_CELLS), cells.get("max", _NO_CELLS)
    sums = {*loans.values, *caps.values, *filter(None, limits or ())}
    market = _refine(market, sums)
    upper, known = np.full((n, n), UNLIMITED), np.zeros((n, n), dtype=np.int64)
    if limits is not None:
        upper[:] = _to_units(market, limits, ROUND_FLOOR)[:, None]
        if market.outside is not None:
            upper[:, market.names.index(market.outside)] = UNLIMITED
    upper[caps[:2]] = np.minimum(upper[caps[:2]], _to_units(market, caps.values, ROUND_FLOOR))
    _check_loans(market, loans, upper)
    known[loans[:2]] = np.minimum(_to_units(market, loans.values, None), upper[loans[:2]])
    upper[loans[:2]] *= loans.values != 0
    left = _left(market, loans, known, notices)
    capacity = np.minimum(upper, np.minimum.outer(left[:n], left[n:]))
    capacity[loans[:2]] = 0
    np.fill_diagonal(capacity, 0)
    flow = _feasible_flow(market, left, capacity, bool(known.any()))

    prices = {name: np.broadcast_to(0.0, (n, n)) for name in ("link_cost", "rate")}
    for name in prices.keys() & cells.keys():
        prices[name] = np.zeros((n, n))
        prices[name][cells[name][:2]] = cells[name].values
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


def _refine(market: Market, sums: set[Decimal]) -> Market:
    """Return the market in a unit that also holds ``sums``, as far as 64 bits allow."""
    size, digits = int(market.asset_units.sum()), 0
    for value in sums:
        if (units := amounts.EXACT.divide(value, market.unit)) < size:
            digits = max(digits, -int(units.normalize(amounts.EXACT).as_tuple().exponent))
    if (digits := min(digits, amounts.MAX_DIGITS - len(str(size)))) <= 0:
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
    units, limits = _to_units(market, loans.values, ROUND_FLOOR), upper[loans[:2]]
    to_itself = (loans.lenders == loans.borrowers) & (loans.values != 0)
    for k in np.flatnonzero(to_itself | (units - _noise(market) > limits))[:1]:
        fault = f"is above its limit of {_show(market, limits[k])}"
        raise InputError(
            f"The known loan of {amounts.show(loans.values[k])} "
            f"{name_pair(market, loans.lenders[k], loans.borrowers[k])} "
            f"{'is a loan to itself' if to_itself[k] else fault}."
        )


def _left(market: Market, loans: Cells, known: np.ndarray, notices: list[str]) -> np.ndarray:
    """Return the totals less the known loans, and refuse loans that exceed them."""
    n, totals = len(market), np.concatenate((market.asset_units, market.liability_units))
    placed = np.zeros(2 * n, dtype=object)  # Python's integers cannot overflow.
    for nodes in (loans.lenders, n + loans.borrowers):
        np.add.at(placed, nodes, known[loans[:2]].astype(object))
    left = totals - placed
    if faults := [
        f"{quote(market.names[v % n])} {'lends' if v < n else 'borrows'} "
        f"{_show(market, totals[v])} in all, which its known loans exceed by "
        f"{_show(market, -left[v])}"
        for v in np.flatnonzero(left < -_noise(market))
    ]:
        raise _refusal(faults)
    left = left.astype(np.int64)
    if (dust := (placed > 0) & (left != 0) & (np.abs(left) <= _noise(market))).any():
        left[dust] = 0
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
    if (short := int(placement.left[:n].sum())) <= _noise(market):
        left -= placement.left
        return placement.flow
    faults, alone, groups = [], [], []
    beside = " beside the known loans" * some_known
    turned = Placement(placement.flow.T.copy(), np.roll(placement.left, n))
    for verb, state, most, due in (
        ("lend", placement, capacity, left[:n]),
        ("borrow", turned, capacity.T.copy(), left[n:]),
    ):
        stuck = np.flatnonzero(reachable(state, most)[:n])
        lacking = {i: lack for i in stuck if (lack := int(due[i]) - sum(most[i].tolist())) > 0}
        faults += [
            f"{quote(market.names[i])} must {verb} {_show(market, due[i])}{beside} but can "
            f"{verb} at most {_show(market, due[i] - lack)}, which is {_show(market, lack)} short"
            for i, lack in sorted(lacking.items(), key=lambda item: -item[1])
        ]
        alone.append(sum(lacking.values()))
        together = int(due[stuck].sum())
        text = (
            f"{listing((market.names[i] for i in stuck), MOST_NAMED)} must together {verb} "
            f"{_show(market, together)}{beside} but can {verb} at most "
            f"{_show(market, together - short)}, which is {_show(market, short)} short"
        )
        groups.append((len(stuck), text))
    raise _refusal(faults + ([min(groups)[1]] if max(alone) < short else []))


def _refusal(faults: list[str]) -> InputError:
    if len(faults) > MOST_NAMED:
        faults = [*faults[:MOST_NAMED], f"So it is with {len(faults) - MOST_NAMED:,} more"]
    gap = "\n  " if len(faults) > 1 else " "
    return InputError(f"No network meets these terms:{''.join(f'{gap}{x}.' for x in faults)}")
