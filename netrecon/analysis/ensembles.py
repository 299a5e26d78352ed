"""Many networks for one market."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.costs import LinkCosts
from netrecon.errors import InputError, Notice, check_count
from netrecon.market import Market
from netrecon.methods import find_method
from netrecon.methods.run import Outcome, OwnMethod
from netrecon.network import Network
from netrecon.reconstruction import call, prepare, reconstruct, to_result
from netrecon.result import Result
from netrecon.terms import Terms

if TYPE_CHECKING:
    import pandas as pd

#: The methods whose draws come from Markov chains.
CHAINED = ("sampler", "gandy-veraart")

Kept = TypeVar("Kept")


class Ensemble(list[Kept]):
    """A list with an item for each draw, and for chains how far to trust the draws.

    The items are results, unless :func:`map_draws` kept something smaller.

    Attributes
    ----------
    r_hat
        Near 1 if the chains of ``sampler`` or ``gandy-veraart`` agree. Like the next two, it is
        ``None`` for other methods.
    effective_draws
        How many independent draws would be as informative.
    mixed
        False if the chains disagree or hardly move.
    notices
        What the user should know of the ensemble as a whole. Each result repeats them.
    """

    r_hat: float | None = None
    effective_draws: float | None = None
    mixed: bool | None = None
    notices: tuple[str, ...] = ()

    def probabilities(self: Ensemble[Result]) -> pd.DataFrame:
        """Return ``lender``, ``borrower``, ``probability`` and ``mean`` of each link drawn."""
        return Tally(result.network for result in self).to_frame()


def ensemble(
    market: Market,
    method: str | OwnMethod,
    size: int,
    costs: LinkCosts | None = None,
    seed: int = 0,
    *,
    terms: Terms | None = None,
    **options: Any,
) -> Ensemble[Result]:
    """Draw many networks for one market.

    ``sampler`` and ``gandy-veraart`` take them from four Markov chains in turn, and warn if the
    chains have not mixed. Other methods' results are independent, and each records the seed that
    reproduces it alone.

    Parameters
    ----------
    market, method, costs, seed, terms, options
        As for :func:`reconstruct`. The method may be a function.
    size
        The number of draws.

    Returns
    -------
    Ensemble
        A list of results. Its ``probabilities()`` tabulates how often each pair is linked, and for
        the two samplers ``mixed``, ``r_hat`` and ``effective_draws`` say how far to trust it.

    Raises
    ------
    InputError
        If ``size`` is not a positive whole number, and as for :func:`reconstruct`.

    Examples
    --------
    >>> market = Market([7, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4])
    >>> len(ensemble(market, "halaj-kok", size=3))
    3
    >>> ensemble(market, "sampler", size=100, density=0.4).mixed
    True
    """
    results = map_draws(lambda x: x, market, method, size, costs, seed, terms=terms, **options)
    results[:] = [replace(x, notices=x.notices + results.notices) for x in results]
    return results


def map_draws(
    keep: Callable[[Result], Kept],
    market: Market,
    method: str | OwnMethod,
    size: int,
    costs: LinkCosts | None = None,
    seed: int = 0,
    **options: Any,
) -> Ensemble[Kept]:
    """Draw the results of :func:`ensemble` one at a time, and hold only what ``keep`` returns.

    The networks of a large or dense ensemble may not fit in memory together.
    """
    seed, size = check_count("seed", seed), check_count("size", size, 1)
    draw = _from_chains if method in CHAINED else _independent
    return draw(keep, market, method, size, costs, seed, **options)


def _independent(
    keep: Callable[[Result], Kept],
    market: Market,
    method: str | OwnMethod,
    size: int,
    costs: LinkCosts | None,
    seed: int,
    **options: Any,
) -> Ensemble[Kept]:
    searches = find_method(method).bounded  # They show their own progress.
    shown = bool(options.get("progress")) and not searches
    kept: Ensemble[Kept] = Ensemble()
    with progress_bar(size, "Drawing", "draw", shown) as bar:
        for own_seed in np.random.SeedSequence(seed).generate_state(size).tolist():
            result = reconstruct(market, method, costs, own_seed, **options)
            kept.append(keep(result))
            bar.update()
            if result.interrupted:
                break
    return kept


def _from_chains(
    keep: Callable[[Result], Kept],
    market: Market,
    method: str | OwnMethod,
    size: int,
    costs: LinkCosts | None,
    seed: int,
    terms: Terms | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **options: Any,
) -> Ensemble[Kept]:
    run = prepare(market, method, costs, seed, terms, time_limit, progress, options)
    first = call(market, method, run, options)
    assert first.chains is not None
    kept: Ensemble[Kept] = Ensemble()
    with progress_bar(size, "Drawing", "draw", progress) as bar:
        for network in first.chains.draws(size):
            result = to_result(market, method, seed, run, Outcome(network, notices=first.notices))
            kept.append(keep(result))
            run.started += run.elapsed()  # Each result has its own time, and the first the start.
            bar.update()
    kept.r_hat, kept.effective_draws, kept.mixed = first.chains.judge(size)
    if not kept.mixed:
        kept.notices = (
            f"The chains have not mixed: R-hat is {kept.r_hat:.2f}, and {size:,} draws "
            f"are worth about {kept.effective_draws:,.0f}. Raise effort (--effort).",
        )
        warnings.warn(kept.notices[0], Notice, stacklevel=4)
    return kept


class Tally:
    """How often each pair is linked, and its mean amount, which counts no link as zero."""

    def __init__(self, networks: Iterable[Network] = ()) -> None:
        self.draws = 0
        self.counts: Any = 0  # These two become sparse matrices.
        self.sums: Any = 0
        for network in networks:
            self.add(network)

    def add(self, network: Network) -> None:
        """Count one more network. All must have the same banks in the same order."""
        from scipy import sparse

        pairs, shape = (network.lenders, network.borrowers), (len(network), len(network))
        self.counts = self.counts + sparse.csr_array((np.ones(network.links), pairs), shape)
        self.sums = self.sums + sparse.csr_array((network.amounts, pairs), shape)
        self.names = network.names
        self.draws += 1

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each pair that was ever linked."""
        import pandas as pd

        if not self.draws:
            raise InputError("There are no draws to take probabilities from.")
        counts, sums = self.counts.tocoo(), self.sums.tocoo()
        names = np.array(self.names, dtype=object)
        return pd.DataFrame(
            {
                "lender": names[counts.row],
                "borrower": names[counts.col],
                "probability": counts.data / self.draws,
                "mean": sums.data / self.draws,
            }
        )
