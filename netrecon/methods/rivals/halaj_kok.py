"""Random pairs and random amounts (Hałaj and Kok 2013).

Draw a lender and a borrower that both have something left, a_i and l_j. Keep the pair with
probability p_ij, and add u min(a_i, l_j) to its link, where u is uniform between 0 and 1.

Taken literally this never ends, so amounts are rounded up to whole units, and a remainder that
has become tiny is placed in one piece. What the draws leave stranded is rerouted.
"""

from typing import Any

import numpy as np

from netrecon._support.compiled import compiled
from netrecon._support.matrices import read_frame
from netrecon.errors import InputError
from netrecon.market import Market
from netrecon.methods.engine.flows import Placement, nothing_placed, placed_network, reroute
from netrecon.methods.run import Outcome, Run

#: A remainder under this share of the bank's total is placed in one piece.
LAST_PIECE = 1e-3


def halaj_kok(market: Market, run: Run, *, probabilities: Any = None) -> Outcome:
    """Sample a network. ``probabilities`` is the map p_ij, lenders in rows; 0 forbids a link."""
    chances = _read_map(probabilities, market)
    placement = nothing_placed(market)
    _sample(placement, chances, run.rng)
    stranded = placement.left[: len(market)].sum() / market.asset_units.sum()
    if not reroute(placement, chances > 0, run.rng):
        left = placement.left[: len(market)]
        raise InputError(
            "No network fits these probabilities: the pairs above zero can carry only "
            f"{1 - left.sum() / market.asset_units.sum():.6%} of the market, which leaves "
            f"{market.names[left.argmax()]} without enough borrowers."
        )
    notices = [f"The draws stranded {stranded:.2g} of the market, which was rerouted."]
    return Outcome(placed_network(market, placement), notices=notices if stranded else [])


def _read_map(probabilities: Any, market: Market) -> np.ndarray:
    """Return a checked copy of the map in the market's order, with a zero diagonal."""
    n, names = len(market), list(market.names)
    if probabilities is None:
        probabilities = np.broadcast_to(1.0, (n, n))
    elif hasattr(probabilities, "columns"):
        probabilities = read_frame(probabilities).among(names, "probabilities")
    try:
        chances = np.array(probabilities, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError("probabilities must be a square table of numbers.") from None
    if chances.shape != (n, n):
        raise InputError(
            f"probabilities needs a row and a column for each of the market's {n} banks, "
            f"but its shape is {chances.shape}."
        )
    np.fill_diagonal(chances, 0)
    if (faulty := ~((chances >= 0) & (chances <= 1))).any():
        i, j = np.argwhere(faulty)[0]
        raise InputError(
            f"probabilities must lie between 0 and 1, but that of {names[i]} lending to "
            f"{names[j]} is {chances[i, j]}."
        )
    return chances


@compiled
def _sample(placement: Placement, chances: np.ndarray, rng: np.random.Generator) -> None:
    """Place amounts until no permitted pair has anything left."""
    flow, left = placement
    n, totals = len(flow), left.copy()
    lenders = [i for i in range(n) if left[i]]
    borrowers = [j for j in range(n) if left[n + j]]
    ceiling, rejected = 1.0, 0
    while lenders and borrowers:
        row, column = int(rng.random() * len(lenders)), int(rng.random() * len(borrowers))
        i, j = lenders[row], borrowers[column]
        if rng.random() * ceiling >= chances[i, j]:
            rejected += 1
            if rejected > len(lenders) * len(borrowers):
                # Only ratios of chances matter, so the best pair left may as well be certain.
                ceiling, rejected = _best_chance(chances, lenders, borrowers), 0
                if ceiling == 0:
                    return
            continue
        rejected = 0
        smaller = i if left[i] <= left[n + j] else n + j
        amount = left[smaller]
        if amount >= LAST_PIECE * totals[smaller]:
            amount = min(amount, int(rng.random() * amount) + 1)
        flow[i, j] += amount
        left[i] -= amount
        left[n + j] -= amount
        if not left[i]:
            lenders.pop(row)
        if not left[n + j]:
            borrowers.pop(column)


@compiled
def _best_chance(chances: np.ndarray, lenders: list[int], borrowers: list[int]) -> float:
    best = 0.0
    for i in lenders:
        for j in borrowers:
            best = max(best, chances[i, j])
    return best
