"""Rebuild interbank networks from each bank's total lending and borrowing.

The names in ``__all__`` are the public interface. The paper's are imported at once, and each of
the others when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netrecon.costs import LinkCosts
from netrecon.errors import InputError, Notice
from netrecon.market import Market
from netrecon.network import Network
from netrecon.reconstruction import reconstruct
from netrecon.result import Result
from netrecon.statistics import describe

_MODULE_OF = {
    "clearing": "analysis.contagion",
    "debtrank": "analysis.contagion",
    "default_cascade": "analysis.contagion",
    "ensemble": "analysis.ensembles",
    "fit": "analysis.fitting",
    "statistic_ranges": "analysis.ranges",
    "compare": "analysis.scoring",
    "score": "analysis.scoring",
    "stress": "analysis.stress_tests",
    "read_market": "files",
    "read_network": "files",
    "write_network": "files",
    "Model": "methods.sampling.model",
    "Terms": "terms",
}

if TYPE_CHECKING:
    from netrecon.analysis.contagion import clearing, debtrank, default_cascade
    from netrecon.analysis.ensembles import ensemble
    from netrecon.analysis.fitting import fit
    from netrecon.analysis.ranges import statistic_ranges
    from netrecon.analysis.scoring import compare, score
    from netrecon.analysis.stress_tests import stress
    from netrecon.files import read_market, read_network, write_network
    from netrecon.methods.sampling.model import Model
    from netrecon.terms import Terms
else:  # Hidden from type checkers, so that they still refuse a misspelt name.

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'netrecon' has no attribute {name!r}")
        return getattr(import_module(f"netrecon.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "InputError",
    "LinkCosts",
    "Market",
    "Model",
    "Network",
    "Notice",
    "Result",
    "Terms",
    "clearing",
    "compare",
    "debtrank",
    "default_cascade",
    "describe",
    "ensemble",
    "fit",
    "read_market",
    "read_network",
    "reconstruct",
    "score",
    "statistic_ranges",
    "stress",
    "write_network",
]
