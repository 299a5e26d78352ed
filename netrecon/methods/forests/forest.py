"""The search over all forests.

It alternates two kinds of trial, and gives the later ones more moves.

build    Follow a *recipe*: name the hubs, pack balanced groups (:mod:`.groups`), bin-pack the
         other banks (:mod:`.packing`), and anneal the result briefly (:mod:`.pivots`).
reheat   Anneal one of the best forests so far from a random temperature.

Which recipe suits a market and its costs is not known beforehand. The first generations try
many, and later ones vary those that did best (:mod:`.recipes`).
"""

from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.methods.corner.rule import corner_rule
from netrecon.methods.engine.bound import lower_bound
from netrecon.methods.engine.nodes import NO_NODE, from_network, nodes_of, price, sides
from netrecon.methods.engine.search import Found, Search, Trial, compile_first, solve
from netrecon.methods.forests import pivots
from netrecon.methods.forests.groups import find_groups
from netrecon.methods.forests.packing import pack, reroute_self_links
from netrecon.methods.forests.recipes import Recipe, plain_recipes, random_recipe, vary
from netrecon.methods.run import Outcome, Run
from netrecon.network import Network
from netrecon.result import COST_TOLERANCE


class Stage(NamedTuple):
    """One generation of trials."""

    share: float  #: of the moves
    builds: int  #: for each restart
    reheats: int  #: likewise


SCHEDULE = (
    Stage(share=0.1, builds=6, reheats=0),
    Stage(share=0.15, builds=5, reheats=0),
    Stage(share=0.2, builds=3, reheats=1),
    Stage(share=0.3, builds=1, reheats=1),
    Stage(share=0.25, builds=0, reheats=1),
)
#: Moves for 100 banks at effort 1.
TYPICAL_MOVES = 10_000_000
#: Temperatures, as shares of the cost of a second link: the range of the first, and the last.
COOLEST, HOTTEST, COLD = 0.04, 0.16, 0.02
#: A plain recipe gets a hundredth of the moves, but at most this many for each node.
PLAIN_MOVES_PER_NODE = 50
#: Packing groups cannot be interrupted, so it is held to about half a second.
MOST_GROUP_MOVES = 25_000_000


def forest(
    market: Market,
    run: Run,
    *,
    effort: float = 1.0,
    restarts: int | None = None,
    workers: int | None = None,
    start: Network | None = None,
) -> Outcome:
    """Search over all forests. ``start`` is any network with the market's exact totals."""
    links = None if start is None else from_network(market, start)
    compile_first(run, warm_up)
    return solve(
        market, run, partial(strategy, start=links), TYPICAL_MOVES, effort, restarts, workers
    )


def strategy(search: Search, moves: int, restarts: int, start: np.ndarray | None = None) -> None:
    first_generation(search, moves)
    if start is not None:
        search.generation([partial(reheat, replace(search.elite[0], links=start), moves // 20)])
    improve(search, moves, restarts)
    while search.run.time_limit is not None and not search.finished():
        moves += moves // 2
        improve(search, moves, restarts)
    if start is not None and search.price(start) < search.elite[0].cost - COST_TOLERANCE:
        search.offer(start)  # The time ran out before its turn came.


def first_generation(search: Search, moves: int) -> None:
    """Try each of the plain recipes briefly."""
    length = min(moves // 100, PLAIN_MOVES_PER_NODE * len(search.nodes.size))
    search.generation([partial(build, recipe, length) for recipe in plain_recipes(search)])


def improve(search: Search, moves: int, restarts: int) -> None:
    """Run the generations of the schedule once."""
    for share, builds, reheats in SCHEDULE:
        length = int(share * moves / restarts / (builds + reheats))
        exploring = reheats == 0  # Until reheats begin, every other recipe is a new one.
        jobs = []
        for k in range((builds + reheats) * restarts):
            parent = search.draw_elite()
            if k >= builds * restarts:
                jobs.append(partial(reheat, parent, length))
            elif exploring and k % 2 == 1:
                jobs.append(partial(build, random_recipe(search), length))
            else:
                jobs.append(partial(build, vary(parent.memo, search.run.rng), length))
        search.generation(jobs)


def build(recipe: Recipe, moves: int, trial: Trial) -> Found:
    """Make a forest by ``recipe`` and anneal it."""
    search, nodes = trial.search, trial.search.nodes
    side, by_size = sides(nodes), np.argsort(-nodes.size, kind="stable")
    is_hub = np.zeros(len(side), dtype=bool)
    for own_side, hubs in enumerate(recipe.hubs):
        largest_first = by_size[side[by_size] == own_side]
        is_hub[largest_first[:hubs]] = True
    leader = np.full(len(side), NO_NODE)
    if recipe.grouped:
        relative = np.minimum(1, nodes.size / np.quantile(nodes.size, recipe.small))
        value = recipe.value * search.scale * relative
        draws = min(2 * moves + 1, MOST_GROUP_MOVES)  # A draw is far quicker than a pivot.
        leader = find_groups(nodes, search.tables, np.flatnonzero(~is_hub), value, draws, trial.rng)
        trial.moves += moves // 2
        moves //= 2
    # Grouped nodes are linked by the corner rule, group after group, and the rest is packed.
    grouped = np.flatnonzero(leader != NO_NODE)
    order = grouped[np.lexsort((leader[grouped], side[grouped]))]
    grouped_lenders = int((side[order] == 0).sum())
    links = corner_rule(nodes._replace(lenders=grouped_lenders), order).tolist()
    links += pack(nodes, np.flatnonzero(leader == NO_NODE), is_hub | (side == recipe.bins))
    start = Found(0.0, reroute_self_links(nodes, links), recipe)
    return reheat(start, moves, trial, hottest=(COOLEST + HOTTEST) / 2)


def reheat(start: Found, moves: int, trial: Trial, hottest: float = HOTTEST) -> Found:
    """Anneal from the links of ``start``."""
    nodes, tables = trial.search.nodes, trial.search.tables
    trees = pivots.plant(nodes, start.links)
    cost = price(nodes, tables, pivots.harvest(trees.tree))
    step = partial(pivots.anneal, trees, tables, trial.rng)
    cost = trial.cool(step, cost, moves, trial.rng.uniform(COOLEST, hottest), COLD)
    return Found(cost, pivots.harvest(trees.best), start.memo)


@cache
def warm_up() -> None:
    """Compile or load the kernels."""
    nodes = nodes_of(Market([2, 3, 4], [4, 3, 2]))
    search = Search(nodes, Run(LinkCosts(), np.random.default_rng(0)))
    search.generation([partial(build, Recipe(hubs=(0, 0), grouped=True), 2)])
    lower_bound(nodes, search.tables, search.elite[0].cost)
