"""Maximum entropy (Upper and Worms 2004).

Among the networks with the right totals, the closest in relative entropy to a prior Q has the
form z_ij = x_i q_ij y_j. Scaling the rows and the columns to their totals by turns finds it.

That alone crawls in a nearly tight market, because the links that avoid the hub h must shrink
to almost nothing. Their sum is known, ΣA - A_h - L_h, so each sweep scales them to it as well.
Newton's method finishes the rare cases that are still slow.
"""

import numpy as np

from netrecon.market import Market
from netrecon.methods.run import Outcome, Run, honours
from netrecon.network import Network

#: Scaling stops when each bank's totals are within this share of their own size.
TOLERANCE = 1e-12
SWEEPS = 300
NEWTON_STEPS = 300
#: Added to the diagonal in a Newton step, since scaling all rows alike changes nothing.
RIDGE = 1e-13
#: A market is nearly tight if the links that avoid some bank carry less than this share of it.
NEARLY_TIGHT = 0.25


@honours("limit", "amount", "max", "forbidden", "previous")
def maxent(market: Market, run: Run) -> Outcome:
    """Spread each bank's totals as evenly as the other banks' totals allow."""
    if run.terms is not None:
        from netrecon.methods.rivals.capped import capped_entropy

        return capped_entropy(run.terms)
    return entropy_outcome(market, possible_pairs(market))


def possible_pairs(market: Market) -> np.ndarray:
    """Return which links some network with these totals has, shape (N, N).

    In a tight market, where one bank's two sides add up to the total, all links touch that bank.
    """
    lent, borrowed = market.asset_units, market.liability_units
    pairs = np.outer(lent > 0, borrowed > 0)
    np.fill_diagonal(pairs, False)
    for hub in np.flatnonzero(lent + borrowed == lent.sum()):
        others = np.arange(len(market)) != hub
        pairs &= ~np.outer(others, others)
    return pairs


def entropy_outcome(market: Market, weights: np.ndarray) -> Outcome:
    """Wrap :func:`fit_totals`. The caller of a method checks the totals that it reached."""
    return Outcome(Network.from_matrix(fit_totals(market, weights), market.names))


def fit_totals(market: Market, weights: np.ndarray) -> np.ndarray:
    """Scale the prior ``weights[i, j] A_i L_j`` to the market's totals; shapes are (N, N).

    Some network with these totals must have exactly the links where ``weights`` is not zero.
    """
    total = market.asset_units.sum()
    lenders, borrowers = np.flatnonzero(market.asset_units), np.flatnonzero(market.liability_units)
    lent, borrowed = market.asset_units[lenders] / total, market.liability_units[borrowers] / total
    slack = total - market.asset_units - market.liability_units
    hubs = [
        (lenders != hub, borrowers != hub, slack[hub] / total)
        for hub in np.argsort(slack)[:2]  # No more than two banks can be nearly tight.
        if 0 < slack[hub] < NEARLY_TIGHT * total
    ]
    shares = weights[np.ix_(lenders, borrowers)].astype(float)
    _sweep(shares, lent, borrowed, hubs)
    for _ in range(NEWTON_STEPS):
        if _is_met(shares.sum(axis=1), lent):
            break
        _newton_step(shares, lent, borrowed)
    matrix = np.zeros(weights.shape)
    shares *= market.total
    matrix[np.ix_(lenders, borrowers)] = shares
    return matrix


def _is_met(sums: np.ndarray, totals: np.ndarray) -> bool:
    return bool((np.abs(sums - totals) <= TOLERANCE * totals).all())


def _sweep(
    shares: np.ndarray,
    lent: np.ndarray,
    borrowed: np.ndarray,
    hubs: list[tuple[np.ndarray, np.ndarray, float]],
) -> None:
    """Scale ``shares`` in place. The columns end up right, and the rows right or close."""
    y, sums = borrowed.copy(), shares @ borrowed
    for _ in range(SWEEPS):
        x = lent / sums
        for rows, columns, slack in hubs:
            x[rows] *= slack / ((x * rows) @ shares @ (y * columns))
        y = borrowed / (x @ shares)
        sums = shares @ y
        if _is_met(x * sums, lent):
            break
    shares *= x[:, None]
    shares *= y


def _newton_step(shares: np.ndarray, lent: np.ndarray, borrowed: np.ndarray) -> None:
    """Improve the logarithms of the row factors, in place, while the columns stay right."""
    sums = shares.sum(axis=1)
    # The derivative of each row's sum with respect to the logarithm of each row's factor.
    jacobian = -(shares / borrowed) @ shares.T
    np.fill_diagonal(jacobian, 0)
    np.fill_diagonal(jacobian, RIDGE * lent - jacobian.sum(axis=1))
    step = np.linalg.solve(jacobian / lent[:, None], 1 - sums / lent)
    step -= np.median(step)
    if longest := np.abs(step).max():
        shares *= np.exp(step * np.log1p(longest) / longest)[:, None]  # Long steps are damped.
    shares *= borrowed / shares.sum(axis=0)
    shares *= (lent / shares.sum(axis=1))[:, None]
    shares *= borrowed / shares.sum(axis=0)
