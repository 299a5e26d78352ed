"""Compiled packing of small balanced groups.

A *balanced group* is a set of lenders and borrowers with equal totals, such as 12 = 5 + 7.
It can be a tree of its own, and each tree of a forest saves one link. This module looks for
disjoint groups of two to four nodes by annealing. Equal pairs are taken at once. Then a move
draws two or three free nodes, looks up a node that balances them, and takes it from its group.

A group is worth what its members would cost outside it, less the cost of its own links.
"""

from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import helper, kernel
from netrecon.methods.engine.nodes import NO_NODE, Nodes, signed_sizes

LARGEST = 4
#: Temperatures, relative to the largest value of a node.
HOT, COLD = 0.45, 0.14
#: One move in so many draws a group of four, and the others a group of three. Threes are worth
#: more, so fours are rare until the last quarter of the moves.
FOURS_EARLY, FOURS_LATE = 16, 2
#: The hash table has at least this many slots for each node.
SLOTS_PER_NODE = 8
#: An odd multiplier that scatters sizes over the hash table.
SCATTER = 0x2545F4914F6CDD1D


class Groups(NamedTuple):
    """A group is named after one of its members, its leader."""

    signed: np.ndarray  #: each node's size, negative for borrowers
    twin: np.ndarray
    leader: np.ndarray  #: each node's leader, or NO_NODE if it is free
    fellow: np.ndarray  #: the next member of the node's group, in a ring
    worth: np.ndarray  #: each leader's group's worth
    pool: np.ndarray  #: the nodes that may be grouped, free ones first
    place: np.ndarray  #: each node's position in ``pool``
    by_size: np.ndarray  #: hash table from a signed size to a node
    same_slot: np.ndarray  #: the next node in the same slot of the table, in a ring
    drawn: np.ndarray  #: scratch: the group under study


def equal_pairs(nodes: Nodes, pool: np.ndarray) -> np.ndarray:
    """Match lenders in ``pool`` with borrowers of the same size, other than their twins."""
    size, twin = nodes.size.tolist(), nodes.twin.tolist()
    waiting: dict[int, list[int]] = {}
    for v in pool[pool >= nodes.lenders].tolist():
        waiting.setdefault(size[v], []).append(v)
    pairs = []
    for v in pool[pool < nodes.lenders].tolist():
        borrowers = waiting.get(size[v], [])
        k = len(borrowers) - 1
        if k >= 0 and borrowers[k] == twin[v]:
            k -= 1
        if k >= 0:
            pairs.append((v, borrowers.pop(k)))
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def find_groups(
    nodes: Nodes,
    tables: np.ndarray,
    pool: np.ndarray,
    value: np.ndarray,
    moves: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Group some of the nodes in ``pool``, and return each node's leader or NO_NODE.

    ``value`` estimates what each node costs, beyond its first link, if it is left out.
    """
    count = len(nodes.size)
    blank, pairs = np.full(count, NO_NODE), equal_pairs(nodes, pool)
    pool = np.setdiff1d(pool, pairs)
    groups = Groups(
        signed=signed_sizes(nodes),
        twin=nodes.twin,
        leader=blank.copy(),
        fellow=blank.copy(),
        worth=np.zeros(count),
        pool=pool.copy(),
        place=blank.copy(),
        by_size=np.full(SLOTS_PER_NODE << count.bit_length(), NO_NODE),
        same_slot=blank.copy(),
        drawn=np.zeros(LARGEST, dtype=np.int64),
    )
    extra = tables[:, :LARGEST] - tables[:, 1:2]
    link_cost = np.zeros((LARGEST, LARGEST))  # By the number of lenders and of borrowers.
    link_cost[1, :] = extra[0]  # One lender is linked to every borrower.
    link_cost[:, 1] = extra[1]
    link_cost[2, 2] = extra[:, 2].sum()  # In a path of four, one node on each side has two links.
    if len(pool):
        _anneal(groups, value, link_cost, moves, HOT * value.max(), COLD * value.max(), rng)
    groups.leader[pairs] = pairs[:, :1]
    return groups.leader


@helper
def slot(groups: Groups, size: int) -> int:
    return (size * SCATTER >> 32) & (len(groups.by_size) - 1)


@helper
def look_up(groups: Groups, size: int) -> int:
    """Return a node of this signed size, or NO_NODE. Nodes that share a slot take turns."""
    v = groups.by_size[slot(groups, size)]
    if v == NO_NODE:
        return NO_NODE
    groups.by_size[slot(groups, size)] = groups.same_slot[v]
    return v if groups.signed[v] == size else NO_NODE


@helper
def move_to(groups: Groups, v: int, position: int) -> None:
    other = groups.pool[position]
    groups.pool[groups.place[v]], groups.place[other] = other, groups.place[v]
    groups.pool[position], groups.place[v] = v, position


@helper
def appraise(groups: Groups, value: np.ndarray, link_cost: np.ndarray, size: int) -> float:
    """Return the worth of the drawn group, or zero if it holds a bank twice."""
    worth, lenders = 0.0, 0
    for k in range(size):
        v = groups.drawn[k]
        for earlier in range(k):
            if groups.drawn[earlier] in (v, groups.twin[v]):
                return 0.0
        worth += value[v]
        if groups.signed[v] > 0:
            lenders += 1
    return worth - link_cost[lenders, size - lenders]


@helper
def form_group(groups: Groups, size: int, worth: float, free: int) -> int:
    """Make the drawn nodes a group, and return the new number of free nodes."""
    v = groups.drawn[size - 1]
    while groups.leader[v] != NO_NODE:  # Break up the group that the last one leaves.
        groups.leader[v] = NO_NODE
        move_to(groups, v, free)
        v, free = groups.fellow[v], free + 1
    for k in range(size):
        v, free = groups.drawn[k], free - 1
        groups.leader[v], groups.fellow[v] = groups.drawn[0], groups.drawn[(k + 1) % size]
        move_to(groups, v, free)
    groups.worth[groups.drawn[0]] = worth
    return free


@helper
def fill_hash_table(groups: Groups) -> None:
    for position, v in enumerate(groups.pool):
        groups.place[v], groups.same_slot[v] = position, v
        first = groups.by_size[slot(groups, groups.signed[v])]
        if first != NO_NODE:
            groups.same_slot[v], groups.same_slot[first] = groups.same_slot[first], v
        groups.by_size[slot(groups, groups.signed[v])] = v


@kernel
def _anneal(
    groups: Groups,
    value: np.ndarray,
    link_cost: np.ndarray,
    moves: int,
    hot: float,
    cold: float,
    rng: np.random.Generator,
) -> None:
    fill_hash_table(groups)
    free = len(groups.pool)
    temperature, cooling = hot, (cold / hot) ** (1 / moves)
    for move in range(moves):
        if free == 0:
            return
        temperature *= cooling
        early = 4 * move < 3 * moves
        size = 4 if move % (FOURS_EARLY if early else FOURS_LATE) == 0 else 3
        balance, draw = 0, rng.random()
        for k in range(size - 1):  # One random number has enough digits for three draws.
            draw *= free
            groups.drawn[k] = groups.pool[int(draw)]
            balance -= groups.signed[groups.drawn[k]]
            draw -= int(draw)
        last = groups.drawn[size - 1] = look_up(groups, balance)
        if last != NO_NODE:
            worth, leader = appraise(groups, value, link_cost, size), groups.leader[last]
            lost = 0.0 if leader == NO_NODE else groups.worth[leader]
            if worth > 0 and lost - worth <= temperature * rng.standard_exponential():
                free = form_group(groups, size, worth, free)
