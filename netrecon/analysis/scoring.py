"""How close a rebuilt network is to the true one.

The five scores are those of Anand et al. (2018). Three ask whether the right pairs are linked,
and two whether the amounts are right.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon.analysis.ensembles import CHAINED, map_draws
from netrecon.costs import LinkCosts
from netrecon.errors import InputError, Notice, check_count, check_positive
from netrecon.market import Market
from netrecon.methods import METHODS, find_method, method_name
from netrecon.methods.run import OwnMethod
from netrecon.methods.sampling.model import Model, usable
from netrecon.network import Network
from netrecon.reconstruction import method_options, reconstruct
from netrecon.result import Result
from netrecon.statistics import check_network

if TYPE_CHECKING:
    import pandas as pd

#: Each score, and whether more of it is better.
HIGHER_IS_BETTER = {
    "hamming": False,
    "jaccard": True,
    "accuracy": True,
    "cosine": True,
    "jensen_shannon": False,
}


def score(truth: Network, estimate: Network) -> dict[str, float]:
    """Score an estimate against the true network. Banks are matched by name.

    Parameters
    ----------
    truth, estimate
        Two networks of the same banks.

    Returns
    -------
    dict
        ``hamming``
            The number of links that are in one network and not in the other.
        ``jaccard``
            The links in both, as a share of the links in either.
        ``accuracy``
            The share of the N (N - 1) pairs that are rightly linked or rightly not.
        ``cosine``
            The cosine of the angle between the two tables of amounts.
        ``jensen_shannon``
            The divergence in bits, from 0 to 1, between the links' shares of each total.

    Raises
    ------
    InputError
        If either is not a :class:`Network`, or a bank is in only one of them.

    Examples
    --------
    >>> truth = Network.from_matrix([[0, 3], [4, 0]])
    >>> scores = score(truth, Network.from_matrix([[0, 3], [0, 0]]))
    >>> scores["hamming"], scores["jaccard"], round(scores["cosine"], 2)
    (1, 0.5, 0.6)
    """
    true, estimated = _align(check_network(truth, "truth"), check_network(estimate, "estimate"))
    either, pairs = len(true), len(truth) * (len(truth) - 1)
    both = truth.links + estimate.links - either
    cosine = divergence = math.nan
    if truth.links and estimate.links:
        p, q = true / true.sum(), estimated / estimated.sum()
        cosine = min(float((p * q).sum() / np.sqrt((p * p).sum() * (q * q).sum())), 1.0)
        divergence = (_bits(p, (p + q) / 2) + _bits(q, (p + q) / 2)) / 2
    return {
        "hamming": either - both,
        "jaccard": both / either if either else math.nan,
        "accuracy": 1 - (either - both) / pairs if pairs else math.nan,
        "cosine": cosine,
        "jensen_shannon": float(np.clip(divergence, 0, 1)),
    }


def compare(
    network: Network,
    methods: str | OwnMethod | Iterable[str | OwnMethod] | None = None,
    *,
    costs: LinkCosts | None = None,
    seed: int = 0,
    draws: int = 20,
    effort: float = 1.0,
    model: Model | str | None = None,
) -> pd.DataFrame:
    """Hide a network's links, rebuild it from its totals with each method, and score them.

    Parameters
    ----------
    network
        The true network.
    methods
        Names, or functions as for :func:`reconstruct`. By default, all the built-in methods.
    costs, seed
        As for :func:`reconstruct`.
    draws
        The size of the ensemble of each sampling method and each function. A search runs once.
    effort
        Passed to ``forest`` and ``pnwcr``.
    model
        For ``sampler``, which is not told the density. Fit it to some other network.

    Returns
    -------
    DataFrame
        One row per method: the means over its ``draws`` of ``links``, the five scores and
        ``total_error``; ``given_density``, true if the method was told the true density; and
        a ``note``. A method that refuses the market has no scores, and its note says why.

    Raises
    ------
    InputError
        If a method is unknown, two functions have one name, or an argument is out of range.

    Examples
    --------
    >>> from netrecon.examples import seven_banks
    >>> compare(seven_banks(), ["maxent", "cimini"])[["draws", "given_density"]].to_numpy().tolist()
    [[1, False], [20, True]]
    """
    import pandas as pd

    chosen = _by_name(METHODS if methods is None else methods)
    if not isinstance(costs, LinkCosts | None):
        raise InputError(f"costs must be a LinkCosts, not {type(costs).__name__}.")
    seed, draws = check_count("seed", seed), check_count("draws", draws, 1)
    check_positive("effort", effort)
    market = check_network(network).to_market()
    model = None if model is None else usable(model)
    density = network.links / (len(network) * (len(network) - 1))

    rows = []
    for name, method in chosen.items():
        row: dict[str, Any] = {"method": name, "draws": 0, "note": ""}
        row["given_density"] = "density" in method_options(method) and method != "sampler"
        options: dict[str, Any] = {"density": density} if row["given_density"] else {}
        if method == "sampler":
            options["model"] = model
        elif method not in CHAINED and "effort" in method_options(method):
            options["effort"] = effort
        try:
            scored = _score_method(network, market, method, draws, costs, seed, options)
        except InputError as refusal:
            row["note"] = str(refusal)
        else:
            row |= {"draws": len(scored), "note": scored.pop("note").max(), **scored.mean()}
        rows.append(row)
    columns = ["method", "links", *HIGHER_IS_BETTER, "total_error", "draws", "given_density"]
    return pd.DataFrame(rows, columns=[*columns, "note"]).set_index("method")


def _by_name(methods: Any) -> dict[str, str | OwnMethod]:
    """Check one method or several, and drop repeats."""
    single = isinstance(methods, str) or callable(methods)
    listed = [methods] if single else list(methods)
    if not listed or not all(callable(x) or x in METHODS for x in listed):
        raise InputError(
            f"methods must be among {', '.join(METHODS)}, or functions, not {methods!r}."
        )
    chosen: dict[str, str | OwnMethod] = {}
    for method in listed:
        name = method_name(method)
        if chosen.setdefault(name, method) != method:
            raise InputError(f"Two functions are called {name}. Give each its own __name__.")
    return chosen


def _score_method(
    truth: Network,
    market: Market,
    method: str | OwnMethod,
    draws: int,
    costs: LinkCosts | None,
    seed: int,
    options: dict[str, Any],
) -> pd.DataFrame:
    """Return a row for each draw of a sampling method, or for the one result of any other."""
    import pandas as pd

    entry = find_method(method)
    if entry.bounded or not entry.random:
        result = reconstruct(market, method, costs, seed, **options)
        if result.interrupted:  # A search that was cut short must not be scored as a whole one.
            raise KeyboardInterrupt
        return pd.DataFrame([_summarise(truth, result)])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The chains have not mixed", Notice)  # The note says it.
        rows = map_draws(partial(_summarise, truth), market, method, draws, costs, seed, **options)
    scored = pd.DataFrame(list(rows))
    return scored.assign(note="The chains have not mixed.") if rows.mixed is False else scored


def _summarise(truth: Network, result: Result) -> dict[str, Any]:
    note = "" if result.converged else "Not converged."
    if result.method == "exact" and not result.optimal:
        note = "Not proven optimal."
    figures = {"links": result.network.links, "total_error": result.total_error, "note": note}
    return figures | score(truth, result.network)


def _align(truth: Network, estimate: Network) -> tuple[np.ndarray, np.ndarray]:
    """Return the two networks' amounts on each pair that either of them links."""
    if unmatched := sorted(set(truth.names) ^ set(estimate.names)):
        raise InputError(f"These banks are in only one network: {', '.join(unmatched[:5])}.")
    n, position = len(truth), {name: i for i, name in enumerate(truth.names)}
    bank = np.array([position[name] for name in estimate.names], dtype=np.int64)
    keys = (
        truth.lenders * n + truth.borrowers,
        bank[estimate.lenders] * n + bank[estimate.borrowers],
    )
    pairs, slots = np.unique(np.concatenate(keys), return_inverse=True)
    true, estimated = np.zeros((2, len(pairs)))
    true[slots[: truth.links]], estimated[slots[truth.links :]] = truth.amounts, estimate.amounts
    return true, estimated


def _bits(p: np.ndarray, reference: np.ndarray) -> float:
    """Return the relative entropy of ``p``."""
    return float((p[p > 0] * np.log2(p[p > 0] / reference[p > 0])).sum())
