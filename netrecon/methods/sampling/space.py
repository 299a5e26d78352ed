"""The networks that meet a market's totals and terms, and a first one for a chain to start from."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from netrecon._support.amounts import EXACT, MAX_DIGITS
from netrecon.market import Market
from netrecon.methods.engine.flows import nothing_placed, reroute
from netrecon.methods.engine.pairs import UNLIMITED, PairTerms, movable
from netrecon.methods.rivals.maxent import possible_pairs
from netrecon.network import Network

#: Units are made finer until the smallest total has this many digits, if the largest allows.
DIGITS = 10
#: Below this share of the median total, the density of an amount is level. Log-normal loans hardly
#: reach it. It keeps the loans of any other model from shrinking without end.
FLOOR = 1e-5
#: The chance of a longer cycle, if most pairs are open and if most are closed. Cycles of four
#: alone may not reach every network.
LONGER_IF_OPEN = 0.15
LONGER_IF_CLOSED = 0.6
#: A group of banks is joined to the rest with a share, in this range, of the most that could go.
JOINING_SHARE = (0.2, 0.4)


class Space:
    """A market in units so fine that amounts are in effect real numbers.

    Attributes
    ----------
    limit
        The most that each pair may carry, shape (N, N). It is zero unless the pair is free.
    known
        The lenders, borrowers and amounts of the known loans.
    fewest, most
        Bounds on the number of links, known loans included.
    """

    def __init__(self, market: Market, terms: PairTerms | None = None) -> None:
        self.market, self.terms = market, terms
        n = len(market)
        sizes = np.concatenate((market.asset_units, market.liability_units))
        left = sizes if terms is None else terms.left
        total = int(market.asset_units.sum())
        smallest = int(left[left > 0].min(initial=total))
        self.finer = 10 ** max(0, min(DIGITS - len(str(smallest)), MAX_DIGITS - len(str(total))))
        self.unit = EXACT.divide(market.unit, self.finer)
        self.log_total = math.log(total * self.finer)
        self.floor = max(int(FLOOR * np.median(sizes[sizes > 0]) * self.finer), 1)
        #: The logarithm of each node's share of the market, or 0 for a node that has none.
        self.log_sizes = np.log(np.where(sizes > 0, sizes / total, 1))
        free = possible_pairs(market) if terms is None else terms.usable()
        self.limit = free * UNLIMITED
        self.known = np.zeros((3, 0), dtype=np.int64)
        if terms is not None:
            binding = free & (terms.upper < np.minimum.outer(left[:n], left[n:]))
            self.limit[binding] = terms.upper[binding] * self.finer
            pairs = np.nonzero(terms.known)
            self.known = np.array([*pairs, terms.known[pairs] * self.finer])
        self.most = int(free.sum()) + self.known.shape[1]
        self.fewest = 2 * n - len(set(_components(free))) + self.known.shape[1]
        mostly_closed = 2 * free.sum() < free.any(axis=0).sum() * free.any(axis=1).sum()
        self.longer_cycle = LONGER_IF_CLOSED if mostly_closed else LONGER_IF_OPEN

    def start(self, rng: np.random.Generator) -> np.ndarray:
        """Return an (N, N) matrix of amounts on the free pairs that meets the totals."""
        if self.terms is None:
            placement = nothing_placed(self.market)
            reroute(placement, self.limit > 0, rng)
            flow = placement.flow * self.finer
        else:
            flow = self.terms.flow * self.finer
        _join(flow, self.limit, rng)
        return flow

    def is_rigid(self) -> bool:
        """Whether only one network meets the totals and the terms."""
        free = self.limit > 0
        if self.terms is not None:
            free = movable(self.terms.flow < self.terms.capacity, self.terms.flow > 0)
        return int(free.sum()) == 2 * len(free) - len(set(_components(free)))

    def network(self, links: np.ndarray) -> Network:
        """Return the network of a chain's links and the known loans."""
        drawn = [links["lender"], links["borrower"], links["amount"]]
        return Network(self.market.names, *np.hstack((drawn, self.known)), unit=self.unit)


def _graph(forwards: np.ndarray, backwards: np.ndarray) -> sparse.csr_array:
    """Return the graph with these arcs from lenders to borrowers, and from borrowers back."""
    blocks = [[None, sparse.coo_array(forwards)], [sparse.coo_array(backwards.T), None]]
    return sparse.block_array(blocks, format="csr")


def _components(pairs: np.ndarray) -> np.ndarray:
    return csgraph.connected_components(_graph(pairs, np.zeros_like(pairs)), directed=False)[1]


def _join(flow: np.ndarray, limit: np.ndarray, rng: np.random.Generator) -> None:
    """Connect, in place, all the parts of a network that the totals allow to be connected.

    A group of banks that balances by itself is a tie, which no move makes or undoes. So a little
    is sent from one node of the market to each such group, and back by another way.
    """
    n, part = len(flow), _components((flow > 0) & (flow < limit))
    if len(set(part)) == len(set(_components(limit > 0))):
        return
    graph = _graph(flow < limit, flow > 0)
    region = csgraph.connected_components(graph, connection="strong")[1]
    for label in np.flatnonzero(np.bincount(region) > 1):
        members = rng.permutation(np.flatnonzero(region == label))
        root, *others = members[np.sort(np.unique(part[members], return_index=True)[1])]
        trees = [csgraph.breadth_first_order(x, root)[1] for x in (graph, graph.T)]
        tours = []
        for node in others:
            there, back = (_path(tree, node) for tree in trees)
            nodes = np.array(there[::-1] + back[1:])
            i, j = np.minimum(nodes[:-1], nodes[1:]), np.maximum(nodes[:-1], nodes[1:]) - n
            sign = np.where(nodes[:-1] < n, 1, -1)
            slack = np.where(sign > 0, limit[i, j] - flow[i, j], flow[i, j]).min()
            tours.append((i, j, sign * int(slack * rng.uniform(*JOINING_SHARE) / len(others))))
        for i, j, amounts in tours:
            np.add.at(flow, (i, j), amounts)


def _path(parents: np.ndarray, node: int) -> list[int]:
    """Return the nodes from this one up to the root of its tree."""
    path = [node]
    while parents[path[-1]] >= 0:
        path.append(parents[path[-1]])
    return path
