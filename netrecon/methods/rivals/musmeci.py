"""The fitness model of Musmeci et al. (2013).

It draws undirected links, here with a :mod:`.fitness` of (A_i + L_i)(A_j + L_j), and spreads the
totals over them by maximum entropy.
"""

import numpy as np

from netrecon.market import Market
from netrecon.methods.engine.flows import nothing_placed, reroute
from netrecon.methods.engine.pairs import movable
from netrecon.methods.rivals.fitness import link_chances, target_links
from netrecon.methods.rivals.maxent import entropy_outcome, possible_pairs
from netrecon.methods.run import Outcome, Run


def musmeci(market: Market, run: Run, *, density: float | None = None) -> Outcome:
    """Sample a pattern of links, mend it if it cannot carry the totals, and fill it."""
    pairs = possible_pairs(market)
    links, notices = target_links(density, pairs)
    i, j = np.nonzero(np.triu(pairs | pairs.T))
    sizes = market.assets + market.liabilities
    directions = pairs[i, j].astype(int) + pairs[j, i]
    chances = link_chances(np.log(sizes[i]) + np.log(sizes[j]), directions, links)
    drawn = np.zeros_like(pairs)
    drawn[i, j] = run.rng.random(len(i)) < chances
    drawn = (drawn | drawn.T) & pairs

    placement = nothing_placed(market)
    if not reroute(placement, drawn, run.rng):
        reroute(placement, pairs, run.rng)
    used = placement.flow > 0
    pattern = movable(drawn | used, used)
    if added := np.count_nonzero(pattern & ~drawn):
        notices.append(f"The links drawn could not carry the totals, so it took {added} more.")
    if dropped := np.count_nonzero(drawn & ~pattern):
        notices.append(f"The totals leave nothing for {dropped} of the links drawn.")
    outcome = entropy_outcome(market, pattern)
    outcome.notices += notices
    return outcome
