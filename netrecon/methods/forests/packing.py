"""Starting networks made by bin packing.

A cheap network has a few *hubs* with many links, and gives most other banks a single link.
Name the hubs, and the rest is bin packing: every other node is an item that should go whole
into a node on the other side. Items are placed from the largest down, each in the tightest
gap that holds it. The hubs then settle what is left among themselves.
"""

from bisect import bisect_left, insort

import numpy as np

from netrecon.methods.engine.nodes import Nodes, sides

Link = list[int]
Gap = tuple[int, int]  #: (units still to place, node)


def pack(nodes: Nodes, members: np.ndarray, is_hub: np.ndarray) -> list[Link]:
    """Link up ``members``, a balanced set of nodes. A self-link may be left to repair."""
    size, twin, hub = nodes.size.tolist(), nodes.twin.tolist(), is_hub.tolist()
    side = sides(nodes).tolist()
    gaps: tuple[list[Gap], list[Gap]] = ([], [])  # The hubs of each side, sorted.
    items: tuple[list[Gap], list[Gap]] = ([], [])  # The others, likewise.
    for v in members[np.lexsort((members, nodes.size[members]))].tolist():
        kind = gaps if hub[v] else items
        kind[side[v]].append((size[v], v))
    links: list[Link] = []

    def place(amount: int, v: int) -> int:
        """Give ``v`` one more link, and return what it has left."""
        other_side = 1 - side[v]
        pool, k = _choose(gaps[other_side], items[other_side], amount, twin[v])
        capacity, u = pool.pop(k)
        flow = min(amount, capacity)
        links.append([v, u, flow] if v < u else [u, v, flow])
        if capacity > flow:
            insort(pool, (capacity - flow, u))
        return amount - flow

    while items[0] or items[1]:
        pool = _with_largest(*items)
        amount, v = pool.pop()
        if amount := place(amount, v):
            insort(pool, (amount, v))
    for amount, v in min(gaps, key=len):  # The smaller hubs get the larger gaps.
        while amount:
            amount = place(amount, v)
    return links


def _with_largest(one: list[Gap], other: list[Gap]) -> list[Gap]:
    """Return whichever of two sorted lists has the largest entry. One of them may be empty."""
    if not one or (other and other[-1] > one[-1]):
        return other
    return one


def _choose(gaps: list[Gap], items: list[Gap], amount: int, twin: int) -> tuple[list[Gap], int]:
    """Return the tightest hub that holds ``amount``, or else the largest node of any kind.

    The answer is a list and a place in it. It is ``twin`` only if no other node is left.
    """
    k = bisect_left(gaps, (amount, 0))
    if k < len(gaps) and gaps[k][1] == twin:
        k += 1
    if k < len(gaps):
        return gaps, k
    pool = _with_largest(gaps, items)
    if pool[-1][1] != twin:
        return pool, len(pool) - 1
    without_twin = pool[-2:-1]
    rest = items if pool is gaps else gaps
    if rest and _with_largest(without_twin, rest) is rest:
        return rest, len(rest) - 1
    return pool, max(len(pool) - 2, 0)


def reroute_self_links(nodes: Nodes, links: list[Link]) -> np.ndarray:
    """Replace i→i and k→l by i→l and k→i until no self-link is left.

    A link k→l that avoids bank i exists whenever the market is feasible.
    """
    result = np.array(links, dtype=np.int64).reshape(-1, 3)
    for at in np.flatnonzero(nodes.twin[result[:, 0]] == result[:, 1]):
        lender, borrower, amount = result[at].tolist()
        result[at, 2] = 0
        donors = np.flatnonzero((result[:, 0] != lender) & (result[:, 1] != borrower))
        added = []
        for k in donors[np.argsort(-result[donors, 2], kind="stable")]:
            if not amount:
                break
            flow = min(amount, int(result[k, 2]))
            result[k, 2] -= flow
            amount -= flow
            added += [[lender, result[k, 1], flow], [result[k, 0], borrower, flow]]
        result = np.vstack((result, *added))
    return result[result[:, 2] > 0]
