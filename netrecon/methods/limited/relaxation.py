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


class Relaxation(NamedTuple):
    bound: float  #: no solution's fixed costs and rates add up to less
    flow: np.ndarray  #: a solution in units, which meets the totals only roughly; shape (N, N)
    reduced: np.ndarray  #: what each full link costs beyond its ends' prices, likewise


def relax(
    problem: Problem, start: np.ndarray, extra: float, seconds: float, stop: Callable[[], bool]
) -> Relaxation:
    """Solve it from a feasible ``start``, with ``extra`` added to every fixed cost."""
    n, free, deadline = len(problem.capacity), problem.capacity > 0, time.perf_counter() + seconds
    full = (problem.fixed + extra + problem.rate * problem.capacity) * free
    size = np.maximum(problem.left, 1).astype(float)
    scale = float(np.abs(full[start > 0]).mean()) or float(np.abs(full).max()) or 1.0
    solver = highspy.Highs()
    solver.silent()
    totals, nothing = np.sign(problem.left).astype(float), np.zeros(0, dtype=np.int32)
    solver.addRows(2 * n, totals, totals, 0, nothing, nothing, np.zeros(0))
    prices, reduced, shares = np.zeros(2 * n), full, np.zeros(0)
    with np.errstate(invalid="ignore"):
        chosen = (start > 0) | _cheapest(np.where(free, full / problem.capacity, np.inf))
    held, columns = np.zeros_like(free), np.zeros(0, dtype=np.int64)
    for _ in range(ROUNDS):
        if not chosen.any() or stop() or (left := deadline - time.perf_counter()) <= 0:
            break
        i, j = np.nonzero(chosen)
        ends, count = np.column_stack((i, n + j)), len(i)  # A column is the share of its capacity.
        entries = (problem.capacity[i, j, None] / size[ends]).ravel()
        bounds, starts = (np.zeros(count), np.ones(count)), np.arange(0, 2 * count, 2)
        solver.addCols(count, full[i, j] / scale, *bounds, 2 * count, starts, ends.ravel(), entries)
        held, columns = held | chosen, np.append(columns, i * n + j)
        solver.setOptionValue("time_limit", solver.getRunTime() + left)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = solver.getSolution()
        prices, shares = np.array(solution.row_dual) * scale / size, np.array(solution.col_value)
        reduced = full - np.add.outer(prices[:n], prices[n:]) * problem.capacity
        chosen = _cheapest(np.where(~held & (reduced < -1e-7 * scale), reduced, np.inf))
    flow = np.zeros((n, n), dtype=np.int64) if len(shares) else start
    if len(shares):
        capacity = problem.capacity.flat[columns[: len(shares)]]
        units = np.where(shares > 1 - 1e-9, capacity, np.rint(shares * capacity).astype(np.int64))
        flow.flat[columns[: len(shares)]] = units * (shares > 1e-9)
    parts = np.append(prices * problem.left, np.minimum(reduced, 0).sum(axis=1))
    return Relaxation(float(parts.sum() - ROUNDING * np.abs(parts).sum()), flow, reduced)


def _cheapest(values: np.ndarray) -> np.ndarray:
    """Mark the few least values of each row and of each column, unless they are infinite."""
    marked, few = np.zeros(values.shape, dtype=bool), min(PAIRS_PER_NODE, len(values))
    for axis in (0, 1):
        least = np.argpartition(values, few - 1, axis=axis).take(range(few), axis=axis)
        np.put_along_axis(marked, least, True, axis=axis)
    return marked & np.isfinite(values)
