"""The reconstruction methods, and the table through which they are reached.

A method is a function ``(market, run, *, option=default, ...) -> Outcome``. It knows nothing
of files or plots, and draws every random number from ``run.rng``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from netrecon._support.functions import name_of, takes
from netrecon.errors import InputError
from netrecon.methods.run import Outcome, OwnMethod


@dataclass(frozen=True)
class Method:
    """One row of :data:`METHODS`."""

    function: str  #: ``module.function`` within this package, imported on first use
    summary: str
    max_banks: int
    totals: str = "exact"  #: or "on average"
    random: bool = True
    bounded: bool = False  #: whether its results carry a lower bound
    with_terms: str | None = None  #: the function that takes over if there are terms
    own: OwnMethod | None = None  #: the reader's function, which ``function`` calls

    @property
    def module(self) -> str:
        return f"{__name__}.{self.function}".rpartition(".")[0]

    def load(self, terms: bool = False) -> Callable[..., Outcome]:
        function = self.with_terms if terms and self.with_terms else self.function
        module, _, name = function.rpartition(".")
        loaded = getattr(import_module(f"{__name__}.{module}"), name)
        return loaded if self.own is None else partial(loaded, self.own)


METHODS = {
    "forest": Method(
        "forests.forest.forest",
        "Search over all forests",
        50_000,
        bounded=True,
        with_terms="limited.search.limited_forest",
    ),
    "pnwcr": Method("corner.pnwcr.pnwcr", "The paper's annealed corner rule", 20_000, bounded=True),
    "nwcr": Method(
        "corner.nwcr.nwcr", "The corner rule in the order given", 1_000_000, random=False
    ),
    "exact": Method(
        "proofs.exact.exact",
        "Proven optimum of a small market",
        1_000,
        bounded=True,
        with_terms="limited.proof.limited_exact",
    ),
    "maxent": Method("rivals.maxent.maxent", "Maximum entropy", 5_000, random=False),
    "drehmann-tarashev": Method(
        "rivals.drehmann_tarashev.drehmann_tarashev", "Entropy from a random prior", 5_000
    ),
    "halaj-kok": Method("rivals.halaj_kok.halaj_kok", "Random pairs and random amounts", 5_000),
    "anand": Method("rivals.anand.anand", "Sampled minimum density", 5_000),
    "cimini": Method("rivals.cimini.cimini", "Fitness model", 5_000, totals="on average"),
    "musmeci": Method("rivals.musmeci.musmeci", "Fitness links, entropy amounts", 3_000),
    "sampler": Method("sampling.samplers.sampler", "The cost model at a temperature", 2_000),
    "gandy-veraart": Method("sampling.samplers.gandy_veraart", "Bayesian, exact totals", 2_000),
}


def find_method(method: str | OwnMethod) -> Method:
    """Return the row for a name, or make one for a reader's function."""
    if callable(method):
        if not takes(method, 3):
            raise InputError(f"{name_of(method)} must take three arguments: market, costs, rng.")
        return Method("rivals.own.own", "A reader's own", METHODS["nwcr"].max_banks, own=method)
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"Unknown method {method!r}. Choose one of: {', '.join(METHODS)}. "
            "From Python, a function (market, costs, rng) will do too."
        )
    return METHODS[method]


def method_name(method: str | OwnMethod) -> str:
    """Return what tables, reports and messages call a method."""
    if isinstance(method, str):
        return method
    name = name_of(method)
    return f"own {name}" if name in METHODS else name
