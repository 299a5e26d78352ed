"""Many forests for one market: one for each setting, or many of nearly equal cost."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.methods.engine.nodes import nodes_of, price, to_network
from netrecon.methods.engine.search import Search, budget
from netrecon.methods.forests import forest, pivots
from netrecon.methods.forests.pool import Pool
from netrecon.methods.run import Run
from netrecon.network import Network

#: Moves for 100 banks in each setting's forest search.
FOREST_MOVES = 600_000
#: The temperature and the moves per node of one leg of a walk among nearly equal networks.
WALK_TEMPERATURE, WALK_MOVES = 0.05, 500


def sweep(
    market: Market, settings: Sequence[LinkCosts], rng: np.random.Generator, effort: float = 1.0
) -> list[Network]:
    """Give every setting a short search, and then reheat the pool's best for it."""
    pool = Pool(nodes_of(market), rng)
    moves = budget(pool.nodes, effort, FOREST_MOVES)
    for k in pool.rng.permutation(len(settings)):
        search = pool.search(settings[k])
        forest.first_generation(search, moves)
        forest.improve(search, moves, restarts=1)
        pool.add(search)
    for k in pool.rng.permutation(len(settings)):
        search = pool.search(settings[k])
        search.generation([partial(forest.reheat, search.elite[0], moves // 3)])
        pool.add(search)
    return pool.networks(market, settings)


def near_optima(
    market: Market, costs: LinkCosts, rng: np.random.Generator, effort: float, runs: int, legs: int
) -> list[Network]:
    """Return cheap networks: independent ``forest`` results, and walks that start from them.

    Each run gives its result and then the network after each of ``legs`` cool stretches of
    annealing, which wander freely among networks of equal cost.
    """
    nodes, solutions = nodes_of(market), []
    for _ in range(runs):
        search = Search(nodes, Run(costs, rng))
        forest.strategy(search, budget(nodes, effort, 4 * FOREST_MOVES), restarts=2)
        solutions.append(search.elite[0].links)
        trees, hot = pivots.plant(nodes, solutions[-1]), WALK_TEMPERATURE * search.scale
        for _ in range(legs):
            cost, moves = price(nodes, search.tables, solutions[-1]), WALK_MOVES * len(nodes.size)
            pivots.anneal(trees, search.tables, rng, cost, cost, moves, hot, hot / 5)
            solutions.append(pivots.harvest(trees.tree))
    return [to_network(market, nodes, links) for links in solutions]
