"""Forecasts of the links and the losses of every month after the one that is fitted.

A star marks a method that is given the fitted month's links per bank, or is trained on them.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from scores import brier, coverage, coverage_if_correct, crps, fit_logit
from tqdm import tqdm

import netrecon as nr
from netrecon.analysis.failures import Failures
from netrecon.methods.rivals.fitness import link_chances
from netrecon.methods.rivals.maxent import possible_pairs

FITTED = "2019-06"
DRAWS = 100
#: The older of the two earlier networks is from this many months before.
OLDER = 6
LARGEST_LOANS = (20, 50)
#: Each model of contagion, with capital as a multiple of the mean of a bank's two totals.
SHOCKS = [("cascade", 0.5), ("cascade", 0.25), ("cascade", 1), ("debtrank", 1), ("clearing", 0.5)]
BINS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 1)
STATISTICS = ["core_size", "lender_concentration", "borrower_concentration", "assortativity"]
TOTALS, LAST_MONTH = "Totals", "Last month's network"

#: The draws of each method, by what it was told and its name.
Ensembles = dict[tuple[str, str], list[nr.Network]]


class Training(NamedTuple):
    """All that is learnt from the fitted month."""

    links_per_bank: float
    model: nr.Model
    without_cost: nr.Model
    with_memory: nr.Model
    logits: dict[str, np.ndarray]


def on_same_banks(earlier: nr.Network, truth: nr.Network) -> np.ndarray:
    """Return an earlier network's loans among the banks of ``truth``, in their order."""
    frame = pd.DataFrame(earlier.to_numpy(), earlier.names, earlier.names)
    return frame.reindex(index=truth.names, columns=truth.names, fill_value=0).to_numpy()


def regressors(truth: nr.Network, last: nr.Network) -> dict[str, np.ndarray]:
    """Return each logit's regressors, for the possible pairs. They use only totals and ``last``."""
    i, j = np.nonzero(possible_pairs(truth.to_market()))
    lent, borrowed = (side / truth.amounts.sum() for side in (truth.assets, truth.liabilities))
    a, b, one = np.log(lent[i]), np.log(borrowed[j]), np.ones(len(i))
    u, v = lent[i] / (lent + borrowed)[i], borrowed[j] / (lent + borrowed)[j]
    sizes = [one, a, b, a * a, b * b, a * b, u, u * a, v, v * b]  # Those of the sampler.
    old = on_same_banks(last, truth)[i, j] / last.amounts.sum()
    memory = [old > 0, np.log(np.where(old > 0, old, 1))]
    return {
        "One probability*": np.column_stack([one]),
        "Logit, one size term*": np.column_stack([one, a + b]),
        "Logit, ten size terms*": np.column_stack(sizes),
        "Logit": np.column_stack(sizes + memory),
    }


def is_linked(network: nr.Network, truth: nr.Network) -> np.ndarray:
    """Return which of the possible pairs of ``truth`` a network on the same banks links."""
    return network.to_numpy()[possible_pairs(truth.to_market())] > 0


def train(fitted: nr.Network, before: nr.Network, model: nr.Model) -> Training:
    linked = is_linked(fitted, fitted)
    return Training(
        links_per_bank=fitted.links / len(fitted),
        model=model,
        without_cost=nr.fit(fitted, gamma=1, gammas=(), progress=True),
        with_memory=nr.fit(fitted, before, gammas=(), progress=True),
        logits={name: fit_logit(x, linked)[0] for name, x in regressors(fitted, before).items()},
    )


def rebuild(
    truth: nr.Network, last: nr.Network, older: nr.Network, training: Training
) -> tuple[Ensembles, list[bool]]:
    """Return every method's networks for one month, and which of the chains had mixed."""
    market, largest = truth.to_market(), truth.to_frame().sort_values("amount", ascending=False)
    density = training.links_per_bank / (len(truth) - 1)
    starred = {"model": training.model, "density": density}
    entries: dict[tuple[str, str], tuple[str, dict[str, Any]]] = {
        (TOTALS, "halaj-kok"): ("halaj-kok", {}),
        (TOTALS, "gandy-veraart*"): ("gandy-veraart", {"density": density}),
        (TOTALS, "sampler, default density"): ("sampler", {}),
        (TOTALS, "sampler, no cost*"): ("sampler", starred | {"model": training.without_cost}),
        (TOTALS, "sampler*"): ("sampler", starred),
        (TOTALS, "maxent"): ("maxent", {}),
    }
    for told, earlier in ((f"The network of {OLDER} months ago", older), (LAST_MONTH, last)):
        terms = nr.Terms(previous=earlier)
        own_density = earlier.links / len(earlier) / (len(truth) - 1)
        options = {"model": training.with_memory, "density": own_density, "terms": terms}
        entries[told, "sampler*"] = ("sampler", options)
        entries[told, "maxent"] = ("maxent", {"terms": terms})
    for count in LARGEST_LOANS:
        told, terms = f"The {count} largest loans", nr.Terms(pairs=largest.head(count))
        entries[told, "sampler*"] = ("sampler", starred | {"terms": terms})
        entries[told, "maxent"] = ("maxent", {"terms": terms})

    ensembles, mixed = {}, []
    for key, (method, options) in entries.items():
        results = nr.ensemble(market, method, 1 if method == "maxent" else DRAWS, **options)
        ensembles[key] = [result.network for result in results]
        if results.mixed is not None:
            mixed.append(results.mixed)
    return ensembles, mixed


def share_linked(drawn: list[nr.Network], truth: nr.Network) -> np.ndarray:
    possible = possible_pairs(truth.to_market())
    return np.mean([network.to_numpy()[possible] > 0 for network in drawn], axis=0)


def score_links(
    truth: nr.Network, last: nr.Network, ensembles: Ensembles, training: Training
) -> pd.DataFrame:
    """Return each forecast's Brier score."""
    linked, possible = is_linked(truth, truth), possible_pairs(truth.to_market())
    sizes = np.log(np.outer(truth.assets, truth.liabilities)[possible])
    exact = {(TOTALS, "cimini*"): link_chances(sizes, 1, training.links_per_bank * len(truth))}
    exact[LAST_MONTH, "A copy"] = 1.0 * (on_same_banks(last, truth)[possible] > 0)
    for name, design in regressors(truth, last).items():
        told = LAST_MONTH if name == "Logit" else TOTALS
        exact[told, name] = special.expit(design @ training.logits[name])
    scores = {key: brier(chances, linked) for key, chances in exact.items()}
    for (told, method), drawn in ensembles.items():
        if told in (TOTALS, LAST_MONTH) and method != "maxent":
            scores[told, method] = brier(share_linked(drawn, truth), linked, DRAWS)
    return pd.Series(scores, name="brier").rename_axis(["told", "method"]).reset_index()


def score_losses(truth: nr.Network, ensembles: Ensembles) -> pd.DataFrame:
    """Return each ensemble's score, as a percentage of the market, and its counts of coverage."""
    borrowers, total, rows = truth.liabilities > 0, truth.amounts.sum(), []
    direct = truth.liabilities[borrowers] / total
    for contagion, ratio in SHOCKS:
        failures = Failures(contagion, ratio * (truth.assets + truth.liabilities) / 2)
        true = failures.losses(truth)[1][borrowers] / total
        for (told, method), networks in ensembles.items():
            drawn = np.array([failures.losses(x)[1][borrowers] for x in networks]) / total
            row = {"contagion": contagion, "ratio": ratio, "told": told, "method": method}
            row |= {"score": 100 * crps(drawn, true).mean(), **coverage(drawn, true, direct)}
            if len(drawn) > 1 and (contagion, ratio) == SHOCKS[0]:
                row |= coverage_if_correct(drawn, direct)
            rows.append(row)
    return pd.DataFrame(rows)


def likeness(truth: nr.Network, ensembles: Ensembles) -> pd.DataFrame:
    """Return statistics that the model was not fitted to, for the truth and the median draw."""
    drawn = pd.DataFrame(map(nr.describe, ensembles[TOTALS, "sampler*"][::10]))
    table = pd.DataFrame({"truth": pd.Series(nr.describe(truth)), "draw": drawn.median()})
    return table.loc[STATISTICS].rename_axis("statistic").reset_index()


def score_forecasts(months: dict[str, nr.Network], model: nr.Model) -> dict[str, Any]:
    """Return the tables of the page, each a summary of all the months that are scored."""
    networks, start = list(months.values()), list(months).index(FITTED)
    training = train(networks[start], networks[start - 1], model)
    links, losses, statistics, pairs, mixed = [], [], [], [], []
    for k in tqdm(range(start + 1, len(networks)), "Months", disable=None, leave=False):
        truth, last, period = networks[k], networks[k - 1], list(months)[k]
        ensembles, verdicts = rebuild(truth, last, networks[k - OLDER], training)
        mixed += verdicts
        links.append(score_links(truth, last, ensembles, training).assign(period=period))
        losses.append(score_losses(truth, ensembles).assign(period=period))
        statistics.append(likeness(truth, ensembles))
        chances = share_linked(ensembles[TOTALS, "sampler*"], truth)
        pairs.append(pd.DataFrame({"probability": chances, "linked": is_linked(truth, truth)}))
    return {
        "scored_months": len(links),
        "draws": DRAWS,
        "ensembles": len(mixed),
        "unmixed": mixed.count(False),
        "link_scores": summarise_links(pd.concat(links)),
        **summarise_losses(pd.concat(losses)),
        "calibration": calibration(pd.concat(pairs)),
        "likeness": pd.concat(statistics).groupby("statistic", sort=False).mean().reset_index(),
    }


def summarise_links(table: pd.DataFrame) -> pd.DataFrame:
    """Return how far each Brier score is below that of ``cimini``, or of a copy of last month."""
    scores = table.pivot(index=["told", "method"], columns="period", values="brier")
    rows = []
    for told, baseline in ((TOTALS, "cimini*"), (LAST_MONTH, "A copy")):
        own = scores.loc[told]
        gains = (1 - own / own.loc[baseline]).drop(baseline)
        same_year = gains.columns.str.startswith(FITTED[:4])
        columns = {
            "gain": gains.mean(axis=1),
            "gain_same_year": gains.loc[:, same_year].mean(axis=1),
            "gain_later": gains.loc[:, ~same_year].mean(axis=1),
            "months_sampler_wins": (own.loc["sampler*"] < own).sum(axis=1).drop(baseline),
        }
        rows.append(pd.DataFrame(columns).sort_values("gain").reset_index().assign(told=told))
    return pd.concat(rows)


def summarise_losses(table: pd.DataFrame) -> dict[str, Any]:
    """Return the mean scores under every shock, and the details of the first."""
    keys = ["told", "method"]
    everything = table.groupby(["contagion", "ratio", *keys], sort=False)["score"].mean()
    main = table[(table["contagion"] == SHOCKS[0][0]) & (table["ratio"] == SHOCKS[0][1])]
    groups = main.groupby(keys, sort=False)
    sums, scores = groups.sum(numeric_only=True), groups["score"]
    monthly = main.pivot(index=keys, columns="period", values="score")
    details = {
        "score": scores.mean(),
        "best_month": scores.min(),
        "worst_month": scores.max(),
        "months_below_matching": (monthly < monthly.loc[TOTALS, "halaj-kok"]).sum(axis=1),
        "in_range": sums["in_range"] / sums["failures"],
        "not_above": sums["not_above"] / sums["spread"],
        "not_above_if_correct": sums["own_not_above"] / sums["own_spread"],
    }
    return {
        "failures": int(sums["failures"].iloc[0]),
        "spreading_failures": int(sums["spread"].iloc[0]),
        "loss_scores": pd.DataFrame(details, sums.index).reset_index(),
        "other_shocks": everything.reset_index(),
    }


def calibration(pairs: pd.DataFrame) -> pd.DataFrame:
    groups = pairs.groupby(pd.cut(pairs["probability"], BINS, include_lowest=True), observed=True)
    return groups.mean().assign(pairs=groups.size()).reset_index(drop=True)
