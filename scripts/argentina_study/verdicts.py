"""Hold the contests that :mod:`structure` plans, try to overturn them, and sum them up."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
import structure
from structure import MEASURES, MODEL, Entry, Models
from tqdm import tqdm

import netrecon as nr

KEYS = ["contest", "method"]


def refit(fitted: nr.Network, gamma: float) -> nr.Model:
    """Fit roughly, and to the same loans as the full fit, which leaves out the tiny ones."""
    larger = structure.without_tiny_loans(fitted)
    return nr.fit(larger, gamma=gamma, gammas=(), effort=structure.FIT_EFFORT)


def score_months(
    truths: list[nr.Network],
    entries: Callable[[nr.Network], Iterator[Entry]],
    unrecorded: set[str],
) -> pd.DataFrame:
    """Return the scores by month, contest and method."""
    months = tqdm(truths, "Contests", disable=None, leave=False)
    scores = [structure.score(truth, entries(truth), unrecorded) for truth in months]
    return pd.concat(dict(enumerate(scores)), names=["month"])


def leave_out_banks(
    fitted: nr.Network, truths: list[nr.Network], gamma: float, unrecorded: set[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Remove each bank and its loans, fit again, and hold both contests again.

    Return the scores and the fits. Banks are numbered, not named.
    """
    banks = sorted({name for network in (fitted, *truths) for name in network.names})
    scores, fits = {}, []
    for number, bank in enumerate(tqdm(banks, "Leaving out", disable=None, leave=False)):
        rest = structure.without_bank(fitted, bank)
        models = Models(refit(rest, gamma), refit(rest, 1))
        converged = all(model.converged for model in models)
        fits.append({"converged": converged, "beta_a": models.with_cost.beta_a})
        if converged:
            entries = partial(structure.contestants, models=models, draws=structure.BRIEF)
            months = [structure.without_bank(truth, bank) for truth in truths]
            scores[number] = score_months(months, entries, unrecorded)
    return pd.concat(scores, names=["bank"]), pd.DataFrame(fits)


def means(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.groupby(KEYS, sort=False).mean()


def best_rival(scores: pd.DataFrame) -> pd.DataFrame:
    """Return the lowest mean error of any rival, by contest and measure."""
    return means(scores).drop(MODEL, level="method").groupby("contest", sort=False).min()


def ratios(scores: pd.DataFrame) -> pd.DataFrame:
    """Return the model's mean error as a multiple of the best rival's, by contest and measure."""
    return means(scores).xs(MODEL, level="method") / best_rival(scores)


def months_won(scores: pd.DataFrame) -> pd.DataFrame:
    """Return in how many months the model beats the rival that it beats least often."""
    model, rivals = scores.xs(MODEL, level="method"), scores.drop(MODEL, level="method")
    beaten = rivals.sub(model) > 0
    return beaten.groupby(KEYS, sort=False).sum().groupby("contest", sort=False).min()


def study_structure(
    fitted: nr.Network, truths: list[nr.Network], models: Models, unrecorded: set[str]
) -> dict[str, Any]:
    """Return each method's statistics and errors, and how the model fares under each change."""
    entries = partial(structure.contestants, models=models, draws=structure.FULL)
    main = score_months(truths, entries, unrecorded)
    larger = score_months(list(map(structure.without_tiny_loans, truths)), entries, unrecorded)
    refitted = {name: refit(fitted, gamma) for name, gamma in structure.OTHER_GAMMAS.items()}
    others = score_months(truths, partial(structure.other_models, refitted=refitted), unrecorded)
    few = truths[structure.MONTHS_APART - 1 :: structure.MONTHS_APART]
    left_out, fits = leave_out_banks(fitted, few, models.with_cost.gamma, unrecorded)

    changes = {"As planned": ratios(main)}
    for name, own in means(others).groupby("method", sort=False):
        changes[name] = (own.droplevel("method") / best_rival(main)).dropna()
    changes["Without the tiny loans"] = ratios(larger)
    second = ratios(main)[["second_core", "second_hubs"]]
    changes["The second reading"] = second.set_axis(["core", "hubs"], axis=1)
    by_bank = pd.concat(ratios(own) for _, own in left_out.groupby("bank")).groupby("contest")
    changes["One bank left out, lowest"] = by_bank.min()
    changes["One bank left out, highest"] = by_bank.max()

    real = pd.DataFrame(structure.Shape(truth, unrecorded).statistics for truth in truths)
    banks_won = by_bank.agg(lambda ratio: (ratio < 1).sum())
    return {
        "hubs": structure.HUBS,
        "searched_draws": structure.FULL.searched,
        "random_draws": structure.FULL.random,
        "left_out_banks": len(fits),
        "left_out_months": len(few),
        "left_out_diverged": int((~fits["converged"]).sum()),
        "left_out_lowest_beta_a": fits["beta_a"].min(),
        "real_shape": real.mean().to_frame().T,
        "contests": means(main).reset_index(),
        "months_won": months_won(main[MEASURES]).reset_index(),
        "banks_won": banks_won[MEASURES].reset_index(),
        "changes": pd.concat(changes, names=["change"])[MEASURES].reset_index(),
    }
