"""Compiled annealing on a statistic, among the networks that cost no more than a ceiling.

A cheapest network is a forest, but a nearly cheapest one need not be: two hubs can share their
borrowers for next to nothing. So this search keeps the whole table of amounts. Its one move
is an *exchange*, which leaves every bank's total as it was:

1. A bank shifts a link, or part of one, from one partner to another. The first partner is now
   *short* and the second is *over*.
2. The other banks at the partner that is over shift amounts to the one that is short, until
   the two are level. A bank with a single link prefers to move it whole, even if that overshoots.

Side 0 is a bank as a lender and side 1 as a borrower. The move is the same on both.
"""

import math
from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel

#: What the search can steer by. The kernel knows a statistic by its position here.
STEERED = (
    "hub_links", "borrower_hub_links", "lender_concentration", "borrower_concentration",
    "lender_dependency", "borrower_dependency", "links", "rank_correlation", "assortativity",
    "core_error",
)  # fmt: skip
#: The most shifts in an exchange, and the most exchanges in a move.
SHIFTS, EXCHANGES = 7, 8
#: A bank of like size is at most this many places away.
REACH = 12
TOLERANCE = 1e-12


class Table(NamedTuple):
    """A network. The first index of each array but the last three is a side."""

    flow: np.ndarray  #: ``[side, a, b]``: the amount between bank a on this side and bank b
    degree: np.ndarray
    partner: np.ndarray  #: ``[side, a, :degree]``: the banks that a is linked to
    place: np.ndarray  #: ``[side, a, b]``: where b is in that list
    prices: np.ndarray  #: what a bank pays for each number of links
    size: np.ndarray
    rank: np.ndarray  #: by size; ties share their mean rank
    by_size: np.ndarray  #: the banks from largest to smallest
    position: np.ndarray  #: each bank's place in ``by_size``
    active: np.ndarray  #: how many banks have a size above zero
    journal: np.ndarray  #: the shifts of the move under study: (side, bank, from, to, amount)
    scratch: np.ndarray
    cost: np.ndarray  #: one number


def lay_out(size: np.ndarray, prices: np.ndarray, links: np.ndarray) -> Table:
    """Build the table of ``links``, rows of (lender, borrower, units), with totals ``size``."""
    n, by_size = size.shape[1], np.argsort(-size, axis=1, kind="stable")
    rank = [sum(np.searchsorted(np.sort(x), x, end) for end in ("left", "right")) / 2 for x in size]
    table = Table(
        flow=np.zeros((2, n, n), np.int64),
        degree=np.zeros((2, n), np.int64),
        partner=np.zeros((2, n, n), np.uint16),  # An index with no sign is quicker to use.
        place=np.zeros((2, n, n), np.uint16),
        prices=prices,
        size=size,
        rank=np.array(rank),
        by_size=by_size.astype(np.uint16),
        position=np.argsort(by_size, axis=1),
        active=np.count_nonzero(size, axis=1),
        journal=np.zeros((SHIFTS * EXCHANGES, 5), np.int64),
        scratch=np.zeros(2 * n + 1, np.int64),
        cost=np.zeros(1),
    )
    _fill(table, np.ascontiguousarray(links))
    return table


@helper
def add(table: Table, side: int, a: int, b: int, amount: int) -> None:
    """Add an amount, which may be negative, to the link between a and b."""
    old = table.flow[side, a, b]
    for _ in range(2):
        table.flow[side, a, b], degree = old + amount, table.degree[side, a]
        if old == 0:
            table.partner[side, a, degree], table.place[side, a, b] = b, degree
            table.degree[side, a] = degree + 1
            table.cost[0] += table.prices[side, degree + 1] - table.prices[side, degree]
        elif old + amount == 0:
            last, gap = table.partner[side, a, degree - 1], table.place[side, a, b]
            table.partner[side, a, gap], table.place[side, a, last] = last, gap
            table.degree[side, a] = degree - 1
            table.cost[0] += table.prices[side, degree - 1] - table.prices[side, degree]
        side, a, b = 1 - side, b, a


@helper
def shift(table: Table, side: int, a: int, old: int, new: int, amount: int, entry: int) -> None:
    """Move some of bank a's business from one partner to another, and note it in the journal."""
    add(table, side, a, old, -amount)
    add(table, side, a, new, amount)
    row = table.journal[entry]
    row[0], row[1], row[2], row[3], row[4] = side, a, old, new, amount


@helper
def undo(table: Table, entries: int) -> None:
    log = table.journal
    for k in range(entries - 1, -1, -1):
        add(table, log[k, 0], log[k, 1], log[k, 3], -log[k, 4])
        add(table, log[k, 0], log[k, 1], log[k, 2], log[k, 4])


@helper
def any_bank(table: Table, side: int, draw: float) -> int:
    return table.by_size[side, int(draw * table.active[side])]


@helper
def like_sized(table: Table, side: int, a: int, draw: float) -> int:
    step = 1 + int((2 * draw - 1) ** 2 * REACH)
    position = table.position[side, a] + (step if draw < 0.5 else -step)
    return table.by_size[side, min(max(position, 0), table.active[side] - 1)]


@helper
def any_partner(table: Table, side: int, a: int, draw: float, but: int) -> int:
    """Return a partner of bank a: one other than ``but``, if it has one."""
    degree = table.degree[side, a]
    if but < 0 or table.flow[side, a, but] == 0 or degree == 1:
        return table.partner[side, a, int(draw * degree)]
    k = int(draw * (degree - 1))
    return table.partner[side, a, k + (k >= table.place[side, a, but])]


@helper
def exchange(
    table: Table, side: int, a: int, entries: int, rng: np.random.Generator
) -> tuple[int, bool]:
    """Start an exchange at bank a. Return the journal's length, and whether totals hold again."""
    short, kind = any_partner(table, side, a, rng.random(), -1), rng.random()
    if kind < 0.25:
        over = any_bank(table, 1 - side, rng.random())
    elif kind < 0.4:
        over = like_sized(table, 1 - side, short, rng.random())
    else:
        draw, guide = rng.random(), a
        if kind < 0.75:
            guide = like_sized(table, side, a, draw)
        elif kind < 0.85 or table.degree[side, a] == 1:
            guide = any_bank(table, side, draw)
        over = any_partner(table, side, guide, rng.random(), short)
    if over == short:
        return entries, False
    excess, draw = table.flow[side, a, short], rng.random()
    if draw < (0.05 if table.degree[side, a] == 1 else 0.4):  # A part, of any order of magnitude.
        excess = max(1, int(excess ** rng.random()))
    shift(table, side, a, short, over, excess, entries)
    for entry in range(entries + 1, entries + SHIFTS):
        a, draw = any_partner(table, 1 - side, over, rng.random(), a), rng.random()
        held, single, target = table.flow[side, a, over], table.degree[side, a] == 1, short
        amount = held if draw > (0.1 if single else 0.9) else min(held, excess)
        if amount == excess and draw < 0.05:  # Pass the excess on to a third bank.
            target = any_bank(table, 1 - side, rng.random())
        elif amount == excess and draw < 0.4 and not single and table.flow[side, a, short] == 0:
            target = any_partner(table, side, a, rng.random(), over)
        shift(table, side, a, over, target, amount, entry)
        if target != short:
            over = target
        elif amount == excess:
            return entry + 1, True
        elif amount < excess:
            excess -= amount
        else:
            short, over, excess = over, short, amount - excess
    return entries + SHIFTS, False


@helper
def move(table: Table, ceiling: float, rng: np.random.Generator) -> tuple[int, bool]:
    """Make an exchange. While the result is not allowed, perhaps make another nearby."""
    side, entries = int(rng.random() < 0.5), 0
    a = any_bank(table, side, rng.random())
    for _ in range(EXCHANGES):
        entries, allowed = exchange(table, side, a, entries, rng)
        if not allowed:
            break
        for k in range(entries):  # No bank may be left lending to itself.
            allowed &= table.flow[0, table.journal[k, 1], table.journal[k, 1]] == 0
        if allowed and table.cost[0] <= ceiling:
            return entries, True
        if rng.random() > 0.15 + 4 / table.size.shape[1]:  # Small markets need long leaps.
            break
        k, column = int(rng.random() * entries), 1 + int(rng.random() * 3)
        side, a = table.journal[k, 0] ^ (column > 1), table.journal[k, column]
    return entries, False


@helper
def concentration(table: Table, side: int) -> float:
    n, links, squares = table.active[side], 0, 0
    for degree in table.degree[side]:
        links, squares = links + degree, squares + degree**2
    return (n * squares / links**2 - 1) / (n - 1) if n > 1 else math.nan


@helper
def dependency(table: Table, side: int) -> float:
    total = 0.0
    for a in range(table.size.shape[1]):
        largest = 0
        for k in range(table.degree[side, a]):
            largest = max(largest, table.flow[side, a, table.partner[side, a, k]])
        total += largest / max(table.size[side, a], 1)
    return total / table.active[side]


@helper
def pearson(n: float, x: float, y: float, xx: float, yy: float, xy: float) -> float:
    """Return a correlation from the count and the sums."""
    spread = (n * xx - x * x) * (n * yy - y * y)
    return (n * xy - x * y) / math.sqrt(spread) if spread > 0 else math.nan


@helper
def rank_correlation(table: Table) -> float:
    n = x = y = xx = yy = xy = 0.0
    for a in range(table.size.shape[1]):
        u, v = table.rank[0, a], table.rank[1, a]
        lent, borrowed = table.degree[0, a], table.degree[1, a]
        n, x, xx = n + lent, x + lent * u, xx + lent * u * u
        y, yy = y + borrowed * v, yy + borrowed * v * v
        for k in range(lent):
            xy += u * table.rank[1, table.partner[0, a, k]]
    return pearson(n, x, y, xx, yy, xy)


@helper
def assortativity(table: Table) -> float:
    """Direction is ignored, so two banks that lend to each other are neighbours once."""
    banks, neighbours = table.size.shape[1], table.scratch
    n = x = xx = xy = 0
    for a in range(banks):
        d = table.degree[0, a] + table.degree[1, a]
        for k in range(table.degree[0, a]):
            d -= table.flow[1, a, table.partner[0, a, k]] > 0
        neighbours[a], n, x, xx = d, n + d, x + d**2, xx + d**3
    for a in range(banks):
        for k in range(table.degree[0, a]):
            b = table.partner[0, a, k]
            xy += neighbours[a] * neighbours[b] * (1 if table.flow[1, a, b] else 2)
    return pearson(float(n), float(x), float(x), float(xx), float(xx), float(xy))


@helper
def core_error(table: Table) -> float:
    """The error score if no core bank is cut off from the periphery; see ``core_periphery``."""
    count, links, most = table.scratch, 0, 0
    for degree in range(len(count)):
        count[degree] = 0
    for a in range(table.size.shape[1]):
        degree = table.degree[0, a] + table.degree[1, a]
        count[degree] += 1
        links, most = links + table.degree[0, a], max(most, degree)
    errors, core = links, 0
    while most > 2 * core:  # The busiest bank outside joins if that saves errors.
        if count[most]:
            count[most] -= 1
            errors, core = errors + 2 * core - most, core + 1
        else:
            most -= 1
    return errors / links


@helper
def measure(table: Table, statistic: int) -> float:
    """Return the statistic at this position of ``STEERED``."""
    side, links, most = statistic % 2, 0, 0  # The first six come in pairs.
    if statistic in (0, 1, 6):
        for degree in table.degree[side]:
            links, most = links + degree, max(most, degree)
        return float(links if statistic == 6 else most)
    if statistic < 4:
        return concentration(table, side)
    if statistic < 6:
        return dependency(table, side)
    if statistic == 7:
        return rank_correlation(table)
    return assortativity(table) if statistic == 8 else core_error(table)


@kernel
def anneal(
    table: Table,
    statistic: int,
    sign: int,
    ceiling: float,
    thrift: float,
    moves: int,
    hot: float,
    cold: float,
    best: np.ndarray,
    rng: np.random.Generator,
) -> int:
    """Minimise ``sign`` times a statistic. Changes ``table`` in place.

    Temperatures are shares of the typical change that a move makes. A rise in cost of
    1 / ``thrift`` counts as one temperature, so that the room under the ceiling is not frittered
    away. The best network's links are written to ``best``, and their number is returned.
    """
    value, least, links = sign * measure(table, statistic), math.inf, 0
    heat, cooling, typical, changes = hot, (cold / hot) ** (1 / moves), 0.0, 0
    for _ in range(moves):
        heat, cost = heat * cooling, table.cost[0]
        entries, allowed = move(table, ceiling, rng)
        new = sign * measure(table, statistic) if allowed else math.nan
        if abs(new - value) > TOLERANCE:
            changes += 1
            typical += (abs(new - value) - typical) / min(changes, 100)
        if new < least - TOLERANCE:
            least, links = new, 0
            for a in range(table.size.shape[1]):
                for k in range(table.degree[0, a]):
                    b = table.partner[0, a, k]
                    best[links, 0], best[links, 1], best[links, 2] = a, b, table.flow[0, a, b]
                    links += 1
        if allowed:
            rise = (new - value) / (heat * typical + TOLERANCE) + thrift * (table.cost[0] - cost)
            allowed = math.isnan(value) or rise <= rng.standard_exponential()
        if allowed:
            value = new
        else:
            undo(table, entries)
            table.cost[0] = cost
    return links


@kernel
def _fill(table: Table, links: np.ndarray) -> None:
    for k in range(len(links)):
        add(table, 0, links[k, 0], links[k, 1], links[k, 2])
