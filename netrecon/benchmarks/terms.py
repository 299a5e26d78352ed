"""The search under terms, on one core.

The rows on real data need the folder named by ``NETRECON_DATA``; the reference says what it holds.
"""

import csv
import os
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import highspy
import numpy as np

from netrecon import InputError, LinkCosts, Market, Notice, read_market, reconstruct
from netrecon._support.sources import data_path
from netrecon.benchmarks import Measure
from netrecon.benchmarks.programs import run_command
from netrecon.methods.limited.search import warm_up
from netrecon.terms import Terms

#: Proven optima of the small fixed-charge problems.
OPTIMA = {"N104": 40_258, "N304": 56_366, "N507": 52_903}
LARGE_PROBLEMS = ("N1004", "N3704")
SOLVER_SECONDS = 60.0
#: With these, each link costs 1 beside its ``link_cost``.
FLAT = LinkCosts(0.5, 1, 1)


def terms() -> Iterator[Measure]:
    warm_up()
    yield from _limits()
    yield from _large_market()
    if folder := os.environ.get("NETRECON_DATA"):
        yield from _fixed_charge(Path(folder, "fixed_charge"))
        yield from _european_banks(Path(folder))
    else:
        print("NETRECON_DATA is not set, so the rows on real data are skipped.", file=sys.stderr)


def _limits() -> Iterator[Measure]:
    excess, gaps = [], []
    for row in csv.DictReader(data_path("markets/best_known_limits.csv").read_text().splitlines()):
        market = read_market(data_path(f"markets/{row['market']}.csv"))
        costs = LinkCosts(*(float(row[key]) for key in ("alpha", "gamma_a", "gamma_l")))
        result = reconstruct(market, costs=costs, terms=Terms(0.25), time_limit=5, workers=1)
        excess.append(100 * (round(result.cost, 2) / float(row["best_known_cost"]) - 1))
        if costs.alpha == 0.5:
            gaps.append(100 * (result.gap or 0))
    name = "Limit of 25%, N = 100, 5 s"
    yield Measure(f"{name}: mean above `best_known_cost`", mean(excess), "%", at_most=0)
    yield Measure(f"{name}: worst row", max(excess), "%", at_most=1)
    yield Measure(f"{name}: mean certified gap, α = 0.5", mean(gaps), "%")


def _large_market() -> Iterator[Measure]:
    banks = read_market(data_path("markets/large1000.csv")).to_frame()
    banks["capital"] = np.ceil(banks.assets * np.random.default_rng(0).lognormal(-1, 0.3, 1000))
    with TemporaryDirectory() as folder:
        banks.to_csv(Path(folder, "banks.csv"))
        taken, memory = run_command(
            "reconstruct", "banks.csv", "--limit=0.25", "--workers=1", folder=folder
        )
    name = "Limit of 25%, 1,000 banks, default effort"
    yield Measure(f"{name}: time", taken, " s", at_most=60)
    yield Measure(f"{name}: memory", memory, " MB", at_most=500)


def _fixed_charge(folder: Path) -> Iterator[Measure]:
    for name in (*OPTIMA, *LARGE_PROBLEMS):
        market = read_market(folder / f"{name}.csv")
        given = Terms(pairs=folder / f"{name}_pairs.csv")
        cost = reconstruct(market, costs=FLAT, terms=given, time_limit=10, workers=1).cost
        rival = "the proven optimum" if name in OPTIMA else f"HiGHS after {SOLVER_SECONDS:g} s"
        reference = OPTIMA.get(name) or _plain_model(market, given)
        excess = 100 * (round(cost, 4) / reference - 1)
        yield Measure(f"{name}, 10 s: above {rival}", excess, "%", at_most=0)


def _plain_model(market: Market, given: Terms) -> float:
    """Return the best cost that HiGHS finds with one amount and one binary for each pair."""
    pairs, solver = given.resolve(market), highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", SOLVER_SECONDS)
    loans: list[list[highspy.highs_var]] = [[] for _ in pairs.left]
    for i, j in np.argwhere(pairs.capacity):
        loan = solver.addVariable(obj=pairs.rate[i, j] * float(pairs.market.unit))
        link = solver.addBinary(obj=1 + pairs.link_cost[i, j])
        solver.addConstr(loan <= int(pairs.capacity[i, j]) * link)
        loans[i].append(loan)
        loans[len(market) + j].append(loan)
    for own, total in zip(loans, pairs.left.tolist(), strict=True):
        if total:
            solver.addConstr(solver.qsum(own) == total)
    solver.run()
    return round(solver.getObjectiveValue(), 4)


def _european_banks(folder: Path) -> Iterator[Measure]:
    """A limit of 25% is too tight for these totals, so a looser one is timed as well."""
    for name in ("eba2011_76", "eba2020"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            market = read_market(folder / f"{name}.csv", assets="assets", liabilities="assets")
        for limit in (0.25, 0.5):
            began, outcome = time.perf_counter(), "a checked network"
            try:
                reconstruct(market, terms=Terms(limit), workers=1)
            except InputError as error:
                named = sum(f"'{bank}'" in str(error) for bank in market.names)
                if not named:
                    raise
                outcome = f"a refusal that names {named} of the banks"
            seconds = time.perf_counter() - began
            yield Measure(f"`{name}`, limit of {limit:.0%}: {outcome}", seconds, " s", at_most=10)
