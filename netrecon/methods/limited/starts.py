"""Networks that meet the terms, for the annealing to start from."""

from collections.abc import Callable

import numpy as np

from netrecon.methods.engine.flows import Placement, reroute
from netrecon.methods.limited.problem import Problem, links_of

#: ``rank(lenders, borrower, left)`` ranks some lenders for a borrower, lowest first.
Order = Callable[[np.ndarray, int, np.ndarray], np.ndarray]


def crowded(problem: Problem, rng: np.random.Generator) -> np.ndarray:
    """Fill the largest borrowers first, from the smallest loans.

    A few hubs then hold most links, and the large loans are kept for small borrowers.
    """
    usual = _usual_loan(problem)
    return _fill(problem, problem.capacity, lambda i, j, left: usual[i], rng)


def even(problem: Problem, rng: np.random.Generator) -> np.ndarray:
    """Fill them from the lenders that still need the most links."""
    usual = _usual_loan(problem)
    return _fill(problem, problem.capacity, lambda i, j, left: -left[i] / usual[i], rng)


def cheapest_first(problem: Problem, rng: np.random.Generator) -> np.ndarray:
    """Fill them from the loans that cost least for each unit."""

    def unit_cost(i: np.ndarray, j: int, left: np.ndarray) -> np.ndarray:
        amount = np.clip(left[i], 1, problem.capacity[i, j])
        return problem.rate[i, j] + problem.fixed[i, j] / amount

    return _fill(problem, problem.capacity, unit_cost, rng)


def mended(problem: Problem, flow: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Keep as much as the terms allow of a matrix of units, and reroute the rest."""
    return _fill(problem, np.clip(flow, 0, problem.capacity), lambda i, j, left: flow[i, j], rng)


def _usual_loan(problem: Problem) -> np.ndarray:
    """Return each lender's second largest capacity, as the largest may be the outside bank's."""
    return np.maximum(np.partition(problem.capacity, -2, axis=1)[:, -2], 1)


def _fill(
    problem: Problem, wanted: np.ndarray, rank: Order, rng: np.random.Generator
) -> np.ndarray:
    """Apply the corner rule, with no loan above ``wanted``, and reroute what it strands."""
    n, left = len(wanted), problem.left.copy()
    flow = np.zeros((n, n), dtype=np.int64)
    for j in np.argsort(-left[n:], kind="stable"):
        lenders = np.flatnonzero(wanted[:, j])
        offers = np.minimum(wanted[lenders, j], left[lenders])
        order = np.argsort(rank(lenders, int(j), left), kind="stable")
        loans = np.diff(np.minimum(np.cumsum(offers[order]), left[n + j]), prepend=0)
        flow[lenders[order], j] = loans
        left[lenders[order]] -= loans
        left[n + j] -= loans.sum()
    placement = Placement(flow, left)
    capacity = problem.capacity.copy()  # The kernels want it writable.
    if not reroute(placement, flow > 0, rng, capacity):
        reroute(placement, capacity > 0, rng, capacity)
    return links_of(flow)
