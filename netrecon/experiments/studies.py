"""The book's experiments, at the size of each profile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from netrecon.costs import LinkCosts
from netrecon.errors import InputError, check_count, check_number
from netrecon.experiments.design import Design, Kind
from netrecon.experiments.followups import FollowUp
from netrecon.experiments.published import calibration
from netrecon.experiments.runner import Job, networks, run, run_jobs
from netrecon.generators import MOST_SIGMA
from netrecon.market import Market
from netrecon.network import Network

SEARCHES = ("pnwcr", "forest")
PAPER_GAMMAS = (0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 1.0)
#: Claims about the shape of a surface are judged at these γ, which every profile and search has.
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


class Studies:
    """Runs the book's experiments, or reads them from the cache. Each gives a tidy table.

    ``banks``, ``sigma`` and ``correlation`` are those of the main markets.
    """

    def __init__(
        self,
        profile: str = "quick",
        seed: int = 0,
        markets: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        *,
        banks: int = 100,
        sigma: float = 1.0,
        correlation: float = 0.0,
    ) -> None:
        if profile not in PROFILES:
            raise InputError(f"profile must be one of {', '.join(PROFILES)}, not {profile!r}.")
        self.profile_name, self.profile = profile, PROFILES[profile]
        self.seed = check_count("seed", seed)
        self.markets = self.profile.markets if markets is None else markets
        check_count("markets", self.markets, 2)  # An interval needs two.
        self.side_markets = min(self.markets, self.profile.side_markets)
        self.workers, self.scheduler = workers, scheduler
        self.banks = check_count("banks", banks, 3)
        self.sigma = check_number("sigma", sigma, 0, MOST_SIGMA)
        self.correlation = check_number("correlation", correlation, -1, 1)
        self.kind = {"banks": self.banks, "sigma": self.sigma, "correlation": self.correlation}

    def design(self, method: str, brief: bool = False) -> Design:
        """Return the main experiment's design for a method.

        A ``brief`` one of ``forest`` keeps only α = 1, and α = 0.5 with the same γ on both sides.
        """
        profile = self.profile
        if method == "pnwcr":
            settings = grid(profile.gammas, profile.gammas)
            anchors = [
                costs
                for costs in settings
                if costs.alpha != 0.5 or {costs.gamma_a, costs.gamma_l} <= set(SHARED_GAMMAS)
            ]
            return Design(method, settings, self.kind, profile.effort, anchors=anchors)
        if method == "forest":
            settings = grid(profile.gammas, profile.coarse_gammas)
            if brief:
                diagonal = [LinkCosts(0.5, gamma, gamma) for gamma in profile.coarse_gammas]
                settings = grid(profile.gammas, ()) + diagonal
            return Design(method, settings, self.kind, profile.effort)
        return Design(method, [LENDERS_PAY], self.kind)

    def calibrated(self) -> "Studies":
        """Return the same studies on markets that are calibrated to published balance sheets."""
        options = (self.seed, self.markets, self.workers, self.scheduler)
        return _Calibrated(self.profile_name, *options, banks=self.banks)

    def market(self, number: int = 0) -> Market:
        return self.design("pnwcr").draw_market(number, self.seed)

    def networks(
        self, method: str, number: int = 0, brief: bool = False
    ) -> dict[LinkCosts, Network]:
        """Return one market's networks from the main experiment, by setting."""
        return networks(self.design(method, brief), number, self.seed)

    def typical_market(self) -> int:
        """Return the number of the main market that is nearest the median under ``pnwcr``.

        The markets are ranked on each of six statistics in each of the four regimes. The
        typical one has the least mean distance from the middle rank; a tie goes to the first.
        """
        table = self.main("pnwcr")
        regimes = [at(table, costs) for costs in REGIMES.values()]
        ranks = pd.concat([rows[list(TYPICAL)].rank() for rows in regimes if len(rows)], axis=1)
        return int((ranks - ranks.mean()).abs().mean(axis=1).idxmin())

    def explorer_networks(self, number: int = 0) -> dict[tuple[str, LinkCosts], Network]:
        """Return one market's networks under both searches, at the settings that they share."""
        settings = grid(self.profile.coarse_gammas, self.profile.coarse_gammas)
        found = {}
        for method in SEARCHES:
            design = replace(self.design(method), settings=settings, anchors=None)
            for costs, network in networks(design, number, self.seed).items():
                found[method, costs] = network
        return found

    def main(self, method: str = "pnwcr", brief: bool = False) -> pd.DataFrame:
        """Run a method on the main markets, at every setting if it is a search."""
        return self._run([self.design(method, brief)], self.markets).drop(columns="design")

    def variants(self, markets: Sequence[dict[str, Any]]) -> pd.DataFrame:
        """Run ``pnwcr`` with and without a lenders' discount on each kind of market.

        ``markets`` holds arguments of the generator; the column ``design`` is a position in it.
        """
        settings, effort = [LENDERS_PAY, MINIMUM_DENSITY], self.profile.effort
        designs = [Design("pnwcr", settings, self.kind | market, effort) for market in markets]
        return self._run(designs, self.side_markets)

    def skews(self) -> pd.DataFrame:
        """Run both searches and random matching over a grid of ``sigma`` and ``correlation``."""
        designs, labels = [], []
        for sigma, correlation in product(SIGMAS, CORRELATIONS):
            label = {"sigma": sigma, "correlation": correlation}
            for method in (*SEARCHES, "halaj-kok"):
                designs.append(_at_regimes(method, self.kind | label, self.profile.effort))
                labels.append(label)
        return self._labelled(designs, labels)

    def variations(self) -> pd.DataFrame:
        """Run both searches on each ``variation`` of the calibrated markets.

        The settings are minimum density, and both sides paying.
        """
        designs, labels = [], []
        for (label, variation), method in product(VARIATIONS.items(), SEARCHES):
            usual, change = self.calibrated().design(method), dict(variation)
            gamma = change.pop("gamma", BOTH_PAY.gamma_a)
            settings = [MINIMUM_DENSITY, LinkCosts(0.5, gamma, gamma)]
            kinds = [{**kind, **change} for kind in usual.kinds]
            designs.append(replace(usual, settings=settings, market=kinds))
            labels.append({"variation": label})
        return self._labelled(designs, labels)

    def robustness(self) -> pd.DataFrame:
        """Vary the main markets with lenders paying; see the columns ``change`` and ``variant``."""
        table = self.variants([market for _, _, market in VARIANTS])
        labels = pd.DataFrame([variant[:2] for variant in VARIANTS], columns=["change", "variant"])
        return table.join(labels, on="design").drop(columns="design")

    def bounds(self) -> pd.DataFrame:
        """Return the ``cost`` of ``forest`` and a ``lower_bound``, for every main market.

        The column ``caterpillar`` says whether the corner rule can build that network.
        """
        return self._follow("bounds", dict.fromkeys(FOLLOWED, 1.0), self.markets, ["forest"])

    def ranges(self) -> pd.DataFrame:
        """Return each statistic's ``low`` and ``high`` end at two tolerances, in a few markets.

        Networks are harder to rearrange when both sides pay, so that regime gets more moves.
        """
        efforts = {MINIMUM_DENSITY: 0.4, LENDERS_PAY: 0.4, BOTH_PAY: 1.2}
        markets = min(self.markets, self.profile.range_markets)
        return self._follow("ranges", efforts, markets, ["forest"], pooled=True)

    def caterpillars(self) -> pd.DataFrame:
        """Describe the cheapest corner-rule networks that either search leads to."""
        efforts, methods = dict.fromkeys(FOLLOWED, 1.0), ["forest", "pnwcr"]
        return self._follow("caterpillars", efforts, self.side_markets, methods, pooled=True)

    def restarts(self) -> pd.DataFrame:
        """Describe what ``pnwcr`` finds with many more restarts, in very few markets."""
        markets = min(self.markets, self.profile.restart_markets)
        return self._follow("restarts", dict.fromkeys(FOLLOWED[:2], 1.0), markets, ["pnwcr"])

    def near_optima(self) -> pd.DataFrame:
        """Sample cheap networks by short random walks. :meth:`ranges` reaches much further."""
        design = Design("forest", FOLLOWED, self.kind, self.profile.effort, runs=self.profile.runs)
        return self._run([design], self.side_markets).drop(columns="design")

    def _follow(
        self,
        task: str,
        efforts: dict[LinkCosts, float],
        markets: int,
        methods: Sequence[str],
        pooled: bool = False,
    ) -> pd.DataFrame:
        """Run a follow-up from the methods' networks: at its setting, or if ``pooled`` at all."""
        designs = [self.design(method, brief=True) for method in methods]
        self._run(designs, markets)  # In parallel, if need be.
        jobs: list[Job] = []
        for number in range(markets):
            found = [self.networks(method, number, brief=True) for method in methods]
            for costs, effort in efforts.items():
                chosen = [x for each in found for x in (each.values() if pooled else [each[costs]])]
                links = [np.array([x.lenders, x.borrowers, x.amounts], np.int64) for x in chosen]
                starts = list({x.tobytes(): x for x in links}.values())
                restarts = self.profile.restarts if task == "restarts" else 0
                kind = designs[0].kind(number)
                work = FollowUp(task, costs, starts, effort * self.profile.effort, restarts, kind)
                jobs.append((work, number, self.seed))
        return run_jobs(jobs, self.workers, self.scheduler)

    def _labelled(self, designs: list[Design], labels: Sequence[Kind]) -> pd.DataFrame:
        """Run designs on the side markets, and add each one's labels as columns."""
        table = self._run(designs, self.side_markets)
        return table.join(pd.DataFrame(labels), on="design").drop(columns="design")

    def _run(self, designs: Sequence[Design], markets: int) -> pd.DataFrame:
        return run(designs, markets, self.seed, workers=self.workers, scheduler=self.scheduler)


class _Calibrated(Studies):
    """Studies at the followed regimes, on markets that copy real balance sheets in turn."""

    def design(self, method: str, brief: bool = False) -> Design:
        kinds = [self.kind | real for real in calibration().values()]
        return _at_regimes(method, kinds, self.profile.effort)

    def main(self, method: str = "pnwcr", brief: bool = False) -> pd.DataFrame:
        """Run a method. The column ``source`` names the balance sheets that each market copies."""
        table, sources = super().main(method), list(calibration())
        return table.assign(source=[sources[number % len(sources)] for number in table.market])


def _at_regimes(method: str, market: Kind | Sequence[Kind], effort: float) -> Design:
    """Return a design for the followed regimes. Other methods than the searches ignore costs."""
    if method not in SEARCHES:
        return Design(method, [BOTH_PAY], market)
    return Design(method, FOLLOWED, market, effort * EQUAL_MOVES if method == "forest" else effort)


def at(table: pd.DataFrame, costs: LinkCosts) -> pd.DataFrame:
    """Return a table's rows at one setting, indexed by market."""
    chosen = (table[list(vars(costs))] == list(vars(costs).values())).all(axis=1)
    return table[chosen].set_index("market")


def explorer_networks(
    profile: str, seed: int, workers: int | None = None, scheduler: str | None = None
) -> dict[tuple[str, LinkCosts], Network]:
    """Return the first market's networks under both searches, at the settings they share."""
    return Studies(profile, seed, None, workers, scheduler).explorer_networks()
