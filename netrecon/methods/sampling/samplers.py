"""``sampler`` and ``gandy-veraart``: networks drawn by Markov chains, with exact totals.

Gandy and Veraart (2017) let each link exist with probability p, with an exponential amount of rate
λ. The amounts' sum is fixed, so given the totals every link multiplies the density by the same
p λ / (1 - p). That is the model at a temperature with no cost, and with h = constant + y.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netrecon._support.messages import option
from netrecon._support.progress import progress_bar
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, check_number, check_positive
from netrecon.market import Market
from netrecon.methods.rivals.fitness import target_links
from netrecon.methods.run import Outcome, Run, honours
from netrecon.methods.sampling.chains import CHAINS, Chains, mixing
from netrecon.methods.sampling.features import Features
from netrecon.methods.sampling.model import Model, usable
from netrecon.methods.sampling.moves import Law
from netrecon.methods.sampling.space import Space

#: Moves for each link between two draws of a chain: with even amounts, with a model's, and with
#: last period's, which hold a loan near its old size.
EVEN, MODELLED, REMEMBERING = 20, 80, 200
#: That gap is run in this many steps, and the chains are measured after each.
STEPS = 4
#: Steps before the first draw; more steps to reach a density; and the fewest to judge mixing by.
BURN_IN, TUNING, SHORTEST = 20, 40, 24
#: A network with fewer links gets as many moves as one with this many.
SMALL = 60
#: Chains have mixed if R-hat is at most this and at least this share of the draws is effective.
R_HAT, EFFECTIVE = 1.1, 0.1
_AMOUNT_TERMS = ("limit", "max", "amount", "forbidden")


@dataclass
class Sampling:
    """Chains that have settled. ``r_hat``, ``effective`` and ``mixed`` describe their draws."""

    chains: Chains
    law: Law
    pace: float  #: moves in a step, for each link
    progress: bool
    notices: list[str]
    r_hat: float = math.nan
    effective: float = math.nan
    mixed: bool = True

    def moves(self) -> int:
        return math.ceil(self.pace * max(self.chains.mean_links(), SMALL))

    def settle(self, links: float | None) -> None:
        """Forget the start. Given a mean number of links, adjust every link's price to reach it."""
        space, steps = self.chains.space, BURN_IN + TUNING * (links is not None)
        fewest, most = space.fewest - 0.25, space.most + 0.25

        def log_odds(count: float) -> float:
            count = min(max(count, space.fewest), space.most)
            return math.log((count - fewest) / (most - count))

        with progress_bar(steps, "Settling", "step", self.progress) as bar:
            for step in range(steps):
                self.chains.advance(self.law, self.moves())
                if links is not None:
                    excess = log_odds(self.chains.mean_links()) - log_odds(links)
                    gain = (1.5 if self.law.flat else 0.7) * min(1, 6 / max(step - BURN_IN, 1))
                    self.law.prices[0] += gain * min(max(excess, -3), 3)
                bar.update()

    def draws(self, size: int) -> Iterator[Outcome]:
        """Yield draws from the chains in turn, and then judge how well they have mixed."""
        space, moves, trace = self.chains.space, self.moves(), []
        rounds = math.ceil(size / CHAINS)
        gap = max(STEPS, math.ceil(SHORTEST / rounds))
        with progress_bar(size, "Drawing", "draw", self.progress) as bar:
            for done in range(0, size, CHAINS):
                for _ in range(gap):
                    self.chains.advance(self.law, moves)
                    trace.append([_watch(links) for links in self.chains.links()])
                for links in self.chains.links()[: size - done]:
                    yield Outcome(space.network(links), notices=self.notices)
                    bar.update()
        watched = np.array(trace).transpose(2, 0, 1)
        r_hats, shares = zip(*(mixing(statistic, gap) for statistic in watched), strict=True)
        self.r_hat, self.effective = max(r_hats), size * min(shares)
        if not np.ptp(watched, axis=1).any() and not space.is_rigid():  # No chain ever moved.
            self.effective = min(self.effective, EFFECTIVE * size / 2, 1.0)
        # In a short run R-hat exceeds its usual limit by chance alone.
        limit = max(R_HAT, math.sqrt(1 + 10 * STEPS / len(trace)))
        self.mixed = self.r_hat <= limit and self.effective >= EFFECTIVE * size


@dataclass
class Drawn(Outcome):
    """A first draw, with the chains that can go on to draw an ensemble."""

    sampling: Sampling | None = None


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
    """Draw from the cost model at a temperature. ``density`` overrides the model's own."""
    previous, notices = run.terms.previous if run.terms else None, []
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
    space = Space(market, run.terms)
    values = model.coefficients | {"beta_a": model.beta_a, "beta_l": model.beta_l}
    law = Features(space, previous).law({k: x or 0.0 for k, x in values.items()}, model.gamma)
    links = None if density is None else _links_at(density, space, notices)
    spacing = MODELLED if previous is None else REMEMBERING
    return _first_draw(space, law, run, links, spacing, effort, workers, notices)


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
    space, links, notices = Space(market, run.terms), None, list[str]()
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
    law = Features(space).law({"link": constant, "y": 1}, 0)
    return _first_draw(space, law, run, links, EVEN, effort, workers, notices)


def _links_at(density: float | None, space: Space, notices: list[str]) -> float:
    """Return the mean number of links to aim for, and note if it is not the one asked for."""
    possible = space.limit > 0
    possible[space.known[0], space.known[1]] = True
    links, said = target_links(density, possible)
    if links < space.fewest:
        least = space.fewest / (len(possible) * (len(possible) - 1))
        links, said = (
            space.fewest,
            [f"A draw needs a density of at least {least:.3g}; that was used."],
        )
    notices += said
    return max(links, min(space.fewest + 0.5, space.most))  # Among trees alone, ties block moves.


def _first_draw(
    space: Space,
    law: Law,
    run: Run,
    links: float | None,
    spacing: int,
    effort: float,
    workers: int | None,
    notices: list[str],
) -> Drawn:
    check_positive("effort", effort, 1e6)
    chains = Chains(space, run.rng, workers)
    sampling = Sampling(chains, law, effort * spacing / STEPS, run.progress, notices)
    sampling.settle(links)
    if links is not None and abs(chains.mean_links() - links) > 0.15 * links + 3:
        notices.append(
            f"The density was missed: draws have about {chains.mean_links():,.0f} links, not "
            f"{links:,.0f}. The terms may not allow it; if they do, raise {option('effort')}."
        )
    return Drawn(space.network(chains.links()[0]), notices=notices, sampling=sampling)


def _watch(links: np.ndarray) -> list[float]:
    """Return the statistics that show whether chains mix: links, hubs and large loans."""
    hubs = [float(np.square(np.bincount(links[end])).sum()) for end in ("lender", "borrower")]
    return [len(links), *hubs, float(np.square(links["amount"], dtype=float).sum())]
