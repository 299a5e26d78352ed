"""The paper's search written in the most direct way: the baseline and the tests' oracle.

Each candidate is a swap or a reversal between two random positions of one order, and is
priced by a whole pass of the corner rule. Orders with self-links are penalised.
"""

import numpy as np

from netrecon._support.compiled import helper, kernel
from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.methods.corner.rule import random_order
from netrecon.methods.engine.nodes import Nodes, nodes_of
from netrecon.methods.engine.search import Search, Trial
from netrecon.methods.run import Run

HOT, COLD = 0.3, 0.02
SWAP_SHARE = 0.5
SELF_LINK_PENALTY = 2.0


def plain_search(
    market: Market, costs: LinkCosts, seed: int = 0, moves: int = 1_000_000
) -> list[tuple[int, float, float]]:
    """Anneal once, and return the trace of ``(moves, seconds, best cost)``."""
    nodes, run = nodes_of(market), Run(costs, np.random.default_rng(seed))
    search, order = Search(nodes, run), random_order(nodes, run.rng)
    trial, tables = Trial(search, run.rng), search.tables

    def step(cost: float, best: float, moves: int, hot: float, cold: float) -> tuple[float, float]:
        return _anneal(nodes, tables, order, run.rng, cost, best, moves, hot, cold)

    cost, _ = whole_pass(nodes, tables, order)
    trial.cool(step, cost, moves, HOT / search.scale, COLD / search.scale)
    return [(done, seconds, best * search.unit) for done, seconds, best in trial.log]


@kernel
def whole_pass(nodes: Nodes, tables: np.ndarray, order: np.ndarray) -> tuple[float, int]:
    """Return the cost of an order and its number of self-links."""
    row, column = 0, nodes.lenders
    to_lend, to_borrow = nodes.size[order[row]], nodes.size[order[column]]
    cost, self_links, out_degree, in_degree = 0.0, 0, 0, 0
    while True:
        amount = min(to_lend, to_borrow)
        to_lend, to_borrow = to_lend - amount, to_borrow - amount
        out_degree, in_degree = out_degree + 1, in_degree + 1
        if nodes.twin[order[row]] == order[column]:
            self_links += 1
        if to_lend == 0:
            cost += tables[0, out_degree]
            row, out_degree = row + 1, 0
            if row == nodes.lenders:
                return cost + tables[1, in_degree], self_links
            to_lend = nodes.size[order[row]]
        if to_borrow == 0:
            cost += tables[1, in_degree]
            column, in_degree = column + 1, 0
            to_borrow = nodes.size[order[column]]


@helper
def _mutate(order: np.ndarray, low: int, high: int, swap: bool) -> None:
    """Swap two positions, or reverse the stretch between them. Doing it twice undoes it."""
    while low < high:
        order[low], order[high] = order[high], order[low]
        if swap:
            return
        low, high = low + 1, high - 1


@kernel
def _anneal(
    nodes: Nodes,
    tables: np.ndarray,
    order: np.ndarray,
    rng: np.random.Generator,
    penalised: float,
    best: float,
    moves: int,
    hot: float,
    cold: float,
) -> tuple[float, float]:
    """Take and return the current order's cost with its penalties, and the best valid cost."""
    temperature, cooling = hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        one = int(rng.random() * len(order))
        begin, end = (0, nodes.lenders) if one < nodes.lenders else (nodes.lenders, len(order))
        other = begin + int(rng.random() * (end - begin))  # A second position on the same side.
        low, high = min(one, other), max(one, other)
        swap = rng.random() < SWAP_SHARE
        _mutate(order, low, high, swap)
        cost, self_links = whole_pass(nodes, tables, order)
        change = cost + SELF_LINK_PENALTY * self_links - penalised
        if change <= 0 or rng.random() < np.exp(-change / temperature):
            penalised += change
            if self_links == 0:
                best = min(best, cost)
        else:
            _mutate(order, low, high, swap)
    return penalised, best
