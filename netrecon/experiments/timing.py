"""Cost against time for the searches, on one core.

Times are seconds of processor time, so other work on the machine hardly changes them. The searches
do fixed work. HiGHS is stopped by the clock, so a busy machine gives it less.
"""

import platform
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from netrecon.costs import LinkCosts
from netrecon.experiments import cache
from netrecon.generators import artificial_market
from netrecon.market import Market
from netrecon.methods.corner import pnwcr
from netrecon.methods.corner.plain import plain_search
from netrecon.methods.engine.nodes import nodes_of
from netrecon.methods.engine.search import RESTARTS, Search
from netrecon.methods.forests import forest
from netrecon.methods.proofs import milp
from netrecon.methods.run import Run
from netrecon.reconstruction import reconstruct

SEARCHES = {"pnwcr": pnwcr, "forest": forest}
#: Moves for each move of the plain baseline, so that all three runs take roughly as long.
PACE = {"plain": 1, "pnwcr": 5, "forest": 10}


def _saved(label: str, inputs: list[Any], measure: Callable[[], list[dict]]) -> pd.DataFrame:
    """Measure once for each machine and version of the code."""
    path = cache.path_for(label, cache.code_version(__name__), [*inputs, platform.node()])
    if (rows := cache.load(path)) is None:
        pnwcr.warm_up()
        forest.warm_up()
        plain_search(artificial_market(5), LinkCosts(), moves=1)
        cache.save(path, rows := measure())
    return pd.DataFrame(rows)


def _key(market: Market, costs: LinkCosts) -> list[Any]:
    return [market.asset_units, market.liability_units, cache.costs_key(costs, len(market))]


def race(
    market: Market, costs: LinkCosts, budgets: Sequence[int], seeds: Sequence[int]
) -> pd.DataFrame:
    """Run the plain baseline, ``pnwcr`` and ``forest`` afresh for each budget of plain moves.

    Parameters
    ----------
    market
        The banks' totals.
    costs
        What to minimise.
    budgets
        Numbers of moves of the plain baseline. ``pnwcr`` gets 5 times as many and ``forest`` 10
        times, so that all three take roughly as long.
    seeds
        Each method runs once with each, at each budget.

    Returns
    -------
    DataFrame
        One row per run: ``method``, ``moves``, ``seed``, ``cost``, and ``seconds`` of processor
        time.
    """

    def once(method: str, moves: int, seed: int) -> dict[str, Any]:
        began = time.process_time()
        if method == "plain":
            cost = plain_search(market, costs, seed, moves)[-1][2]
        else:
            search = Search(nodes_of(market), Run(costs, np.random.default_rng(seed)))
            SEARCHES[method].strategy(search, moves, RESTARTS)
            cost = search.elite[0].cost * search.unit
        seconds = time.process_time() - began
        return {"method": method, "moves": moves, "seed": seed, "cost": cost, "seconds": seconds}

    runs = [(m, PACE[m] * moves, seed) for m in PACE for moves in budgets for seed in seeds]
    return _saved("race", [*_key(market, costs), runs], lambda: [once(*run) for run in runs])


def solver_progress(market: Market, costs: LinkCosts, seconds: float) -> pd.DataFrame:
    """Follow the mixed-integer solver HiGHS as it finds cheaper networks.

    Parameters
    ----------
    market
        The banks' totals.
    costs
        What to minimise.
    seconds
        Its time limit, by the clock.

    Returns
    -------
    DataFrame
        A row for each improvement, with its ``cost`` and the ``seconds`` of processor time until
        then. A last row has the end of the run and the lower ``bound``. Its cost is NaN if no
        network was found.
    """

    def measure() -> list[dict[str, float]]:
        search = Search(nodes_of(market), Run(costs, np.random.default_rng(0)))
        rows, began = [], time.process_time()

        def note(links: np.ndarray) -> None:
            search.offer(links)
            cost = search.elite[0].cost * search.unit
            rows.append({"seconds": time.process_time() - began, "cost": cost})

        bound = milp.branch_and_bound(search.nodes, search.tables, note, seconds=seconds)
        bound *= search.unit
        last = rows[-1]["cost"] if rows else np.nan
        return [*rows, {"seconds": time.process_time() - began, "cost": last, "bound": bound}]

    return _saved("solver", [*_key(market, costs), seconds], measure)


def growth(sizes: Sequence[int], costs: LinkCosts, effort: float, seed: int) -> pd.DataFrame:
    """Time both searches, with their bounds, on one artificial market of each size.

    Parameters
    ----------
    sizes
        Numbers of banks.
    costs, effort
        As for :func:`netrecon.reconstruct`.
    seed
        That of the markets and of the searches.

    Returns
    -------
    DataFrame
        One row per search and size: ``method``, ``banks``, ``cost``, ``lower_bound``, and
        ``seconds`` of processor time.

    Raises
    ------
    InputError
        If a size is below 3 or too large for a search, or ``effort`` or ``seed`` is out of range.
    """

    def once(method: str, banks: int) -> dict[str, Any]:
        market = artificial_market(banks, seed=seed)
        began = time.process_time()
        report = reconstruct(market, method, costs, seed, effort=effort, workers=1).report()
        kept = {name: report[name] for name in ("method", "banks", "cost", "lower_bound")}
        return {**kept, "seconds": time.process_time() - began}

    runs = [(method, banks) for method in SEARCHES for banks in sizes]
    inputs = [cache.costs_key(costs, max(sizes, default=0)), effort, seed, runs]
    return _saved("growth", inputs, lambda: [once(*run) for run in runs])
