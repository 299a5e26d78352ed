"""The search under terms.

It starts from greedy networks, from the linear relaxation if pairs have costs, and from the search
without terms if the limits seldom bind. How hot to anneal, and how closely to keep to the cheapest
pairs, is not known beforehand. The first generation tries many *tunings*, and later ones vary
those that did best.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from netrecon.costs import LinkCosts
from netrecon.errors import InputError
from netrecon.market import Market
from netrecon.methods.engine.bound import lower_bound, most_groups, quick_bound, quick_groups
from netrecon.methods.engine.nodes import Nodes, from_network, nodes_of, to_network
from netrecon.methods.engine.pairs import UNLIMITED, PairTerms
from netrecon.methods.engine.search import RESTARTS, Found, Search, Trial, compile_first, solve
from netrecon.methods.forests import forest
from netrecon.methods.limited import simplex, starts
from netrecon.methods.limited.counting import counting_bound, fewest_links
from netrecon.methods.limited.problem import links_of, problem_of
from netrecon.methods.limited.relaxation import Relaxation, relax
from netrecon.methods.run import SEARCH_TERMS, Outcome, Run, honours
from netrecon.network import Network


class Stage(NamedTuple):
    """One generation of trials."""

    share: float  #: of the moves
    trials: int  #: at the default number of restarts
    cooling: float  #: a trial's first temperature divided by its last


#: The stages explore, run long, refine, and cool until even a busy bank's nearly free links go.
SCHEDULE = (
    Stage(share=0.1, trials=8, cooling=11),
    Stage(share=0.6, trials=2, cooling=11),
    Stage(share=0.15, trials=2, cooling=11),
    Stage(share=0.15, trials=2, cooling=2000),
)
EXPLORING_STAGE, LONG_STAGE = 0, 1
#: Moves for 100 banks at effort 1.
TYPICAL_MOVES = 16_000_000
#: The range of first temperatures, as shares of a typical link's cost.
COOLEST, HOTTEST = 0.02, 0.4
#: Short trials favour low temperatures, so every other long one is at least this hot.
WARM = 0.14
#: The mean change in the logarithm of a first temperature: in the long stage, and after it.
WARMER, COOLER = 0.2, -0.5
#: Limits are loose if the banks need no more links than this for each node.
LOOSE = 0.8
#: The most of a time limit that goes to each linear programme.
RELAXATION_SHARE = 0.15
#: The share of the work that goes to a simpler problem, and the same if pairs have costs.
SIMPLER_SHARE, SIMPLER_SHARE_IF_PRICED = 0.6, 0.2
#: The annealing starts from this many of the best starting networks.
STARTS = 3
#: Under a time limit, rounds grow by this factor while time remains for MANY_ROUNDS of them.
GROWTH, MANY_ROUNDS = 4, 40


class Tuning(NamedTuple):
    """How to anneal."""

    heat: float  #: the first temperature
    reach: float  #: how many of the cheapest pairs are favoured, for each link
    guided: float  #: the share of the moves that try one of those


class TermsSearch(Search):
    """A :class:`Search` whose solutions are those of a :class:`.problem.Problem`."""

    def __init__(self, nodes: Nodes, run: Run, workers: int = 1) -> None:
        super().__init__(nodes, run, workers)
        assert run.terms is not None
        self.terms, self.problem = run.terms, problem_of(run.terms, run.costs)
        self.fewest = fewest_links(self.problem)
        self.priced = self.problem.is_priced()
        self.loose = self.fewest.reshape(2, -1).sum(axis=1).max() <= LOOSE * len(nodes.size)
        self.choices = np.flatnonzero(self.problem.capacity).astype(np.int32)
        self.pair_costs = self.problem.sunk  #: a bound on all fixed costs and rates
        self.starts: list[np.ndarray] = []
        self.own_scale = self.scale

    def prepare(self) -> None:
        if self.priced:
            self.pair_costs += self._relax(0.0).bound
            _, flow, reduced = self._relax(self.scale)
            self.choices = self.choices[np.argsort(reduced.flat[self.choices], kind="stable")]
            self.starts.append(starts.mended(self.problem, flow, self.run.rng))
            self.scale += float(self.problem.fixed[self.problem.cells(self.starts[0])].mean())
        groups = quick_groups(self.problem.without_limits())
        own = counting_bound(self.problem, self.fewest, groups)
        free = self._without_terms(lambda: quick_bound(self.nodes, self.tables))
        self.floor = self.pair_costs + max(own, free)

    def _relax(self, extra: float) -> Relaxation:
        seconds = RELAXATION_SHARE * self.run.remaining()
        return relax(self.problem, self.terms.flow, extra, seconds, self.stopped.is_set)

    def price(self, links: np.ndarray) -> float:
        return self.problem.price(links)

    def bound(self, hurry: Callable[[], bool]) -> float:
        if hurry() or not self.loose:
            return self.floor
        own = counting_bound(self.problem, self.fewest, most_groups(self.problem.without_limits()))
        cost = self.problem.own_costs(self.problem.degrees(self.elite[0].links))
        free = self._without_terms(lambda: lower_bound(self.nodes, self.tables, cost, hurry))
        return self.pair_costs + max(own, free)

    def _without_terms(self, bound: Callable[[], float]) -> float:
        """Terms only rule networks out, unless rounding error has changed the totals."""
        placed = self.terms.known.sum() + self.terms.flow.sum()
        return bound() if 2 * placed == self.nodes.size.sum() else 0.0

    def network(self, market: Market, links: np.ndarray) -> Network:
        links = np.vstack((links, links_of(self.terms.known)))
        return Network(market.names, *self.problem.cells(links), links[:, 2], unit=market.unit)


@honours(*SEARCH_TERMS)
def limited_forest(
    market: Market,
    run: Run,
    *,
    effort: float = 1.0,
    restarts: int | None = None,
    workers: int | None = None,
    start: Network | None = None,
) -> Outcome:
    """Do the work of :func:`.forest.forest` when there are terms."""
    plan = partial(strategy, start=None if start is None else _free_links(market, run, start))
    compile_first(run, warm_up)
    return solve(market, run, plan, TYPICAL_MOVES, effort, restarts, workers, TermsSearch)


def _free_links(market: Market, run: Run, start: Network) -> np.ndarray:
    """Return the solution that a user's network stands for."""
    assert run.terms is not None
    links, nodes = from_network(market, start), nodes_of(market)
    if breach := run.terms.breach(to_network(market, nodes, links)):
        raise InputError(f"start must meet the terms, but {breach}.")
    return links_of(_matrix(nodes, links, len(market)) - run.terms.known)


def _matrix(nodes: Nodes, links: np.ndarray, banks: int) -> np.ndarray:
    flow = np.zeros((banks, banks), dtype=np.int64)
    np.add.at(flow, tuple(nodes.bank[links[:, :2]].T), links[:, 2])
    return flow


def strategy(
    search: TermsSearch, moves: int, restarts: int, start: np.ndarray | None = None
) -> None:
    moves = begin(search, moves, restarts, start)
    if search.run.time_limit is None:
        improve(search, moves, restarts)
        return
    moves = moves // GROWTH**2 + 1
    while not search.finished():  # Each round is timed, so that the last one can end with the time.
        began = search.run.elapsed()
        improve(search, moves, restarts)
        rounds_left = search.remaining() / max(search.run.elapsed() - began, 1e-3)
        factor = GROWTH if rounds_left >= MANY_ROUNDS else max(rounds_left, 0.1)
        moves = int(moves * factor) + 1


def begin(search: TermsSearch, moves: int, restarts: int, start: np.ndarray | None = None) -> int:
    """Find the starting networks, and return the moves that are left."""
    problem, rng = search.problem, search.run.rng
    if start is not None:
        search.starts.append(start)
    if (previous := search.terms.previous) is not None and previous.links:
        shares = previous.to_numpy() / previous.amounts.sum()
        flow = np.ceil(shares * search.terms.market.asset_units.sum()).astype(np.int64)
        search.starts.append(starts.mended(problem, flow, rng))
    builders = [starts.crowded, starts.even]
    if search.priced:
        builders.insert(0, starts.cheapest_first)
    for build in builders:
        if not search.starts or not search.out_of_time():
            search.starts.append(build(problem, rng))
    for links in search.starts:
        search.offer(links)
    if moves and not search.finished():
        spent = search.moves
        for links in _from_simpler_problem(search, moves, restarts):
            search.starts.append(links)
            search.offer(links)
        moves = max(moves - (search.moves - spent), moves // 4)
    search.starts = sorted(search.starts, key=search.price)[:STARTS]
    return moves


def _from_simpler_problem(search: TermsSearch, moves: int, restarts: int) -> Iterator[np.ndarray]:
    """Yield solutions from a share of the work on an easier problem, if one is close to this."""
    run, problem = search.run, search.problem

    def run_inner(inner: Search, plan: Callable[[Any, int, int], None], share: float) -> None:
        inner.stopped, inner.advance = search.stopped, search.advance
        if run.time_limit is not None:
            inner.reserve = run.remaining() - share * search.remaining()
        inner.prepare()
        plan(inner, int(share * moves), restarts)
        search.moves += inner.moves

    if search.loose and search.scale < 2 * search.own_scale:
        compile_first(run, forest.warm_up)
        inner = Search(problem.without_limits(), run, search.workers)
        run_inner(
            inner, forest.strategy, SIMPLER_SHARE_IF_PRICED if search.priced else SIMPLER_SHARE
        )
        for found in inner.elite[:1] if search.out_of_time() else inner.elite:
            flow = _matrix(inner.nodes, found.links, len(problem.capacity))
            yield starts.mended(problem, flow, run.rng)
    elif run.costs.alpha == 1 and run.costs.gamma_a != 1 and not search.priced:
        # Lenders at their floors are cheapest on any curve, and at γ = 1 no link is nearly free.
        inner = TermsSearch(search.nodes, replace(run, costs=LinkCosts(1, 1, 1)), search.workers)
        run_inner(inner, strategy, SIMPLER_SHARE)
        yield inner.elite[0].links


def improve(search: TermsSearch, moves: int, restarts: int) -> None:
    """Run the generations of the schedule once."""
    rng = search.run.rng
    for stage, (share, trials, cooling) in enumerate(SCHEDULE):
        count = max(1, trials * restarts // RESTARTS)
        jobs = []
        for k in range(count):
            parent = search.draw_elite()
            links, tuning, every_other = parent.links, parent.memo, k % 2 == 1
            if stage == EXPLORING_STAGE or tuning is None:
                tuning = random_tuning(k, count, rng)
                nothing_annealed = search.elite[0].memo is None
                if nothing_annealed and every_other:
                    links = search.starts[k // 2 % len(search.starts)]
            else:
                tuning = vary(tuning, rng, drift=WARMER if stage == LONG_STAGE else COOLER)
                if stage == LONG_STAGE and every_other:
                    tuning = tuning._replace(heat=max(tuning.heat, WARM))
            jobs.append(partial(reheat, links, tuning, cooling, int(share * moves / count)))
        search.generation(jobs)


def random_tuning(k: int, count: int, rng: np.random.Generator) -> Tuning:
    """Draw the k-th of ``count`` tunings, whose temperatures cover the whole range."""
    return Tuning(
        heat=COOLEST * (HOTTEST / COOLEST) ** ((k + rng.random()) / count),
        reach=2 * 8 ** rng.random(),  # From 2 to 16.
        guided=rng.uniform(0.3, 0.95),
    )


def vary(tuning: Tuning, rng: np.random.Generator, drift: float) -> Tuning:
    """Return a tuning nearby. ``drift`` moves the logarithm of its heat."""
    return Tuning(
        heat=min(max(tuning.heat * rng.lognormal(drift, 0.3), COOLEST / 2), HOTTEST * 2),
        reach=tuning.reach * rng.lognormal(0, 0.3),
        guided=min(max(tuning.guided + rng.normal(0, 0.1), 0.1), 0.95),
    )


def reheat(links: np.ndarray, tuning: Tuning, cooling: float, moves: int, trial: Trial) -> Found:
    search = trial.search
    assert isinstance(search, TermsSearch)
    basis = simplex.plant(search.problem, links)
    reach = min(int(tuning.reach * len(links)) + 1, len(search.choices))
    guided = tuning.guided if search.priced else 0.0
    step = partial(simplex.anneal, basis, trial.rng, search.choices, reach, guided)
    trial.cool(step, search.price(links), max(moves, 1), tuning.heat, tuning.heat / cooling)
    links = simplex.harvest(basis)
    return Found(search.price(links), links, tuning)


@cache
def warm_up() -> None:
    """Compile or load the kernels."""
    market = Market([1, 1], [1, 1])
    flow, no_cost = np.array([[0, 1], [1, 0]]), np.zeros((2, 2))
    terms = PairTerms(
        market=market,
        kinds=frozenset(),
        known=np.zeros_like(flow),
        left=np.ones(4, dtype=np.int64),
        upper=np.full_like(flow, UNLIMITED),
        capacity=flow,
        flow=flow,
        link_cost=no_cost,
        rate=no_cost,
    )
    run = Run(LinkCosts(), np.random.default_rng(0), terms=terms)
    search = TermsSearch(nodes_of(market), run)
    links = starts.crowded(search.problem, run.rng)
    search.generation([partial(reheat, links, Tuning(heat=1.0, reach=1.0, guided=0.0), 2, 1)])
