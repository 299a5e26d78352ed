"""The search over all forests.

It alternates two kinds of trial, and gives the later ones more moves.

build    Follow a *recipe*: name the hubs, pack balanced groups (:mod:`.groups`), bin-pack the
         other banks (:mod:`.packing`), and anneal the result briefly (:mod:`.pivots`).
reheat   Anneal one of the best forests so far from a random temperature.

Which recipe suits a market and its costs is not known beforehand. The first generations try
many, and later ones vary those that did best.
"""

from dataclasses import dataclass, replace
from functools import cache, partial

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
from netrecon.methods.run import Outcome, Run
from netrecon.network import Network

#: Moves for 100 banks at effort 1.
TYPICAL_MOVES = 10_000_000
#: Temperatures, as shares of the cost of a second link.
COOLEST, HOTTEST, COLD = 0.04, 0.16, 0.02
#: Per generation: its share of the moves, and its builds and reheats for each restart.
SCHEDULE = ((0.1, 6, 0), (0.15, 5, 0), (0.2, 3, 1), (0.3, 1, 1), (0.25, 0, 1))
#: Packing groups cannot be interrupted, so it is held to about half a second.
MOST_GROUP_MOVES = 25_000_000


@dataclass(frozen=True)
class Recipe:
    """How to build a starting forest."""

    hubs: tuple[int, int]  #: how many of the largest lenders, and borrowers, are hubs
    bins: int | None  #: a side on which every node takes several links if need be
    grouped: bool = False  #: whether to pack balanced groups first
    small: float = 0.0  #: nodes below this quantile of size are cheap to hang from a hub
    value: float = 0.5  #: what a larger node costs if left out of the groups, in second links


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


def first_generation(search: Search, moves: int) -> None:
    """Try the plain recipes: a few hubs facing bins, groups alone, and hubs on both sides."""
    bins, count = cheaper_side(search), len(search.nodes.size)
    recipes = [Recipe((k * bins, k * (1 - bins)), bins) for k in (2, 1, 3, 5)]
    recipes += [Recipe((0, 0), None, True), Recipe((count // 20,) * 2, None, True, 0.8, 0.3)]
    search.generation([partial(build, recipe, min(moves // 100, 50 * count)) for recipe in recipes])


def improve(search: Search, moves: int, restarts: int) -> None:
    """Run the generations of the schedule once."""
    rng = search.run.rng
    for share, builds, reheats in SCHEDULE:
        length = int(share * moves / restarts / (builds + reheats))
        jobs = []
        for k in range((builds + reheats) * restarts):
            parent = search.elite[int(len(search.elite) * rng.random() ** 3)]
            if k >= builds * restarts:
                jobs.append(partial(reheat, parent, length))
            elif not reheats and k % 2:
                jobs.append(partial(build, random_recipe(search), length))
            else:
                jobs.append(partial(build, vary(parent.memo, rng), length))
        search.generation(jobs)


def cheaper_side(search: Search) -> int:
    """Return the side on which a bank's first few further links cost less."""
    return int(np.argmin(search.tables[:, 3] - search.tables[:, 1]))


def random_recipe(search: Search) -> Recipe:
    rng = search.run.rng
    hubs = (len(search.nodes.size) / 8 + 2) ** rng.random(2) - 1
    bins = (None, None, cheaper_side(search))[rng.integers(3)]
    grouped, small = rng.random() < 0.7, max(0.0, rng.uniform(-0.3, 1))
    return Recipe((int(hubs[0]), int(hubs[1])), bins, grouped, small, rng.uniform(0.2, 0.6))


def vary(recipe: Recipe, rng: np.random.Generator) -> Recipe:
    a, b = (max(0, round(k + rng.normal() * (0.5 + 0.15 * k))) for k in recipe.hubs)
    return replace(
        recipe,
        hubs=(a, b),
        grouped=recipe.grouped != (rng.random() < 0.1),
        small=min(max(recipe.small + rng.normal(0, 0.1), 0.0), 1.0),
        value=recipe.value * rng.lognormal(0, 0.1),
    )


def build(recipe: Recipe, moves: int, trial: Trial) -> Found:
    """Make a forest by ``recipe`` and anneal it."""
    search, nodes = trial.search, trial.search.nodes
    side, by_size = sides(nodes), np.argsort(-nodes.size, kind="stable")
    is_hub = np.zeros(len(side), dtype=bool)
    for s in (0, 1):
        is_hub[by_size[side[by_size] == s][: recipe.hubs[s]]] = True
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
    links = corner_rule(nodes._replace(lenders=int((side[order] == 0).sum())), order).tolist()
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
    search.generation([partial(build, Recipe((0, 0), None, True), 2)])
    lower_bound(nodes, search.tables, 9.0)
