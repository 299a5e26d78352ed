"""Where the banks of a network go in a drawing.

Nothing here is random, so a network always gives the same picture. Points are held as complex
numbers until they are returned. A bank's size is its lending plus its borrowing.
"""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from netrecon.network import Network

#: A hub has at least this many borrowers, or lenders, and at least three times the average.
HUB_LINKS = 6
#: A sparse network of more banks than this is a tangle, unless it is drawn on a ring.
SMALL = 40
#: The most banks that fit on the ring.
LARGE = 1_500
#: Successive points of a sunflower spiral are this far apart, in half turns.
GOLDEN_ANGLE = 3 - np.sqrt(5)
#: Hubs stay within this radius, and attract a partner this many times as much as other banks do.
HUB_RADIUS, HUB_PULL = 0.65, 6
#: The rounds of each iteration: ordering the ring, parting the hubs, and relaxing a small network.
RING_ROUNDS, PARTING_ROUNDS, RELAXING_ROUNDS = 60, 40, 150


def sizes_of(network: Network) -> np.ndarray:
    return network.assets + network.liabilities


def find_hubs(network: Network) -> np.ndarray:
    """Return which banks are hubs as lenders (row 0) and as borrowers (row 1), shape (2, N)."""
    least = max(HUB_LINKS, 3 * network.links / len(network))
    return np.array([network.out_degrees, network.in_degrees]) >= least


def layout(network: Network) -> np.ndarray:
    """Return a position for each bank, shape (N, 2), within the square from -1 to 1.

    In a small sparse network, banks that are few links apart lie close together. A larger one
    gets the :func:`hub_layout`. In a dense or very large one, banks are placed by size: on a
    ring with the largest far apart, or on a spiral with the largest in the middle.
    """
    n = len(network)
    rank = np.argsort(np.argsort(-sizes_of(network), kind="stable"))
    spiral = np.sqrt((rank + 0.5) / n) * np.exp(1j * rank * np.pi * GOLDEN_ANGLE)
    dense = network.links > max(2 * n, 0.2 * n * n)
    shapeless = n > SMALL and network.links > 3 * n and not find_hubs(network).any()
    if dense or shapeless or n > LARGE or n < 3 or not network.links:
        if 2 < n <= SMALL:
            return _pairs(_space_evenly(spiral))
        points = spiral
    elif n > SMALL:
        return hub_layout(network)
    else:
        points = _relax(spiral, _distances(network))
    positions = _pairs(points)
    positions -= (positions.max(axis=0) + positions.min(axis=0)) / 2
    return positions / (np.abs(positions).max() or 1)


def hub_layout(network: Network) -> np.ndarray:
    """Put the hubs inside the unit circle and the other banks on it, each near its partners."""
    n, hub = len(network), find_hubs(network).any(axis=0)
    linked = csr_array((np.ones(network.links), (network.lenders, network.borrowers)), (n, n))
    linked = linked + linked.T
    points = np.empty(n, dtype=complex)
    points[list(nx.dfs_preorder_nodes(nx.Graph(linked)))] = _circle(n)
    for _ in range(RING_ROUNDS):  # Turn each bank towards its partners, and above all towards hubs.
        pull = linked @ (points * np.where(hub, HUB_PULL, 1)) + points / 2
        for group in (hub, ~hub):
            if group.any():
                points[group] = _space_evenly(pull[group])
    # A hub whose partners are all round the ring belongs in the middle.
    inner = HUB_RADIUS * (linked @ (points * ~hub))[hub] / linked.sum(axis=1)[hub]
    points[hub] = _push_apart(inner + 0.05 * points[hub])
    return _pairs(points)


def _pairs(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def _circle(count: int) -> np.ndarray:
    return np.exp(2j * np.pi * np.arange(count) / count)


def _space_evenly(directions: np.ndarray) -> np.ndarray:
    """Return evenly spaced points of the unit circle, as near to the directions as may be."""
    angles = np.angle(directions)
    even = _circle(len(angles))[np.argsort(np.argsort(angles, kind="stable"))]
    return even * np.exp(1j * np.angle((np.exp(1j * angles) / even).sum()))


def _push_apart(points: np.ndarray) -> np.ndarray:
    """Move the hubs apart, and keep them well inside the ring."""
    spacing = min(0.4, 1.1 / np.sqrt(len(points) + 1))
    for _ in range(PARTING_ROUNDS):
        apart = points[:, None] - points
        overlap = np.maximum(spacing - np.abs(apart), 0) * apart / np.maximum(np.abs(apart), 1e-9)
        points = points + overlap.sum(axis=1) / 4
        points /= np.maximum(np.abs(points) / HUB_RADIUS, 1)
    return points


def _distances(network: Network) -> np.ndarray:
    """Return path lengths. Links of hubs count as longer, which spreads their neighbours out."""
    ends, degrees = (network.lenders, network.borrowers), network.out_degrees + network.in_degrees
    lengths = (degrees[ends[0]] + degrees[ends[1]]) ** 0.35
    graph = csr_array((lengths, np.array(ends, np.int32)), (len(network),) * 2)
    paths = shortest_path(graph, directed=False)
    connected = np.isfinite(paths)
    return np.where(connected, paths, max(0.7 * paths[connected].max(), lengths.max()))


def _relax(spiral: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Move points until their gaps are near the given distances.

    This is stress majorisation, started from classical scaling.
    """
    n, squares = len(spiral), distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    axes *= np.where(spiral.real @ axes < 0, -1, 1)  # An eigenvector's sign is arbitrary.
    points = axes[:, 1] + 1j * axes[:, 0] + 0.3 * spiral
    weights = np.divide(1, squares, out=np.zeros((n, n)), where=squares > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    for _ in range(RELAXING_ROUNDS):
        pull = weights * distances / np.maximum(np.abs(points[:, None] - points), 1e-9)
        points = inverse @ (pull.sum(axis=1) * points - pull @ points)
    return points
