"""What a job's result depends on, and so where it is saved.

A reader's functions can change at any time, so their names are no key. A curve is known by its
table of costs, and a market by its totals. Statistics are taken afresh from the saved networks, and
the results of a reader's method are never saved.
"""

from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import Any

from netrecon._support.functions import name_of
from netrecon.costs import LinkCosts, curves_of, is_papers
from netrecon.experiments import cache
from netrecon.experiments.design import Design
from netrecon.experiments.followups import FollowUp
from netrecon.experiments.packing import is_packaged
from netrecon.generators import artificial_market
from netrecon.market import Market
from netrecon.methods import find_method, method_name

Job = tuple[Design | FollowUp, int, int]  #: the work, a market's number, and the seed


def code_of(work: Design | FollowUp) -> str:
    """Hash the code that does some work. A method is loaded by name, so it is named here."""
    if isinstance(work, FollowUp):
        return cache.code_version(FollowUp.__module__)
    modules = [Design.__module__, find_method(work.method).module]
    if is_packaged(work.method):
        modules.append(work.method.__module__)
    return cache.code_version(*modules)


def _settings(work: Design | FollowUp) -> Sequence[LinkCosts]:
    return [work.costs] if isinstance(work, FollowUp) else work.settings


def without_statistics(work: Design | FollowUp) -> Design | FollowUp:
    """Leave out a design's own statistics, which are neither saved nor sent to a worker."""
    if isinstance(work, Design) and work.statistics:
        work = copy(work)
        vars(work)["statistics"] = {}
    return work


def own_code(work: Design | FollowUp) -> list[Any]:
    """Return the reader's functions and classes on which some work depends."""
    parts: list[Any] = [work.method, work.market]
    for costs in _settings(work):
        if not is_papers(costs):
            parts += [type(costs), *curves_of(costs)]
    return [x for x in parts if callable(x)]


def own_market(job: Job) -> Market | None:
    """Draw a job's market if a reader's code is involved, since the key then depends on it."""
    work, number, seed = job
    if isinstance(work, FollowUp):
        return artificial_market(seed=[seed, number], **work.market) if own_code(work) else None
    return work.draw_market(number, seed) if own_code(work) else None


def path_of(job: Job, market: Market | None = None) -> Path | None:
    """Return a job's file, or None if no values can tell it from an edited version of itself."""
    work, number, seed = job
    own_method = callable(work.method) and not is_packaged(work.method)
    if own_method or any(type(costs).of is not LinkCosts.of for costs in _settings(work)):
        return None
    banks = 0 if market is None else len(market)

    def spell(value: Any) -> Any:
        if isinstance(value, LinkCosts):
            return cache.costs_key(value, banks)
        if isinstance(value, Sequence) and not isinstance(value, str):
            return [spell(item) for item in value]
        return name_of(value) if callable(value) else value

    inputs = {name: spell(value) for name, value in vars(without_statistics(work)).items()}
    if market is not None:
        inputs["drawn"] = market.asset_units, market.liability_units, market.unit, market.outside
    label = f"{method_name(work.method)}-{number}"
    return cache.path_for(label, code_of(work), [inputs, number, seed])
