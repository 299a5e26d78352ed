"""Many networks for one market."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.costs import LinkCosts
from netrecon.errors import InputError, Notice, check_count
from netrecon.market import Market
from netrecon.methods import METHODS
from netrecon.network import Network
from netrecon.reconstruction import call, prepare, reconstruct, to_result
from netrecon.result import Result
from netrecon.terms import Terms

if TYPE_CHECKING:
    import pandas as pd

#: The methods whose draws come from Markov chains.
CHAINED = ("sampler", "gandy-veraart")


class Draws:
    """The results of :func:`ensemble`, with the same arguments, made one at a time and not kept.

    The attributes of :class:`Ensemble` are set once the last result has been taken.
    """

    r_hat: float | None = None
    effective_draws: float | None = None
    mixed: bool | None = None
    notices: tuple[str, ...] = ()

    def __init__(
        self,
        market: Market,
        method: str,
        size: int,
        costs: LinkCosts | None = None,
        seed: int = 0,
        **options: Any,
    ) -> None:
        self.seed, self.size = check_count("seed", seed), check_count("size", size, 1)
        self.market, self.method, self.costs, self.options = market, method, costs, options

    def __iter__(self) -> Iterator[Result]:
        return self._from_chains(**self.options) if self.method in CHAINED else self._independent()

    def _independent(self) -> Iterator[Result]:
        searches = self.method in METHODS and METHODS[self.method].bounded  # They show their own.
        shown = bool(self.options.get("progress")) and not searches
        with progress_bar(self.size, "Drawing", "draw", shown) as bar:
            for seed in np.random.SeedSequence(self.seed).generate_state(self.size).tolist():
                result = reconstruct(self.market, self.method, self.costs, seed, **self.options)
                yield result
                bar.update()
                if result.interrupted:
                    return

    def _from_chains(
        self,
        terms: Terms | None = None,
        time_limit: float | None = None,
        progress: bool = False,
        **options: Any,
    ) -> Iterator[Result]:
        market, method = self.market, self.method
        run = prepare(market, method, self.costs, self.seed, terms, time_limit, progress, options)
        first = call(market, method, run, options)
        sampling, before = vars(first)["sampling"], 0.0
        for outcome in sampling.draws(self.size):
            run.started += before  # Each result is charged its own time, and the first the start.
            result = to_result(self.market, self.method, self.seed, run, outcome)
            before = result.seconds
            yield result
        self.r_hat, self.effective_draws = sampling.r_hat, sampling.effective
        self.mixed = sampling.mixed
        if not self.mixed:
            self.notices = (
                f"The chains have not mixed: R-hat is {self.r_hat:.2f}, and {self.size:,} draws "
                f"are worth about {self.effective_draws:,.0f}. Raise effort (--effort).",
            )
            warnings.warn(self.notices[0], Notice, stacklevel=3)


class Ensemble(list[Result]):
    """A list of results, and for ``sampler`` and ``gandy-veraart`` how far to trust them.

    Attributes
    ----------
    r_hat
        Near 1 if the chains agree. Like the next two, it is ``None`` for other methods.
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

    def probabilities(self) -> pd.DataFrame:
        """Return ``lender``, ``borrower``, ``probability`` and ``mean`` of each link drawn."""
        return Tally(result.network for result in self).to_frame()


def ensemble(
    market: Market,
    method: str,
    size: int,
    costs: LinkCosts | None = None,
    seed: int = 0,
    *,
    terms: Terms | None = None,
    **options: Any,
) -> Ensemble:
    """Draw ``size`` results, which all meet ``terms``. Options are those of :func:`reconstruct`.

    ``sampler`` and ``gandy-veraart`` take them from four Markov chains in turn, and warn if the
    chains have not mixed. Other methods' results are independent, and each records the seed that
    reproduces it alone.

    Examples
    --------
    >>> market = Market([7, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4])
    >>> len(ensemble(market, "halaj-kok", size=3))
    3
    >>> ensemble(market, "sampler", size=100, density=0.4).mixed
    True
    """
    draws = Draws(market, method, size, costs, seed, terms=terms, **options)
    results = Ensemble(replace(x, notices=x.notices + draws.notices) for x in list(draws))
    for name in Ensemble.__annotations__:
        setattr(results, name, getattr(draws, name))
    return results


class Tally:
    """How often each pair is linked, and its mean amount, which counts no link as zero."""

    def __init__(self, networks: Iterable[Network] = ()) -> None:
        self.draws = 0
        for network in networks:
            self.add(network)

    def add(self, network: Network) -> None:
        """Count one more network. All must have the same banks in the same order."""
        from scipy import sparse

        # One sparse sum holds both: the counts are its real part.
        cells = (1 + 1j * network.amounts, (network.lenders, network.borrowers))
        table = sparse.csr_array(cells, shape=(len(network),) * 2)
        self.sums: Any = self.sums + table if self.draws else table
        self.names, self.draws = network.names, self.draws + 1

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each pair that was ever linked."""
        import pandas as pd

        if not self.draws:
            raise InputError("There are no draws to take probabilities from.")
        sums, names = self.sums.tocoo(), np.array(self.names, dtype=object)
        ends = {"lender": names[sums.row], "borrower": names[sums.col]}
        means = {"probability": sums.data.real / self.draws, "mean": sums.data.imag / self.draws}
        return pd.DataFrame(ends | means)
