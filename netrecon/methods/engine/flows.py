"""Placing what a method has left over, in whole units.

If bank h still has 2 to lend and 2 to borrow, it cannot lend them to itself. But a link from i
to j can shrink by 2 while i lends 2 to h and h lends 2 to j. Such chains are the augmenting
paths of a maximum flow, found here by Dinic's algorithm. SciPy's holds only 32-bit amounts.

Node i is bank i as a lender, and node N + j is bank j as a borrower.
"""

from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import compiled
from netrecon.market import Market
from netrecon.network import Network

UNREACHED = -1
_NO_LIMITS = np.zeros((0, 0), dtype=np.int64)


class Placement(NamedTuple):
    """A network under construction. Methods change both arrays in place."""

    flow: np.ndarray  #: the units placed, shape (N, N), lenders in rows
    left: np.ndarray  #: the units that each node has yet to place, shape (2 N,)


def nothing_placed(market: Market) -> Placement:
    flow = np.zeros((len(market), len(market)), dtype=np.int64)
    return Placement(flow, np.concatenate((market.asset_units, market.liability_units)))


def placed_network(market: Market, placement: Placement) -> Network:
    rows, columns = np.nonzero(placement.flow)
    return Network(market.names, rows, columns, placement.flow[rows, columns], unit=market.unit)


def reroute(
    placement: Placement,
    allowed: np.ndarray,
    rng: np.random.Generator,
    capacity: np.ndarray = _NO_LIMITS,
) -> bool:
    """Place as much as the ``allowed`` pairs can carry. Return whether nothing is left.

    ``capacity`` is the most that each pair may carry, shape (N, N).
    """
    banks = rng.permutation(len(allowed))
    while placement.left.any():
        level = _levels(placement, allowed, capacity)
        if not _push_along_levels(placement, allowed, capacity, level, banks):
            return False
    return True


def reachable(placement: Placement, capacity: np.ndarray) -> np.ndarray:
    """Return the nodes to which what is left could be moved: one side of a minimum cut."""
    return _levels(placement, capacity > 0, capacity) != UNREACHED


@compiled
def _is_open(
    flow: np.ndarray, allowed: np.ndarray, capacity: np.ndarray, node: int, bank: int
) -> bool:
    """A lender can lend more to any allowed bank; a borrower can give back what it has got."""
    n = len(flow)
    if node >= n:
        return flow[bank, node - n] > 0
    return allowed[node, bank] and (len(capacity) == 0 or flow[node, bank] < capacity[node, bank])


@compiled
def _levels(placement: Placement, allowed: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Return each node's distance from the lenders that have something left."""
    flow, left = placement
    n = len(flow)
    level, queue = np.full(2 * n, UNREACHED), np.empty(2 * n, dtype=np.int64)
    head = tail = 0
    for lender in range(n):
        if left[lender]:
            level[lender], queue[tail] = 0, lender
            tail += 1
    while head < tail:
        node = queue[head]
        head += 1
        for bank in range(n):
            other = n + bank if node < n else bank
            if level[other] == UNREACHED and _is_open(flow, allowed, capacity, node, bank):
                level[other], queue[tail] = level[node] + 1, other
                tail += 1
    return level


@compiled
def _push_along_levels(
    placement: Placement,
    allowed: np.ndarray,
    capacity: np.ndarray,
    level: np.ndarray,
    banks: np.ndarray,
) -> bool:
    """Fill every path that goes up one level at each step. Return whether there was one."""
    flow, left = placement
    n = len(flow)
    path, tried = np.empty(2 * n, dtype=np.int64), np.zeros(2 * n, dtype=np.int64)
    pushed = False
    for lender in banks:
        path[0], depth = lender, 0
        while left[lender] and depth >= 0:
            node = path[depth]
            if node >= n and left[node]:
                _push(placement, capacity, path[: depth + 1])
                pushed, depth = True, 0
            elif tried[node] == n:  # A dead end.
                level[node] = UNREACHED
                depth -= 1
            else:
                bank = banks[tried[node]]
                other = n + bank if node < n else bank
                if level[other] == depth + 1 and _is_open(flow, allowed, capacity, node, bank):
                    depth += 1
                    path[depth] = other
                else:
                    tried[node] += 1
    return pushed


@compiled
def _push(placement: Placement, capacity: np.ndarray, path: np.ndarray) -> None:
    """Send all that fits along lender, borrower, lender, ..., borrower."""
    flow, left = placement
    n = len(flow)
    amount = min(left[path[0]], left[path[-1]])
    for k in range(2, len(path), 2):
        amount = min(amount, flow[path[k], path[k - 1] - n])
    if len(capacity):
        for k in range(0, len(path), 2):
            pair = path[k], path[k + 1] - n
            amount = min(amount, capacity[pair] - flow[pair])
    for k in range(0, len(path), 2):
        flow[path[k], path[k + 1] - n] += amount
        if k > 0:
            flow[path[k], path[k - 1] - n] -= amount
    left[path[0]] -= amount
    left[path[-1]] -= amount
