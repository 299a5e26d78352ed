"""Maximum entropy under terms.

With limits r, the network closest in relative entropy to a prior Q has the form
z_ij = min(r_ij, x_i q_ij y_j). The logarithms of x and y minimise a convex function whose
gradient is the error in the totals. Scaling by turns gets near, and Newton's method finishes.
"""

import numpy as np

from netrecon._support.amounts import to_floats
from netrecon.methods.engine.flows import Placement, reroute
from netrecon.methods.engine.pairs import PairTerms, movable
from netrecon.methods.run import Outcome
from netrecon.network import Network

#: Fitting stops when each bank's totals are within this share of their own size.
TOLERANCE = 1e-12
SWEEPS = 20
NEWTON_STEPS = 200
LINE_STEPS = 40
#: If last period's links cannot carry the totals, this share of the prior goes to all pairs.
SPREAD = 0.01
#: The largest logarithm of a cell before its limit is applied; the market's total is 1.
HIGHEST = 1.0
#: Added to the diagonal in a Newton step, since scaling all rows alike changes nothing.
RIDGE = 1e-14


def capped_entropy(terms: PairTerms) -> Outcome:
    """Spread what the known loans leave, within the limits."""
    n, market = len(terms.capacity), terms.market
    prior, capacity, flow, notices = _prior(terms)
    # A pair that has the same amount in every network is settled now; x and y are then finite.
    open_pairs = movable(flow < capacity, flow > 0)
    units = terms.known + np.where(open_pairs, 0, flow)
    matrix = np.zeros((n, n))
    matrix[units > 0] = to_floats(units[units > 0], market.unit)
    flow = np.where(open_pairs, flow, 0)
    rows, columns = np.flatnonzero(flow.any(axis=1)), np.flatnonzero(flow.any(axis=0))
    if len(rows):
        block, total = np.ix_(rows, columns), market.asset_units.sum()
        lent, borrowed = flow.sum(axis=1)[rows] / total, flow.sum(axis=0)[columns] / total
        most = np.where(open_pairs, capacity, 0)[block]
        shares = fit(prior[block] * (most > 0), most / total, lent, borrowed)
        full, loans = (shares >= most / total) & (most > 0), shares * market.total
        loans[full] = to_floats(most[full], market.unit)
        matrix[block] += loans
    return Outcome(Network.from_matrix(matrix, market.names), notices=notices)


def _prior(terms: PairTerms) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[str]]:
    """Return the prior, the capacities of its pairs, a flow on those pairs, and any notice."""
    even = np.outer(terms.market.assets, terms.market.liabilities) / terms.market.total**2
    if terms.previous is None or not terms.previous.links:
        return even, terms.capacity, terms.flow, []
    prior = terms.previous.to_numpy() / terms.previous.amounts.sum()
    capacity = terms.capacity * (prior > 0)
    placement = Placement(np.zeros_like(capacity), terms.left.copy())
    if reroute(placement, capacity > 0, np.random.default_rng(0), capacity):
        return prior, capacity, placement.flow, []
    stranded = placement.left.sum() / 2 / terms.market.asset_units.sum()
    notice = (
        f"Last period's links cannot carry {100 * stranded:.2g}% of the market, "
        f"so {SPREAD:.0%} of the prior was spread over all pairs."
    )
    return (1 - SPREAD) * prior + SPREAD * even, terms.capacity, terms.flow, [notice]


def fit(
    prior: np.ndarray, capacity: np.ndarray, lent: np.ndarray, borrowed: np.ndarray
) -> np.ndarray:
    """Return min(capacity, x prior y) with these totals. Some solution must be strictly inside."""
    totals, n = np.append(lent, borrowed), len(lent)
    logs = np.log(prior, out=np.full(prior.shape, -np.inf), where=prior > 0)

    def at(factors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = np.exp(np.minimum(logs + factors[:n, None] + factors[n:], HIGHEST))
        np.minimum(cells, capacity, out=cells)
        return cells, np.append(cells.sum(axis=1), cells.sum(axis=0))

    factors = np.zeros(len(totals))
    cells, sums = at(factors)
    for _ in range(SWEEPS):
        for side in (slice(0, n), slice(n, None)):
            factors[side] += np.log(totals[side] / np.maximum(sums[side], 1e-300))
            cells, sums = at(factors)
    for _ in range(NEWTON_STEPS):
        if (error := np.abs(sums / totals - 1).max()) <= TOLERANCE:
            break
        uncapped = np.where(cells < capacity, cells, 0)
        step = _newton_step(uncapped, totals - sums, damping=totals * error / 1000)
        # The gradient is sums - totals. Look along the step for where the function levels out.
        first_descent = (totals - sums) @ step
        too_short, too_long, length = 0.0, np.inf, 1.0
        for _ in range(LINE_STEPS):
            reached = factors + length * step
            cells, sums = at(reached)
            descent = (totals - sums) @ step
            if abs(descent) <= first_descent / 2 or np.abs(sums / totals - 1).max() < error / 10:
                break
            if descent > 0:
                too_short = length
            else:
                too_long = length
            length = min(2 * length, (too_short + too_long) / 2)
        factors = reached
    return cells


def _newton_step(cells: np.ndarray, missing: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """Return the change in the logarithms that would supply what is ``missing`` of each total.

    ``cells`` are those below their limits. They are also the mixed second derivatives.
    """
    n = len(cells)
    rows, columns = cells.sum(axis=1) + damping[:n], cells.sum(axis=0) + damping[n:]
    scaled = cells / columns
    system = -(scaled @ cells.T) / rows[:, None]
    system[np.diag_indices(n)] += 1 + RIDGE
    row_step = np.linalg.solve(system, (missing[:n] - scaled @ missing[n:]) / rows)
    return np.append(row_step, (missing[n:] - row_step @ cells) / columns)
