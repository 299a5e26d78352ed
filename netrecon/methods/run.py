"""What a method is given, and what it hands back."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.market import Market
from netrecon.network import Network

if TYPE_CHECKING:
    from netrecon.methods.engine.pairs import PairTerms
    from netrecon.methods.sampling.chains import Chains

#: Each kind of term, and how a refusal names it.
TERM_NAMES = {
    "limit": "a limit on loans (--limit)",
    "amount": "known loans (amount)",
    "max": "upper limits (max)",
    "forbidden": "forbidden pairs (a max or an amount of 0)",
    "link_cost": "costs of single links (link_cost)",
    "rate": "rates (rate)",
    "previous": "last period's network (--previous) without a cost for new links",
    "new_link_cost": "a cost for new links (--new-link-cost)",
}

#: What the searches honour. They use last period's network only to price new links.
SEARCH_TERMS = tuple(kind for kind in TERM_NAMES if kind != "previous")

#: A reader's own method. It returns a network, or a matrix with lenders in rows.
OwnMethod = Callable[[Market, LinkCosts, np.random.Generator], Any]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def honours(*kinds: str) -> Callable[[_Function], _Function]:
    """Declare the kinds of term that a method meets. It is never given any other."""

    def declare(function: _Function) -> _Function:
        vars(function)["honours"] = frozenset(kinds)
        return function

    return declare


@dataclass
class Run:
    """The settings that every method shares. The clock starts when this is made."""

    costs: LinkCosts
    rng: np.random.Generator
    time_limit: float | None = None
    progress: bool = False
    terms: PairTerms | None = None
    started: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - self.elapsed()


@dataclass
class Outcome:
    """A method's network. :class:`netrecon.Result` explains the other fields."""

    network: Network
    converged: bool = True
    interrupted: bool = False
    lower_bound: float | None = None
    trace: list[tuple[int, float, float]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    chains: Chains | None = None  #: a sampler's, from which more networks can be drawn
