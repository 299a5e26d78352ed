"""The compiled Metropolis–Hastings move of both samplers.

A move walks along an odd number of links, from a lender to a borrower, and closes a cycle with
the pair at the two ends, which may be unlinked. Amounts on the cycle go up and down by turns, so
every total holds. The shift has a range. At either end of it a link is empty, and in between all
of them exist. A move proposes an end or a point in between, and so it adds a link, removes one,
trades one for another, or changes amounts.

A shift that empties two links at once would have no reverse, and is never made.

Node i is bank i as a lender, and node N + j is bank j as a borrower. Amounts are whole numbers of
a very fine unit, so that totals never drift and ties are seen exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel

#: With y the logarithm of a loan's share, its log density is constant + linear y + quadratic y².
#: ``old`` is last period's y, or NaN. A ``limit`` of zero closes the pair.
PAIR = np.dtype(
    [("constant", "f8"), ("linear", "f8"), ("quadratic", "f8"), ("old", "f8"), ("limit", "i8")]
)
#: One link, with the logarithm of its density.
LINK = np.dtype([("lender", "i4"), ("borrower", "i4"), ("amount", "i8"), ("log_density", "f8")])
#: One pair on the cycle. ``link`` is its number, and the amount is the one proposed.
CELL = np.dtype([("link", "i8"), *LINK.descr])
NONE = -1
#: A loan's change since last period, in logarithms, is small if it is well under this.
SMALL_CHANGE = 0.1


class Distribution(NamedTuple):
    """The probability of every network. Chains share it and do not change it."""

    pairs: np.ndarray  #: one PAIR for each lender and borrower, shape (N, N)
    prices: np.ndarray  #: what a lender (row 0) or borrower (row 1) with d links pays for one more
    known: np.ndarray  #: each node's known links, which count towards d and never move
    change: float  #: the coefficient of :func:`change_statistic`
    log_total: float  #: of the market, in units
    floor: int  #: a smaller amount has the density of this one
    flat: bool  #: whether the density is the same for all amounts
    longer_cycle: float  #: the chance that a cycle takes two more banks, and again two more
    target: float = 0.0  #: a number of links, known loans not counted
    stiffness: float = 0.0  #: how much a link's price rises for each link above the target


class State(NamedTuple):
    """One network, which the kernel changes in place."""

    links: np.ndarray  #: LINK records, of which the first ``used[0]`` are in use
    used: np.ndarray
    number: np.ndarray  #: each pair's link, or NONE, shape (N, N)
    degree: np.ndarray  #: shape (2 N,)
    partners: np.ndarray  #: the first ``degree[v]`` of row v are the nodes linked to v
    nodes: np.ndarray  #: scratch: the cycle, lenders in even places
    cells: np.ndarray  #: scratch: cell c joins nodes c and c + 1


def new_state(flow: np.ndarray, most: int) -> State:
    """Return the state of an (N, N) matrix of amounts, with space for ``most`` links."""
    n = len(flow)
    state = State(
        links=np.zeros(most, dtype=LINK),
        used=np.zeros(1, dtype=np.int64),
        number=np.full((n, n), NONE, dtype=np.int32),
        degree=np.zeros(2 * n, dtype=np.int64),
        partners=np.zeros((2 * n, n), dtype=np.int16),
        nodes=np.zeros(2 * n, dtype=np.int64),
        cells=np.zeros(2 * n, dtype=CELL),
    )
    lenders, borrowers = np.nonzero(flow)
    first = state.links[: len(lenders)]
    first["lender"], first["borrower"], first["amount"] = lenders, borrowers, flow[flow > 0]
    _enter(state, len(lenders))
    return state


def change_statistic(change: np.ndarray) -> np.ndarray:
    """Return the statistic of a loan's change. It gives changes the heavy tails of Student's t."""
    return np.log1p((change / SMALL_CHANGE) ** 2)


@helper
def _below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@helper
def _log_density(distribution: Distribution, lender: int, borrower: int, amount: int) -> float:
    pair = distribution.pairs[lender, borrower]
    if distribution.flat:
        return pair.constant
    y = math.log(max(amount, distribution.floor)) - distribution.log_total
    log_density = pair.constant + y * (pair.linear + y * pair.quadratic)
    if not math.isnan(pair.old):
        log_density += distribution.change * math.log(1 + ((y - pair.old) / SMALL_CHANGE) ** 2)
    return log_density


@helper
def _add(state: State, lender: int, borrower: int) -> int:
    link, n = state.used[0], len(state.number)
    state.used[0] += 1
    state.links[link].lender, state.links[link].borrower = lender, borrower
    state.number[lender, borrower] = link
    own, other = np.int64(lender), np.int64(n + borrower)  # A tuple must have one type.
    for node, partner in ((own, other), (other, own)):
        state.partners[node, state.degree[node]] = partner
        state.degree[node] += 1
    return link


@helper
def _remove(state: State, lender: int, borrower: int) -> None:
    link, n = state.number[lender, borrower], len(state.number)
    state.used[0] -= 1
    last = state.links[state.used[0]]
    state.links[link] = last
    state.number[last.lender, last.borrower] = link
    state.number[lender, borrower] = NONE
    own, other = np.int64(lender), np.int64(n + borrower)  # A tuple must have one type.
    for node, partner in ((own, other), (other, own)):
        state.degree[node] -= 1
        place = 0
        while state.partners[node, place] != partner:
            place += 1
        state.partners[node, place] = state.partners[node, state.degree[node]]


@kernel
def _enter(state: State, count: int) -> None:
    for link in range(count):
        _add(state, state.links[link].lender, state.links[link].borrower)


@helper
def _walk(state: State, rng: np.random.Generator, size: int) -> bool:
    """Start on any link and walk on without turning back. Return False at a dead end."""
    nodes, first = state.nodes, state.links[_below(rng, state.used[0])]
    nodes[0], nodes[1] = first.lender, len(state.number) + first.borrower
    for c in range(1, size - 1):
        others = state.degree[nodes[c]] - 1
        if others == 0:
            return False
        onward = state.partners[nodes[c], _below(rng, others)]
        nodes[c + 1] = state.partners[nodes[c], others] if onward == nodes[c - 1] else onward
    return True


@helper
def _pick_blindly(
    state: State, rng: np.random.Generator, size: int, node_table: np.ndarray
) -> None:
    """Take any lenders from the table's first row, and any borrowers from its second."""
    for c in range(size):
        state.nodes[c] = node_table[c % 2, _below(rng, node_table.shape[1])]


@helper
def _read_cycle(distribution: Distribution, state: State, size: int) -> int:
    """Fill in the cells. Return the empty one, NONE if all are linked, or ``size`` to give up."""
    nodes, n, empty = state.nodes, len(state.number), NONE
    for c in range(size):
        here, onward = nodes[c], nodes[c + 1 if c + 1 < size else 0]
        cell = state.cells[c]
        cell.lender, cell.borrower = min(here, onward), max(here, onward) - n
        cell.link = state.number[cell.lender, cell.borrower]
        if cell.link != NONE:
            cell.amount = state.links[cell.link].amount
        elif empty != NONE or distribution.pairs[cell.lender, cell.borrower].limit == 0:
            return size
        else:
            empty, cell.amount = c, 0
        for earlier in range(c - 2, -1, -2):
            if nodes[earlier] == here:
                return size
    return empty


@helper
def _reach(distribution: Distribution, state: State, size: int, falling: int) -> tuple[int, int]:
    """Return how far the even (0) or odd (1) cells can fall, and the one that then empties.

    That is NONE if a limit is reached first, or if two bounds are reached together.
    """
    reach, emptied = np.iinfo(np.int64).max, NONE
    for c in range(size):
        cell, falls = state.cells[c], c % 2 == falling
        limit = distribution.pairs[cell.lender, cell.borrower].limit
        slack = cell.amount if falls else limit - cell.amount
        if slack <= reach:
            emptied = c if falls and slack < reach else NONE
            reach = slack
    return reach, emptied


@helper
def _others(state: State, c: int, empty: int) -> tuple[int, int]:
    """Return how many other links the lender and the borrower of cell c have in the full cycle."""
    cell, n = state.cells[c], len(state.number)
    lent, borrowed = state.degree[cell.lender] - 1, state.degree[n + cell.borrower] - 1
    if empty != NONE:
        lent += cell.lender == state.cells[empty].lender
        borrowed += cell.borrower == state.cells[empty].borrower
    return lent, borrowed


@helper
def _chance_of_cycle(state: State, size: int, lacking: int, empty: int) -> float:
    """Return the relative chance that a walk finds this cycle when it lacks that cell, or NONE.

    A walk makes a choice at every node but its two ends, so it is likelier if those are busy.
    """
    ways = 0
    for c in range(size):
        if lacking in (c, NONE):
            lent, borrowed = _others(state, c, empty)
            ways += lent * borrowed
    return ways / (state.used[0] + (empty != NONE) - (lacking != NONE))


@helper
def _saving(distribution: Distribution, state: State, lacking: int, empty: int) -> float:
    """Return the link costs that the full cycle would save without that cell."""
    if lacking == NONE:
        return 0.0
    cell, n = state.cells[lacking], len(state.number)
    lent, borrowed = _others(state, lacking, empty)
    saving = distribution.prices[0, lent + distribution.known[cell.lender]]
    saving += distribution.prices[1, borrowed + distribution.known[n + cell.borrower]]
    links = state.used[0] + (empty != NONE)
    return saving + distribution.stiffness * (links - 0.5 - distribution.target)


@helper
def _draw_inside(distribution: Distribution, rng: np.random.Generator, span: int) -> int:
    """Draw a point evenly, or else with a logit that is twice as widely spread."""
    u = rng.random()
    return int(span * (u if distribution.flat else u * u / (u * u + (1 - u) ** 2)))


@helper
def _density_inside(distribution: Distribution, down: int, up: int, total: float) -> float:
    """Return the density, per share of the market, of the point that far from the two ends."""
    span = float(down + up)
    if distribution.flat:
        return total / span
    middle = 2 * math.sqrt(float(down) * float(up))
    return total * span / (middle * (span + middle))


@helper
def _shift(
    distribution: Distribution, state: State, rng: np.random.Generator, size: int, blind: bool
) -> None:
    """Propose a shift round the cycle in ``state.nodes``, and make it if it is accepted."""
    empty = _read_cycle(distribution, state, size)
    if empty == size:
        return
    down, low_end = _reach(distribution, state, size, 0)
    up, high_end = _reach(distribution, state, size, 1)
    total = math.exp(distribution.log_total)

    # From an end, go to the other or inside. From inside, go to either end or stay inside.
    choice = _below(rng, 3 if empty == NONE else 2)
    odds = 3.0 if empty == NONE else 2.0
    if choice == 0:
        point = _draw_inside(distribution, rng, down + up)
        if not 0 < point < down + up:
            return
        shift, emptied = point - down, NONE
        odds /= 3 * _density_inside(distribution, point, down + up - point, total)
    else:
        upwards = choice == 1 if empty == NONE else empty % 2 == 0
        shift, emptied = (up, high_end) if upwards else (-down, low_end)
        if emptied == NONE or shift == 0:
            return
        odds /= 2
    if empty == NONE:
        odds *= _density_inside(distribution, down, up, total)
    if not blind and emptied != empty:
        odds *= _chance_of_cycle(state, size, emptied, empty)
        odds /= _chance_of_cycle(state, size, empty, empty)

    gain = _saving(distribution, state, emptied, empty) - _saving(distribution, state, empty, empty)
    for c in range(size):
        cell = state.cells[c]
        cell.amount += -shift if c % 2 else shift
        if c != emptied:
            cell.log_density = _log_density(distribution, cell.lender, cell.borrower, cell.amount)
            gain += cell.log_density
        if c != empty:
            gain -= state.links[cell.link].log_density
    if not rng.random() < odds * math.exp(gain):
        return

    for c in range(size):
        cell = state.cells[c]
        number = _add(state, cell.lender, cell.borrower) if c == empty else cell.link
        link = state.links[number]
        link.amount, link.log_density = cell.amount, cell.log_density
    if emptied != NONE:
        _remove(state, state.cells[emptied].lender, state.cells[emptied].borrower)


@kernel
def advance(
    distribution: Distribution,
    state: State,
    rng: np.random.Generator,
    moves: int,
    node_table: np.ndarray,
    blind_share: float,
) -> None:
    """Try ``moves`` moves. The blind ones pick from ``node_table``, and the rest follow links."""
    for number in range(state.used[0]):  # The distribution may be a new one.
        link = state.links[number]
        link.log_density = _log_density(distribution, link.lender, link.borrower, link.amount)
    if state.used[0] == 0:
        return
    for _ in range(moves):
        size = 4
        while rng.random() < distribution.longer_cycle:
            size += 2
        if size > len(state.nodes):
            continue
        blind = rng.random() < blind_share
        if blind:
            _pick_blindly(state, rng, size, node_table)
        elif not _walk(state, rng, size):
            continue
        _shift(distribution, state, rng, size, blind)
