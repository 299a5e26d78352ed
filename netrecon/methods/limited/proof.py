"""Proven optima under terms: a search, and then one of two proofs.

Dynamic programming takes every term but the upper limits. Its optimum is a bound, and a proof if
it happens to keep to them. Otherwise HiGHS starts from the search's network. That solver's
tolerances let it accept links that only nearly carry the totals, which can lower its bound
but never raise it. Such a set of links is ruled out, and the solver is run again.
"""

from functools import partial

import highspy
import numpy as np

from netrecon.errors import check_count
from netrecon.market import Market
from netrecon.methods.engine.bound import most_groups
from netrecon.methods.engine.nodes import Nodes, nodes_with, sides
from netrecon.methods.engine.search import RESTARTS, compile_first, solve
from netrecon.methods.limited import search as limited
from netrecon.methods.limited.problem import links_of
from netrecon.methods.limited.search import TermsSearch
from netrecon.methods.proofs import exact, milp, subsets
from netrecon.methods.run import SEARCH_TERMS, Outcome, Run, honours

#: How far the solver's bound may be from the truth, as a share of the cost.
SOLVER_TOLERANCE = 1e-8
#: The solver is trusted only if no bank's total is more than this many times a loan's capacity.
WIDEST = 10**6
#: The search that comes before the proof has this effort.
EFFORT = 0.5
#: How many near misses are ruled out before the proof is given up.
ATTEMPTS = 20
#: The default number of branch nodes in a small market, which needs HiGHS only if limits bind.
SMALL_NODE_LIMIT = 50_000


@honours(*SEARCH_TERMS)
def limited_exact(market: Market, run: Run, *, node_limit: int | None = None) -> Outcome:
    """Do the work of :func:`.exact.exact` when there are terms."""
    assert run.terms is not None
    nodes = nodes_with(*np.split(run.terms.left, 2))
    exact.check_sides(nodes)
    if node_limit is None:
        small = len(nodes.size) <= subsets.MOST_NODES
        node_limit = SMALL_NODE_LIMIT if small else exact.NODE_LIMIT
    prove = partial(strategy, node_limit=check_count("node_limit", node_limit, 1))
    compile_first(run, limited.warm_up)
    outcome = solve(
        market, run, prove, limited.TYPICAL_MOVES, EFFORT, RESTARTS, workers=1, kind=TermsSearch
    )
    return exact.noting_proof(outcome, run)


def strategy(search: TermsSearch, moves: int, restarts: int, node_limit: int) -> None:
    limited.begin(search, 0, restarts)
    limited.improve(search, moves, restarts)
    if not search.finished() and np.count_nonzero(search.problem.left) <= subsets.MOST_NODES:
        _without_limits(search)
    if not search.finished():
        _branch_and_bound(search, node_limit)


def _without_limits(search: TermsSearch) -> None:
    """Raise the search's bound to the optimum without upper limits, and keep that if it fits."""
    compile_first(search.run, subsets.warm_up)
    problem, nodes = search.problem, search.problem.without_limits()
    side, active = sides(nodes), np.flatnonzero(problem.left)
    degrees = problem.base[active, None] + np.arange(len(active) + 1)
    tables = problem.tables[side[:, None], np.minimum(degrees, len(problem.capacity))]
    block = np.ix_(nodes.bank[side == 0], nodes.bank[side == 1])
    barred = np.where(problem.capacity[block] > 0, 0, np.inf)
    fixed, rate = _between_nodes(problem.fixed[block] + barred), _between_nodes(problem.rate[block])
    links = subsets.cheapest_priced(nodes, tables, fixed, rate, search.out_of_time)
    if links is not None:
        links[:, :2] = active[links[:, :2]]
        search.floor = max(search.floor, problem.price(links))
        if (links[:, 2] <= problem.capacity[problem.cells(links)]).all():
            search.offer(links)


def _between_nodes(block: np.ndarray) -> np.ndarray:
    """Turn a table of lenders by borrowers into a symmetric one of all nodes by all nodes."""
    lenders, borrowers = block.shape
    upper = np.pad(block, ((0, borrowers), (lenders, 0)))
    return upper + upper.T


def _branch_and_bound(search: TermsSearch, node_limit: int) -> None:
    """Let HiGHS improve the search's network and raise its bound."""
    problem, n = search.problem, len(search.problem.capacity)
    free = links_of(problem.capacity)
    if (problem.left[free[:, :2]] // WIDEST > free[:, 2:]).any():
        return
    cells, banks = problem.cells(free), np.arange(2 * n)
    nodes = Nodes(n, problem.left, np.roll(banks, n), banks % n)
    arcs = milp.Arcs(
        pairs=free[:, :2],
        capacity=free[:, 2],
        fixed=problem.fixed[cells],
        rate=problem.rate[cells],
        base=problem.base,
        fewest=search.fewest,
    )
    settled = problem.sunk + problem.own_costs(problem.base)
    every = np.arange(len(free))
    fewest_links = int(np.count_nonzero(problem.left)) - most_groups(problem.without_limits())
    cuts = [(fewest_links, every)]  # At least so many of these arcs must be links.
    for _ in range(ATTEMPTS):
        solver = milp.model(nodes, problem.tables, arcs)
        solver.setOptionValue("mip_feasibility_tolerance", 1e-8)
        for least, among in cuts:
            solver.addRow(least, np.inf, len(among), among, np.ones(len(among)))
        best = np.zeros((n, n))
        best[problem.cells(search.elite[0].links)] = 1
        solver.setSolution(len(every), every, best[cells])
        limit = node_limit if search.run.time_limit is None else None
        bound = settled + milp.run(
            solver, nodes, arcs, search.offer, search.remaining(), limit, search.finished
        )
        cost = search.elite[0].cost
        tolerance = SOLVER_TOLERANCE * max(abs(cost), abs(cost - settled), 10)
        if bound > cost + tolerance:  # The solver's numerical trouble.
            return
        search.floor = max(search.floor, cost if bound >= cost - tolerance else bound - tolerance)
        if search.finished() or solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        linked = np.array(solver.getSolution().col_value[: len(free)]) > 0.5
        if milp.exact_flows(nodes, arcs, linked) is not None:
            return
        cuts.append((1, np.flatnonzero(~linked)))
