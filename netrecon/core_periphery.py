"""The core-periphery fit of Craig and von Peter (2014).

In a perfectly tiered market, core banks all lend to each other, periphery banks never do, and
every core bank both lends to the periphery and borrows from it. A choice of core makes

- one error for each link missing within the core, and for each link within the periphery;
- as many errors as the periphery has banks for each core bank that lends to none of them, and
  as many again for each that borrows from none of them.

With M links, N banks and a core of k, the links within the core cancel out of the count:

    errors = k (k - 1) + M - (the core's in- and out-degrees) + (N - k) (sides cut off).

So the best core of each size is the k banks of highest degree, unless one of them is cut off
from the periphery. A branch-and-bound search settles those cases.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netrecon._support.compiled import compiled
from netrecon.network import Network

#: The search for one size of core may visit this many links, plus ten times the network's own.
WORK_LIMIT = 2_000_000


@dataclass(frozen=True)
class Core:
    """The best division of a network into core and periphery."""

    members: np.ndarray  #: whether each bank is in the core, shape (N,)
    error: float  #: errors divided by links; NaN if there is no link
    proven: bool  #: False if the search reached its work limit, so that a better core may exist


class _Graph(NamedTuple):
    """Side i is bank i as a lender and side N + i as a borrower. Each link joins two sides."""

    degree: np.ndarray  #: of each side
    start: np.ndarray  #: side s is joined to ``partner[start[s]:start[s + 1]]``
    partner: np.ndarray


def fit_core(network: Network) -> Core:
    """Find the core with the fewest errors.

    Among equally good cores the smallest wins, so it may be empty. Among those of one size,
    banks with more links are preferred, then larger banks, then earlier names. The result
    therefore does not depend on the order in which the banks are listed.

    Examples
    --------
    >>> star = Network(["Hub", "Ash", "Elm", "Oak"], [0, 0, 3], [1, 2, 0], [5, 5, 5])
    >>> core = fit_core(star)
    >>> core.members.tolist(), core.error
    ([True, False, False, False], 0.0)
    """
    n = len(network)
    if not network.links:
        return Core(np.zeros(n, dtype=bool), float("nan"), True)
    sizes = sum(np.bincount(e, network.amounts, n) for e in (network.lenders, network.borrowers))
    # Single precision hides the rounding noise that depends on the order of addition.
    shares = (sizes / network.amounts.sum()).astype(np.float32)
    preference = np.lexsort((np.array(network.names), -shares))
    members, errors, proven = _fit(network.lenders, network.borrowers, preference, WORK_LIMIT)
    return Core(members, errors / network.links, proven)


@compiled
def _fit(
    lenders: np.ndarray, borrowers: np.ndarray, preference: np.ndarray, work_limit: int
) -> tuple[np.ndarray, int, bool]:
    """Search each size of core that could still win, the most promising first."""
    n, links = len(preference), len(lenders)
    graph = _build_graph(lenders, borrowers, n)
    degree = graph.degree[:n] + graph.degree[n:]
    floor = np.full(n + 1, links)  # The errors of each size if no bank is cut off.
    by_degree = preference[np.argsort(-degree[preference], kind="mergesort")]
    for k in range(n):
        floor[k + 1] = floor[k] + 2 * k - degree[by_degree[k]]

    members = np.zeros(n, dtype=np.bool_)
    fewest, size, proven = links, 0, True
    for k in np.argsort(floor, kind="mergesort"):
        to_beat = fewest + 1 if k < size else fewest  # A smaller core wins a tie.
        if floor[k] < to_beat:
            errors, done = _search(graph, by_degree, k, to_beat, members, work_limit + 10 * links)
            proven &= done
            if errors < to_beat:
                fewest, size = errors, k
    return members, fewest, proven


@compiled
def _build_graph(lenders: np.ndarray, borrowers: np.ndarray, n: int) -> _Graph:
    degree = np.zeros(2 * n, dtype=np.int64)
    for k in range(len(lenders)):
        degree[lenders[k]] += 1
        degree[n + borrowers[k]] += 1
    start = np.zeros(2 * n + 1, dtype=np.int64)
    for side in range(2 * n):
        start[side + 1] = start[side] + degree[side]
    partner, free = np.empty(2 * len(lenders), dtype=np.int32), start.copy()
    for k in range(len(lenders)):
        i, j = lenders[k], n + borrowers[k]
        partner[free[i]], partner[free[j]] = j, i
        free[i] += 1
        free[j] += 1
    return _Graph(degree, start, partner)


@compiled
def _search(
    graph: _Graph, by_degree: np.ndarray, k: int, to_beat: int, members: np.ndarray, work: int
) -> tuple[int, bool]:
    """Look for a core of ``k`` with fewer errors than ``to_beat``, and write it to ``members``.

    Return the fewest errors known, and whether the search ran to its end.
    """
    n = len(members)
    periphery = n - k
    # A side without links is cut off in any core, so that is charged in advance.
    gain = np.empty(n, dtype=np.int64)
    for i in range(n):
        lent, borrowed = graph.degree[i], graph.degree[n + i]
        idle_sides = int(lent == 0) + int(borrowed == 0)
        gain[i] = lent + borrowed - periphery * idle_sides
    order = by_degree[np.argsort(-gain[by_degree], kind="mergesort")]
    gain_before = np.zeros(n + 1, dtype=np.int64)
    for position in range(n):
        gain_before[position + 1] = gain_before[position] + gain[order[position]]

    inside, outside_links = np.zeros(n, dtype=np.bool_), graph.degree.copy()
    chosen = np.empty(k, dtype=np.int64)  # Positions in ``order``, rising.
    errors = np.full(k + 1, k * (k - 1) + len(graph.partner) // 2)  # After each choice.
    depth = position = 0
    while work > 0:
        end = position + k - depth
        hopeful = end <= n and errors[depth] - gain_before[end] + gain_before[position] < to_beat
        if hopeful and depth < k:
            bank = order[position]
            cut_off = _move(graph, bank, inside, outside_links)
            errors[depth + 1] = errors[depth] - gain[bank] + periphery * cut_off
            chosen[depth] = position
            depth += 1
            work -= 1 + graph.degree[bank] + graph.degree[n + bank]
        else:
            if hopeful:
                to_beat = errors[depth]
                for i in range(n):
                    members[i] = inside[i]
            if depth == 0:
                return to_beat, True
            depth -= 1
            position = chosen[depth]
            _move(graph, order[position], inside, outside_links)
        position += 1
    return to_beat, False


@compiled
def _move(graph: _Graph, bank: int, inside: np.ndarray, outside_links: np.ndarray) -> int:
    """Move a bank into the core or out again. Return how many sides its entry cuts off."""
    n = len(inside)
    inside[bank] = not inside[bank]
    change, cut_off = -1 if inside[bank] else 1, 0
    for side in (bank, n + bank):
        if graph.degree[side] > 0 and outside_links[side] == 0:
            cut_off += 1
        for other in graph.partner[graph.start[side] : graph.start[side + 1]]:
            outside_links[other] += change
            if outside_links[other] == 0 and inside[other % n]:
                cut_off += 1
    return cut_off
