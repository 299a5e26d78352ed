"""A cost that no network can beat. The chapter *How good is the search?* has the proofs.

Two arguments give a bound each, and the larger is used.

Counting   A network has at least (nodes - balanced groups) links, and some banks cannot do with
           one link. Costs are concave, so they are least if one bank takes all other links.
Hosting    A bank with one link needs a partner large enough to hold it; see :mod:`.hosting`.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from netrecon.methods.engine.hosting import balanced_triples, hosting_bound
from netrecon.methods.engine.nodes import Nodes

#: The linear programme over triples is skipped when there are more than this many.
MOST_TRIPLES = 6_000
#: The packing test thins its thresholds so that thresholds × banks stays near this.
PACKING_WORK = 500_000
#: Guards a rounding to a whole number against floating-point error.
SAFETY = 1e-6


def quick_bound(nodes: Nodes, tables: np.ndarray) -> float:
    """Return the counting bound, using only the number of equal pairs."""
    return _counting_bound(nodes, tables, quick_groups(nodes))


def quick_groups(nodes: Nodes) -> int:
    """Bound the number of balanced groups: all but the equal pairs have three nodes or more."""
    pairs, rest = _remove_pairs(nodes)
    return pairs + len(rest.size) // 3


def lower_bound(
    nodes: Nodes, tables: np.ndarray, known: float, hurry: Callable[[], bool] = lambda: False
) -> float:
    """Return the best bound. Once ``hurry()`` is true, it settles for a weaker one.

    ``known`` is the cost of some network. It only sets the step length of an ascent.
    """
    if hurry():
        return quick_bound(nodes, tables)
    bound = _counting_bound(nodes, tables, most_groups(nodes))
    if tables[:, 1].min() > 0:  # If one side's links are free, hosting adds nothing.
        floors = np.concatenate([fewest_partners(*pair) for pair in _facing(nodes)])
        bound = max(bound, hosting_bound(nodes, tables, floors, known, hurry))
    return bound


def most_groups(nodes: Nodes) -> int:
    """Bound the number of balanced groups into which the nodes can be split.

    Give each node a weight, so that every balanced group weighs at least 1. The total weight
    is then a bound. Without equal pairs, a third each will do. So will a quarter, once the
    triples have been topped up, which a linear programme does as cheaply as possible.
    """
    pairs, rest = _remove_pairs(nodes)
    count = len(rest.size)
    triples = balanced_triples(rest, MOST_TRIPLES)
    if triples is None:
        return pairs + count // 3
    weights = _cover(triples, count) if len(triples) else np.full(count, 0.25)
    return pairs + min(count // 3, int(weights.sum() + SAFETY))


def _remove_pairs(nodes: Nodes) -> tuple[int, Nodes]:
    """Take out lenders and borrowers of equal size: some finest split has them all as groups."""
    (lent, borrowed), _ = _facing(nodes)
    lenders, borrowers = Counter(lent.tolist()), Counter(borrowed.tolist())
    paired = lenders & borrowers
    lenders, borrowers = lenders - paired, borrowers - paired
    size = np.array([*lenders.elements(), *borrowers.elements()], dtype=np.int64)
    return paired.total(), nodes._replace(lenders=lenders.total(), size=size)


def _cover(triples: np.ndarray, count: int) -> np.ndarray:
    """Return the lightest weights of at least a quarter under which each triple weighs 1."""
    import highspy

    model, rows = highspy.Highs(), len(triples)
    model.silent()
    model.addVars(count, np.full(count, 0.25), np.ones(count))
    model.changeColsCost(count, np.arange(count), np.ones(count))
    starts, ones = np.arange(0, 3 * rows, 3), np.ones(3 * rows)
    model.addRows(rows, ones[:rows], np.full(rows, np.inf), 3 * rows, starts, triples.ravel(), ones)
    model.run()
    # Make the weights valid whatever the solver's tolerances were.
    weights = np.maximum(model.getSolution().col_value, 0.25)
    return weights / min(1.0, weights[triples].sum(axis=1).min())


def _facing(nodes: Nodes) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return, for each side, its sizes and those of the other side."""
    lent, borrowed = nodes.size[: nodes.lenders], nodes.size[nodes.lenders :]
    return [(lent, borrowed), (borrowed, lent)]


def fewest_partners(own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return how many of the largest partners it takes to hold each of the ``own`` sizes."""
    return np.searchsorted(np.cumsum(np.sort(other)[::-1]), own) + 1


def fewest_split(own: np.ndarray, other: np.ndarray) -> int:
    """Bound how many of the ``own`` nodes need more than one link.

    Those with one link are items packed into the ``other`` sizes. For any threshold t, items
    of t or more must fit by volume into bins of t or more, and by their whole multiples of t.
    """
    items, bins = np.sort(own), np.sort(other)
    thresholds = np.unique(items)[::-1]
    stride = 1 + len(thresholds) * (len(items) + len(bins)) // PACKING_WORK
    t = thresholds[::stride, None]
    by_volume = (bins * (bins >= t)).sum(axis=1) >= np.cumsum(items * (items >= t), axis=1).T
    by_count = (bins // t).sum(axis=1) >= np.cumsum(items // t, axis=1).T
    # If any k items fit, the k smallest do, so it is enough to try those.
    return len(items) - int((by_volume & by_count).all(axis=1).sum())


def _counting_bound(nodes: Nodes, tables: np.ndarray, groups: int) -> float:
    floors = []
    for own, other in _facing(nodes):
        floor = np.sort(fewest_partners(own, other))[::-1]
        split = fewest_split(own, other)
        floor[:split] = np.maximum(floor[:split], 2)
        floors.append(floor)
    links = max(len(nodes.size) - groups, *(floor.sum() for floor in floors))
    for floor in floors:
        floor[0] += links - floor.sum()
    last = tables.shape[1] - 1
    return float(sum(tables[s, np.minimum(floors[s], last)].sum() for s in (0, 1)))
