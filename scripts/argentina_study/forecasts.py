"""Forecasts of the links and the losses of every month after the one that is fitted.

A star marks a method that is given an earlier month's links per bank, or is trained on them.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from scores import brier, coverage, coverage_if_correct, crps, fit_logit
from structure import Models
from tqdm import tqdm

import netrecon as nr
from netrecon.analysis.failures import Failures
from netrecon.methods.rivals.fitness import link_chances
from netrecon.methods.rivals.maxent import possible_pairs

FITTED = "2019-06"
DRAWS = 100
#: The paper's search is run this often, for a forecast of one network and for one of several.
SEARCHES = 10
#: The older of the two earlier networks is from this many months before.
OLDER = 6
FEW_LOANS, MANY_LOANS = 20, 50
#: Each model of contagion, with capital as a multiple of the mean of a bank's two totals. With no
#: multiple, a lender's capital is all that it lends, so that no loan exceeds it.
SHOCKS = [
    ("cascade", 0.5),
    ("cascade", 0.25),
    ("cascade", 1),
    ("clearing", 0.5),
    ("debtrank", 1),
    ("debtrank", None),
]
TOTALS, LAST_MONTH = "Totals", "Last month's network"

#: The draws of each method, by what it was told and its name.
Ensembles = dict[tuple[str, str], list[nr.Network]]


class Training(NamedTuple):
    """All that is learnt from the fitted month."""

    links_per_bank: float
    models: Models
    with_memory: nr.Model
    logit: np.ndarray


def size_terms(truth: nr.Network) -> np.ndarray:
    """Return, for each possible pair, the sampler's terms that do not involve the amount."""
    i, j = np.nonzero(possible_pairs(truth.to_market()))
    lent, borrowed = (side / truth.amounts.sum() for side in (truth.assets, truth.liabilities))
    a, b, one = np.log(lent[i]), np.log(borrowed[j]), np.ones(len(i))
    u, v = lent[i] / (lent + borrowed)[i], borrowed[j] / (lent + borrowed)[j]
    return np.column_stack([one, a, b, a * a, b * b, a * b, u, u * a, v, v * b])


def share_linked(networks: list[nr.Network], truth: nr.Network) -> np.ndarray:
    """Return, for each possible pair of ``truth``, the share of these networks that link it."""
    possible = possible_pairs(truth.to_market())
    return np.mean([network.to_numpy()[possible] > 0 for network in networks], axis=0)


def train(fitted: nr.Network, before: nr.Network, models: Models) -> Training:
    return Training(
        links_per_bank=fitted.links / len(fitted),
        models=models,
        with_memory=nr.fit(fitted, before, gammas=(), progress=True),
        logit=fit_logit(size_terms(fitted), share_linked([fitted], fitted)),
    )


def rebuild(
    truth: nr.Network, last: nr.Network, older: nr.Network, training: Training
) -> tuple[Ensembles, list[bool]]:
    """Return every method's networks for one month, and which of the chains had mixed."""
    market, loans = truth.to_market(), truth.to_frame().sort_values("amount", ascending=False)
    density = training.links_per_bank / (len(truth) - 1)
    starred = {"model": training.models.with_cost, "density": density}
    no_cost = starred | {"model": training.models.without_cost}
    entries: dict[tuple[str, str], tuple[str, dict[str, Any]]] = {
        (TOTALS, "pnwcr"): ("pnwcr", {}),
        (TOTALS, "maxent"): ("maxent", {}),
        (TOTALS, "halaj-kok"): ("halaj-kok", {}),
        (TOTALS, "gandy-veraart*"): ("gandy-veraart", {"density": density}),
        (TOTALS, "sampler, no cost*"): ("sampler", no_cost),
        (TOTALS, "sampler*"): ("sampler", starred),
    }
    for told, earlier in ((f"The network of {OLDER} months ago", older), (LAST_MONTH, last)):
        terms = nr.Terms(previous=earlier)
        own_density = earlier.links / len(earlier) / (len(truth) - 1)
        options = {"model": training.with_memory, "density": own_density, "terms": terms}
        entries[told, "sampler*"] = ("sampler", options)
        entries[told, "maxent"] = ("maxent", {"terms": terms})
    known = {f"The {count} largest loans": loans.head(count) for count in (FEW_LOANS, MANY_LOANS)}
    known[f"{MANY_LOANS} loans at random"] = loans.sample(MANY_LOANS, random_state=truth.links)
    for told, pairs in known.items():
        terms = nr.Terms(pairs=pairs)
        entries[told, "sampler*"] = ("sampler", starred | {"terms": terms})
        entries[told, "maxent"] = ("maxent", {"terms": terms})

    ensembles, mixed = {}, []
    for key, (method, options) in entries.items():
        size = {"maxent": 1, "pnwcr": SEARCHES}.get(method, DRAWS)
        results = nr.ensemble(market, method, size, **options)
        ensembles[key] = [result.network for result in results]
        if results.mixed is not None:
            mixed.append(results.mixed)
    return ensembles, mixed


def score_links(truth: nr.Network, ensembles: Ensembles, training: Training) -> pd.Series:
    """Return how far each forecast from the totals has a Brier score below that of ``cimini``."""
    linked, possible = share_linked([truth], truth), possible_pairs(truth.to_market())
    sizes = np.log(np.outer(truth.assets, truth.liabilities)[possible])
    cimini = brier(link_chances(sizes, 1, training.links_per_bank * len(truth)), linked)
    scores = {"Logit on sizes*": brier(special.expit(size_terms(truth) @ training.logit), linked)}
    for (told, method), drawn in ensembles.items():
        if told == TOTALS and len(drawn) > 1:
            scores[method] = brier(share_linked(drawn, truth), linked, len(drawn))
    return 1 - pd.Series(scores) / cimini


def assumed_capital(truth: nr.Network, ratio: float | None) -> np.ndarray:
    if ratio is None:  # A bank that lends nothing cannot lose, so any capital will do for it.
        return np.where(truth.assets > 0, truth.assets, truth.liabilities)
    return ratio * (truth.assets + truth.liabilities) / 2


def score_losses(truth: nr.Network, ensembles: Ensembles) -> pd.DataFrame:
    """Return each forecast's score, as a percentage of the market, and its counts of coverage."""
    borrowers, total, rows = truth.liabilities > 0, truth.amounts.sum(), []
    direct = truth.liabilities[borrowers] / total
    for contagion, ratio in SHOCKS:
        capital = assumed_capital(truth, ratio)
        failures = Failures(contagion, capital)
        true = failures.losses(truth)[1][borrowers] / total
        forecasts = {(TOTALS, "No contagion"): direct[None]}
        for key, networks in ensembles.items():
            forecasts[key] = np.array([failures.losses(x)[1][borrowers] for x in networks]) / total
        over_capital = truth.amounts[truth.amounts > capital[truth.lenders]].sum() / total
        shock = {"contagion": contagion, "ratio": ratio, "over_capital": over_capital}
        for (told, method), drawn in forecasts.items():
            row = shock | {"told": told, "method": method, "score": 100 * crps(drawn, true).mean()}
            row |= coverage(drawn, true, direct)
            if len(drawn) > 1 and (contagion, ratio) == SHOCKS[0]:
                row |= coverage_if_correct(drawn, direct)
            rows.append(row)
        searched = np.abs(forecasts[TOTALS, "pnwcr"] - true).mean()
        rows.append(
            shock | {"told": TOTALS, "method": "pnwcr, one network", "score": 100 * searched}
        )
    return pd.DataFrame(rows)


def score_forecasts(months: dict[str, nr.Network], models: Models) -> dict[str, Any]:
    """Return the tables of the page, each a summary of all the months that are scored."""
    networks, start = list(months.values()), list(months).index(FITTED)
    training = train(networks[start], networks[start - 1], models)
    links, losses, largest, mixed = [], [], [], []
    for k in tqdm(range(start + 1, len(networks)), "Forecasts", disable=None, leave=False):
        truth = networks[k]
        ensembles, verdicts = rebuild(truth, networks[k - 1], networks[k - OLDER], training)
        mixed += verdicts
        links.append(score_links(truth, ensembles, training))
        losses.append(score_losses(truth, ensembles))
        largest.append(np.sort(truth.amounts)[-MANY_LOANS:].sum() / truth.amounts.sum())
    gains = pd.DataFrame(links).mean().sort_values()
    return {
        "scored_months": len(links),
        "draws": DRAWS,
        "searches": SEARCHES,
        "ensembles": len(mixed),
        "unmixed": mixed.count(False),
        "share_of_50_loans": np.mean(largest),
        "link_scores": gains.rename_axis("method").reset_index(name="gain"),
        **summarise_losses(pd.concat(losses)),
    }


def summarise_losses(table: pd.DataFrame) -> dict[str, Any]:
    """Return the mean scores under every shock, and the details of the first."""
    keys = ["told", "method"]
    shocks = table.groupby(["contagion", "ratio", *keys], sort=False, dropna=False)
    main = table[(table["contagion"] == SHOCKS[0][0]) & (table["ratio"] == SHOCKS[0][1])]
    groups = main.groupby(keys, sort=False)
    sums = groups.sum(numeric_only=True)
    details = {
        "score": groups["score"].mean(),
        "not_above": sums["not_above"] / sums["spread"],
        "not_above_if_correct": sums["own_not_above"] / sums["own_spread"],
    }
    return {
        "failures": int(sums["failures"].iloc[0]),
        "spreading_failures": int(sums["spread"].iloc[0]),
        "loss_scores": pd.DataFrame(details).reset_index(),
        "other_shocks": shocks[["score", "over_capital"]].mean().reset_index(),
    }
