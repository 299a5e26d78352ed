"""What the two annealing searches share: generations of trials, the clock and Ctrl-C.

A *trial* is one annealing run with a random stream of its own. The trials of a *generation*
are independent, so they can run on any number of threads and still give the same result.
"""

import math
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netrecon._support.progress import progress_bar
from netrecon.costs import cost_unit, search_tables
from netrecon.errors import check_count, check_positive
from netrecon.market import Market
from netrecon.methods.engine.bound import lower_bound, quick_bound
from netrecon.methods.engine.nodes import Nodes, nodes_of, price, to_network
from netrecon.methods.run import Outcome, Run
from netrecon.network import Network
from netrecon.result import COST_TOLERANCE, SUM_TOLERANCE

#: Compiled code returns to Python after this many moves, to look at the clock.
CHUNK = 20_000
#: The default number of restarts.
RESTARTS = 4
#: A search keeps this many of its best solutions.
ELITE = 8
#: The largest markets get this many times the moves of 100 banks.
LARGEST_BUDGET = 8
MOST_EFFORT = 1e6
#: A warm-up that takes more seconds than this was a first compilation.
COMPILE_SECONDS = 2.0

#: ``step(cost, best_cost, moves, hot, cold)`` anneals and returns the two new costs.
Step = Callable[[float, float, int, float, float], tuple[float, float]]


@dataclass(frozen=True)
class Found:
    """A solution. ``memo`` is what its search needs to start from it again."""

    cost: float
    links: np.ndarray
    memo: Any


@dataclass
class Trial:
    search: "Search"
    rng: np.random.Generator
    moves: int = 0
    log: list[tuple[int, float, float]] = field(default_factory=list)

    def cool(self, step: Step, cost: float, moves: int, hot: float, cold: float) -> float:
        """Anneal from ``hot`` to ``cold``, in units of the search's scale; return the best cost.

        If time is short, the cooling speeds up so that it still ends cold.
        """
        search, best = self.search, cost
        done = 0.0  # The share of the cooling that lies behind.
        began, allowed = search.run.elapsed(), search.remaining()
        self.log.append((self.moves, began, best))
        while done < 1 and not search.out_of_time():
            chunk = min(CHUNK, max(1, round(moves * (1 - done))))
            until = 1.0 if chunk < CHUNK else done + chunk / moves
            start, end = (search.scale * hot * (cold / hot) ** x for x in (done, until))
            cost, best = step(cost, best, chunk, start, end)
            self.moves += chunk
            self.log.append((self.moves, search.run.elapsed(), best))
            done = max(until, (search.run.elapsed() - began) / allowed)
            search.advance(chunk, best)
        return best


class Search:
    """One market under one setting, and the best solution found for it so far.

    Every cost in a search is a multiple of its ``unit``, which is 1 for the paper's costs.
    """

    def __init__(self, nodes: Nodes, run: Run, workers: int = 1) -> None:
        self.nodes, self.run, self.workers = nodes, run, workers
        self.unit = cost_unit(run.costs)
        self.tables = search_tables(run.costs, len(nodes.size) + 4)
        #: Temperatures are shares of this.
        self.scale = max(second_link(self.tables), COST_TOLERANCE)
        self.floor = 0.0  #: a proven lower bound; the search ends if it gets there
        self.elite: list[Found] = []  #: the best solutions, cheapest first
        self.trace: list[tuple[int, float, float]] = []
        self.moves = 0
        self.stopped = threading.Event()  #: set by Ctrl-C
        self.reserve = 0.0  #: seconds kept back for the lower bound
        self.advance: Callable[[int, float], None] = lambda moves, cost: None

    def prepare(self) -> None:
        """Find a first bound."""
        self.floor = quick_bound(self.nodes, self.tables)

    def price(self, links: np.ndarray) -> float:
        return price(self.nodes, self.tables, links)

    def bound(self, hurry: Callable[[], bool]) -> float:
        """Return the best bound that can be had before ``hurry()`` is true."""
        return lower_bound(self.nodes, self.tables, self.elite[0].cost, hurry)

    def network(self, market: Market, links: np.ndarray) -> Network:
        return to_network(market, self.nodes, links)

    @property
    def interrupted(self) -> bool:
        return self.stopped.is_set()

    def remaining(self) -> float:
        return self.run.remaining() - self.reserve

    def out_of_time(self) -> bool:
        return self.interrupted or self.remaining() <= 0

    def finished(self) -> bool:
        """Whether there is a solution, and no time or no way left to improve on it."""
        return bool(self.elite) and (self.out_of_time() or self.proven())

    def proven(self) -> bool:
        cost = self.elite[0].cost
        return cost <= self.floor + max(COST_TOLERANCE, SUM_TOLERANCE * abs(cost))

    def offer(self, links: np.ndarray) -> float:
        """Rank a solution that was found some other way, and return its cost."""
        found = Found(self.price(links), links, None)
        if not self.elite or found.cost < self.elite[0].cost:
            self.elite.insert(0, found)
            self.trace.append((self.moves, self.run.elapsed(), found.cost))
        return found.cost

    def draw_elite(self) -> Found:
        """Draw one of the best solutions. The very best has about half of the chances."""
        return self.elite[int(len(self.elite) * self.run.rng.random() ** 3)]

    def generation(self, jobs: Sequence[Callable[[Trial], Found]]) -> None:
        """Run one trial for each job, and rank what they find."""
        if self.finished():
            return
        trials = [Trial(self, rng) for rng in self.run.rng.spawn(len(jobs))]

        def attempt(k: int) -> Found | None:
            needed = k == 0 and not self.elite  # However short the time, there must be a network.
            return jobs[k](trials[k]) if needed or not self.out_of_time() else None

        if self.workers > 1:
            with ThreadPoolExecutor(self.workers) as threads:
                results = list(threads.map(attempt, range(len(jobs))))
        else:
            results = [attempt(k) for k in range(len(jobs))]
        found = [x for x in results if x is not None]
        # Newer solutions win ties, so that the search can drift among equal costs.
        self.elite = sorted(found + self.elite, key=lambda x: round(x.cost, 9))[:ELITE]
        for trial in trials:
            for moves, seconds, cost in trial.log:
                _, latest, least = self.trace[-1] if self.trace else (0, 0.0, math.inf)
                if cost < least - COST_TOLERANCE:
                    self.trace.append((self.moves + moves, max(seconds, latest), cost))
            self.moves += trial.moves


def second_link(tables: np.ndarray) -> float:
    """Return what a link costs if it is the second of both its ends."""
    return float(tables[:, 2].sum() - tables[:, 1].sum())


def budget(nodes: Nodes, effort: float, typical: int) -> int:
    """Return the moves to spend, given the ``typical`` number for 100 banks at effort 1."""
    relative = len(nodes.size) / 200  # 100 banks are 200 nodes.
    return max(1, int(effort * typical * min(relative, relative**0.5, LARGEST_BUDGET)))


def solve(
    market: Market,
    run: Run,
    strategy: Callable[[Any, int, int], None],
    typical: int,
    effort: float,
    restarts: int | None,
    workers: int | None,
    kind: type[Search] = Search,
) -> Outcome:
    """Check the options, run ``strategy(search, moves, restarts)`` and bound its result."""
    check_positive("effort", effort, MOST_EFFORT)
    workers = usable_cores() if workers is None else check_count("workers", workers, 1)
    if restarts is None:  # A fixed amount of work must not depend on the machine.
        restarts = RESTARTS if run.time_limit is None else max(RESTARTS, workers)
    restarts = check_count("restarts", restarts, 1)
    search = kind(nodes_of(market), run, workers)
    moves = budget(search.nodes, effort, typical)
    if run.time_limit is not None:
        bound_seconds = 0.25 + len(market) / 1000  # About what the full bound takes.
        search.reserve = min(run.time_limit / 10, bound_seconds)
    with _catch_interrupt(search):
        with _show_progress(search, moves):
            search.prepare()
            strategy(search, moves, restarts)
        best = search.elite[0]
        bound = search.floor
        if not search.proven():
            bound = max(bound, search.bound(lambda: search.interrupted or run.remaining() <= 0))
    trace = [*search.trace, (search.moves, run.elapsed(), best.cost)]
    notices = []
    if search.interrupted:
        notices.append("Interrupted: this is the best network found so far.")
    return Outcome(
        search.network(market, best.links),
        interrupted=search.interrupted,
        lower_bound=bound * search.unit,
        trace=[(moves, seconds, cost * search.unit) for moves, seconds, cost in trace],
        notices=notices,
    )


def compile_first(run: Run, warm_up: Callable[[], object]) -> None:
    """Call ``warm_up``. If that compiles the kernels, do not charge it to the time limit."""
    began = run.elapsed()
    warm_up()
    if run.time_limit is not None and run.elapsed() - began > COMPILE_SECONDS:
        run.time_limit += run.elapsed() - began


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def _catch_interrupt(search: Search) -> Iterator[None]:
    """Let the first Ctrl-C end the search in good order. A second one acts as usual."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is None:
        yield
        return

    def stop(*_: object) -> None:
        search.stopped.set()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def _show_progress(search: Search, planned: int) -> Iterator[None]:
    """Count the work in per cent: of the time limit, or else of the ``planned`` moves."""
    run, lock = search.run, threading.Lock()
    least, done = math.inf, 0
    with progress_bar(100, "Searching", "%", run.progress) as bar:

        def advance(moves: int, cost: float) -> None:
            nonlocal least, done
            with lock:
                least, done = min(least, cost), done + moves
                share = run.elapsed() / run.time_limit if run.time_limit else done / planned
                bar.set_postfix_str(f"best cost {least * search.unit:.5g}", refresh=False)
                bar.update(min(int(100 * share), 99) - bar.n)

        if run.progress:
            search.advance = advance
        yield
