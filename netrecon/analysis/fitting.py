"""Estimate the cost model at a temperature from one observed network."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.errors import InputError, Notice, check_count, check_number, check_positive
from netrecon.methods.sampling.model import IMPROPER, Model
from netrecon.network import Network
from netrecon.statistics import check_network
from netrecon.terms import Terms

if TYPE_CHECKING:
    from netrecon.methods.sampling.likelihood import Estimate, Likelihood

GAMMAS = (0.4, 0.6, 0.7, 0.8)
#: Half the 95% point of χ² with one degree of freedom: a smaller gap in log-likelihood is chance.
CHANCE = 1.92
MOST_BANKS = 2_000
#: The smallest loans are tiny if together they hold no more than one of these shares of the volume.
TINY_SHARES = (0.0001, 0.001)
#: Leaving them out is worth another fit if they are at least this share of the links.
MANY_LOANS = 0.05
#: The notices that begin like this are also issued as warnings.
WARNED = ("The fit diverged", "Not identified", "Tiny loans", IMPROPER)


def fit(
    network: Network,
    previous: Any = None,
    *,
    gamma: float = 0.7,
    gammas: Iterable[float] = GAMMAS,
    seed: int = 0,
    effort: float = 1.0,
    workers: int | None = None,
    progress: bool = False,
) -> Model:
    """Estimate who bears the cost of links, by maximum likelihood given the network's totals.

    A fit that diverges is returned with ``converged`` false and no estimate, and a coefficient
    that is not identified is ``None``. Both come with a :class:`Notice`. So does a fit that leaves
    out a swarm of tiny loans, which it does if no log-normal distribution fits with them.

    Parameters
    ----------
    network
        The observed network.
    previous
        The network of the period before, in any form that :class:`Terms` takes.
    gamma
        The γ at which to estimate the model.
    gammas
        Other values to compare with it. Each takes a further, rougher fit.
    seed
        The same seed gives the same estimates, on any number of ``workers``.
    effort
        Multiplies the number of networks that are simulated.
    workers
        The number of threads, of which at most four are used. Default: one per core.
    progress
        Show a progress bar on standard error once the fit has run for a few seconds.

    Returns
    -------
    Model
        The estimates and their standard errors, which ``sampler`` takes as its ``model``.

    Raises
    ------
    InputError
        If ``network`` is not a :class:`Network`, has no links or has more than 2,000 banks, if
        ``previous`` cannot be used, or if a number is out of range.
    """
    if len(check_network(network)) > MOST_BANKS:
        raise InputError(f"fit takes at most {MOST_BANKS:,} banks, and this has {len(network):,}.")
    if not isinstance(gammas, Iterable):
        raise InputError(f"gammas must be a list of numbers, not {gammas!r}.")
    chosen = list(dict.fromkeys(check_number("gamma", x, 0, 1) for x in (gamma, *gammas)))
    check_positive("effort", effort, 1e3)
    rng = np.random.default_rng(check_count("seed", seed))
    if previous is not None:
        resolved = Terms(previous=previous).resolve(network.to_market())
        previous = resolved.previous
        for text in resolved.notices:  # They name banks, so they stay out of the model.
            warnings.warn(text, Notice, stacklevel=2)

    attempt = partial(_attempt, rng=rng, effort=effort, workers=workers, progress=progress)
    model = _fit_without_tiny_loans(network, attempt, chosen if previous is None else chosen[:1])
    if previous is not None:
        # Old loans' changes have heavy tails, which would turn this coefficient positive.
        held = {"y*y": _curvature(model)} if _curvature(model) < 0 else {}
        model = attempt(network, chosen, previous, held)

    if _curvature(model) > 0:
        model = replace(model, notices=(IMPROPER, *model.notices))
    for text in model.notices:
        if text.startswith(WARNED):
            warnings.warn(text, Notice, stacklevel=2)
    return model


def _fit_without_tiny_loans(
    network: Network, attempt: Callable[..., Model], gammas: list[float]
) -> Model:
    """Fit all the loans. If their amounts are not log-normal, leave out more and more tiny ones."""
    model, links = attempt(network, gammas), network.links
    for share in TINY_SHARES:
        larger = _without_smallest(network, share)
        if _curvature(model) < 0 or larger.links > (1 - MANY_LOANS) * links:
            continue
        links, retried = larger.links, attempt(larger, gammas)
        if retried.converged:
            text = (
                f"Tiny loans were left out: the smallest {network.links - links:,} of "
                f"{network.links:,}, which hold at most {share:.2%} of the volume. With them, no "
                "log-normal distribution fits the amounts. Draws will lack such loans unless "
                "they are given a density."
            )
            model = replace(retried, notices=(text, *retried.notices))
    return model


def _curvature(model: Model) -> float:
    """Return the coefficient of y*y, or 0 if there is none. Log-normal amounts make it negative."""
    return model.coefficients.get("y*y") or 0.0


def _without_smallest(network: Network, share: float) -> Network:
    """Leave out the smallest loans, as long as together they hold at most this share."""
    ordered = np.sort(network.amounts)
    smallest_kept = ordered[np.searchsorted(ordered.cumsum(), share * ordered.sum(), side="right")]
    amounts = network.amounts if network.units is None else network.units
    kept = np.where(network.amounts >= smallest_kept, amounts, 0)
    return Network(network.names, network.lenders, network.borrowers, kept, unit=network.unit)


def _attempt(
    network: Network,
    gammas: list[float],
    previous: Network | None = None,
    held: dict[str, float] | None = None,
    *,
    rng: np.random.Generator,
    effort: float,
    workers: int | None,
    progress: bool,
) -> Model:
    """Fit every loan of a network at the first γ, and compare the others with it."""
    from netrecon.methods.sampling.chains import Chains
    from netrecon.methods.sampling.features import Features
    from netrecon.methods.sampling.likelihood import ROUGH_STEPS, STEPS, Diverged, Likelihood
    from netrecon.methods.sampling.space import Space

    space, held, others = Space(network.to_market()), held or {}, gammas[1:]
    features, chains = Features(space, previous), partial(Chains, space, rng, workers)
    about: dict[str, Any] = {"gamma": gammas[0], "banks": len(network), "links": network.links}
    with progress_bar(3 * STEPS + ROUGH_STEPS * len(others), "Fitting", "step", progress) as bar:
        likelihood = Likelihood(network, features, gammas, chains, effort, bar.update, held)
        try:
            estimate = likelihood.estimate()
        except Diverged as cause:
            text = (
                f"The fit diverged, so there is no estimate: {cause}. A lower gamma may help, and "
                "so may leaving out the smallest loans. A network that is very small, nearly "
                "complete or nearly a forest may have no estimate at all."
            )
            return Model(converged=False, **about, notices=(text,))
        rows = likelihood.profile(estimate, others) if others else []

    model, notices = Model(**about, **_estimates(likelihood, estimate), gammas=rows), []
    fixed = [name for name, free in zip(likelihood.names, estimate.free, strict=True) if not free]
    if unknown := [name for name in fixed if name not in held]:
        notices.append(
            f"Not identified, and held at zero: {', '.join(unknown)}. Among networks with these "
            "totals, each of these terms hardly varies apart from the others."
        )
    if model.alpha is None and estimate.free[:2].all():
        notices.append("No cost was found: neither beta is two standard errors above zero.")
    return replace(model, notices=(*notices, *_verdict(rows)))


def _estimates(likelihood: Likelihood, estimate: Estimate) -> dict[str, Any]:
    covariance = likelihood.covariance(estimate)
    spread = np.sqrt(covariance.diagonal())
    values: dict[str, float | None] = dict.fromkeys(likelihood.names)
    errors = values.copy()
    for k in np.flatnonzero(estimate.free):
        values[likelihood.names[k]] = float(estimate.values[k])
        errors[likelihood.names[k]] = float(spread[k])
    costs = {name: values.pop(name) for name in ("beta_a", "beta_l")}
    costs |= {f"{name}_error": errors.pop(name) for name in costs}
    if estimate.free[:2].all():
        costs["beta_correlation"] = float(covariance[0, 1] / spread[:2].prod())
    return costs | {"coefficients": values | likelihood.held, "errors": errors}


def _verdict(rows: list[dict[str, Any]]) -> list[str]:
    """Say how far the data tell the values of γ apart."""
    found = {row["gamma"]: row["log_likelihood"] for row in rows if row["converged"]}
    if len(found) < 2:
        return []
    best = max(found, key=found.__getitem__)
    alike = [gamma for gamma, value in found.items() if found[best] - value < CHANCE]
    close = ", ".join(f"{gamma:g}" for gamma in alike)
    rejected = ", ".join(f"{gamma:g}" for gamma in found if gamma not in alike)
    if not rejected:
        return [f"The data do not tell gamma = {close} apart at the 5% level."]
    text = (
        f"Of the values that could be fitted, gamma = {best:g} fits best. "
        f"At the 5% level the data reject {rejected}"
    )
    if len(alike) > 1:
        text += f", and do not tell {close} apart"
    return [f"{text}."]
