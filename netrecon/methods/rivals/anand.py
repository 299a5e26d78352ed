"""Sampled minimum density (Anand, Craig and von Peter 2015).

With a_i and l_j the amounts not yet placed, draw a pair with weight max(a_i / l_j, l_j / a_i),
which favours small banks dealing with large ones, and propose the link min(a_i, l_j). A
Metropolis rule accepts it according to the change in

    V = -links - (Σ a_i² + Σ l_j²) / m²,

where m is the mean of the banks' positive totals, so that the currency does not matter. Now and
then a link is removed instead. What is left stranded on one bank at the end is rerouted.
"""

import numpy as np

from netrecon._support.compiled import compiled
from netrecon.market import Market
from netrecon.methods.engine.flows import Placement, nothing_placed, placed_network, reroute
from netrecon.methods.run import Outcome, Run

#: The share of steps that remove a link.
REMOVAL_SHARE = 0.01
NO_BANK = -1


def anand(market: Market, run: Run) -> Outcome:
    """Sample a sparse network."""
    placement = nothing_placed(market)
    mean_total = 2 * float(market.asset_units.sum()) / np.count_nonzero(placement.left)
    _sample(placement, mean_total, run.rng)
    reroute(placement, ~np.eye(len(market), dtype=bool), run.rng)
    return Outcome(placed_network(market, placement))


@compiled
def _sample(placement: Placement, mean_total: float, rng: np.random.Generator) -> None:
    """Place amounts until no two different banks have anything left for each other."""
    flow, left = placement
    n = len(flow)
    links = [(0, 0) for _ in range(0)]  # An empty list whose type numba can tell.
    while True:
        if links and rng.random() < REMOVAL_SHARE:
            i, j = links.pop(int(rng.random() * len(links)))
            amount = -flow[i, j]
        else:
            i, j = _draw_pair(left[:n], left[n:], rng)
            if i == NO_BANK:
                return
            amount, new = min(left[i], left[n + j]), flow[i, j] == 0
            # The two squares fall by 2 a l in all.
            gain = 2 * (left[i] / mean_total) * (left[n + j] / mean_total)
            if new:
                gain -= 1
            if gain < 0 and rng.random() >= np.exp(gain):
                continue
            if new:
                links.append((i, j))
        flow[i, j] += amount
        left[i] -= amount
        left[n + j] -= amount


@compiled
def _draw_pair(lent: np.ndarray, borrowed: np.ndarray, rng: np.random.Generator) -> tuple[int, int]:
    """Draw i ≠ j with weight max(a_i / l_j, l_j / a_i), in time proportional to N.

    The weight a_i / l_j + l_j / a_i is easy to sum over j. Draw by that, and keep the pair with
    the ratio of the two weights, which is at least a half.
    """
    n = len(lent)
    rows, columns = np.zeros(n), np.zeros(n)
    for backwards in (False, True):  # Sum over the borrowers before i, then those after it.
        sizes = inverses = 0.0
        for k in range(n):
            i = n - 1 - k if backwards else k
            if lent[i]:
                rows[i] += lent[i] * inverses + sizes / lent[i]
            if borrowed[i]:
                sizes += borrowed[i]
                inverses += 1 / borrowed[i]
    while rows.any():
        i = _draw(rows, rng)
        for j in range(n):
            usable = borrowed[j] > 0 and j != i
            columns[j] = lent[i] / borrowed[j] + borrowed[j] / lent[i] if usable else 0.0
        j = _draw(columns, rng)
        if rng.random() * columns[j] < max(lent[i], borrowed[j]) / min(lent[i], borrowed[j]):
            return i, j
    return NO_BANK, NO_BANK


@compiled
def _draw(weights: np.ndarray, rng: np.random.Generator) -> int:
    target, chosen = rng.random() * weights.sum(), NO_BANK
    for k in range(len(weights)):
        if weights[k] > 0 and target >= 0:
            target -= weights[k]
            chosen = k
    return chosen
