"""A bound on the banks' own costs under terms, from counting links.

A node needs as many links as it takes of its largest capacities to hold its total, and can have no
more than it has free pairs. Both sides have the same number of links, so a side whose nodes need
fewer must take the rest. Costs are concave, so that is cheapest when few nodes take them.
"""

import numpy as np

from netrecon.methods.limited.problem import Problem


def fewest_links(problem: Problem) -> np.ndarray:
    """Return the least number of free links that each node can have."""
    counts = []
    to_lend, to_borrow = np.split(problem.left, 2)
    for capacity, left in ((problem.capacity, to_lend), (problem.capacity.T, to_borrow)):
        held = np.cumsum(np.sort(capacity, axis=1)[:, ::-1], axis=1)
        too_few = (held < left[:, None]).sum(axis=1)
        counts.append(np.where(left > 0, too_few + 1, 0))
    return np.concatenate(counts)


def counting_bound(problem: Problem, fewest: np.ndarray, groups: int) -> float:
    """Bound F, given that the nodes form at most ``groups`` balanced groups."""
    free, floors = problem.capacity > 0, fewest.reshape(2, -1)
    links = max(np.count_nonzero(problem.left) - groups, *floors.sum(axis=1))
    bound = problem.own_costs(problem.base + fewest)
    for side, base in enumerate(np.split(problem.base, 2)):
        low, high = base + floors[side], base + free.sum(axis=1 - side)
        extra, can_grow = links - floors[side].sum(), high > low
        if extra and can_grow.any():
            bound += _least_extra(problem.tables[side], low[can_grow], high[can_grow], extra)
    return bound


def _least_extra(table: np.ndarray, low: np.ndarray, high: np.ndarray, extra: int) -> float:
    """Bound the cost of ``extra`` more links for nodes with between ``low`` and ``high``."""
    on_busiest = table[min(low.max() + extra, len(table) - 1)] - table[low.max()]
    per_link = (table[high] - table[low]) / (high - low)  # A concave cost lies above its chord.
    order = np.argsort(per_link)
    taken = np.diff(np.minimum(np.cumsum((high - low)[order]), extra), prepend=0)
    return float(max(on_busiest, taken @ per_link[order]))
