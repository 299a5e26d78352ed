"""``sampler`` and ``gandy-veraart``: networks drawn by Markov chains, with exact totals.

Gandy and Veraart (2017) let each link exist with probability p, with an exponential amount of rate
λ. The amounts' sum is fixed, so given the totals every link multiplies the density by the same
p λ / (1 - p). That is the model at a temperature with no cost, and with h = constant + y.
"""

import math

import numpy as np

from netrecon._support.messages import option
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, check_number, check_positive
from netrecon.market import Market
from netrecon.methods.rivals.fitness import target_links
from netrecon.methods.run import Outcome, Run, honours
from netrecon.methods.sampling.chains import Chains
from netrecon.methods.sampling.features import Features
from netrecon.methods.sampling.model import IMPROPER, Model, usable
from netrecon.methods.sampling.moves import Distribution
from netrecon.methods.sampling.space import Space
from netrecon.network import Network

#: Moves for each link between two draws of a chain: with even amounts, with a model's, and with
#: last period's, which hold a loan near its old size.
SPACING_EVEN = 20
SPACING_MODELLED = 80
SPACING_WITH_PREVIOUS = 200
#: A density is missed if the links are off by more than this share, plus a few.
MISSED_SHARE = 0.15
MISSED_LINKS = 3
_AMOUNT_TERMS = ("limit", "max", "amount", "forbidden")


@honours(*_AMOUNT_TERMS, "previous")
def sampler(
    market: Market,
    run: Run,
    *,
    model: Model | FilePath | None = None,
    density: float | None = None,
    effort: float = 1.0,
    workers: int | None = None,
) -> Outcome:
    """Draw from the cost model at a temperature. ``density`` overrides the model's own.

    The default model's own density suits only its home market, so it is never used.
    """
    previous = run.terms.previous if run.terms else None
    notices = []
    is_default = model is None
    if model is None:
        model = Model.default(previous is not None)
        notices.append(
            "No model was given, so the default coefficients were used. They were fitted to the "
            "debts among Argentina's banks in June 2019, and may not suit this market; see "
            "netrecon fit."
        )
    model = usable(model)
    if model.uses_previous and previous is None:
        raise InputError(f"The model was fitted given last period; it needs {option('previous')}.")
    if previous is not None and not model.uses_previous:
        raise InputError(
            "The model was fitted without last period's network, so it cannot use one. "
            f"Fit it with {option('previous')}."
        )
    if (model.coefficients.get("y*y") or 0) > 0:
        notices.append(IMPROPER)
    if is_default and density is None and previous is not None:
        density = _last_density(previous, market)
        notices.append(
            f"No density was given, so {density:.3g} was assumed, which gives as many links per "
            "bank as last period's network has."
        )
    space = Space(market, run.terms)
    values = model.coefficients | {"beta_a": model.beta_a, "beta_l": model.beta_l}
    estimated = {name: value for name, value in values.items() if value is not None}
    distribution = Features(space, previous).distribution(estimated, model.gamma)
    links = _links_at(density, space, notices) if is_default or density is not None else None
    spacing = SPACING_MODELLED if previous is None else SPACING_WITH_PREVIOUS
    return _first_draw(space, distribution, run, links, spacing, effort, workers, notices)


@honours(*_AMOUNT_TERMS)
def gandy_veraart(
    market: Market,
    run: Run,
    *,
    density: float | None = None,
    link_probability: float | None = None,
    mean_amount: float | None = None,
    effort: float = 1.0,
    workers: int | None = None,
) -> Outcome:
    """Draw from Gandy and Veraart's model, given p and 1 / λ or else the draws' mean density."""
    space = Space(market, run.terms)
    links = None
    notices: list[str] = []
    both = f"{option('link_probability')} and {option('mean_amount')}"
    if link_probability is None and mean_amount is None:
        links = _links_at(density, space, notices)
        constant = math.log((links + 1) ** 2 / (space.most - links + 1))
    elif density is not None:
        raise InputError(f"Give either {option('density')}, or {both}.")
    elif link_probability is None or mean_amount is None:
        raise InputError(f"{both} must be given together.")
    elif check_number("link_probability", link_probability, 0, 1) in (0, 1):
        raise InputError("link_probability must be above 0 and below 1.")
    else:
        check_positive("mean_amount", mean_amount)
        odds = link_probability / (1 - link_probability)
        constant = math.log(odds) + math.log(market.total) - math.log(mean_amount)
    distribution = Features(space).distribution({"link": constant, "y": 1}, 0)
    return _first_draw(space, distribution, run, links, SPACING_EVEN, effort, workers, notices)


def _last_density(previous: Network, market: Market) -> float:
    """Return the density at which active banks have as many links each as they had last period."""
    active_then = int(np.count_nonzero(previous.out_degrees + previous.in_degrees))
    active_now = int(np.count_nonzero(market.assets + market.liabilities))
    links = max(previous.links, 1) * active_now / max(active_then, 1)
    return min(links / (len(market) * (len(market) - 1)), 1.0)


def _links_at(density: float | None, space: Space, notices: list[str]) -> float:
    """Return the mean number of links to aim for, and note if it is not the one asked for."""
    possible = space.limit > 0
    possible[space.known[0], space.known[1]] = True
    links, said = target_links(density, possible)
    if links < space.fewest:
        least = space.fewest / (len(possible) * (len(possible) - 1))
        links = space.fewest
        said = [f"A draw needs a density of at least {least:.3g}; that was used."]
    notices += said
    return max(links, min(space.fewest + 0.5, space.most))  # Among trees alone, ties block moves.


def _first_draw(
    space: Space,
    distribution: Distribution,
    run: Run,
    links: float | None,
    spacing: int,
    effort: float,
    workers: int | None,
    notices: list[str],
) -> Outcome:
    """Settle the chains. Return one network, and the chains, which can go on to an ensemble."""
    check_positive("effort", effort, 1e6)
    chains = Chains(space, run.rng, workers, effort * spacing)
    chains.distribution = distribution
    chains.settle(links, run.progress)
    if links is not None and abs(chains.mean_links() - links) > MISSED_SHARE * links + MISSED_LINKS:
        notices.append(
            f"The density was missed: draws have about {chains.mean_links():,.0f} links, not "
            f"{links:,.0f}. The terms may not allow it; if they do, raise {option('effort')}."
        )
    return Outcome(space.network(chains.links()[0]), notices=notices, chains=chains)
