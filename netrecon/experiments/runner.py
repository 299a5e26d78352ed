"""Run designs on many markets in parallel, saving each market as it finishes.

Every market has its own random streams, so the table does not depend on the workers. They
only compute: the calling process reads and writes the cache, and no disk need be shared.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from netrecon._support.progress import progress_bar
from netrecon.costs import LinkCosts
from netrecon.errors import InputError, check_count
from netrecon.experiments import cache
from netrecon.experiments.design import Design, solve_market
from netrecon.experiments.followups import TASKS, FollowUp, compile_task, follow_up
from netrecon.methods import METHODS
from netrecon.network import Network

Job = tuple[Design | FollowUp, int, int]  #: the work, a market's number, and the seed
CONNECT_SECONDS = 10


def run(
    designs: Design | Sequence[Design],
    markets: int,
    seed: int = 0,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Return a tidy table: one row per design, market and setting.

    Parameters
    ----------
    designs
        What to run. The column ``design`` gives each row's position in this list.
    markets
        How many markets. Market k is the same in every run with this ``seed``.
    workers
        The number of processes. Default: one per core.
    scheduler
        The address of a Dask scheduler, whose workers then do the computing.
    """
    designs = [designs] if isinstance(designs, Design) else list(designs)
    markets, seed = check_count("markets", markets, 1), check_count("seed", seed)
    if not designs:
        raise InputError("There are no designs to run.")
    jobs: list[Job] = [(design, number, seed) for design in designs for number in range(markets)]
    rows = {k: result["rows"] for k, result in _results(jobs, workers, scheduler)}
    table = pd.DataFrame([{"design": k // markets, **row} for k in sorted(rows) for row in rows[k]])
    return table.drop(columns="network")


def run_jobs(jobs: list[Job], workers: int | None, scheduler: str | None) -> pd.DataFrame:
    """Return the rows of some jobs, in their order."""
    rows = {k: result["rows"] for k, result in _results(jobs, workers, scheduler)}
    return pd.DataFrame([row for k in sorted(rows) for row in rows[k]])


def networks(design: Design, number: int, seed: int = 0) -> dict[LinkCosts, Network]:
    """Return the networks behind the table's rows for market ``number``, by setting."""
    ((_, result),) = _results([(design, check_count("number", number), seed)], 1, None)
    names = design.draw_market(number, seed).names
    return {
        LinkCosts(row["alpha"], row["gamma_a"], row["gamma_l"]): Network(
            names, *result["networks"][row["network"]]
        )
        for row in result["rows"]
        if row["draw"] == 0
    }


def _code_version(work: Design | FollowUp) -> str:
    """Hash the code that does some work. A method is loaded by name, so it is named here."""
    if isinstance(work, FollowUp):
        return cache.code_version(FollowUp.__module__)
    return cache.code_version(Design.__module__, METHODS[work.method].module)


def _path(job: Job) -> Path:
    work, number, seed = job
    inputs = [asdict(work), number, seed]
    return cache.path_for(f"{work.method}-{number}", _code_version(work), inputs)


def _results(
    jobs: list[Job], workers: int | None, scheduler: str | None
) -> Iterator[tuple[int, Any]]:
    """Yield each job's position and result: the saved ones first, then the rest as they end."""
    workers = -1 if workers is None else check_count("workers", workers, 1)
    paths, missing = [_path(job) for job in jobs], []
    for k, path in enumerate(paths):
        if (result := cache.load(path)) is None:
            missing.append(k)
        else:
            yield k, result
    if not missing:
        return
    methods = sorted({jobs[k][0].method for k in missing})
    for method in methods:  # Compile here once; workers that compile at once can clash.
        _compile(method)
    tasks = (joblib.delayed(_work)(k, jobs[k], _code_version(jobs[k][0])) for k in missing)
    with (
        _backend(workers if len(missing) > 1 else 1, scheduler),
        progress_bar(len(missing), ", ".join(methods), "market") as bar,
    ):
        for k, result in joblib.Parallel(return_as="generator_unordered", batch_size=1)(tasks):
            cache.save(paths[k], result)
            bar.update()
            yield k, result


def _compile(method: str) -> None:
    if method in TASKS:
        compile_task(method)
    else:
        solve_market(Design(method, market={"banks": 5}, effort=0.01, bounds=True), 0, 0)


def _work(k: int, job: Job, code: str) -> tuple[int, Any]:
    work, number, seed = job
    if _code_version(work) != code:
        raise InputError(
            "A worker has other versions of netrecon or its libraries than this process. "
            "Install the same on both, or restart this process if you have edited the code."
        )
    if isinstance(work, FollowUp):
        return k, follow_up(work, number, seed)
    return k, solve_market(work, number, seed)


@contextmanager
def _backend(workers: int, scheduler: str | None) -> Iterator[None]:
    if not scheduler:
        with joblib.parallel_config(n_jobs=workers):
            yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs the dask extra: pip install ".[dask]".') from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    patience = {"wait_for_workers_timeout": CONNECT_SECONDS}
    with client, joblib.parallel_config(backend="dask", n_jobs=-1, **patience):
        try:
            joblib.effective_n_jobs(-1)  # It waits a little, since a cluster may be starting up.
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {scheduler} has no workers. "
                f"Start one with: dask worker {scheduler}"
            ) from None
        yield
