"""Proven optima of small markets.

A short ``forest`` search gives a network to fall back on. The proof then comes from dynamic
programming (:mod:`.subsets`) where that can finish, and otherwise from HiGHS (:mod:`.milp`).
Under terms, :mod:`netrecon.methods.limited.proof` does both.
"""

from functools import cache, partial

from netrecon.costs import cost_unit
from netrecon.errors import InputError, check_count
from netrecon.market import Market
from netrecon.methods.engine.nodes import Nodes, nodes_of
from netrecon.methods.engine.search import RESTARTS, Search, compile_first, solve
from netrecon.methods.forests import forest
from netrecon.methods.proofs import subsets
from netrecon.methods.run import Outcome, Run
from netrecon.result import COST_TOLERANCE, SUM_TOLERANCE

MOST_PER_SIDE = 20
#: The default number of branch nodes.
NODE_LIMIT = 2_000
#: How far the mixed-integer solver's bound may be from the truth.
SOLVER_TOLERANCE = 1e-7


def exact(market: Market, run: Run, *, node_limit: int | None = None) -> Outcome:
    """Prove an optimum. Without a time limit, HiGHS stops after ``node_limit`` branch nodes."""
    check_sides(nodes_of(market))
    node_limit = check_count("node_limit", NODE_LIMIT if node_limit is None else node_limit, 1)
    compile_first(run, warm_up)
    prove = partial(strategy, node_limit=node_limit)
    outcome = solve(
        market, run, prove, forest.TYPICAL_MOVES, effort=1, restarts=RESTARTS, workers=1
    )
    return noting_proof(outcome, run)


def check_sides(nodes: Nodes) -> None:
    """Refuse a market with too many lenders or borrowers to attempt a proof."""
    lenders, borrowers = nodes.lenders, len(nodes.size) - nodes.lenders
    if max(lenders, borrowers) > MOST_PER_SIDE:
        raise InputError(
            f"exact takes at most {MOST_PER_SIDE} lenders and {MOST_PER_SIDE} borrowers, and this "
            f"market has {lenders} and {borrowers}. Use forest, which also gives a lower bound."
        )


def noting_proof(outcome: Outcome, run: Run) -> Outcome:
    """Add a notice to an outcome whose bound falls short of its cost."""
    _, _, cost = outcome.trace[-1]
    tolerance = max(COST_TOLERANCE * cost_unit(run.costs), SUM_TOLERANCE * abs(cost))
    if cost > (outcome.lower_bound or 0) + tolerance:
        outcome.notices.append("exact stopped without a proof; this is the best network found.")
    return outcome


def strategy(search: Search, moves: int, restarts: int, node_limit: int) -> None:
    nodes, tables = search.nodes, search.tables
    small = len(nodes.size) <= subsets.MOST_NODES
    forest.first_generation(search, moves)
    if not small:
        forest.improve(search, moves, restarts)
    if search.finished():
        return
    if small:
        if (links := subsets.cheapest_forest(nodes, tables, search.out_of_time)) is not None:
            search.floor = search.offer(links)
        return
    from netrecon.methods.proofs import milp

    if milp.well_scaled(nodes):
        bound = milp.branch_and_bound(
            nodes,
            tables,
            search.offer,
            seconds=search.remaining(),
            node_limit=node_limit if search.run.time_limit is None else None,
            give_up=search.finished,
        )
        cost = search.elite[0].cost
        proven = abs(cost - bound) <= SOLVER_TOLERANCE
        if bound <= cost + SOLVER_TOLERANCE:  # Anything higher is the solver's numerical trouble.
            search.floor = max(search.floor, cost if proven else bound - SOLVER_TOLERANCE)


@cache
def warm_up() -> None:
    """Compile or load the kernels."""
    forest.warm_up()
    subsets.warm_up()
