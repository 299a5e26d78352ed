"""The samplers and the fit: their speed, and their forecasts of a real interbank market."""

import math
import os
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.benchmarks import Measure
from netrecon.benchmarks.programs import run_command
from netrecon.generators import artificial_market
from netrecon.methods.rivals.fitness import link_chances
from netrecon.methods.rivals.maxent import possible_pairs
from netrecon.methods.run import Run
from netrecon.methods.sampling.chains import CHAINS, Chains
from netrecon.methods.sampling.mixing import mixing
from netrecon.methods.sampling.samplers import gandy_veraart

FILE = "argentina_interbank.csv"
#: The month that is fitted. Every later month in the file is scored.
FITTED = "2019-06"
DRAWS = 400
#: Capital is this share of the mean of a bank's lending and borrowing.
CAPITAL_RATIO = 0.5
BINS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1)


def sampling() -> Iterator[Measure]:
    nr.reconstruct(artificial_market(5), "sampler")  # Compile first.
    file = Path(os.environ.get("NETRECON_DATA", ""), FILE).expanduser().resolve()
    with TemporaryDirectory() as folder:
        yield from large_market(folder)
        if "NETRECON_DATA" not in os.environ or not file.is_file():
            text = f"Skipped the Argentine rows: set NETRECON_DATA to a folder with {FILE}."
            print(text, file=sys.stderr)
            return
        periods = sorted(pd.read_csv(file, dtype=str)["period"].unique())
        if FITTED not in periods[1:-1]:
            raise nr.InputError(f"{FILE} needs the period {FITTED}, and one on each side of it.")
        periods = periods[periods.index(FITTED) - 1 :]
        before, *months = (nr.read_network(file, where={"period": x}) for x in periods)
        yield from commands(months[0], folder)
        yield from against_blind_cycles(months[0])
        model = nr.Model.load(Path(folder, "model.json"))
        yield from estimates(model, months[0])
        yield from forecasts(model, months[1:], periods[2:])
        yield from baselines(months[0], months[1:])
        yield from with_memory(nr.fit(months[0], before, gammas=()), months, periods[2:])


def large_market(folder: str) -> Iterator[Measure]:
    artificial_market(1000, median=10_000, correlation=0.5).to_frame().to_csv(f"{folder}/large.csv")
    for method in ("sampler", "gandy-veraart"):
        flags = ("--method", method, "--density", 5 / 999, "--ensemble", 100, "--out", "draws.csv")
        seconds, memory = run_command("reconstruct", "large.csv", *flags, folder=folder)
        name = f"`{method}`, 100 draws for 1,000 banks at 5 links each"
        yield Measure(f"{name}: time", seconds, " s", at_most=60)
        yield Measure(f"{name}: memory", memory, " MB", at_most=500)


def commands(truth: nr.Network, folder: str) -> Iterator[Measure]:
    nr.write_network(truth, f"{folder}/links.csv")
    truth.to_market().to_frame().assign(capital=_capital(truth)).to_csv(f"{folder}/banks.csv")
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


def estimates(model: nr.Model, truth: nr.Network) -> Iterator[Measure]:
    for name in ("beta_a", "beta_l", "alpha"):
        for key in (name, f"{name}_error"):
            yield Measure(f"{FITTED}: `{key}`", getattr(model, key) or math.nan)
    for row in (x for x in model.gammas if x["converged"]):
        yield Measure(f"{FITTED}: log-likelihood at γ = {row['gamma']}", row["log_likelihood"])
    for name, network in (
        ("truth", truth),
        ("`forest`", nr.reconstruct(truth.to_market()).network),
    ):
        for key in ("links", "core_size"):
            yield Measure(f"{FITTED}, {name}: `{key}`", nr.describe(network)[key])


def forecasts(model: nr.Model, months: list[nr.Network], periods: list[str]) -> Iterator[Measure]:
    rows, pairs, losses = [], [], []
    for truth, period in zip(months, periods, strict=True):
        market, linked = truth.to_market(), truth.to_numpy() > 0
        drawn = [x.network for x in nr.ensemble(market, "sampler", DRAWS, model=model)]
        chances, possible = _chances(drawn), possible_pairs(market)
        gain = _gain(chances, _cimini(truth), linked)
        error = 100 * (chances.sum() / truth.links - 1)
        yield Measure(f"{period}: links above the truth", error, "%", at_most=15, at_least=-15)
        yield Measure(f"{period}: Brier score below `cimini`'s", gain, "%")
        rows.append({"gain": gain, **_likeness(truth, drawn)})
        pairs.append(pd.DataFrame({"chance": chances[possible], "linked": linked[possible]}))
        losses.append(_losses(truth, drawn[:100]))
    means = pd.DataFrame(rows).mean()
    yield Measure("Mean Brier score below `cimini`'s", means.pop("gain"), "%", at_least=15)
    yield from (Measure(str(name), value) for name, value in means.items())
    table = pd.concat(pairs)
    for _, group in table.groupby(pd.cut(table["chance"], BINS, include_lowest=True)):
        name = f"Linked, of {len(group):,} pairs with a mean probability of"
        yield Measure(f"{name} {group['chance'].mean():.1%}", 100 * group["linked"].mean(), "%")
    true, low, high, direct = np.hstack(losses)
    slack = 1e-9 * direct
    inside, open_cases = (low - slack <= true) & (true <= high + slack), high > low + slack
    yield Measure(f"True loss within 5% to 95%, of {len(true)} failures", 100 * inside.mean(), "%")
    name = f"The same, of the {open_cases.sum()} whose range is not a single value"
    yield Measure(name, 100 * inside[open_cases].mean(), "%")
    yield Measure("True loss above the range, of all", 100 * (true > high + slack).mean(), "%")


def baselines(fitted: nr.Network, months: list[nr.Network]) -> Iterator[Measure]:
    """Score the model without its cost, and the fitted month's own links."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nr.Notice)  # At γ = 1 the costs are held at zero.
        model, gains = nr.fit(fitted, gamma=1, gammas=()), []
    for truth in months:
        drawn = [x.network for x in nr.ensemble(truth.to_market(), "sampler", DRAWS, model=model)]
        copy: Any = nr.Terms(previous=fitted).resolve(truth.to_market()).previous
        linked = truth.to_numpy() > 0
        gains.append([_gain(_chances(x), _cimini(truth), linked) for x in (drawn, [copy])])
    for name, gain in zip(("No cost", f"A copy of {FITTED}"), np.mean(gains, axis=0), strict=True):
        yield Measure(f"{name}: mean Brier score below `cimini`'s", gain, "%")


def with_memory(model: nr.Model, months: list[nr.Network], periods: list[str]) -> Iterator[Measure]:
    gains = []
    for before, truth, period in zip(months, months[1:], periods, strict=False):
        market, terms = truth.to_market(), nr.Terms(previous=before)
        results = nr.ensemble(market, "sampler", DRAWS, model=model, terms=terms)
        copy: Any = terms.resolve(market).previous
        chances = _chances([result.network for result in results])
        gains.append(_gain(chances, _chances([copy]), truth.to_numpy() > 0))
        yield Measure(
            f"{period}, given the month before: Brier score below a copy's", gains[-1], "%"
        )
    yield Measure("Mean Brier score below a copy's", fmean(gains), "%", at_least=20)


def _capital(truth: nr.Network) -> np.ndarray:
    return CAPITAL_RATIO * (truth.assets + truth.liabilities) / 2


def _chances(networks: list[nr.Network]) -> np.ndarray:
    return np.mean([network.to_numpy() > 0 for network in networks], axis=0)


def _cimini(truth: nr.Network) -> np.ndarray:
    """Return the link probabilities of ``cimini`` at the true density."""
    possible, chances = possible_pairs(truth.to_market()), np.zeros((len(truth),) * 2)
    sizes = np.outer(truth.assets, truth.liabilities)[possible]
    chances[possible] = link_chances(np.log(sizes), 1, truth.links)
    return chances


def _gain(chances: np.ndarray, rival: np.ndarray, linked: np.ndarray) -> float:
    return 100 * float(1 - np.square(chances - linked).sum() / np.square(rival - linked).sum())


def _likeness(truth: nr.Network, drawn: list[nr.Network]) -> dict[str, float]:
    """Return statistics that the model was not fitted to, for the truth and the draws."""
    true, *others = (nr.describe(network) for network in (truth, *drawn[::10]))
    row = {}
    for key in ("core_size", "lender_concentration", "borrower_concentration", "assortativity"):
        row[f"`{key}`: truth"] = true[key]
        row[f"`{key}`: median draw"] = median(x[key] for x in others if not math.isnan(x[key]))
    mean = nr.Network.from_matrix(np.mean([x.to_numpy() for x in drawn], axis=0), truth.names)
    dense = nr.reconstruct(truth.to_market(), "maxent").network
    for name, network in (("one draw", drawn[0]), ("the mean draw", mean), ("`maxent`", dense)):
        row[f"Cosine of amounts: {name}"] = nr.score(truth, network)["cosine"]
    return row


def _losses(truth: nr.Network, drawn: list[nr.Network]) -> np.ndarray:
    """Return the true loss, its 5% and 95% quantiles and the debts, for each bank that borrows."""
    capital, banks = pd.Series(_capital(truth), truth.names), np.flatnonzero(truth.liabilities)
    true, *others = (
        [nr.default_cascade(network, capital, truth.names[k]).total_loss for k in banks]
        for network in (truth, *drawn)
    )
    return np.vstack((true, np.quantile(others, (0.05, 0.95), axis=0), truth.liabilities[banks]))
