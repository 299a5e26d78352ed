"""Let each bank fail in turn, on many networks that fit a market, and gather the losses."""

from __future__ import annotations

import warnings
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support.messages import for_file
from netrecon._support.progress import progress_bar
from netrecon.analysis.ensembles import map_draws
from netrecon.errors import InputError, Notice, check_count, check_number
from netrecon.files.checks import direction_notices
from netrecon.market import Market
from netrecon.methods.rivals.maxent import possible_pairs
from netrecon.network import Network
from netrecon.reconstruction import method_options, prepare, reconstruct
from netrecon.result import Result
from netrecon.statistics import check_network
from netrecon.terms import Terms

if TYPE_CHECKING:
    import pandas as pd

    from netrecon.analysis.failures import Failures, Losses

MODELS = ("cascade", "debtrank", "clearing")
#: The most banks whose network is rebuilt, whatever the method.
MOST_BANKS = 2_000
#: The columns that summarise an ensemble, and their quantiles.
QUANTILES = {"median": 0.5, "low": 0.05, "high": 0.95}
#: The columns of single networks, and their methods.
SINGLES = {"sparse": "forest", "dense": "maxent"}
#: The fewest and the most links per bank of the observed markets in ``data/published``.
REAL_LINKS_PER_BANK = (3.5, 19.5)
#: A small market cannot have so many. It is tried with this share of its possible links.
FULLEST = 0.9
#: The draws at each of those two densities, as a share of the draws for the table.
OTHER_DRAWS = 0.5


def stress(
    market: Market,
    contagion: str = "cascade",
    *,
    network: Network | None = None,
    method: str = "sampler",
    draws: int = 200,
    seed: int = 0,
    loss_given_default: float = 1.0,
    alpha: float = 1.0,
    beta: float = 1.0,
    terms: Terms | None = None,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Return what all creditors lose if each bank fails, over an ensemble or on a known network.

    Parameters
    ----------
    market
        The banks' totals and capital.
    contagion
        ``cascade``, ``debtrank`` or ``clearing``.
    network
        A known network, to use in place of any reconstruction.
    method, draws, seed, terms, options
        As for :func:`ensemble`. Without a limit in ``terms``, a drawn loan may exceed its lender's
        whole capital. A loan at its limit counts as just below it, so at ``Terms(limit=1)`` no
        single loan topples its lender.
    loss_given_default
        The share of its debts that the failing bank does not pay. In a cascade it also applies
        to every bank that follows.
    alpha, beta
        As for :func:`clearing`.
    progress
        Show a progress bar on standard error once the test has run for a few seconds.

    Returns
    -------
    DataFrame
        One row per failing bank, in the market's order. It has the ``median`` loss over the
        ensemble, the 5% and 95% quantiles ``low`` and ``high``, and the losses on the ``sparse``
        network of ``forest`` and the ``dense`` one of ``maxent``. Neither of these is a bound.
        For a known network, the column ``loss`` replaces those five.

        Two columns follow: ``own_debts``, the part of the loss that the failing bank itself leaves
        unpaid, and ``further_defaults``, the number of banks that it brings down. Over an ensemble
        they are medians.

        ``attrs["large_loans"]`` is the mean number of loans that alone can topple their lender.
        ``attrs["notices"]`` holds what the draws assumed, and the warnings below.

        Banks without capital have failed already. The rows hold what a failure adds to the loss
        that those cause, and ``attrs["before_shock"]`` holds that loss for each column.

        ``attrs["links_per_bank"]`` is the mean of the draws. If the density had to be guessed,
        ``attrs["other_densities"]`` maps the links per bank of the sparsest and the densest real
        markets to the first three columns at that density, from half as many draws.

    Raises
    ------
    InputError
        If capital is missing, an argument does not suit the model or the method, no network meets
        the terms, or the market is too large to be rebuilt.

    Warns
    -----
    Notice
        If some loans can topple their lender, if none can and so no failure spreads, or if under
        DebtRank even a small shock grows to near the maximum.

    Examples
    --------
    >>> from netrecon.examples import seven_banks, seven_banks_capital
    >>> known = seven_banks()
    >>> market = Market(known.assets, known.liabilities, known.names, capital=seven_banks_capital())
    >>> with warnings.catch_warnings(action="ignore"):
    ...     table = stress(market, network=known)
    >>> table["loss"].tolist(), table.attrs["large_loans"]
    ([4.0, 13.0, 5.0, 0.0, 0.0, 2.0, 4.0], 3.0)
    """
    import pandas as pd

    from netrecon.analysis.contagion import bank_capital  # These load the compiler.
    from netrecon.analysis.failures import Failures
    from netrecon.analysis.stress_notices import explain

    if not isinstance(market, Market):
        raise InputError(f"market must be a Market, not {type(market).__name__}; see read_market.")
    if contagion not in MODELS:
        raise InputError(f"contagion must be one of {', '.join(MODELS)}, not {contagion!r}.")
    if contagion != "clearing" and (alpha, beta) != (1, 1):
        raise InputError(f"Default costs, alpha and beta, belong to clearing, not {contagion}.")
    share = check_number("loss_given_default", loss_given_default, 0, 1)
    alpha, beta = check_number("alpha", alpha, 0, 1), check_number("beta", beta, 0, 1)
    if network is None:
        check_size(market)
        check_count("draws", draws, 2)
    elif terms is not None or options:
        raise InputError(
            "A known network is not rebuilt, so it takes no terms or method's options."
        )
    banks = Network(market.names, [], [], []) if network is None else _all_banks(network, market)
    failures = Failures(contagion, bank_capital(banks, market), share, alpha, beta)

    if network is None:
        found, singles, about = _rebuild(
            failures, market, method, draws, seed, terms, progress, options
        )
        columns = _quantiles([x.added for x in found]) | {k: x.added for k, x in singles.items()}
        before = _quantiles([x.before for x in found]) | {k: x.before for k, x in singles.items()}
    else:
        found, singles, about = [failures.losses(banks)], {}, {"notices": ()}
        columns, before = {"loss": found[0].added}, {"loss": found[0].before}
    columns["own_debts"] = np.median([x.own_debts for x in found], axis=0)
    defaults = [x.further_defaults for x in found]
    columns["further_defaults"] = np.quantile(defaults, 0.5, axis=0, method="higher")

    table = pd.DataFrame(columns, pd.Index(banks.names, name="bank"))[failures.can_fail]
    table.attrs.update(
        about,
        before_shock={column: float(loss) for column, loss in before.items()},
        large_loans=fmean(x.large_loans for x in found),
    )
    for notice in explain(failures, (market if network is None else banks).assets, found, singles):
        table.attrs["notices"] += (notice,)
        warnings.warn(notice, Notice, stacklevel=2)
    return table


def check_size(market: Market) -> None:
    """Refuse a market that is too large to be rebuilt for a stress test."""
    if len(market) > MOST_BANKS:
        raise InputError(
            f"stress rebuilds at most {MOST_BANKS:,} banks, and this market has {len(market):,}."
        )


def _rebuild(
    failures: Failures,
    market: Market,
    method: str,
    draws: int,
    seed: int,
    terms: Terms | None,
    progress: bool,
    options: dict[str, Any],
) -> tuple[list[Losses], dict[str, Losses], dict[str, Any]]:
    """Return the losses on the draws, those on the single networks, and ``attrs`` of the table."""
    run = prepare(market, method, None, seed, terms, None, False, {})  # Refuse before any search.
    densities = _other_densities(market) if _guesses_density(method, terms, options) else []
    fewer = max(round(OTHER_DRAWS * draws), 2)
    total = draws + fewer * len(densities) + len(SINGLES)
    notices: list[str] = []

    with progress_bar(total, "Stress test", "network", progress) as bar:

        def follow(result: Result) -> Losses:
            if result.interrupted:  # A search that was cut short must not count as a whole one.
                raise KeyboardInterrupt
            if not notices:
                notices.extend(result.notices)
            losses = failures.losses(result.network, run.terms)
            bar.update()
            return losses

        draw = partial(map_draws, follow, market, method, seed=seed, terms=terms, progress=progress)
        main = draw(draws, **options)
        said = (*notices, *main.notices)
        varied: list[dict[str, Any]] = [options | {"density": density} for density in densities]
        others = [draw(fewer, **own_options) for own_options in varied]
        singles = {}
        for column, single in SINGLES.items():
            own_terms = None if terms is None else _terms_for(single, terms)
            result = reconstruct(market, single, seed=seed, terms=own_terms, progress=progress)
            singles[column] = follow(result)

    def links_per_bank(ensemble: list[Losses]) -> float:
        return fmean(x.links for x in ensemble) / len(market)

    by_density = {}
    for ensemble in others:
        found = _quantiles([x.added[failures.can_fail] for x in ensemble])
        by_density[links_per_bank(ensemble)] = {k: tuple(x.tolist()) for k, x in found.items()}
    about = {"notices": said, "links_per_bank": links_per_bank(main), "other_densities": by_density}
    return main, singles, about


def _terms_for(method: str, terms: Terms) -> Terms:
    """Return the terms that a single network can use. Those on amounts always bind both."""
    if method == "maxent":
        return terms.without("link_cost", "rate", "new_link_cost")
    return terms.without("previous") if "previous" in terms.kinds() else terms


def _quantiles(losses: list[Any]) -> dict[str, Any]:
    return dict(zip(QUANTILES, np.quantile(losses, list(QUANTILES.values()), axis=0), strict=True))


def _guesses_density(method: str, terms: Terms | None, options: dict[str, Any]) -> bool:
    """Whether the method needs a density, and nothing that the user gave implies one."""
    told = any(options.get(name) is not None for name in ("density", "model", "link_probability"))
    remembers = terms is not None and "previous" in terms.kinds()
    return "density" in method_options(method) and not told and not remembers


def _other_densities(market: Market) -> list[float]:
    """Return the densities of the sparsest and the densest real markets, or the nearest ones."""
    n, most = len(market), FULLEST * possible_pairs(market).sum()
    return sorted({float(min(x * n, most)) / (n * (n - 1)) for x in REAL_LINKS_PER_BANK})


def _all_banks(network: Network, market: Market) -> Network:
    """Return a known network with the market's banks, in their order."""
    position = {name: i for i, name in enumerate(market.names)}
    if strangers := [name for name in check_network(network).names if name not in position]:
        raise InputError(f"The balance sheets lack the network's {', '.join(strangers[:5])}.")
    bank = np.array([position[name] for name in network.names])
    known = Network(market.names, bank[network.lenders], bank[network.borrowers], network.amounts)
    errors = np.abs([known.assets - market.assets, known.liabilities - market.liabilities]).max(0)
    if errors.max() > 1e-6 * market.total:
        message = (
            f"The network's totals differ from the balance sheets, most for "
            f"{market.names[errors.argmax()]}. Only capital was taken from the balance sheets."
        )
        warnings.warn(message, Notice, stacklevel=3)
    for notice in direction_notices(known, market):
        warnings.warn(for_file(notice, "network"), Notice, stacklevel=3)
    return known
