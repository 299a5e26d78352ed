"""How fast and how good the searches are, on one core and with the kernels compiled."""

import csv
import itertools
import time
from collections.abc import Iterator
from statistics import geometric_mean, mean
from typing import NamedTuple

import numpy as np

from netrecon import examples, read_market
from netrecon._support.sources import data_path
from netrecon.benchmarks import Measure
from netrecon.costs import LinkCosts
from netrecon.experiments.studies import SHORT, Studies
from netrecon.generators import artificial_market
from netrecon.market import Market
from netrecon.methods.corner import pnwcr
from netrecon.methods.corner.plain import plain_search
from netrecon.methods.corner.sweep import sweep
from netrecon.methods.engine.nodes import nodes_of
from netrecon.methods.engine.search import RESTARTS, Search, budget
from netrecon.methods.forests import forest
from netrecon.methods.proofs import exact
from netrecon.methods.run import Run
from netrecon.reconstruction import reconstruct

#: The reference costs are rounded to two decimals.
ROUNDING = 0.005
#: A search that has not reached its target after this many seconds is counted at this time.
PATIENCE = 10.0


class Instance(NamedTuple):
    """A market and its link costs, with the costs that earlier searches reached."""

    name: str
    market: Market
    costs: LinkCosts
    plain: float
    best_known: float

    def excess(self, cost: float) -> float:
        """Return how far ``cost`` is above the best known, in per cent."""
        return 100 * (round(cost, 2) / self.best_known - 1)


def instances(banks: int) -> list[Instance]:
    """Return the rows of ``best_known.csv`` for markets of this size."""
    found = []
    for row in csv.DictReader(data_path("markets/best_known.csv").read_text().splitlines()):
        market = read_market(data_path(f"markets/{row['market']}.csv"))
        costs = LinkCosts(*(float(row[key]) for key in ("alpha", "gamma_a", "gamma_l")))
        references = float(row["plain_pnwcr_cost"]), float(row["best_known_cost"])
        found.append(Instance(row["market"], market, costs, *references))
    return [instance for instance in found if len(instance.market) == banks]


def warm_up() -> None:
    exact.warm_up()
    pnwcr.warm_up()
    plain_search(examples.six_banks(), LinkCosts(), moves=1)


def _time_to_target(instance: Instance, method: str) -> float:
    """Return the seconds until a search first holds a network at the plain reference cost."""
    target, began = instance.plain + ROUNDING, time.perf_counter()
    if method == "plain":  # Runs of a million candidates, one after another.
        for seed in itertools.count():
            start = time.perf_counter() - began
            trace = plain_search(instance.market, instance.costs, seed)
            hits = [seconds for _, seconds, cost in trace if cost <= target]
            if hits or start > PATIENCE:
                return min(start + min(hits, default=0), PATIENCE)
    module = {"pnwcr": pnwcr, "forest": forest}[method]
    run = Run(instance.costs, np.random.default_rng(0), PATIENCE)
    search = Search(nodes_of(instance.market), run)
    search.floor = target
    module.strategy(search, budget(search.nodes, 1, module.TYPICAL_MOVES), RESTARTS)
    return next((at for _, at, cost in search.trace if cost <= target), PATIENCE)


def speed() -> Iterator[Measure]:
    warm_up()
    rows = instances(100)
    ends = [plain_search(row.market, row.costs)[-1] for row in rows]
    one_run = geometric_mean(seconds for _, seconds, _ in ends)
    yield Measure("Plain baseline: one run of a million candidates", one_run, " s")
    seconds = {}
    for method in ("plain", "pnwcr", "forest"):
        times = [_time_to_target(row, method) for row in rows]
        seconds[method] = geometric_mean(times)
        yield Measure(f"{method}: time to `plain_pnwcr_cost`", 1000 * seconds[method], " ms")
        yield Measure(f"{method}: rows not reached in {PATIENCE:g} s", times.count(PATIENCE))
    for method, target in (("pnwcr", 3), ("forest", 50)):
        ratio = seconds["plain"] / seconds[method]
        yield Measure(f"{method}: speed-up to that cost", ratio, "×", at_least=target)
        yield Measure(f"{method}: the same against one plain run", one_run / seconds[method], "×")


def quality() -> Iterator[Measure]:
    warm_up()
    rows = instances(100)
    results = [reconstruct(x.market, costs=x.costs, time_limit=5, workers=1) for x in rows]
    excess = [row.excess(result.cost) for row, result in zip(rows, results, strict=True)]
    yield Measure("N = 100, 5 s: mean above `best_known_cost`", mean(excess), "%", at_most=0)
    yield Measure("N = 100, 5 s: worst row", max(excess), "%", at_most=1)
    for shared, label, target in ((False, "α = 0 or 1", 4), (True, "α = 0.5", None)):
        gaps = [100 * (x.gap or 0) for x in results if (x.costs.alpha == 0.5) == shared]
        yield Measure(f"N = 100, 5 s: mean certified gap, {label}", mean(gaps), "%", target)
    for row in instances(1000):
        result = reconstruct(row.market, costs=row.costs, time_limit=30, workers=1)
        name = f"`large1000`, 30 s, α = {row.costs.alpha:g}, γ = {row.costs.gamma_a:g}"
        yield Measure(f"{name}: above `best_known_cost`", row.excess(result.cost), "%", at_most=0)


def small() -> Iterator[Measure]:
    warm_up()
    six, seven = examples.six_banks(), examples.seven_banks().to_market()
    settings = LinkCosts(1, 1, 1), LinkCosts(1, 0.7, 1), LinkCosts(0, 1, 0.7), LinkCosts()
    misses = 0
    for market in (six, seven, examples.beyond_corner_rule()):
        for costs in settings:
            optimum = reconstruct(market, "exact", costs).cost
            found = (reconstruct(market, costs=costs, seed=seed).cost for seed in range(20))
            misses += sum(cost > optimum + 1e-9 for cost in found)
    yield Measure("Small examples: optima that `forest` missed in 240 runs", misses, at_most=0)
    for banks, target in ((7, 60), (9, None)):
        markets = [artificial_market(banks, seed=k, median=10 ** (1 + k)) for k in range(5)]
        results = [reconstruct(market, "exact", costs) for market in markets for costs in settings]
        slowest = max(x.seconds if x.optimal else np.inf for x in results)
        yield Measure(f"`exact`, {banks} banks a side: slowest of 20 proofs", slowest, " s", target)


def grid() -> Iterator[Measure]:
    """Compare the searches of the paper's figures with plain runs, on 8 markets at 15 settings."""
    warm_up()
    studies, rng = Studies("paper"), np.random.default_rng(0)
    settings = studies.design("pnwcr").settings
    for figure, alpha, count, effort, target in ((1, 1, 6, 1, 0), (2, 0.5, 9, SHORT, None)):
        drawn = [costs for costs in settings if costs.alpha == alpha]
        sample = [drawn[k] for k in rng.choice(len(drawn), count, replace=False)]
        excess = []
        for number in range(8):
            market = studies.market(number)
            for costs, network in zip(sample, sweep(market, sample, rng, effort), strict=True):
                _, _, plain = plain_search(market, costs, seed=number)[-1]
                excess.append(100 * (costs.of(network) / plain - 1))
        name = f"The searches of Figure {figure}: mean above a plain run"
        yield Measure(name, mean(excess), "%", at_most=target)
