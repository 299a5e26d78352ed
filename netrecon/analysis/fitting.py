"""Estimate the cost model at a temperature from one observed network."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.errors import InputError, Notice, check_count, check_number, check_positive
from netrecon.methods import METHODS
from netrecon.methods.sampling.model import Model
from netrecon.network import Network
from netrecon.statistics import check_network
from netrecon.terms import Terms

if TYPE_CHECKING:
    from netrecon.methods.sampling.likelihood import Estimate, Likelihood

GAMMAS = (0.4, 0.6, 0.7, 0.8)
#: Half the 95% point of χ² with one degree of freedom: a smaller gap in log-likelihood is chance.
CHANCE = 1.92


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
    that is not identified is ``None``. Both come with a :class:`Notice`.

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
    progress
        Show a counter on standard error once the fit has run for a few seconds.
    """
    from netrecon.methods.sampling.chains import Chains
    from netrecon.methods.sampling.features import Features
    from netrecon.methods.sampling.likelihood import NEAR, Diverged, Likelihood
    from netrecon.methods.sampling.space import Space

    if len(check_network(network)) > (most := METHODS["sampler"].max_banks):
        raise InputError(f"fit takes at most {most:,} banks, and this has {len(network):,}.")
    if not isinstance(gammas, Iterable):
        raise InputError(f"gammas must be a list of numbers, not {gammas!r}.")
    gamma, *others = dict.fromkeys(check_number("gamma", x, 0, 1) for x in (gamma, *gammas))
    check_positive("effort", effort, 1e3)
    rng, market = np.random.default_rng(check_count("seed", seed)), network.to_market()
    space = Space(market)
    notices: list[str] = []
    if previous is not None:
        resolved = Terms(previous=previous).resolve(market)
        previous = resolved.previous
        for text in resolved.notices:  # They name banks, so they stay out of the model.
            warnings.warn(text, Notice, stacklevel=2)
    features, chains = Features(space, previous), partial(Chains, space, rng, workers)
    about: dict[str, Any] = {"gamma": gamma, "banks": len(network), "links": network.links}

    with progress_bar(0, "Fitting", "step", progress) as bar:
        likelihood = Likelihood(network, features, [gamma, *others], chains, effort, bar.update)
        try:
            estimate = likelihood.with_costs(likelihood.without_costs(), gamma, NEAR)
            estimate = likelihood.confirm(estimate)
        except Diverged as cause:
            text = (
                f"The fit diverged, so there is no estimate: {cause}. A lower gamma may help, and "
                "so may leaving out the smallest loans. A network that is very small, nearly "
                "complete or nearly a forest may have no estimate at all."
            )
            warnings.warn(text, Notice, stacklevel=2)
            return Model(converged=False, **about, notices=(text,))
        rows = likelihood.profile(estimate, others) if others else []

    estimates = _estimates(likelihood, estimate)
    if unknown := [x for x, free in zip(likelihood.names, estimate.free, strict=True) if not free]:
        notices.append(
            f"Not identified, and held at zero: {', '.join(unknown)}. Among networks with these "
            "totals, each of these terms hardly varies apart from the others."
        )
        warnings.warn(notices[-1], Notice, stacklevel=2)
    model = Model(**about, **estimates)
    if model.alpha is None and estimate.free[:2].all():
        notices.append("No cost was found: neither beta is two standard errors above zero.")
    return Model(**about, **estimates, gammas=rows, notices=(*notices, *_verdict(rows)))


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
    return costs | {"coefficients": values, "errors": errors}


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
