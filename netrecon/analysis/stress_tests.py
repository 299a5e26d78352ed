"""Let each bank fail in turn, on many networks that fit a market, and gather the losses."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from netrecon.analysis import contagion as models
from netrecon.analysis.ensembles import ensemble
from netrecon.errors import InputError, Notice, check_count, check_number
from netrecon.market import Market
from netrecon.network import Network
from netrecon.reconstruction import reconstruct
from netrecon.statistics import check_network
from netrecon.terms import Terms

if TYPE_CHECKING:
    import pandas as pd

MODELS = ("cascade", "debtrank", "clearing")
#: The columns that summarise an ensemble, and their quantiles.
QUANTILES = {"median": 0.5, "low": 0.05, "high": 0.95}
#: This many failures are followed at once.
BATCH = 250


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
        As for :func:`ensemble`.
    loss_given_default
        The share of its debts that the failing bank does not pay. In a cascade it also applies
        to every bank that follows.
    alpha, beta
        As for :func:`clearing`.

    Returns
    -------
    DataFrame
        One row per failing bank. It has the ``median`` loss over the ensemble, the 5% and 95%
        quantiles ``low`` and ``high``, and the losses on the ``sparse`` network of ``forest`` and
        the ``dense`` one of ``maxent``. For a known network it has the one column ``loss``.

    Examples
    --------
    >>> from netrecon.examples import seven_banks, seven_banks_capital
    >>> known = seven_banks()
    >>> market = Market(known.assets, known.liabilities, known.names, capital=seven_banks_capital())
    >>> stress(market, network=known)["loss"].tolist()
    [4.0, 13.0, 5.0, 0.0, 0.0, 2.0, 4.0]
    """
    import pandas as pd

    if not isinstance(market, Market):
        raise InputError(f"market must be a Market, not {type(market).__name__}; see read_market.")
    if contagion not in MODELS:
        raise InputError(f"contagion must be one of {', '.join(MODELS)}, not {contagion!r}.")
    if contagion != "clearing" and (alpha, beta) != (1, 1):
        raise InputError(f"Default costs, alpha and beta, belong to clearing, not {contagion}.")
    share = check_number("loss_given_default", loss_given_default, 0, 1)
    alpha, beta = check_number("alpha", alpha, 0, 1), check_number("beta", beta, 0, 1)
    if network is not None and (terms is not None or options):
        raise InputError(
            "A known network is not rebuilt, so it takes no terms or method's options."
        )
    banks = Network(market.names, [], [], []) if network is None else _all_banks(network, market)
    capital = models.bank_capital(banks, market)

    def losses(drawn: Network) -> np.ndarray:
        return _losses(drawn, capital, share, _rule(contagion, drawn, capital, share, alpha, beta))

    if network is not None:
        columns = {"loss": losses(banks)}
    else:
        size = check_count("draws", draws, 2)
        results = ensemble(market, method, size, seed=seed, terms=terms, **options)
        extremes = [reconstruct(market, x, seed=seed, terms=terms) for x in ("forest", "maxent")]
        if len(results) < size or any(result.interrupted for result in extremes):
            raise KeyboardInterrupt
        spread = np.quantile([losses(x.network) for x in results], list(QUANTILES.values()), axis=0)
        columns = dict(zip(QUANTILES, spread, strict=True))
        columns["sparse"], columns["dense"] = (losses(result.network) for result in extremes)
    table = pd.DataFrame(columns, pd.Index(banks.names, name="bank"))[np.isfinite(capital)]
    table.attrs["notices"] = () if network is not None else (*results[0].notices, *results.notices)
    return table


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
    return known


def _rule(
    contagion: str, network: Network, capital: np.ndarray, share: float, alpha: float, beta: float
) -> models.Rule:
    """Return how a model turns each bank's losses into the share of its debts that is lost."""
    own = capital[:, None]
    if contagion == "cascade":
        return lambda lost, first: np.maximum(first, share * (lost >= own * models.WIPED_OUT))
    if contagion == "debtrank":
        return models.debtrank_rule(capital)
    # Only the balance of a bank's outside assets and debts follows from its capital.
    balance = np.where(np.isfinite(capital), capital, network.assets)
    balance += network.liabilities - network.assets
    rule = models.clearing_rule(network, balance.clip(0), (-balance).clip(0), alpha, beta)
    return lambda lost, first: np.maximum(first, rule(lost, first)) * np.isfinite(own)


def _losses(network: Network, capital: np.ndarray, share: float, rule: Callable) -> np.ndarray:
    """Return the creditors' total loss after each bank's failure, shape (N,)."""
    n, found = len(network), []
    for start in range(0, n, BATCH):
        failing = np.eye(n, min(BATCH, n - start), -start, dtype=bool)
        first = share * (failing | (capital <= 0)[:, None]) * np.isfinite(capital)[:, None]
        found.append(network.liabilities @ models.settle(network, first, rule)[0])
    return np.concatenate(found)
