"""The settings and the markets of the book's experiments, and their size in each profile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from netrecon.costs import LinkCosts
from netrecon.experiments.controls import sorted_corner_rule

SEARCHES = ("pnwcr", "forest")
PAPER_GAMMAS = (0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 1.0)
#: A coarse grid of γ, which every profile and search has.
SHARED_GAMMAS = (0.5, 0.7, 0.9, 1.0)
MINIMUM_DENSITY = LinkCosts(1, 1, 1)
LENDERS_PAY, BORROWERS_PAY = LinkCosts(1, 0.7, 1), LinkCosts(0, 1, 0.7)
BOTH_PAY = LinkCosts(0.5, 0.7, 0.7)
#: The four settings of the paper's Figure 3.
REGIMES = {
    "Minimum density": MINIMUM_DENSITY,
    "Lenders pay": LENDERS_PAY,
    "Borrowers pay": BORROWERS_PAY,
    "Both pay": BOTH_PAY,
}
#: The regimes that are followed up. Borrowers paying is the mirror image of lenders paying.
FOLLOWED = (MINIMUM_DENSITY, LENDERS_PAY, BOTH_PAY)
#: The statistics by which a market is judged typical.
TYPICAL = (
    "links", "lender_concentration", "borrower_concentration", "rank_correlation", "core_size",
    "core_error",
)  # fmt: skip
#: The skews and the correlations of :meth:`Studies.skews`.
SIGMAS, CORRELATIONS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0), (0.0, 0.7)
#: At this multiple of a study's effort, ``forest`` makes as many moves per setting as ``pnwcr``.
EQUAL_MOVES = 2
#: A search in the paper's Figure 2 has this share of the moves of a long one.
SHORT = 1 / 8
#: :meth:`Studies.lengths` repeats some of those with this many times the moves.
LONGER = 4
#: Two ways to build a network from sizes alone. What they show too needs no discount.
CONTROLS = (sorted_corner_rule, "musmeci")
FINE_UNIT = {"median": 1_000_000_000}
#: What :meth:`Studies.variations` changes in the calibrated markets: γ, or generator arguments.
VARIATIONS: dict[str, dict[str, Any]] = {
    "No change": {},
    "25 banks": {"banks": 25},
    "50 banks": {"banks": 50},
    "200 banks": {"banks": 200},
    "Pareto sizes": {"distribution": "pareto"},
    "Chi-squared sizes": {"distribution": "chi-squared"},
    "Uniform sizes": {"distribution": "uniform"},
    "Bootstrapped sizes": {"distribution": "bootstrap"},
    "Coarse unit": {"median": 10},
    "Fine unit": FINE_UNIT,
    "Fine unit, σ = 1": FINE_UNIT | {"sigma": 1.0},
    "Fine unit, σ = 0.5": FINE_UNIT | {"sigma": 0.5},
    "γ = 0.5": {"gamma": 0.5},
    "γ = 0.9": {"gamma": 0.9},
    "γ = 0.99": {"gamma": 0.99},
    "Fine unit, γ = 0.99": FINE_UNIT | {"gamma": 0.99},
}
#: :meth:`Studies.robustness` changes one thing at a time: (what changes, label, market arguments).
VARIANTS: tuple[tuple[str, str, dict[str, Any]], ...] = (
    ("Baseline", "Baseline", {}),
    *(("Banks", f"{n} banks", {"banks": n}) for n in (25, 50, 200)),
    *(
        ("Distribution", name.capitalize(), {"distribution": name})
        for name in ("pareto", "chi-squared", "uniform", "bootstrap")
    ),
    *(("Unit", f"Median {m:,}", {"median": m}) for m in (10, 1_000, 1_000_000_000)),
    *(("Skew", f"σ = {sigma}", {"sigma": sigma}) for sigma in (0.5, 1.5)),
    *(("Correlation", f"ρ = {rho}", {"correlation": rho}) for rho in (0.5, 0.9)),
)


@dataclass(frozen=True)
class Profile:
    markets: int
    side_markets: int  #: for the robustness study and the caterpillars
    gammas: Sequence[float]
    coarse_gammas: Sequence[float]  #: for ``forest`` when borrowers pay any share
    effort: float
    runs: int
    restarts: int = 10
    restart_markets: int = 2
    range_markets: int = 3


PROFILES = {
    "paper": Profile(100, 15, PAPER_GAMMAS, (0.5, 0.7, 0.8, 0.9, 1.0), 1.0, 4, 200, 3, 10),
    "quick": Profile(6, 3, (0.5, 0.7, 0.9, 1.0), (0.5, 0.7, 0.9, 1.0), 0.25, 2),
}


def grid(lenders: Sequence[float], others: Sequence[float]) -> list[LinkCosts]:
    """Return settings for α = 1 over ``lenders``, and for α = 0 and 0.5 over ``others``."""
    return [
        *(LinkCosts(1, gamma, 1) for gamma in lenders),
        *(LinkCosts(0, 1, gamma) for gamma in others),
        *(LinkCosts(0.5, gamma_a, gamma_l) for gamma_a in others for gamma_l in others),
    ]
