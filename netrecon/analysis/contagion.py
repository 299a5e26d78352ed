"""How one bank's trouble spreads to its lenders.

Bank i has capital K_i and has lent z_ij to bank j.

- In a **default cascade**, i loses λ z_ij when j defaults, where λ is the loss given default.
  It defaults in turn once its losses reach its capital.
- In **DebtRank** (Bardoscia et al. 2015), a claim loses value before any default. Stress h_i is
  the share of its capital that i has lost, at most 1. Each rise in h_j raises h_i by
  z_ij / K_i times as much, however large that ratio is.
- In **clearing** (Eisenberg and Noe 2001), a bank that cannot pay in full shares what it has among
  its creditors, less the costs of default (Rogers and Veraart 2013).

A bank whose capital is zero or less has failed already. The outside counterparty cannot fail.
"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from netrecon._support.labels import is_numbered, per_bank
from netrecon.analysis.propagation import Rule, propagate
from netrecon.errors import InputError, Notice, check_number
from netrecon.market import Market, is_outside_name
from netrecon.network import Network
from netrecon.statistics import check_network

#: A loss of this share of a bank's capital wipes it out; the rest is rounding noise.
WIPED_OUT = 1 - 1e-9


@dataclass(frozen=True)
class Cascade:
    """The end of a default cascade."""

    defaulted: tuple[str, ...]  #: the banks that were brought down, round by round
    losses: np.ndarray  #: each bank's loss on its loans, which may exceed its capital, shape (N,)

    @property
    def further_defaults(self) -> int:
        """The number of defaults besides those that started the cascade."""
        return len(self.defaulted)

    @property
    def total_loss(self) -> float:
        """The losses of all creditors, those that failed included."""
        return float(self.losses.sum())


@dataclass(frozen=True)
class Distress:
    """The end of a DebtRank run."""

    stress: np.ndarray  #: each bank's final stress, from 0 to 1, shape (N,)
    added_stress: float  #: the weighted mean of final less initial stress
    converged: bool  #: False if stress was still rising after the last round


@dataclass(frozen=True)
class Clearing:
    """The greatest payments that clear a market."""

    payments: np.ndarray  #: what each bank pays, to banks and to others, shape (N,)
    defaulted: tuple[str, ...]  #: the banks that do not pay in full
    losses: np.ndarray  #: each bank's loss on its loans, shape (N,)
    converged: bool  #: False if payments were still falling after the last round


def default_cascade(
    network: Network, capital: Any, failed: Any, loss_given_default: float = 1.0
) -> Cascade:
    """Let some banks fail, and follow the defaults.

    Parameters
    ----------
    network
        Who has lent how much to whom.
    capital
        A market that has capital, a dict or Series by name, or a list in the network's order.
    failed
        The name of the bank that fails first, several names, or a 0 or 1 for every bank.
    loss_given_default
        The share of a loan that is lost when its borrower defaults, from 0 to 1.

    Returns
    -------
    Cascade
        Its ``defaulted`` names the banks that were brought down, round by round, and
        ``further_defaults`` counts them. ``losses``, of shape (N,), is each bank's loss on its
        loans, which may exceed its capital. ``total_loss`` is their sum.

    Raises
    ------
    InputError
        If a bank's capital is missing, ``failed`` names an unknown bank or holds a partial shock,
        or ``loss_given_default`` is out of range.

    Examples
    --------
    >>> from netrecon.examples import seven_banks, seven_banks_capital
    >>> cascade = default_cascade(seven_banks(), seven_banks_capital(), "B")
    >>> cascade.defaulted, cascade.total_loss
    (('G', 'A', 'D'), 13.0)
    """
    buffers, initial = _start(network, capital, failed)
    if not np.isin(initial, (0, 1)).all():
        raise InputError("In a cascade a bank fails or does not; debtrank takes partial shocks.")
    at_risk = check_number("loss_given_default", loss_given_default, 0, 1) * network.amounts
    down, buffers = initial > 0, buffers * WIPED_OUT
    defaulted: list[str] = []
    while True:
        losses = _sum_by_lender(network, at_risk * down[network.borrowers])
        falling = ~down & (losses >= buffers)
        if not falling.any():
            return Cascade(tuple(defaulted), losses)
        defaulted += [network.names[i] for i in np.flatnonzero(falling)]
        down |= falling


def cascade_rule(capital: np.ndarray, loss_given_default: float) -> Rule:
    """A bank whose losses reach its capital fails to pay a fixed share of its debts."""
    unpaid = np.full(len(capital), loss_given_default)
    return Rule(capital * WIPED_OUT, unpaid, np.zeros(len(capital)), adds_to_shock=False)


def debtrank(network: Network, capital: Any, shock: Any, weights: Any = None) -> Distress:
    """Stress some banks, and pass each rise in stress on until it dies out.

    Parameters
    ----------
    network, capital
        As for :func:`default_cascade`.
    shock
        The name of a bank that fails, several names, or initial stress from 0 to 1: by name in
        a dict or Series, or for every bank in a list.
    weights
        Each bank's importance in ``added_stress``, given like ``capital``. By default they are
        equal, and the outside counterparty has none.

    Returns
    -------
    Distress
        Its ``stress``, of shape (N,), is each bank's final stress, from 0 to 1. ``added_stress`` is
        the weighted mean of final less initial stress. ``converged`` is false if stress was still
        rising after the last round.

    Raises
    ------
    InputError
        If a bank's capital is missing, ``shock`` names an unknown bank or is out of range, or the
        weights are missing, negative or all zero.

    Examples
    --------
    >>> from netrecon.examples import seven_banks, seven_banks_capital
    >>> round(7 * debtrank(seven_banks(), seven_banks_capital(), "A").added_stress, 6)
    4.8
    """
    buffers, initial = _start(network, capital, shock)
    banks = np.isfinite(buffers)
    weights = banks if weights is None else _amounts(network, weights, "weights", ~banks)
    if not weights.any():
        raise InputError("weights must not all be zero.")
    shares, converged = next(propagate(network, debtrank_rule(buffers), [initial[:, None]]))
    stress = shares[:, 0]
    return Distress(stress, float(np.average(stress - initial, weights=weights)), converged)


def debtrank_rule(capital: np.ndarray) -> Rule:
    """Passing on each rise in stress adds up to this: the shock, plus losses over capital."""
    zeros = np.zeros(len(capital))
    return Rule(zeros, zeros, 1 / np.where(capital > 0, capital, np.inf), adds_to_shock=True)


def clearing(
    network: Network,
    outside_assets: Any,
    outside_debts: Any = None,
    *,
    alpha: float = 1.0,
    beta: float = 1.0,
) -> Clearing:
    """Find the greatest payments at which every bank pays in full or else pays all that it can.

    Parameters
    ----------
    network
        Who has lent how much to whom.
    outside_assets, outside_debts
        What each bank holds and owes outside the network, by name or in the network's order.
        All of a bank's creditors rank equally.
    alpha, beta
        The shares of its outside assets and of its receipts that a bank in default still pays.

    Returns
    -------
    Clearing
        Its ``payments`` are what each bank pays, to banks and to others, and its ``losses`` what
        each loses on its loans, both of shape (N,). ``defaulted`` names the banks that do not pay
        in full. ``converged`` is false if payments were still falling after the last round.

    Raises
    ------
    InputError
        If a bank's outside assets or debts are missing or negative, or ``alpha`` or ``beta`` is not
        between 0 and 1.

    Examples
    --------
    >>> network = Network.from_matrix((1 - np.eye(3)) / 2)
    >>> clearing(network, [0.5, 0.625, 0.75], [1.5, 0.5, 0.5]).payments.round(5).tolist()
    [1.47321, 1.41964, 1.5]
    """
    n = len(check_network(network))
    assets = _amounts(network, outside_assets, "outside_assets")
    debts = (
        np.zeros(n) if outside_debts is None else _amounts(network, outside_debts, "outside_debts")
    )
    alpha, beta = check_number("alpha", alpha, 0, 1), check_number("beta", beta, 0, 1)
    can_fail = np.array([name != network.outside for name in network.names])
    rule = clearing_rule(network, assets, debts, can_fail, alpha, beta)
    shares, converged = next(propagate(network, rule, [np.zeros((n, 1))]))
    unpaid = shares[:, 0]
    losses = _sum_by_lender(network, network.amounts * unpaid[network.borrowers])
    defaulted = tuple(network.names[i] for i in np.flatnonzero(unpaid))
    return Clearing((1 - unpaid) * (network.liabilities + debts), defaulted, losses, converged)


def clearing_rule(
    network: Network,
    assets: np.ndarray,
    debts: np.ndarray,
    can_fail: np.ndarray,
    alpha: float,
    beta: float,
) -> Rule:
    """A bank pays in full if it can, and otherwise α × outside assets + β × receipts."""
    owed = network.liabilities + debts
    spare = assets + network.assets - owed * WIPED_OUT
    threshold = np.where(can_fail & (owed > 0), spare, np.inf)
    per_debt = 1 / np.where(owed > 0, owed, 1)
    unpaid_without_losses = 1 - (alpha * assets + beta * network.assets) * per_debt
    return Rule(threshold, unpaid_without_losses, beta * per_debt, adds_to_shock=False)


def _sum_by_lender(network: Network, values: np.ndarray) -> np.ndarray:
    return np.bincount(network.lenders, values, len(network)).astype(float)


def _start(network: Network, capital: Any, shock: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return each bank's capital and initial stress, with the insolvent banks at 1."""
    buffers = bank_capital(check_network(network), capital)
    initial = _initial_stress(network, shock)
    initial[buffers <= 0], initial[np.isinf(buffers)] = 1, 0
    return buffers, initial


def bank_capital(network: Network, capital: Any) -> np.ndarray:
    """Return capital in the network's order. It is infinite for the outside counterparty."""
    outside, names = network.outside, np.array(network.names)
    if isinstance(capital, Market):
        outside, capital = capital.outside, capital.capital
    if capital is None:
        raise InputError("There is no capital. Give the market a column of it, or pass it by name.")
    values = _numbers(network, capital, "capital", outside)
    if outside is None:  # A file keeps only its name.
        blank = (x for x, y in zip(names, values, strict=True) if is_outside_name(x) and not y > 0)
        outside = next(blank, None)
    if outside in network.names:
        values[names == outside] = np.inf
        message = f"'{outside}' stands for everyone outside the market, so it cannot fail."
        warnings.warn(message, Notice, stacklevel=4)
    if np.isnan(values).any():
        lacking = ", ".join(names[np.isnan(values)][:5])
        raise InputError(f"capital is missing for {lacking}. Give it, or exclude those banks.")
    if (values <= 0).any():
        insolvent = ", ".join(names[values <= 0][:5])
        if (values <= 0).sum() > 5:
            insolvent += ", ..."
        message = f"Banks with no or negative capital count as already failed: {insolvent}."
        warnings.warn(message, Notice, stacklevel=4)
    return values


def _numbers(network: Network, values: Any, what: str, outside: str | None) -> np.ndarray:
    """Return one number per bank, or NaN. A list may leave out a final outside counterparty."""
    banks = network.names
    if banks[-1] == outside and hasattr(values, "__len__") and len(values) == len(banks) - 1:
        banks = banks[:-1]
    found = per_bank(values, banks, what, ordered=network.ordered)
    try:
        return np.array(found + [None] * (len(network) - len(banks)), dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold one number per bank.") from None


def _amounts(network: Network, values: Any, what: str, excused: Any = False) -> np.ndarray:
    """Return one amount per bank. The outside counterparty and the ``excused`` may lack one."""
    found = _numbers(network, values, what, network.outside)
    found[np.isnan(found) & (excused | (np.array(network.names) == network.outside))] = 0
    for i in np.flatnonzero(~np.isfinite(found) | (found < 0)):
        check_number(f"{what} of {network.names[i]}", float(found[i]), 0)
    return found


def _initial_stress(network: Network, shock: Any) -> np.ndarray:
    position, stress = {name: i for i, name in enumerate(network.names)}, np.zeros(len(network))
    for bank, value in _shock_by_name(network, shock):
        if str(bank) not in position:
            raise InputError(f"The network has no bank named {str(bank)!r}.")
        value = float(value) if isinstance(value, bool | np.bool_) else value
        stress[position[str(bank)]] = check_number(f"The shock to {bank}", value, 0, 1)
    return stress


def _shock_by_name(network: Network, shock: Any) -> Iterable[tuple[Any, Any]]:
    """Tell a list of names from a list of shocks, even where banks are named by numbers."""
    if isinstance(shock, str) or not isinstance(shock, Iterable):
        return [(shock, 1)]
    series: Any = shock if hasattr(shock, "iloc") else None
    if series is None and hasattr(shock, "items"):
        return shock.items()
    values = list(shock)
    if not values or not all(isinstance(x, Real | np.bool_) for x in values):
        return [(name, 1) for name in values]
    if series is not None and not is_numbered(series.index) and max(values) <= 1:
        return series.items()
    whole = all(isinstance(x, Integral) and not isinstance(x, bool) for x in values)
    as_names = whole and len(set(values)) == len(values)
    as_shocks = len(values) == len(network) and (max(values) <= 1 or not whole)
    if as_shocks and not (as_names and set(map(str, values)) <= set(network.names)):
        shocks = per_bank(shock, network.names, "The shock", ordered=network.ordered)
        return zip(network.names, shocks, strict=True)
    if as_names and not as_shocks:
        return [(name, 1) for name in values]
    raise InputError(
        f"The shock {values[:8]} is neither clearly names nor one shock for each of the "
        f"{len(network)} banks. Give names as text, or a dict from name to shock."
    )
