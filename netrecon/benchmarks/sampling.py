"""The speed of the samplers, of the stress test and of the fit."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import netrecon as nr
from netrecon.benchmarks import Measure
from netrecon.benchmarks.programs import run_command
from netrecon.generators import artificial_market
from netrecon.methods.run import Run
from netrecon.methods.sampling.chains import CHAINS, Chains
from netrecon.methods.sampling.mixing import mixing
from netrecon.methods.sampling.samplers import gandy_veraart

FILE = "argentina_interbank.csv"
MONTH = "2019-06"
#: Capital is this share of the mean of a bank's lending and borrowing.
CAPITAL_RATIO = 0.5


def sampling() -> Iterator[Measure]:
    _compile()
    file = Path(os.environ.get("NETRECON_DATA", ""), FILE).expanduser().resolve()
    with TemporaryDirectory() as folder:
        yield from large_market(folder)
        if "NETRECON_DATA" not in os.environ or not file.is_file():
            text = f"Skipped the Argentine rows: set NETRECON_DATA to a folder with {FILE}."
            print(text, file=sys.stderr)
            return
        truth = nr.read_network(file, where={"period": MONTH})
        yield from commands(truth, folder)
        yield from against_blind_cycles(truth)


def stress() -> Iterator[Measure]:
    """Run ``netrecon stress`` with its default options, and then with few and many dense draws."""
    _compile()
    with TemporaryDirectory() as folder:
        for banks in (100, 300, 1000):
            _save_with_capital(_market(banks), f"{folder}/{banks}.csv")
        small, _ = run_command("stress", "100.csv", folder=folder)
        yield Measure("Cascade, 100 banks", small, " s")
        cascade, memory = run_command("stress", "1000.csv", folder=folder)
        yield Measure("Cascade, 1,000 banks", cascade, " s")
        yield Measure("The same against 100 banks", cascade / small, "×", at_most=30)
        yield Measure("The same: memory", memory, " MB", at_most=1000)
        for model in ("debtrank", "clearing"):
            seconds, _ = run_command("stress", "1000.csv", "--contagion", model, folder=folder)
            name = f"`{model}`, 1,000 banks, against the cascade"
            yield Measure(name, seconds / cascade, "×", at_most=2)
        for method in ("sampler", "drehmann-tarashev"):
            command = ("stress", "300.csv", "--method", method, "--ensemble")
            few, many = (run_command(*command, draws, folder=folder)[1] for draws in (20, 200))
            name = f"`{method}`, 300 banks: memory for 200 draws against 20"
            yield Measure(name, many / few, "×", at_most=1.1)


def fit() -> Iterator[Measure]:
    """Fit a network that was drawn from the default model."""
    network = nr.reconstruct(_market(1000), "sampler", density=5 / 999).network
    with TemporaryDirectory() as folder:
        nr.write_network(network, f"{folder}/links.csv")
        seconds, memory = run_command("fit", "links.csv", folder=folder)
    name = "`netrecon fit`, 1,000 banks at 5 links each"
    yield Measure(f"{name}: time", seconds / 60, " min", at_most=10)
    yield Measure(f"{name}: memory", memory, " MB")


def _compile() -> None:
    nr.stress(nr.Market([3, 2, 1], [1, 2, 3], capital=[1, 1, 1]), draws=2)


def _market(banks: int) -> nr.Market:
    return artificial_market(banks, median=10_000, correlation=0.5)


def _save_with_capital(market: nr.Market, path: str) -> None:
    capital = CAPITAL_RATIO * (market.assets + market.liabilities) / 2
    market.to_frame().assign(capital=capital).to_csv(path)


def large_market(folder: str) -> Iterator[Measure]:
    _market(1000).to_frame().to_csv(f"{folder}/large.csv")
    for method in ("sampler", "gandy-veraart"):
        flags = ("--method", method, "--density", 5 / 999, "--ensemble", 100, "--out", "draws.csv")
        seconds, memory = run_command("reconstruct", "large.csv", *flags, folder=folder)
        name = f"`{method}`, 100 draws for 1,000 banks at 5 links each"
        yield Measure(f"{name}: time", seconds, " s", at_most=60)
        yield Measure(f"{name}: memory", memory, " MB", at_most=500)


def commands(truth: nr.Network, folder: str) -> Iterator[Measure]:
    nr.write_network(truth, f"{folder}/links.csv")
    _save_with_capital(truth.to_market(), f"{folder}/banks.csv")
    draws = "--method sampler --model model.json --ensemble 200 --out draws.csv"
    for name, command, limit in (
        ("`netrecon fit`, with its comparison of γ", "fit links.csv --out model.json", 30),
        ("200 draws, whole command", f"reconstruct banks.csv {draws}", 5),
        ("`netrecon stress`", "stress banks.csv", 15),
    ):
        yield Measure(name, run_command(*command.split(), folder=folder)[0], " s", at_most=limit)


def against_blind_cycles(truth: nr.Network) -> Iterator[Measure]:
    """Run both kinds of chain on one core, with the same distribution and settled states."""
    rng, density = np.random.default_rng(0), nr.describe(truth)["density"]
    first = gandy_veraart(truth.to_market(), Run(nr.LinkCosts(), rng), density=density, workers=1)
    guided, rates = first.chains, []
    assert guided is not None
    blind = Chains(guided.space, rng, workers=1, blind=True)
    blind.states, blind.distribution = guided.states, guided.distribution
    for name, chains, moves in (("guided", guided, 4_000), ("blind", blind, 200_000)):
        began, trace = time.process_time(), []
        for _ in range(500):
            chains.advance(moves)
            trace.append([len(links) for links in chains.links()])
        effective = CHAINS * len(trace) * mixing(np.array(trace))[1]
        rates.append(effective / (time.process_time() - began))
        yield Measure(f"`gandy-veraart`, {name} cycles: effective draws a second", rates[-1])
    yield Measure("Guided against blind cycles", rates[0] / rates[1], "×", at_least=50)
