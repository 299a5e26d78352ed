"""Further work on a main market, which starts from the networks that were found for it."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from netrecon.analysis.ranges import statistic_ranges
from netrecon.costs import LinkCosts
from netrecon.errors import InputError
from netrecon.experiments.hubs import hub_statistics
from netrecon.generators import artificial_market
from netrecon.market import Market
from netrecon.methods.corner import pnwcr
from netrecon.methods.corner.sweep import LONG_MOVES
from netrecon.methods.engine.bound import lower_bound
from netrecon.methods.engine.nodes import Nodes, from_network, nodes_of, to_network
from netrecon.methods.engine.search import Search, budget
from netrecon.methods.run import Run
from netrecon.network import Network
from netrecon.result import checked_bound
from netrecon.statistics import describe

TOLERANCES = (0.001, 0.01)
RANGED = (
    "links", "hub_links", "lender_concentration", "borrower_concentration", "rank_correlation",
    "lender_dependency", "borrower_dependency", "assortativity", "core_size", "core_error",
)  # fmt: skip
#: When lenders pay, these statistics first get a search with this many times the moves.
SLOW, DEEPER = ("links", "core_error"), 12
#: Restarts come in this many generations. The first half start from random orders.
GENERATIONS = 10
#: A caterpillar is annealed once from each of these temperatures.
POLISH_TEMPERATURES = (0.08, 0.12, 0.16)

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class FollowUp:
    """One of the functions in ``TASKS``, at one setting."""

    method: str
    costs: LinkCosts
    starts: Sequence[np.ndarray]  #: each network's lenders, borrowers and amounts
    effort: float = 1.0
    restarts: int = 0
    market: Mapping[str, Any] = field(default_factory=dict)  #: arguments of the generator
    statistics: Sequence[str] = RANGED


def follow_up(task: FollowUp, number: int, seed: int) -> dict[str, Rows]:
    market = artificial_market(seed=[seed, number], **task.market)
    starts = [Network(market.names, *links) for links in task.starts]
    rows = TASKS[task.method](task, market, starts, np.random.default_rng([seed, number, 2]))
    return {"rows": [{"market": number, **task.costs.columns(), **row} for row in rows]}


def compile_task(method: str) -> None:
    """Compile or load the kernels that a task needs."""
    pnwcr.warm_up()
    if method == "ranges":
        statistic_ranges(artificial_market(5), statistics="links", effort=0.001)
    describe(Network.from_matrix([[0, 1], [1, 0]]))


def _bounds(task: FollowUp, market: Market, starts: list[Network], _: Any) -> Rows:
    nodes, cost = nodes_of(market), task.costs.of(starts[0])
    bound = checked_bound(lower_bound(nodes, task.costs.tables(len(nodes.size) + 4), cost), cost)
    caterpillar = _first_order(market, nodes, starts) is not None
    return [{"cost": cost, "lower_bound": bound, "caterpillar": caterpillar}]


def _ranges(task: FollowUp, market: Market, starts: list[Network], rng: Any) -> Rows:
    seed = int(rng.integers(2**32))
    slow = [name for name in SLOW if name in task.statistics]
    if slow and task.costs.alpha == 1 and task.costs.gamma_a < 1:  # Free links put these ends far.
        effort = DEEPER * task.effort
        far = statistic_ranges(
            market, task.costs, slow, TOLERANCES[0], start=starts, seed=seed, effort=effort
        )
        starts = [*starts, far.cheapest, *(x for pair in far.networks.values() for x in pair)]
    found = statistic_ranges(
        market, task.costs, task.statistics, TOLERANCES, start=starts, seed=seed, effort=task.effort
    )
    rows: Any = found.table.reset_index().assign(cost=found.cost).to_dict("records")
    return list(rows)


def _caterpillars(task: FollowUp, market: Market, starts: list[Network], rng: Any) -> Rows:
    """Anneal, by the corner rule, the cheapest of the starts that it can build."""
    search = Search(nodes_of(market), Run(task.costs, rng))
    order = _first_order(market, search.nodes, sorted(starts, key=task.costs.of))
    moves = budget(search.nodes, task.effort, LONG_MOVES)
    search.generation([partial(pnwcr.reheat, order, moves, warm=x) for x in POLISH_TEMPERATURES])
    return _best(market, search)


def _restarts(task: FollowUp, market: Market, starts: list[Network], rng: Any) -> Rows:
    """Restart ``pnwcr``, first from random orders and then from the best two so far."""
    search = Search(nodes_of(market), Run(task.costs, rng))
    moves = budget(search.nodes, task.effort, LONG_MOVES)
    search.generation([partial(pnwcr.reheat, _first_order(market, search.nodes, starts), 0)])
    for generation, runs in enumerate(np.array_split(np.arange(task.restarts), GENERATIONS)):
        orders = [x.memo for x in search.elite[:2]] if 2 * generation >= GENERATIONS else [None]
        search.generation([partial(pnwcr.reheat, orders[k % len(orders)], moves) for k in runs])
    return _best(market, search)


def _first_order(market: Market, nodes: Nodes, networks: list[Network]) -> np.ndarray | None:
    """Return the corner rule's order for the first of the networks that has one."""
    for network in networks:
        links = from_network(market, network)
        with contextlib.suppress(InputError):
            return pnwcr.order_of(nodes, links)
    return None


def _best(market: Market, search: Search) -> Rows:
    network = to_network(market, search.nodes, search.elite[0].links)
    return [{"cost": search.run.costs.of(network), **describe(network), **hub_statistics(network)}]


TASKS: dict[str, Callable[[FollowUp, Market, list[Network], np.random.Generator], Rows]] = {
    "bounds": _bounds,
    "ranges": _ranges,
    "caterpillars": _caterpillars,
    "restarts": _restarts,
}
