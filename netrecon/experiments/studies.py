"""The book's experiments, at the size of each profile."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from netrecon.costs import LinkCosts
from netrecon.errors import InputError, check_count, check_number, check_positive
from netrecon.experiments.design import Design, Kind, has_setting
from netrecon.experiments.followups import RANGED, FollowUp
from netrecon.experiments.profiles import (
    BORROWERS_PAY,
    BOTH_PAY,
    CONTROLS,
    CORRELATIONS,
    EQUAL_MOVES,
    FOLLOWED,
    LENDERS_PAY,
    LONGER,
    MINIMUM_DENSITY,
    PROFILES,
    REGIMES,
    SEARCHES,
    SHARED_GAMMAS,
    SHORT,
    SIGMAS,
    TYPICAL,
    VARIANTS,
    VARIATIONS,
    grid,
)
from netrecon.experiments.published import calibration
from netrecon.experiments.runner import Job, networks, run, run_jobs
from netrecon.experiments.sharing import SETTING, share
from netrecon.generators import MOST_SIGMA, check_distribution
from netrecon.market import Market
from netrecon.methods.run import OwnMethod
from netrecon.network import Network

#: Markets times banks in the quick profile.
QUICK_SIZE = PROFILES["quick"].markets * 100


class Studies:
    """Runs the book's experiments, or reads them from the cache. Each gives a tidy table.

    Unless a method says otherwise, its table has the columns of :func:`netrecon.experiments.run`
    but for ``design``, and it can fail as that does. The *side markets* are the first 15, or under
    ``"quick"`` the first 3.

    Parameters
    ----------
    profile
        ``"paper"`` for the full size, or ``"quick"``.
    seed
        Every market and every search derives from it.
    markets
        How many markets. Default: as many as the profile has.
    workers, scheduler
        The number of processes, or the address of a Dask scheduler. Default: one process per core,
        but no further process for studies of the ``"quick"`` size, which would not repay its start.
    banks, sigma, correlation
        Those of the main markets.
    effort
        Multiplies the moves of every search. At 8, each of the paper's problems gets a long one.

    Raises
    ------
    InputError
        If the profile is unknown, or a number is out of range.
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
        effort: float = 1.0,
    ) -> None:
        if profile not in PROFILES:
            raise InputError(f"profile must be one of {', '.join(PROFILES)}, not {profile!r}.")
        check_positive("effort", effort)
        self.profile_name, self.effort = profile, effort
        self.profile = replace(PROFILES[profile], effort=effort * PROFILES[profile].effort)
        self.seed = check_count("seed", seed)
        self.markets = self.profile.markets if markets is None else markets
        check_count("markets", self.markets, 2)  # An interval needs two.
        self.side_markets = min(self.markets, self.profile.side_markets)
        self.banks = check_count("banks", banks, 3)
        is_small = profile == "quick" and self.markets * self.banks * effort <= QUICK_SIZE
        self.workers = 1 if workers is None and is_small else workers
        self.scheduler = scheduler
        self.sigma = check_number("sigma", sigma, 0, MOST_SIGMA)
        self.correlation = check_number("correlation", correlation, -1, 1)
        self.kind = {"banks": self.banks, "sigma": self.sigma, "correlation": self.correlation}

    def design(self, method: str, brief: bool = False) -> Design:
        """Design the main experiment for a method, with a long search for each setting.

        Parameters
        ----------
        method
            The name of any method of :func:`netrecon.reconstruct`.
        brief
            Under ``forest``, keep only α = 1, and α = 0.5 with the same γ on both sides.

        Returns
        -------
        Design
            A search gets the profile's grid of settings, and any other method only the one in which
            lenders pay.

        Raises
        ------
        InputError
            If the method is unknown.
        """
        profile = self.profile
        if method == "pnwcr":
            return Design(method, grid(profile.gammas, profile.gammas), self.kind, profile.effort)
        if method == "forest":
            settings = grid(profile.gammas, profile.coarse_gammas)
            if brief:
                diagonal = [LinkCosts(0.5, gamma, gamma) for gamma in profile.coarse_gammas]
                settings = grid(profile.gammas, ()) + diagonal
            return Design(method, settings, self.kind, profile.effort)
        return Design(method, [LENDERS_PAY], self.kind)

    def calibrated(self) -> "Studies":
        """Move to markets that are calibrated to published balance sheets.

        Returns
        -------
        Studies
            Their :meth:`main` and :meth:`regimes` cover minimum density, lenders paying and both
            paying, and name each market's balance sheets in the column ``source``.
        """
        options = (self.seed, self.markets, self.workers, self.scheduler)
        return _Calibrated(self.profile_name, *options, banks=self.banks, effort=self.effort)

    def market(self, number: int = 0) -> Market:
        """Draw one of the markets.

        Parameters
        ----------
        number
            The tables' column ``market``, counted from 0.

        Returns
        -------
        Market
            It is the same for every method and setting.

        Raises
        ------
        InputError
            If ``number`` is negative.
        """
        return self.design("pnwcr").draw_market(number, self.seed)

    def main(self, method: str = "pnwcr", brief: bool = False) -> pd.DataFrame:
        """Run a method on the main markets, at every setting if it is a search.

        Under ``pnwcr`` this is the paper's experiment, and every problem has a search of its own.
        Those at α = 1 are long, and all the others are short.

        Parameters
        ----------
        method, brief
            As for :meth:`design`.

        Returns
        -------
        DataFrame
            One row per market and setting.

        Raises
        ------
        InputError
            If the method is unknown.
        """
        tables = [
            _only(self._run([design], self.markets), settings)
            for design, settings in self._parts(method, brief)
        ]
        table = pd.concat(tables).sort_values("market", kind="stable", ignore_index=True)
        return self._described(table)

    def networks(
        self, method: str, number: int = 0, brief: bool = False
    ) -> dict[LinkCosts, Network]:
        """Fetch one market's networks from :meth:`main`.

        For the paper's four regimes, :meth:`regime_networks` has those of long searches.

        Parameters
        ----------
        method, brief
            As for :meth:`design`.
        number
            The tables' column ``market``, counted from 0.

        Returns
        -------
        dict
            The network for each :class:`~netrecon.LinkCosts`.

        Raises
        ------
        InputError
            If the method is unknown, or ``number`` is negative.
        """
        found: dict[LinkCosts, Network] = {}
        for design, settings in self._parts(method, brief):
            solved = networks(design, number, self.seed)
            found |= {costs: solved[costs] for costs in settings}
        return found

    def shared(self) -> pd.DataFrame:
        """Let each setting of the paper's experiment take its market's cheapest network.

        The paper's authors share networks among settings too. A tie goes to a setting's own.

        Returns
        -------
        DataFrame
            The rows of :meth:`main` under ``pnwcr``, with the cost and the statistics of the
            networks taken.
        """
        tables = [
            share(rows, self.networks("pnwcr", number))
            for number, rows in self.main("pnwcr").groupby("market")
        ]
        return pd.concat(tables, ignore_index=True)

    def lengths(self) -> pd.DataFrame:
        """Solve a coarse grid of the paper's Figure 2 again, with four times the moves.

        It takes twice as many markets as the other side studies.

        Returns
        -------
        DataFrame
            One row per market and setting at α = 0.5, under ``pnwcr``.
        """
        settings = [costs for costs in grid((), SHARED_GAMMAS) if costs.alpha == 0.5]
        design = Design("pnwcr", settings, self.kind, LONGER * SHORT * self.profile.effort)
        return self._run([design], min(self.markets, 2 * self.side_markets)).drop(columns="design")

    def regimes(self, method: str = "pnwcr") -> pd.DataFrame:
        """Give a search long runs at the paper's regimes, on every market.

        Only ``pnwcr`` on the main markets has the regime in which borrowers pay.

        Parameters
        ----------
        method
            ``pnwcr`` or ``forest``. Any other method runs once, and is priced with both paying.

        Returns
        -------
        DataFrame
            One row per market and regime.

        Raises
        ------
        InputError
            If the method is unknown.
        """
        table = self._run([self._long(method)], self.markets)
        return self._described(_only(table, REGIMES.values()).reset_index(drop=True))

    def regime_networks(self, method: str = "pnwcr", number: int = 0) -> dict[LinkCosts, Network]:
        """Fetch one market's networks from :meth:`regimes`.

        Parameters
        ----------
        method
            As for :meth:`regimes`.
        number
            The tables' column ``market``, counted from 0.

        Returns
        -------
        dict
            The network for each regime's :class:`~netrecon.LinkCosts`.

        Raises
        ------
        InputError
            If the method is unknown, or ``number`` is negative.
        """
        found = networks(self._long(method), number, self.seed)
        return {costs: found[costs] for costs in REGIMES.values() if costs in found}

    def controls(self) -> pd.DataFrame:
        """Build each market's network from its sizes alone, in two ways.

        Returns
        -------
        DataFrame
            One row per market and ``method``, which is ``sorted_corner_rule`` or ``musmeci``. They
            are priced with both paying.
        """
        kinds = self.design("pnwcr").kinds
        designs = [Design(method, [BOTH_PAY], kinds) for method in CONTROLS]
        return self._described(self._run(designs, self.markets))

    def typical_market(self) -> int:
        """Find the main market that is nearest the median under ``pnwcr``.

        The markets are ranked on each of six statistics in each of the four regimes. The typical
        one has the least mean distance from the middle rank; a tie goes to the first.

        Returns
        -------
        int
            Its number, for :meth:`market` or :meth:`networks`.
        """
        table = self.regimes("pnwcr")
        regimes = [at(table, costs) for costs in REGIMES.values()]
        ranks = pd.concat([rows[list(TYPICAL)].rank() for rows in regimes if len(rows)], axis=1)
        return int((ranks - ranks.mean()).abs().mean(axis=1).idxmin())

    def explorer_networks(self, number: int = 0) -> dict[tuple[str, LinkCosts], Network]:
        """Solve one market with both searches, at the settings that they share.

        Parameters
        ----------
        number
            The tables' column ``market``, counted from 0.

        Returns
        -------
        dict
            The network for each pair of a search's name and a :class:`~netrecon.LinkCosts`.

        Raises
        ------
        InputError
            If ``number`` is negative.
        """
        settings = grid(self.profile.coarse_gammas, self.profile.coarse_gammas)
        found = {}
        for method in SEARCHES:
            design = replace(self.design(method), settings=settings)
            for costs, network in networks(design, number, self.seed).items():
                found[method, costs] = network
        return found

    def variants(self, markets: Sequence[dict[str, Any]]) -> pd.DataFrame:
        """Run ``pnwcr`` with and without a lenders' discount on each kind of market.

        Parameters
        ----------
        markets
            For each kind, the arguments of :func:`artificial_market` that differ from the main
            markets'.

        Returns
        -------
        DataFrame
            One row per kind, side market and setting. The column ``design`` is a position in
            ``markets``.

        Raises
        ------
        InputError
            If there are no kinds, or the generator refuses one.
        """
        settings, effort = [LENDERS_PAY, MINIMUM_DENSITY], self.profile.effort
        designs = [Design("pnwcr", settings, _changed(self.kind, x), effort) for x in markets]
        return self._run(designs, self.side_markets)

    def skews(
        self,
        correlations: Sequence[float] = CORRELATIONS,
        settings: Sequence[LinkCosts] = FOLLOWED,
    ) -> pd.DataFrame:
        """Run both searches, random matching and the controls at σ from 0.5 to 3.

        Parameters
        ----------
        correlations
            Those to try between a bank's two sides, at each σ.
        settings
            The searches' link costs. Default: minimum density, lenders paying and both paying. The
            other methods run once, and are priced with both paying.

        Returns
        -------
        DataFrame
            One row per ``sigma``, ``correlation``, method, side market and setting.

        Raises
        ------
        InputError
            If either list is empty, or a correlation is not between -1 and 1.
        """
        designs, labels = [], []
        for sigma, correlation in product(SIGMAS, correlations):
            label = {"sigma": sigma, "correlation": correlation}
            for method in (*SEARCHES, "halaj-kok", *CONTROLS):
                designs.append(_design(method, settings, self.kind | label, self.profile.effort))
                labels.append(label)
        return self._labelled(designs, labels)

    def variations(self) -> pd.DataFrame:
        """Run both searches and the controls on each ``variation`` of the calibrated markets.

        The settings are minimum density, and both sides paying.

        Returns
        -------
        DataFrame
            One row per ``variation``, method, side market and setting.
        """
        designs, labels = [], []
        usual = self.calibrated().design("pnwcr").kinds
        for (label, variation), method in product(VARIATIONS.items(), (*SEARCHES, *CONTROLS)):
            change = dict(variation)
            gamma = change.pop("gamma", BOTH_PAY.gamma_a)
            settings = [MINIMUM_DENSITY, LinkCosts(0.5, gamma, gamma)]
            kinds = [_changed(kind, change) for kind in usual]
            designs.append(_design(method, settings, kinds, self.profile.effort))
            labels.append({"variation": label})
        return self._labelled(designs, labels)

    def robustness(self) -> pd.DataFrame:
        """Run :meth:`variants` on a fixed list, which changes one thing at a time.

        Returns
        -------
        DataFrame
            One row per variant, side market and setting. ``change`` says what differs, such as the
            skew, and ``variant`` to what.
        """
        table = self.variants([market for _, _, market in VARIANTS])
        labels = pd.DataFrame([variant[:2] for variant in VARIANTS], columns=["change", "variant"])
        return table.join(labels, on="design").drop(columns="design")

    def bounds(self) -> pd.DataFrame:
        """Bound the least cost in every main market.

        The settings are minimum density, lenders paying and both paying.

        Returns
        -------
        DataFrame
            One row per market and setting, with no statistics: the ``cost`` of ``forest``, a
            ``lower_bound``, and ``caterpillar``, which says whether the corner rule can build that
            network.
        """
        return self._follow("bounds", dict.fromkeys(FOLLOWED, 1.0), self.markets, ["forest"])

    def ranges(self, statistics: Sequence[str] = RANGED) -> pd.DataFrame:
        """Find how far statistics move among the nearly cheapest networks, in a few markets.

        The settings are those of :meth:`bounds`. Networks are harder to rearrange when both sides
        pay, so that regime gets more moves.

        Parameters
        ----------
        statistics
            Names as for :func:`netrecon.statistic_ranges`. Default: all but ``borrower_hub_links``.

        Returns
        -------
        DataFrame
            One row per market, setting, ``tolerance`` (0.001 or 0.01) and ``statistic``, with only
            the ``low`` and ``high`` end and the least ``cost`` found.

        Raises
        ------
        InputError
            If a statistic is unknown.
        """
        efforts = {MINIMUM_DENSITY: 0.4, LENDERS_PAY: 0.4, BOTH_PAY: 1.2}
        markets = min(self.markets, self.profile.range_markets)
        return self._follow("ranges", efforts, markets, ["forest"], True, statistics)

    def caterpillars(self) -> pd.DataFrame:
        """Describe the cheapest corner-rule networks that either search leads to.

        Returns
        -------
        DataFrame
            One row per side market and setting of :meth:`bounds`, with only the ``cost`` and the
            statistics.
        """
        efforts, methods = dict.fromkeys(FOLLOWED, 1.0), ["forest", "pnwcr"]
        return self._follow("caterpillars", efforts, self.side_markets, methods, pooled=True)

    def restarts(self) -> pd.DataFrame:
        """Describe what ``pnwcr`` finds with many more restarts, in very few markets.

        Returns
        -------
        DataFrame
            For each market, a row at minimum density and one with lenders paying, with only the
            ``cost`` and the statistics.
        """
        markets = min(self.markets, self.profile.restart_markets)
        return self._follow("restarts", dict.fromkeys(FOLLOWED[:2], 1.0), markets, ["pnwcr"])

    def near_optima(self) -> pd.DataFrame:
        """Sample cheap networks by short random walks. :meth:`ranges` reaches much further.

        Returns
        -------
        DataFrame
            One row per side market, setting of :meth:`bounds` and ``draw``.
        """
        design = Design("forest", FOLLOWED, self.kind, self.profile.effort, runs=self.profile.runs)
        return self._run([design], self.side_markets).drop(columns="design")

    def _long(self, method: str) -> Design:
        """Return the design that gives the regimes long searches, with the paper's Figure 1."""
        if method != "pnwcr":
            return _design(method, FOLLOWED, self.kind, self.profile.effort)
        settings = [*grid(self.profile.gammas, ()), BORROWERS_PAY, BOTH_PAY]
        return Design(method, settings, self.kind, self.profile.effort)

    def _parts(self, method: str, brief: bool) -> list[tuple[Design, Sequence[LinkCosts]]]:
        """Return the designs behind :meth:`main`, and the settings that each gives to it."""
        whole = self.design(method, brief)
        if method != "pnwcr":
            return [(whole, whole.settings)]
        gammas = self.profile.gammas
        short = replace(whole, settings=grid((), gammas), effort=SHORT * whole.effort)
        return [(self._long(method), grid(gammas, ())), (short, short.settings)]

    def _described(self, table: pd.DataFrame) -> pd.DataFrame:
        """Give a table of the markets the columns that describe them."""
        return table.drop(columns="design")

    def _follow(
        self,
        task: str,
        efforts: dict[LinkCosts, float],
        markets: int,
        methods: Sequence[str],
        pooled: bool = False,
        statistics: Sequence[str] = (),
    ) -> pd.DataFrame:
        """Run a follow-up from the methods' networks: at its setting, or if ``pooled`` at all."""
        designs = [self._long(method) for method in methods]
        self._run(designs, markets)  # In parallel, if need be.
        jobs: list[Job] = []
        for number in range(markets):
            found = [self.regime_networks(method, number) for method in methods]
            for costs, share_of_effort in efforts.items():
                chosen = [x for each in found for x in (each.values() if pooled else [each[costs]])]
                links = [np.array([x.lenders, x.borrowers, x.amounts], np.int64) for x in chosen]
                starts = list({x.tobytes(): x for x in links}.values())
                restarts = self.profile.restarts if task == "restarts" else 0
                effort, kind = share_of_effort * self.profile.effort, designs[0].kind(number)
                work = FollowUp(task, costs, starts, effort, restarts, kind, statistics)
                jobs.append((work, number, self.seed))
        return run_jobs(jobs, self.workers, self.scheduler)

    def _labelled(self, designs: list[Design], labels: Sequence[Kind]) -> pd.DataFrame:
        """Run designs on the side markets, and add each one's labels as columns."""
        table = self._run(designs, self.side_markets)
        return table.join(pd.DataFrame(labels), on="design").drop(columns="design")

    def _run(self, designs: Sequence[Design], markets: int) -> pd.DataFrame:
        return run(designs, markets, self.seed, workers=self.workers, scheduler=self.scheduler)


class _Calibrated(Studies):
    """Studies at the followed regimes, on markets that copy real balance sheets in turn.

    The column ``source`` of a table names the balance sheets that each market copies.
    """

    def design(self, method: str, brief: bool = False) -> Design:
        return self._long(method)

    def _long(self, method: str) -> Design:
        kinds = [self.kind | real for real in calibration().values()]
        return _design(method, FOLLOWED, kinds, self.profile.effort)

    def _parts(self, method: str, brief: bool) -> list[tuple[Design, Sequence[LinkCosts]]]:
        design = self.design(method)
        return [(design, design.settings)]

    def _described(self, table: pd.DataFrame) -> pd.DataFrame:
        sources = list(calibration())
        source = [sources[number % len(sources)] for number in table.market]
        return super()._described(table).assign(source=source)


def _design(
    method: str | OwnMethod,
    settings: Sequence[LinkCosts],
    market: Kind | Sequence[Kind],
    effort: float,
) -> Design:
    """Return a design with long searches. Other methods ignore costs, and so run only once."""
    if method not in SEARCHES:
        return Design(method, [BOTH_PAY], market)
    return Design(method, settings, market, effort * EQUAL_MOVES if method == "forest" else effort)


def _changed(kind: Kind, change: Kind) -> Kind:
    """Change a kind of market. Its skew goes if it is no longer log-normal."""
    if check_distribution(change.get("distribution"), change.get("sizes")) != "lognormal":
        kind = {name: value for name, value in kind.items() if name != "sigma"}
    return {**kind, **change}


def _only(table: pd.DataFrame, settings: Iterable[LinkCosts]) -> pd.DataFrame:
    wanted = [(costs.alpha, costs.gamma_a, costs.gamma_l) for costs in settings]
    return table[pd.MultiIndex.from_frame(table[SETTING]).isin(wanted)]


def at(table: pd.DataFrame, costs: LinkCosts) -> pd.DataFrame:
    """Select a table's rows at one setting.

    Parameters
    ----------
    table
        The result of a study, or of :func:`netrecon.experiments.run`.
    costs
        The setting.

    Returns
    -------
    DataFrame
        Those rows, indexed by market. It is empty if the table lacks the setting.
    """
    return table[has_setting(table, costs)].set_index("market")


def explorer_networks(
    profile: str, seed: int, workers: int | None = None, scheduler: str | None = None
) -> dict[tuple[str, LinkCosts], Network]:
    """Return the first market's networks under both searches, at the settings they share."""
    return Studies(profile, seed, None, workers, scheduler).explorer_networks()
