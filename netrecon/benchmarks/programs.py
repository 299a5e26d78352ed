"""Whole commands, the other methods, the reader and the book's build."""

import contextlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from timeit import repeat

import psutil

from netrecon import read_market, reconstruct
from netrecon._support.sources import data_path
from netrecon.benchmarks import Measure
from netrecon.benchmarks.searches import instances, warm_up
from netrecon.generators import artificial_market


def run_command(*arguments: object, folder: str, **environment: str) -> tuple[float, float]:
    """Run ``netrecon``; return its seconds, and the peak memory in MB of it and its children."""
    command, peak = [sys.executable, "-m", "netrecon", *map(str, arguments)], 0
    log, began = Path(folder, "benchmark.log"), time.perf_counter()
    with log.open("w") as out:
        process = psutil.Popen(
            command, cwd=folder, stdout=out, stderr=out, env=os.environ | environment
        )
        while True:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with contextlib.suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                status = process.wait(0.2)
                break
    if status:
        raise RuntimeError(f"netrecon {arguments[0]} failed:\n{log.read_text()[-2000:]}")
    return time.perf_counter() - began, peak / 1e6


def command() -> Iterator[Measure]:
    warm_up()
    with TemporaryDirectory() as folder:
        report, seconds, excess, gaps = Path(folder, "report.json"), [], [], []
        for row in instances(100):
            flags = [f"--{key.replace('_', '-')}={x}" for key, x in vars(row.costs).items()]
            file = data_path(f"markets/{row.name}.csv")
            taken, _ = run_command("reconstruct", file, *flags, "--report", report, folder=folder)
            seconds.append(taken)
            result = json.loads(report.read_text())
            excess.append(row.excess(result["cost"]))
            if row.costs.alpha != 0.5:
                gaps.append(100 * result["gap"])
        name = "N = 100, default effort"
        yield Measure(f"{name}: slowest whole command", max(seconds), " s", at_most=3)
        yield Measure(f"{name}: mean above `best_known_cost`", mean(excess), "%", at_most=1.5)
        yield Measure(f"{name}: mean certified gap, α = 0 or 1", mean(gaps), "%", at_most=4)
        large = artificial_market(5000, median=10_000, correlation=0.5)
        large.to_frame().to_csv(Path(folder, "large.csv"))
        taken, memory = run_command("reconstruct", "large.csv", folder=folder)
        yield Measure("5,000 banks, default effort: time", taken, " s", at_most=60)
        yield Measure("5,000 banks, default effort: memory", memory, " MB", at_most=500)


def others() -> Iterator[Measure]:
    for method, banks, target in (("anand", 100, 0.1), ("maxent", 1000, 1)):
        call = partial(reconstruct, instances(banks)[0].market, method)
        seconds = mean(repeat(call, number=1, repeat=6)[1:])  # The first call compiles.
        yield Measure(f"`{method}`, N = {banks:,}", seconds, " s", at_most=target)
    frames = [artificial_market(rows, median=10_000).to_frame() for rows in (5_000, 50_000)]
    for kind, save in (("csv", "to_csv"), ("xlsx", "to_excel")):
        with TemporaryDirectory() as folder:
            times, file = [], Path(folder, f"market.{kind}")
            for frame in frames:
                getattr(frame, save)(file)
                times.append(min(repeat(partial(read_market, file), number=1, repeat=2)))
        yield Measure(f"Reading 50,000 rows of {kind}", times[1], " s")
        yield Measure("The same against 5,000 rows", times[1] / times[0], "×", at_most=15)


def book() -> Iterator[Measure]:
    """Build fresh copies of the book, with empty caches of results and of compiled code."""
    for profile, limit in (("quick", 4), ("paper", 15)):
        with TemporaryDirectory() as folder:
            run_command("init", "book", folder=folder)
            caches = {"NUMBA_CACHE_DIR": f"{folder}/numba", "NETRECON_CACHE": f"{folder}/results"}
            build = partial(
                run_command, "book", "--profile", profile, folder=f"{folder}/book", **caches
            )
            psutil.cpu_percent()
            seconds, memory = build()
            busy = psutil.cpu_percent() * (psutil.cpu_count() or 1)
            yield Measure(f"Cold `{profile}` build", seconds / 60, " min", at_most=limit)
            if profile == "paper":
                yield Measure("Cold `paper` build: use of one core", busy, "%")
                yield Measure("Cold `paper` build: memory", memory, " MB", at_most=2000)
                yield Measure("Nothing changed", build()[0], " s", at_most=10)
                for file in ("book/index.md", "notebooks/lenders_pay.py"):
                    path = Path(folder, "book", file)
                    text = path.read_text(encoding="utf-8")
                    path.write_text(text.replace(". ", ". Indeed. ", 1), encoding="utf-8")
                    yield Measure(f"One sentence of `{file}` changed", build()[0], " s", at_most=6)
