"""The one entry point to every method."""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon._support.messages import option
from netrecon.costs import LinkCosts
from netrecon.errors import InputError, Notice, check_count, check_positive
from netrecon.market import Market
from netrecon.methods import METHODS, find_method, method_name
from netrecon.methods.run import TERM_NAMES, Outcome, OwnMethod, Run
from netrecon.result import SUM_TOLERANCE, Result, checked_bound, cost_tolerance

if TYPE_CHECKING:
    from netrecon.terms import Terms

#: Exact totals are within this share of the market's total.
TOTAL_TOLERANCE = 1e-9


def reconstruct(
    market: Market,
    method: str | OwnMethod = "forest",
    costs: LinkCosts | None = None,
    seed: int = 0,
    *,
    terms: Terms | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Rebuild a network from a market's totals.

    Parameters
    ----------
    market
        Each bank's total lending and borrowing.
    method
        ``forest``, ``pnwcr``, ``nwcr``, ``exact``, ``maxent``, ``drehmann-tarashev``,
        ``halaj-kok``, ``anand``, ``cimini``, ``musmeci``, ``sampler`` or ``gandy-veraart``.
        Or a function ``(market, costs, rng)`` that returns a :class:`Network`, or a matrix with
        lenders in rows. It takes no terms, time limit or options.
    costs
        What the searches minimise, and how every result is priced. Default: ``LinkCosts()``.
    seed
        The same seed gives the same network, unless ``time_limit`` is set.
    terms
        Limits, known loans and the like. A method that cannot honour one of them refuses it.
    time_limit
        Seconds for ``forest``, ``pnwcr`` or ``exact``, in place of a fixed amount of work.
    progress
        Show a progress bar on standard error once a search has run for a few seconds.
    options
        The method's own options.

    Returns
    -------
    Result
        The network, with its cost and any lower bound. If it misses the totals, ``converged`` is
        false and a :class:`Notice` is issued.

    Raises
    ------
    InputError
        If an argument cannot be used, the market is too large for the method, the terms cannot be
        met, or a function returns something other than a network of the market's banks.

    Examples
    --------
    >>> market = Market([7, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4])
    >>> result = reconstruct(market, costs=LinkCosts(alpha=1, gamma_a=0.7))
    >>> round(result.cost, 2), result.network.links
    (6.7, 7)
    """
    run = prepare(market, method, costs, seed, terms, time_limit, progress, options)
    return to_result(market, method, int(seed), run, call(market, method, run, options))


def prepare(
    market: Market,
    method: str | OwnMethod,
    costs: LinkCosts | None,
    seed: int,
    terms: Terms | None,
    time_limit: float | None,
    progress: bool,
    options: dict[str, Any],
) -> Run:
    """Check the arguments of :func:`reconstruct`, and start the clock."""
    check_method(method, market)
    costs = LinkCosts() if costs is None else costs
    if not isinstance(costs, LinkCosts):
        raise InputError(f"costs must be a LinkCosts, not {type(costs).__name__}.")
    rng = np.random.default_rng(check_count("seed", seed))
    if time_limit is not None:
        check_positive("time_limit", time_limit)
        if callable(method):
            raise InputError(f"{method_name(method)} is a function, so it takes no time_limit.")
    known = method_options(method)
    if unknown := sorted(set(options) - set(known)):
        advice = f"It takes: {', '.join(known) or 'none'}."
        if callable(method):
            advice = "Bind a function's own arguments with functools.partial."
        raise InputError(f"{method_name(method)} has no option {', '.join(unknown)}. {advice}")
    if terms is None:
        return Run(costs, rng, time_limit, progress)
    check_terms(terms, method)
    terms.check_banks(market)
    return Run(costs, rng, time_limit, progress, terms.resolve(market) if terms.kinds() else None)


def call(market: Market, method: str | OwnMethod, run: Run, options: dict[str, Any]) -> Outcome:
    """Run a method. Terms bring their own copy of the market, in a finer unit if they need one."""
    if run.terms is None:
        return find_method(method).load()(market, run, **options)
    return find_method(method).load(terms=True)(run.terms.market, run, **options)


def check_terms(terms: Terms, method: str | OwnMethod) -> None:
    """Refuse terms that a method cannot honour, and say which method can."""
    if not hasattr(terms, "check_banks"):
        raise InputError(f"terms must be a Terms, not {type(terms).__name__}.")
    kinds = terms.kinds()
    if refused := kinds - _honoured(method):
        able = [name for name in METHODS if kinds <= _honoured(name)]
        advice = f"Use {' or '.join(able)}."
        if not able:
            some = [name for name in METHODS if refused <= _honoured(name)] or ["forest"]
            advice = f"No method takes all of these terms together; see {' or '.join(some)}."
        if "previous" in refused and "new_link_cost" in _honoured(method):
            instead = f", or use {' or '.join(able)}" if able else ""
            advice = f"Give it {option('new_link_cost')}{instead}."
        named = " or ".join(text for kind, text in TERM_NAMES.items() if kind in refused)
        raise InputError(f"{method_name(method)} cannot honour {named}. {advice}")


def _honoured(method: str | OwnMethod) -> frozenset[str]:
    return getattr(find_method(method).load(terms=True), "honours", frozenset())


def to_result(
    market: Market, method: str | OwnMethod, seed: int, run: Run, outcome: Outcome
) -> Result:
    """Check a method's network against the totals and the terms, and price it."""
    network, terms, totals = outcome.network, run.terms, find_method(method).totals
    name = method_name(method)
    notices = [*(terms.notices if terms else ()), *outcome.notices]
    network.outside = market.outside
    errors = (network.assets - market.assets, network.liabilities - market.liabilities)
    total_error = float(np.abs(errors).max() / market.total)
    converged = outcome.converged and (totals != "exact" or total_error <= TOTAL_TOLERANCE)
    if not converged:
        notices.append(
            f"{name} did not converge: a bank's total is off by {total_error:.2g} of the market."
        )
        warnings.warn(notices[-1], Notice, stacklevel=3)
    parts = {"links": run.costs.of(network), "link_cost": 0.0, "new_link_cost": 0.0, "rate": 0.0}
    if terms is not None:
        if breach := terms.breach(network):
            raise RuntimeError(f"{name} returned a network in which {breach}. This is a bug.")
        parts |= terms.costs_of(network)
    cost, bound = sum(parts.values()), outcome.lower_bound
    if bound is not None:
        tolerance = cost_tolerance(run.costs, cost)
        if terms is not None:
            tolerance += SUM_TOLERANCE * sum(map(abs, parts.values()))
        bound = checked_bound(bound, cost, tolerance)
    return Result(
        network=network,
        method=name,
        costs=run.costs,
        seed=seed,
        cost=cost,
        lower_bound=bound,
        totals=totals,
        total_error=total_error,
        converged=converged,
        interrupted=outcome.interrupted,
        seconds=run.elapsed(),
        trace=tuple(outcome.trace),
        notices=(*market.notices, *notices),
        terms=tuple(kind for kind in TERM_NAMES if terms and kind in terms.kinds),
        cost_parts=parts,
        links_at_limit=terms.at_limit(network) if terms else 0,
    )


def method_options(method: str | OwnMethod) -> list[str]:
    """Return the names of a method's own options."""
    parameters = inspect.signature(find_method(method).load()).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]


def check_method(method: str | OwnMethod, market: Market) -> None:
    """Refuse an unknown method, or a market that is too large for it."""
    if not isinstance(market, Market):
        raise InputError(f"market must be a Market, not {type(market).__name__}; see read_market.")
    entry = find_method(method)
    if len(market) > entry.max_banks:
        largest = METHODS["forest"].max_banks
        advice = f" forest takes up to {largest:,}." if len(market) <= largest else ""
        raise InputError(
            f"{method_name(method)} takes at most {entry.max_banks:,} banks, "
            f"and this market has {len(market):,}.{advice}"
        )
