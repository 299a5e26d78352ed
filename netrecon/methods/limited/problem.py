"""What is left to decide once the known loans are set aside.

Node i is bank i as a lender, and node N + j is bank j as a borrower, even if it has nothing to
place. A solution has one row ``(lender node, borrower node, units)`` for each free link.
"""

from typing import NamedTuple

import numpy as np

from netrecon.costs import LinkCosts, cost_unit, search_tables
from netrecon.methods.engine.nodes import Nodes, nodes_with
from netrecon.methods.engine.pairs import PairTerms


class Problem(NamedTuple):
    left: np.ndarray  #: the units that each node has to place
    base: np.ndarray  #: each node's number of known loans
    capacity: np.ndarray  #: the most units that a pair can carry, shape (N, N)
    fixed: np.ndarray  #: what a link costs beside its ends' own costs, likewise
    rate: np.ndarray  #: what a unit costs, likewise
    tables: np.ndarray  #: :func:`netrecon.costs.search_tables`, in whose unit all these costs are
    sunk: float  #: the fixed costs and rates of the known loans

    def cells(self, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return links[:, 0], links[:, 1] - len(self.capacity)

    def degrees(self, links: np.ndarray) -> np.ndarray:
        return self.base + np.bincount(links[:, :2].ravel(), minlength=len(self.left))

    def own_costs(self, degrees: np.ndarray) -> float:
        """Return the cost F of a network with these degrees."""
        return float(np.take_along_axis(self.tables, degrees.reshape(2, -1), axis=1).sum())

    def price(self, links: np.ndarray) -> float:
        cells = self.cells(links)
        pairs = self.fixed[cells].sum() + self.rate[cells] @ links[:, 2]
        return self.own_costs(self.degrees(links)) + float(pairs) + self.sunk

    def is_priced(self) -> bool:
        """Whether any free pair has a cost of its own."""
        return bool(self.fixed.any() or self.rate.any())

    def without_limits(self) -> Nodes:
        """Return the nodes that have something to place, as the search without terms sees them."""
        return nodes_with(*np.split(self.left, 2))


def problem_of(terms: PairTerms, costs: LinkCosts) -> Problem:
    known, free = terms.known > 0, terms.capacity > 0
    unit = cost_unit(costs)
    fixed, rate = terms.fixed() / unit, terms.rate * float(terms.market.unit) / unit
    sunk = float(fixed[known].sum() + rate[known] @ terms.known[known])
    base = np.concatenate((known.sum(axis=1), known.sum(axis=0)))
    fixed, rate = np.ascontiguousarray(fixed * free), np.ascontiguousarray(rate * free)
    tables = search_tables(costs, len(known) + 4)
    return Problem(terms.left, base, terms.capacity, fixed, rate, tables, sunk)


def links_of(flow: np.ndarray) -> np.ndarray:
    """Return the solution whose units are in a matrix."""
    lenders, borrowers = np.nonzero(flow)
    return np.column_stack((lenders, len(flow) + borrowers, flow[lenders, borrowers]))
