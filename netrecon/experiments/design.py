"""What an experiment does to one market."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from inspect import signature
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from netrecon._support.functions import name_of, takes
from netrecon.costs import LinkCosts, cost_unit, is_papers, search_tables
from netrecon.errors import InputError, Notice, check_count, check_positive
from netrecon.experiments.hubs import hub_statistics
from netrecon.generators import artificial_market, check_distribution
from netrecon.market import Market
from netrecon.methods import find_method, method_name
from netrecon.methods.corner import sweep as orders
from netrecon.methods.engine.bound import lower_bound
from netrecon.methods.engine.nodes import Nodes, nodes_of
from netrecon.methods.forests import sweep as forests
from netrecon.methods.run import OwnMethod
from netrecon.network import Network
from netrecon.reconstruction import method_options, reconstruct
from netrecon.result import checked_bound, cost_tolerance
from netrecon.statistics import describe

#: A kind of market: arguments of the generator.
Kind = Mapping[str, Any]
#: A reader's own kind of market, and a reader's own statistic.
OwnMarket = Callable[[np.random.Generator], Market]
Statistic = Callable[[Network], float]
#: With ``runs``, each run gives its result and this many networks on a walk from it.
WALK_LEGS = 3


@dataclass(frozen=True)
class Design:
    """One method, at a list of settings, on one kind of market.

    Parameters
    ----------
    method : str or function
        Any method of :func:`netrecon.reconstruct`. Under ``forest``, a market's settings share
        their solutions. A function gets the same random numbers at each setting of a market.
    settings : list of LinkCosts
        The link costs to solve for.
    market : dict, list of dict, or function
        Arguments for :func:`netrecon.chapter.artificial_market`, other than the seed.
        Given a list of such kinds, the markets take them in turn. Or a function that makes a
        :class:`netrecon.Market` from a random generator; the column ``generator`` names it.
    effort
        Scales the moves of ``pnwcr``, ``forest`` and the two samplers.
    bounds
        Whether to compute a lower bound for each setting.
    runs
        If above zero, return many nearly optimal networks per setting, from this many
        independent runs of ``forest``, numbered in the column ``draw``.
    anchors : list of LinkCosts
        Under ``pnwcr``, the settings that get long runs of their own. Each of the others polishes
        the network of a nearby one with the same α. Default: all of them. A setting with a curve of
        its own must be one.
    statistics : dict
        Further columns: for each name, a function that makes a number from a network.

    Raises
    ------
    InputError
        If an argument is of the wrong kind, is out of range, or does not apply to the method.
    """

    method: str | OwnMethod
    settings: Sequence[LinkCosts] = (LinkCosts(),)
    market: Kind | Sequence[Kind] | OwnMarket = field(default_factory=dict)
    effort: float = 1.0
    bounds: bool = False
    runs: int = 0
    anchors: Sequence[LinkCosts] | None = None
    statistics: Mapping[str, Statistic] = field(default_factory=dict)

    def __post_init__(self) -> None:
        find_method(self.method)
        self._check_settings()
        self._check_market()
        named = self.statistics.items() if isinstance(self.statistics, Mapping) else [(0, 0)]
        if not all(isinstance(name, str) and takes(function, 1) for name, function in named):
            raise InputError("statistics must be a dict from names to functions of a network.")
        if check_positive("effort", self.effort) != 1 and not _takes_effort(self.method):
            message = f"{method_name(self.method)} takes no effort, so that has no effect."
            warnings.warn(message, Notice, stacklevel=3)
        if check_count("runs", self.runs) and self.method != "forest":
            raise InputError("runs applies only to forest.")
        if self.anchors is not None:
            self._check_anchors(self.anchors)

    def _check_settings(self) -> None:
        listed = [] if isinstance(self.settings, LinkCosts) else self.settings
        if not listed or not all(isinstance(x, LinkCosts) for x in listed):
            raise InputError("settings must be a list of one or more LinkCosts.")
        seen: dict[str, LinkCosts] = {}
        for costs in self.settings:
            if not is_papers(costs) and seen.setdefault(repr(costs), costs) != costs:
                raise InputError(
                    f"Two settings would both show as {costs}. Give each curve its own __name__."
                )

    def _check_market(self) -> None:
        if takes(self.market, 1):
            return
        if not self.kinds or not all(isinstance(kind, Mapping) for kind in self.kinds):
            raise InputError(
                "market must be a dict of arguments, a list of one or more, or a function of a "
                "random generator. For one fixed market, pass lambda rng: market."
            )
        known = [name for name in signature(artificial_market).parameters if name != "seed"]
        if unknown := sorted({name for kind in self.kinds for name in kind} - set(known)):
            raise InputError(f"A market has no {unknown[0]}. It takes: {', '.join(known)}.")
        for kind in self.kinds:
            distribution = check_distribution(kind.get("distribution"), kind.get("sizes"))
            if "sigma" in kind and distribution != "lognormal":
                message = f"{distribution} sizes take no sigma, so that has no effect."
                warnings.warn(message, Notice, stacklevel=4)

    def _check_anchors(self, anchors: Sequence[LinkCosts]) -> None:
        if self.method != "pnwcr":
            raise InputError("anchors applies only to pnwcr.")
        alphas = {x.alpha for x in anchors if is_papers(x)}
        for costs in set(self.settings) - set(anchors):
            if not is_papers(costs):
                raise InputError(f"anchors must include {costs}: no γ says which is near it.")
            if costs.alpha not in alphas:
                raise InputError(f"anchors must include a setting with alpha = {costs.alpha:g}.")

    @property
    def kinds(self) -> Sequence[Kind]:
        """The generator's arguments for each kind of market; none if a function draws them."""
        if isinstance(self.market, Mapping):
            return [self.market]
        return self.market if isinstance(self.market, Sequence) else []

    def kind(self, number: int) -> Kind:
        """Say which kind a market is of.

        Parameters
        ----------
        number
            The table's column ``market``.

        Returns
        -------
        dict
            The generator's arguments for that market.

        Raises
        ------
        InputError
            If a function draws the markets, so that ``kinds`` is empty.
        """
        if not self.kinds:
            raise InputError("A function draws these markets, so they have no kind.")
        return self.kinds[number % len(self.kinds)]

    def draw_market(self, number: int, seed: int) -> Market:
        """Draw a market. It does not depend on the method or the settings.

        Parameters
        ----------
        number, seed
            The table's column ``market``, and the seed of the run.

        Returns
        -------
        Market
            The one behind the table's rows with that number.

        Raises
        ------
        InputError
            If the generator refuses its arguments, or a function returns anything else.
        """
        if not callable(self.market):
            return artificial_market(seed=[seed, number], **self.kind(number))
        market = self.market(np.random.default_rng([seed, number]))
        if not isinstance(market, Market):
            kind = type(market).__name__
            raise InputError(f"{name_of(self.market)} must return a Market, not {kind}.")
        return market


def has_setting(table: pd.DataFrame, costs: LinkCosts) -> pd.Series:
    """Mark the rows of a table that are at one setting, be it the paper's or not."""
    chosen = pd.Series(True, table.index)
    for name, value in ({"curve": None} | costs.columns()).items():
        if name not in table:
            chosen &= value is None
        else:
            chosen &= table[name].isna() if value is None else table[name] == value
    return chosen


def solve_market(
    design: Design, number: int, seed: int, market: Market | None = None
) -> dict[str, Any]:
    """Return a market's table rows, and the distinct networks that they point to.

    ``market`` is market ``number``, if it is drawn already. The design's own statistics are left
    to :func:`add_statistics`, so that the search behind them can be cached.
    """
    market = design.draw_market(number, seed) if market is None else market
    nodes, rows = nodes_of(market), []
    labels = {"market": number, "method": method_name(design.method)}
    if callable(design.market):
        labels["generator"] = name_of(design.market)
    distinct: dict[bytes, tuple[int, dict[str, Any]]] = {}
    stored: list[list[list[float]]] = []
    for costs, draw, network in _networks(design, market, np.random.default_rng([seed, number, 1])):
        links = [network.lenders, network.borrowers, network.amounts]
        key = b"".join(column.tobytes() for column in links)
        if key not in distinct:
            distinct[key] = len(stored), describe(network) | hub_statistics(network)
            stored.append([column.tolist() for column in links])
        position, statistics = distinct[key]
        cost = costs.of(network)
        bound = _bound(nodes, costs, cost) if design.bounds else np.nan
        setting = {name: np.nan if x is None else x for name, x in costs.columns().items()}
        row = {**labels, **setting, "draw": draw}
        rows.append({**row, "cost": cost, "lower_bound": bound, **statistics, "network": position})
    return {"rows": rows, "networks": stored}


def stored_networks(result: dict[str, Any], market: Market) -> list[Network]:
    """Return the distinct networks in a result of :func:`solve_market`."""
    found = [Network(market.names, *links) for links in result["networks"]]
    for network in found:
        network.outside = market.outside
    return found


def add_statistics(design: Design, result: dict[str, Any], market: Market) -> None:
    """Add a design's own statistics to the rows in a result of :func:`solve_market`."""
    found = stored_networks(result, market)
    for name, function in design.statistics.items():
        if name in result["rows"][0] or name in ("design", "curve", "generator"):
            raise InputError(f"{name} is a column already. Give the statistic another name.")
        values = [_number(function(network), name) for network in found]
        for row in result["rows"]:
            row[name] = values[row["network"]]


def _takes_effort(method: str | OwnMethod) -> bool:
    return "effort" in method_options(method)


def _number(value: Any, name: str) -> float:
    if not isinstance(value, Real | np.bool_):
        raise InputError(f"The statistic {name} must return a number, not {type(value).__name__}.")
    return float(value)


def _bound(nodes: Nodes, costs: LinkCosts, cost: float) -> float:
    unit, tables = cost_unit(costs), search_tables(costs, len(nodes.size) + 4)
    bound = unit * lower_bound(nodes, tables, cost / unit)
    return checked_bound(bound, cost, cost_tolerance(costs, cost))


def _networks(
    design: Design, market: Market, rng: np.random.Generator
) -> list[tuple[LinkCosts, int, Network]]:
    if design.runs:
        return [
            (costs, draw, network)
            for costs in design.settings
            for draw, network in enumerate(
                forests.near_optima(market, costs, rng, design.effort, design.runs, WALK_LEGS)
            )
        ]
    if design.method == "pnwcr":
        found = orders.sweep(market, design.settings, rng, design.effort, design.anchors)
    elif design.method == "forest":
        found = forests.sweep(market, design.settings, rng, design.effort)
    else:
        seed = int(rng.integers(2**32))
        options: dict[str, Any] = {"effort": design.effort} if _takes_effort(design.method) else {}
        results = [reconstruct(market, design.method, x, seed, **options) for x in design.settings]
        if failed := next((result for result in results if not result.converged), None):
            error = InputError if callable(design.method) else RuntimeError
            raise error(failed.notices[-1])
        found = [result.network for result in results]
    return [(costs, 0, network) for costs, network in zip(design.settings, found, strict=True)]
