"""The paper's search: the corner rule, annealed over its two orders.

``pnwcr`` (Maringer, Craig and Paterlini 2022, section 3.2) first anneals from random orders.
It then reheats the best orders found, which are its warm starts.
"""

from functools import cache, partial
from itertools import cycle, islice

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.errors import InputError
from netrecon.market import Market
from netrecon.methods.corner import annealing, rule
from netrecon.methods.engine.bound import lower_bound
from netrecon.methods.engine.nodes import Nodes, from_network, nodes_of, price
from netrecon.methods.engine.search import Found, Search, Trial, compile_first, solve
from netrecon.methods.run import Outcome, Run
from netrecon.network import Network

#: Moves for 100 banks at effort 1.
TYPICAL_MOVES = 10_000_000
#: Temperatures as shares of the cost of a second link: of a fresh start, a warm one, the end.
HOT, WARM, COLD = 0.36, 0.24, 0.05
#: Each generation's share of the moves, and whether it starts from random orders.
SCHEDULE = ((0.2, True), (0.3, False), (0.5, False))
#: The warm starts of a generation take turns among this many of the best orders.
WARM_STARTS = 2


def pnwcr(
    market: Market,
    run: Run,
    *,
    effort: float = 1.0,
    restarts: int | None = None,
    workers: int | None = None,
    start: Network | None = None,
) -> Outcome:
    """Anneal over orders. ``start`` is an earlier corner-rule network of the same market."""
    order = None if start is None else order_of(nodes_of(market), from_network(market, start))
    compile_first(run, warm_up)
    return solve(
        market, run, partial(strategy, start=order), TYPICAL_MOVES, effort, restarts, workers
    )


def strategy(search: Search, moves: int, restarts: int, start: np.ndarray | None = None) -> None:
    """Spend ``moves`` on the generations of :data:`SCHEDULE`, each of ``restarts`` runs.

    Under a time limit, the schedule repeats with twice the moves until the time is up.
    """
    if start is not None:
        search.generation([partial(reheat, start, 0)])  # No moves: this only enters it.
    while True:
        for share, fresh in SCHEDULE:
            length = int(share * moves / restarts)
            orders = [None] if fresh else [found.memo for found in search.elite[:WARM_STARTS]]
            starts = islice(cycle(orders), restarts)
            search.generation([partial(reheat, order, length) for order in starts])
        if search.run.time_limit is None or search.finished():
            return
        moves *= 2


def reheat(order: np.ndarray | None, moves: int, trial: Trial, warm: float = WARM) -> Found:
    """Make one run: a warm start from ``order``, or a hot start from a random one."""
    nodes, tables = trial.search.nodes, trial.search.tables
    hot = HOT if order is None else warm
    if order is None:
        order = rule.random_order(nodes, trial.rng)
    cost = price(nodes, tables, rule.corner_rule(nodes, order))
    tableau = annealing.lay_out(nodes, order)
    step = partial(annealing.anneal, nodes, tables, tableau, trial.rng)
    best_cost = trial.cool(step, cost, moves, hot, COLD)  # Many calls, with a look at the clock.
    return Found(best_cost, rule.corner_rule(nodes, tableau.best), tableau.best)


def order_of(nodes: Nodes, links: np.ndarray) -> np.ndarray:
    """Return an order from which the corner rule makes ``links``."""
    import networkx as nx

    graph, visited = nx.Graph(links[:, :2].tolist()), []
    for component in nx.connected_components(graph):
        # Walk each caterpillar from one end of its spine, taking the legs first.
        _, end = list(nx.bfs_edges(graph, min(component)))[-1]  # The farthest node is an end.
        legs_first = partial(sorted, key=graph.degree)
        visited += nx.dfs_preorder_nodes(graph, end, sort_neighbors=legs_first)
    order = np.array(sorted(visited, key=lambda v: v >= nodes.lenders))
    if sorted(rule.corner_rule(nodes, order).tolist()) != sorted(links.tolist()):
        raise InputError("start is not a network that the corner rule can build; forest takes any.")
    return order


@cache
def warm_up() -> None:
    """Compile or load the kernels."""
    nodes = nodes_of(Market([2, 3, 4], [4, 3, 2]))
    search = Search(nodes, Run(LinkCosts(), np.random.default_rng(0)))
    search.generation([partial(reheat, None, 1)])
    lower_bound(nodes, search.tables, search.elite[0].cost)
