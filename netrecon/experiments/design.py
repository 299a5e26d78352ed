"""What an experiment does to one market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from inspect import signature
from typing import Any

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.errors import InputError, check_count, check_positive
from netrecon.experiments.hubs import hub_statistics
from netrecon.generators import artificial_market
from netrecon.market import Market
from netrecon.methods import METHODS
from netrecon.methods.corner import sweep as orders
from netrecon.methods.engine.bound import lower_bound
from netrecon.methods.engine.nodes import nodes_of
from netrecon.methods.forests import sweep as forests
from netrecon.network import Network
from netrecon.reconstruction import reconstruct
from netrecon.result import checked_bound
from netrecon.statistics import describe

#: A kind of market: arguments of the generator.
Kind = Mapping[str, Any]
#: With ``runs``, each run gives its result and this many networks on a walk from it.
WALK_LEGS = 3


@dataclass(frozen=True)
class Design:
    """One method, at a list of settings, on one kind of market.

    Parameters
    ----------
    method
        Any method of :func:`netrecon.reconstruct`. Under ``forest``, a market's settings share
        their solutions.
    settings
        The link costs to solve for.
    market
        Arguments for :func:`netrecon.generators.artificial_market`, other than the seed.
        Given a list of such kinds, the markets take them in turn.
    effort
        Scales the moves of ``pnwcr`` and ``forest``.
    bounds
        Whether to compute a lower bound for each setting.
    runs
        If above zero, return many nearly optimal networks per setting, from this many
        independent runs of ``forest``, numbered in the column ``draw``.
    anchors
        Under ``pnwcr``, the settings that get long runs of their own. Each of the others polishes
        the network of a nearby one with the same α. Default: all of them.
    """

    method: str
    settings: Sequence[LinkCosts] = (LinkCosts(),)
    market: Kind | Sequence[Kind] = field(default_factory=dict)
    effort: float = 1.0
    bounds: bool = False
    runs: int = 0
    anchors: Sequence[LinkCosts] | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"Unknown method {self.method!r}. Choose from: {', '.join(METHODS)}.")
        if not self.settings or not all(isinstance(x, LinkCosts) for x in self.settings):
            raise InputError("settings must be a list of one or more LinkCosts.")
        known = [name for name in signature(artificial_market).parameters if name != "seed"]
        if not self.kinds:
            raise InputError("market must be a dict of arguments, or a list of one or more.")
        if unknown := sorted({name for kind in self.kinds for name in kind} - set(known)):
            raise InputError(f"A market has no {unknown[0]}. It takes: {', '.join(known)}.")
        check_positive("effort", self.effort)
        if check_count("runs", self.runs) and self.method != "forest":
            raise InputError("runs applies only to forest.")
        if self.anchors is not None:
            if self.method != "pnwcr":
                raise InputError("anchors applies only to pnwcr.")
            if bare := {x.alpha for x in self.settings} - {x.alpha for x in self.anchors}:
                raise InputError(f"anchors must include a setting with alpha = {min(bare):g}.")

    @property
    def kinds(self) -> Sequence[Kind]:
        return [self.market] if isinstance(self.market, Mapping) else self.market

    def kind(self, number: int) -> Kind:
        """Return the generator's arguments for market ``number``."""
        return self.kinds[number % len(self.kinds)]

    def draw_market(self, number: int, seed: int) -> Market:
        """Return market ``number``. It does not depend on the method or the settings."""
        return artificial_market(seed=[seed, number], **self.kind(number))


def solve_market(design: Design, number: int, seed: int) -> dict[str, Any]:
    """Return a market's table rows, and the distinct networks that they point to."""
    market = design.draw_market(number, seed)
    nodes, rows = nodes_of(market), []
    distinct: dict[bytes, tuple[int, dict[str, Any]]] = {}
    stored: list[list[list[float]]] = []
    for costs, draw, network in _networks(design, market, np.random.default_rng([seed, number, 1])):
        links = [network.lenders, network.borrowers, network.amounts]
        key = b"".join(column.tobytes() for column in links)
        if key not in distinct:
            distinct[key] = len(stored), describe(network) | hub_statistics(network)
            stored.append([column.tolist() for column in links])
        position, statistics = distinct[key]
        cost, tables = costs.of(network), costs.tables(len(nodes.size) + 4)
        bound = checked_bound(lower_bound(nodes, tables, cost), cost) if design.bounds else np.nan
        row = {"market": number, "method": design.method, **vars(costs), "draw": draw}
        rows.append({**row, "cost": cost, "lower_bound": bound, **statistics, "network": position})
    return {"rows": rows, "networks": stored}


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
        results = [reconstruct(market, design.method, costs, seed) for costs in design.settings]
        if not all(result.converged for result in results):
            raise RuntimeError(f"{design.method} did not converge on an artificial market.")
        found = [result.network for result in results]
    return [(costs, 0, network) for costs, network in zip(design.settings, found, strict=True)]
