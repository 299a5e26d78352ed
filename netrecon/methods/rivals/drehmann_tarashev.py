"""Maximum entropy from a random prior (Drehmann and Tarashev 2013)."""

import numpy as np

from netrecon.market import Market
from netrecon.methods.rivals.maxent import entropy_outcome, possible_pairs
from netrecon.methods.run import Outcome, Run


def drehmann_tarashev(market: Market, run: Run) -> Outcome:
    """Scale a prior whose cells are drawn uniformly between 0 and 2 A_i L_j."""
    pairs = possible_pairs(market)
    weights = 2 * (1 - run.rng.random(pairs.shape))  # Never quite zero.
    return entropy_outcome(market, np.where(pairs, weights, 0))
