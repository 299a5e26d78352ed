"""``pnwcr`` at many settings of one market, which makes the paper's figures."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.methods.corner import pnwcr
from netrecon.methods.engine.nodes import nodes_of
from netrecon.methods.engine.pool import Pool
from netrecon.methods.engine.search import Search, budget
from netrecon.methods.run import Run
from netrecon.network import Network

#: Moves for 100 banks at effort 1: of a long corner-rule run, and of a polish.
LONG_MOVES, POLISH_MOVES = 800_000, 20_000
#: How many settings of each α get long runs, and from what temperature the others are polished.
ANCHORS, POLISH_TEMPERATURE = 4, 0.06


def sweep(
    market: Market, settings: Sequence[LinkCosts], rng: np.random.Generator, effort: float = 1.0
) -> list[Network]:
    """Give a few anchor settings a fresh run and then a warm one, and polish every setting."""
    pool = Pool(nodes_of(market), rng)
    long, short = (budget(pool.nodes, effort, moves) for moves in (LONG_MOVES, POLISH_MOVES))
    alphas = sorted({costs.alpha for costs in settings})
    anchors = [x for a in alphas for x in _spread([x for x in settings if x.alpha == a], ANCHORS)]
    for costs in anchors:
        search = Search(pool.nodes, Run(costs, pool.rng))
        search.generation([partial(pnwcr.reheat, None, long)])
        pool.add(search)
    polish = [settings[k] for k in pool.rng.permutation(len(settings))]
    for stage, moves, hot in ((anchors, long, pnwcr.WARM), (polish, short, POLISH_TEMPERATURE)):
        for costs in stage:
            search = pool.search(costs)
            search.generation([partial(pnwcr.reheat, search.elite[0].memo, moves, warm=hot)])
            pool.add(search)
    return pool.networks(market, settings)


def _spread(settings: Sequence[LinkCosts], most: int) -> list[LinkCosts]:
    """Choose settings that lie far apart, beginning with the one nearest minimum density."""
    points = np.array([(x.gamma_a, x.gamma_l) for x in settings]) ** 4  # A fifth link's cost.
    chosen = [int(points.sum(axis=1).argmax())]
    while len(chosen) < min(most, len(settings)):
        distance = np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1)
        chosen.append(int(distance.argmax()))
    return [settings[k] for k in chosen]
