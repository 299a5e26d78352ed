"""The linear relaxation: a link pays its fixed cost in proportion to how full it is.

HiGHS solves it over a few pairs, and pairs that would lower the cost are added until there are
none. Any prices u and v of lenders and borrowers give a bound, however they were found:

    Σ_i u_i A_i + Σ_j v_j L_j + Σ_ij min(0, cost of the full link - (u_i + v_j) capacity_ij).
"""

import time
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from netrecon.methods.limited.problem import Problem

#: Each round adds up to this many pairs for each node.
PAIRS_PER_NODE = 4
ROUNDS = 30
#: The share of a sum's terms that is allowed for rounding error.
ROUNDING = 1e-14
#: A pair is added if it would save this share of a typical link's cost.
LEAST_SAVING = 1e-7
#: A link is empty, or full, if it is within this share of its capacity of being so.
TOLERANCE = 1e-9


class Relaxation(NamedTuple):
    bound: float  #: no solution's fixed costs and rates add up to less
    flow: np.ndarray  #: a solution in units, which meets the totals only roughly; shape (N, N)
    reduced: np.ndarray  #: what each full link costs beyond its ends' prices, likewise


def relax(
    problem: Problem, start: np.ndarray, extra: float, seconds: float, stop: Callable[[], bool]
) -> Relaxation:
    """Solve it from a feasible ``start``, with ``extra`` added to every fixed cost."""
    deadline = time.perf_counter() + seconds
    n, free = len(problem.capacity), problem.capacity > 0
    full = (problem.fixed + extra + problem.rate * problem.capacity) * free  # A full link's cost.
    # The solver sees costs relative to a typical link's, and totals relative to their own size.
    scale = float(np.abs(full[start > 0]).mean()) or float(np.abs(full).max()) or 1.0
    size = np.maximum(problem.left, 1).astype(float)
    solver = highspy.Highs()
    solver.silent()
    totals, nothing = np.sign(problem.left).astype(float), np.zeros(0, dtype=np.int32)
    solver.addRows(2 * n, totals, totals, 0, nothing, nothing, np.zeros(0))

    prices, reduced, shares = np.zeros(2 * n), full, np.zeros(0)
    with np.errstate(invalid="ignore"):
        chosen = (start > 0) | _cheapest(np.where(free, full / problem.capacity, np.inf))
    held = np.zeros_like(free)
    columns = np.zeros(0, dtype=np.int64)  # i N + j for each of the solver's columns.
    for _ in range(ROUNDS):
        seconds_left = deadline - time.perf_counter()
        if not chosen.any() or stop() or seconds_left <= 0:
            break
        i, j = np.nonzero(chosen)
        rows = np.column_stack((i, n + j))
        _add_columns(solver, full[i, j] / scale, rows, problem.capacity[i, j, None] / size[rows])
        held, columns = held | chosen, np.append(columns, i * n + j)
        solver.setOptionValue("time_limit", solver.getRunTime() + seconds_left)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = solver.getSolution()
        prices, shares = np.array(solution.row_dual) * scale / size, np.array(solution.col_value)
        reduced = full - np.add.outer(prices[:n], prices[n:]) * problem.capacity
        chosen = _cheapest(np.where(~held & (reduced < -LEAST_SAVING * scale), reduced, np.inf))

    flow = _in_units(problem, columns[: len(shares)], shares) if len(shares) else start
    parts = np.append(prices * problem.left, np.minimum(reduced, 0).sum(axis=1))
    return Relaxation(float(parts.sum() - ROUNDING * np.abs(parts).sum()), flow, reduced)


def _add_columns(
    solver: highspy.Highs, costs: np.ndarray, rows: np.ndarray, entries: np.ndarray
) -> None:
    """Add pairs, each as the share of its capacity that it carries. A pair enters two rows."""
    count = len(costs)
    low, high, starts = np.zeros(count), np.ones(count), np.arange(0, 2 * count, 2)
    solver.addCols(count, costs, low, high, 2 * count, starts, rows.ravel(), entries.ravel())


def _in_units(problem: Problem, columns: np.ndarray, shares: np.ndarray) -> np.ndarray:
    capacity = problem.capacity.flat[columns]
    rounded = np.rint(shares * capacity).astype(np.int64)
    flow = np.zeros(problem.capacity.shape, dtype=np.int64)
    flow.flat[columns] = np.select(
        [shares > 1 - TOLERANCE, shares > TOLERANCE], [capacity, rounded], default=0
    )
    return flow


def _cheapest(values: np.ndarray) -> np.ndarray:
    """Mark the few least values of each row and of each column, unless they are infinite."""
    marked, few = np.zeros(values.shape, dtype=bool), min(PAIRS_PER_NODE, len(values))
    for axis in (0, 1):
        least = np.argpartition(values, few - 1, axis=axis).take(range(few), axis=axis)
        np.put_along_axis(marked, least, True, axis=axis)
    return marked & np.isfinite(values)
