"""Decide which chapters must run and which may run at the same time, and run them.

Chapters with a ``workers`` parameter share cached studies, so they take turns and each study is
computed once. The other chapters run beside them, each when a core falls idle. One with a cell
tagged ``timed`` runs alone.
"""

import subprocess
import sys
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import joblib
import psutil

from netrecon.book import notebooks
from netrecon.book.contents import WORK, Chapter, Job
from netrecon.book.inputs import changed, fingerprint
from netrecon.book.processes import LESS_COLLECTING, POLL_SECONDS, say, started
from netrecon.book.runs import ChapterRun

#: Where finished runs are kept, so that they outlast a failed build or a change of profile.
KEPT = f"{WORK}/runs"
#: Programs that between them compile most of the package. They share no compiled function.
_WARM_UPS = (
    "nr.reconstruct(market, 'pnwcr'); nr.reconstruct(market, 'forest'); "
    "nr.reconstruct(market, 'sampler'); "
    "nr.reconstruct(market, terms=nr.Terms(max=[[market.total / 20] * 12] * 12), effort=0.01)",
    "nr.describe(nr.reconstruct(market, 'anand').network); nr.reconstruct(market, 'halaj-kok'); "
    "nr.statistic_ranges(market, statistics='links', effort=0.001)",
)
_SET_UP = (
    f"{LESS_COLLECTING}; import netrecon as nr; "
    "from netrecon.generators import artificial_market; market = artificial_market(12, seed=0)"
)
#: Fewer chapters than this run one by one, and compile only what they turn out to need.
MANY_CHAPTERS = 5
#: Above this use of the processors, in per cent, a study is keeping them all at work.
BUSY = 85


def up_to_date(jobs: list[Job], root: Path, force: Iterable[str] = ()) -> dict[str, ChapterRun]:
    """Return a run of each job, running only the chapters that changed or that are forced."""
    runs = {}
    stale = []
    for chapter, values in jobs:
        run = None if chapter.name in force else _current_run(chapter, values, root)
        if run:
            runs[chapter.name] = run
        else:
            stale.append((chapter, values))
    if runs:
        say(f"Unchanged, so not run again: {len(runs)} of {len(jobs)} chapters")
    if stale:
        for run in run_chapters(stale, root, root / "_build" / "failed"):
            notebooks.save(run.notebook, _kept(root, run.name, run.facts["parameters"]))
            runs[run.name] = run
    return {chapter.name: runs[chapter.name] for chapter, _ in jobs}


def as_last_built(chapter: Chapter, root: Path) -> dict[str, Any] | None:
    """Return the values that a chapter had in the last build, or None if it was not run then."""
    last = ChapterRun.load(_published(root, chapter.name), chapter.name)
    return last.changes if last else None


def _current_run(chapter: Chapter, values: dict[str, Any], root: Path) -> ChapterRun | None:
    """Return an earlier run that running the chapter again would only repeat, if there is one."""
    settings = chapter.settings(values)
    current = fingerprint(chapter, settings, root)
    for place in (_published(root, chapter.name), _kept(root, chapter.name, settings)):
        run = ChapterRun.load(place, chapter.name)
        if run and run.fingerprint == current and not changed(run.inputs, root):
            return run.with_text(chapter)
    return None


def _published(root: Path, name: str) -> Path:
    return root / "_build" / "runs" / f"{name}.ipynb"


def _kept(root: Path, name: str, settings: dict[str, object]) -> Path:
    return root / KEPT / f"{name}-{settings.get('profile')}.ipynb"


def plan(jobs: list[Job], cores: int) -> list[list[list[Job]]]:
    """Return stages to run in turn. Each is a list of queues that run side by side."""
    if len(jobs) < MANY_CHAPTERS or cores < 2 or any(v.get("workers") == 1 for _, v in jobs):
        return [[jobs]]
    studies: list[Job] = []
    others: list[Job] = []
    timed: list[Job] = []
    for chapter, values in jobs:
        if chapter.has_tag("timed"):
            timed.append((chapter, values))
        elif "workers" in chapter.defaults:
            studies.append((chapter, values))
        else:
            others.append((chapter, values))
    return [[studies, others], [timed]]


def run_chapters(
    jobs: list[Job], root: Path, failed: Path | None = None
) -> Generator[ChapterRun, None, None]:
    """Yield each chapter's run as it ends. The first failure, or Ctrl-C, stops them all."""
    from netrecon.book.execute import Runner

    runner = Runner(root, failed)
    chapters = {chapter.name: chapter for chapter, _ in jobs}
    count = 0
    ended: SimpleQueue[ChapterRun | BaseException] = SimpleQueue()

    def work(queue: deque[Job], gives_way_to: Future[None] | None = None) -> None:
        while queue:
            if gives_way_to:
                _wait_for_idle_core(gives_way_to)
            try:
                job = queue.popleft()
            except IndexError:  # The other thread took the last one.
                return
            try:
                ended.put(runner.run(*job))
            except BaseException as error:
                ended.put(error)
                return

    for stage in plan(jobs, joblib.cpu_count()):
        if len(stage) > 1:
            _compile()
        queues = [deque(queue) for queue in stage]
        with ThreadPoolExecutor(len(stage)) as threads:
            try:
                first = threads.submit(work, queues[0])
                for queue in queues[1:]:
                    threads.submit(work, queue, gives_way_to=first)
                    threads.submit(work, queue)  # This starts when the first queue is done.
                for _ in range(sum(map(len, stage))):
                    if isinstance(run := _next(ended), BaseException):
                        raise run
                    count += 1
                    say(f"[{count}/{len(jobs)}] {run.name}, {run.facts['seconds']:.0f} s")
                    clocked = any(exhibit["timings"] for exhibit in run.exhibits.values())
                    if clocked and len(stage) > 1 and not chapters[run.name].has_tag("cpu-timed"):
                        say(f"Warning: {run.name} reports timings, but no cell is tagged timed.")
                    yield run
            except BaseException:
                runner.stop()
                raise


def _wait_for_idle_core(studies: Future[None]) -> None:
    """Hold a chapter back while the studies use every core, so that it fills a gap between them."""
    while not studies.done() and psutil.cpu_percent(POLL_SECONDS) > BUSY:
        pass


def _next(ended: SimpleQueue[ChapterRun | BaseException]) -> ChapterRun | BaseException:
    """Wait for a chapter to end. On Windows, Ctrl-C cannot interrupt a wait with no time limit."""
    while True:
        with suppress(Empty):
            return ended.get(timeout=POLL_SECONDS)


def _compile() -> None:
    """Fill numba's cache, so that no two chapters compile one function at once.

    If this fails, a chapter will fail too and say why.
    """
    say("Loading or compiling the methods")
    commands = [[sys.executable, "-c", f"{_SET_UP}; {program}"] for program in _WARM_UPS]
    with ExitStack() as stack:
        running = [stack.enter_context(started(x, stderr=subprocess.DEVNULL)) for x in commands]
        for process in running:
            process.wait()
