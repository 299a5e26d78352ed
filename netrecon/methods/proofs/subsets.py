"""The exact optimum of a small market, by dynamic programming over sets of nodes.

Some cheapest network is a forest. Cut a link of a forest: the amount that it carried is the
surplus of the *branch* cut off, so a forest is fixed by its shape. A set of nodes with a
surplus can be a branch with a lender on top, hanging from a borrower, and the other way round
for a deficit. Sets are bit masks, taken in rising order so that subsets come first.

    split[S, v, k]  the cheapest way to hang the set S from node v in k + 1 branches
    branch[S, v]    split[S, v, 0]: some top node t, and the rest of S hung from t
    forest[S]       for a balanced S: one tree that holds its first node, and a forest of the rest

Amounts stay integers, so no tolerance can admit a false match. The work grows as 3^nodes.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import compiled
from netrecon.methods.engine.nodes import NO_NODE, Nodes, nodes_with, sides, signed_sizes

MOST_NODES = 18
#: The clock is read after this many sets.
CHUNK = 512


class Memo(NamedTuple):
    surplus: np.ndarray
    split: np.ndarray  #: its second index counts nodes within their side
    forest: np.ndarray
    first_tree: np.ndarray  #: the tree that gives ``forest``
    fixed: np.ndarray  #: the extra cost of a link between two nodes; infinite if it is barred
    rate: np.ndarray  #: the cost of a unit on it


def cheapest_forest(
    nodes: Nodes, tables: np.ndarray, give_up: Callable[[], bool] = lambda: False
) -> np.ndarray | None:
    """Return the links of an optimum, or None if ``give_up()`` turned true first."""
    fixed = np.where(np.equal.outer(np.arange(len(nodes.size)), nodes.twin), np.inf, 0.0)
    return cheapest_priced(nodes, tables[sides(nodes)], fixed, np.zeros_like(fixed), give_up)


def cheapest_priced(
    nodes: Nodes,
    tables: np.ndarray,
    fixed: np.ndarray,
    rate: np.ndarray,
    give_up: Callable[[], bool],
) -> np.ndarray | None:
    """Do the same with a row of ``tables`` for each node, and costs for each two nodes."""
    surplus = np.zeros(1, dtype=np.int64)
    for size in signed_sizes(nodes):
        surplus = np.concatenate((surplus, surplus + size))
    sets, borrowers = len(surplus), len(nodes.size) - nodes.lenders
    # A lender has at most one branch per borrower, and conversely, so both fit in one row.
    split = np.empty((sets, nodes.lenders * borrowers))
    memo = Memo(surplus, split, np.zeros(sets), np.zeros(sets, dtype=np.int64), fixed, rate)
    for begin in range(1, sets, CHUNK):
        if give_up():
            return None
        _fill(nodes, tables, memo, begin, min(begin + CHUNK, sets))
    links: list[tuple[int, int, int]] = []
    rest = sets - 1
    while rest:
        tree = int(memo.first_tree[rest])
        links += _links_below(nodes, tables, memo, first_member(tree), tree, 0)
        rest ^= tree
    return np.array(links, dtype=np.int64)


@cache
def warm_up() -> None:
    """Compile or load the kernels."""
    cheapest_forest(nodes_with(np.array([2, 3, 4]), np.array([4, 3, 2])), np.ones((2, 10)))


@compiled
def holds(members: int, v: int) -> bool:
    return (members >> v) & 1 == 1


@compiled
def first_member(members: int) -> int:
    v = 0
    while not holds(members, v):
        v += 1
    return v


@compiled
def row(nodes: Nodes, v: int) -> tuple[int, int]:
    """Return where node v's entries begin in ``split[S]``, and how many there are."""
    borrowers = len(nodes.size) - nodes.lenders
    if v < nodes.lenders:
        return v * borrowers, borrowers
    return (v - nodes.lenders) * nodes.lenders, nodes.lenders


@compiled
def topped_by(
    nodes: Nodes, tables: np.ndarray, memo: Memo, top: int, members: int, above: int
) -> tuple[float, int]:
    """Price the best tree on ``members`` under ``top``, which has ``above`` links upwards.

    Returns its cost and the number of branches.
    """
    below = members ^ (1 << top)
    if below == 0:
        return tables[top, above], 0
    least, branches = np.inf, 0
    # What hangs from a lender must have a deficit, and what hangs from a borrower a surplus.
    fits = memo.surplus[below] < 0 if top < nodes.lenders else memo.surplus[below] > 0
    if fits:
        begin, width = row(nodes, top)
        for k in range(width):
            cost = memo.split[below, begin + k] + tables[top, k + 1 + above]
            if cost < least:
                least, branches = cost, k + 1
    return least, branches


@compiled
def best_top(
    nodes: Nodes, tables: np.ndarray, memo: Memo, members: int, parent: int
) -> tuple[float, int]:
    """Return the cost and the top of the best branch on ``members`` that hangs from ``parent``."""
    least, best = np.inf, NO_NODE
    for top in range(len(nodes.size)):
        fits = (top < nodes.lenders) == (memo.surplus[members] > 0)
        if holds(members, top) and fits and memo.fixed[top, parent] < np.inf:
            cost, _ = topped_by(nodes, tables, memo, top, members, 1)
            cost += memo.fixed[top, parent] + memo.rate[top, parent] * abs(memo.surplus[members])
            if cost < least:
                least, best = cost, top
    return least, best


@compiled
def fill_balanced(nodes: Nodes, tables: np.ndarray, memo: Memo, members: int, first: int) -> None:
    """Try every balanced tree that holds the set's ``first`` node."""
    memo.forest[members] = np.inf
    others = rest = members ^ (1 << first)
    while True:
        if memo.surplus[rest] == 0:
            cost = topped_by(nodes, tables, memo, first, members ^ rest, 0)[0] + memo.forest[rest]
            if cost < memo.forest[members]:
                memo.forest[members], memo.first_tree[members] = cost, members ^ rest
        if rest == 0:
            return
        rest = (rest - 1) & others  # The next smaller subset.


@compiled
def fill_hanging(nodes: Nodes, tables: np.ndarray, memo: Memo, members: int, first: int) -> None:
    """For each node that could hold the set, try every branch that holds the ``first`` node."""
    surplus, split, total = memo.surplus, memo.split, memo.surplus[members]
    facing = range(nodes.lenders, len(nodes.size)) if total > 0 else range(nodes.lenders)
    rows = []
    for v in facing:
        if not holds(members, v) and nodes.size[v] >= abs(total):
            rows.append(row(nodes, v))
            split[members, rows[-1][0]] = best_top(nodes, tables, memo, members, v)[0]
    others = rest = members ^ (1 << first)
    while rest and rows:
        if min(0, total) < surplus[rest] < max(0, total):  # Both parts lean the same way.
            for at, width in rows:
                branch = split[members ^ rest, at]
                if branch < np.inf:
                    for k in range(at + 1, at + width):
                        split[members, k] = min(split[members, k], branch + split[rest, k - 1])
        rest = (rest - 1) & others


@compiled
def _fill(nodes: Nodes, tables: np.ndarray, memo: Memo, begin: int, end: int) -> None:
    for members in range(begin, end):
        first = first_member(members)
        memo.split[members] = np.inf
        if memo.surplus[members] == 0:
            fill_balanced(nodes, tables, memo, members, first)
        else:
            fill_hanging(nodes, tables, memo, members, first)


def _links_below(
    nodes: Nodes, tables: np.ndarray, memo: Memo, top: int, members: int, above: int
) -> Iterator[tuple[int, int, int]]:
    """Retrace the choices that :func:`topped_by` priced."""
    _, branches = topped_by(nodes, tables, memo, top, members, above)
    below, (at, _) = members ^ (1 << top), row(nodes, top)
    for more in range(branches - 1, -1, -1):
        part = below
        if more:
            parts = np.flatnonzero(np.arange(below) & ~below == 0)  # Every proper subset.
            sign = np.sign(memo.surplus[below])
            parts = parts[np.sign(memo.surplus[parts]) == sign]
            parts = parts[np.sign(memo.surplus[below ^ parts]) == sign]
            costs = memo.split[parts, at] + memo.split[below ^ parts, at + more - 1]
            part = int(parts[costs.argmin()])
        _, child = best_top(nodes, tables, memo, part, top)
        yield min(top, child), max(top, child), abs(int(memo.surplus[part]))
        yield from _links_below(nodes, tables, memo, child, part, 1)
        below ^= part
