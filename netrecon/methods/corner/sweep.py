"""``pnwcr`` at many settings of one market, which makes the paper's figures.

An *anchor* is a setting with long runs of its own: one from a random order, and one from that run's
best. Anchors share nothing. A network borrowed from another setting can cost as little as a
setting's own and yet have another shape, and the figures are about shape.

To fill in a fine grid cheaply, each other setting only polishes a nearby anchor's order.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from netrecon.costs import LinkCosts, is_papers
from netrecon.market import Market
from netrecon.methods.corner import pnwcr
from netrecon.methods.engine.nodes import Nodes, nodes_of, to_network
from netrecon.methods.engine.search import Found, Search, budget
from netrecon.methods.run import Run
from netrecon.network import Network

#: Moves for 100 banks at effort 1: of a long run, and of a polish.
LONG_MOVES, POLISH_MOVES = 800_000, 10_000
POLISH_TEMPERATURE = 0.06


def sweep(
    market: Market,
    settings: Sequence[LinkCosts],
    rng: np.random.Generator,
    effort: float = 1.0,
    anchors: Sequence[LinkCosts] | None = None,
) -> list[Network]:
    """Return a network for each setting. By default every setting is an anchor."""
    nodes = nodes_of(market)
    anchors = settings if anchors is None else anchors
    found = {costs: _long_runs(nodes, Run(costs, rng), effort) for costs in anchors}
    for costs in settings:
        if costs not in found:
            start = found[_nearby(costs, anchors, rng)]
            found[costs] = _polish(nodes, Run(costs, rng), effort, start)
    return [to_network(market, nodes, found[costs].links) for costs in settings]


def _long_runs(nodes: Nodes, run: Run, effort: float) -> Found:
    search, moves = Search(nodes, run), budget(nodes, effort, LONG_MOVES)
    search.generation([partial(pnwcr.reheat, None, moves)])
    search.generation([partial(pnwcr.reheat, search.elite[0].memo, moves)])
    return search.elite[0]


def _polish(nodes: Nodes, run: Run, effort: float, start: Found) -> Found:
    search, moves = Search(nodes, run), budget(nodes, effort, POLISH_MOVES)
    search.generation([partial(pnwcr.reheat, start.memo, moves, warm=POLISH_TEMPERATURE)])
    return search.elite[0]


def _nearby(costs: LinkCosts, anchors: Sequence[LinkCosts], rng: np.random.Generator) -> LinkCosts:
    """Draw one of the anchors around a setting, so that means over markets are interpolated."""
    alike = [x for x in anchors if x.alpha == costs.alpha and is_papers(x)]
    gamma_a = _round_at_random(costs.gamma_a, {x.gamma_a for x in alike}, rng)
    gamma_l = _round_at_random(costs.gamma_l, {x.gamma_l for x in alike}, rng)
    return min(alike, key=lambda x: abs(x.gamma_a - gamma_a) + abs(x.gamma_l - gamma_l))


def _round_at_random(gamma: float, grid: set[float], rng: np.random.Generator) -> float:
    """Round up or down to a grid, so that on average nothing changes."""
    values = sorted(grid)
    position = np.interp(gamma, values, range(len(values)))
    return values[int(position + rng.random())]
