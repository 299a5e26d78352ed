"""Run designs on many markets in parallel, saving each market as it finishes.

Every market has its own random streams, so the table does not depend on the workers. They
only compute: the calling process reads and writes the cache, and no disk need be shared.
"""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from netrecon._support.progress import progress_bar
from netrecon.costs import LinkCosts
from netrecon.errors import InputError, check_count
from netrecon.experiments import cache
from netrecon.experiments.design import Design, add_statistics, solve_market, stored_networks
from netrecon.experiments.followups import TASKS, FollowUp, compile_task, follow_up
from netrecon.experiments.jobs import (
    Job,
    code_of,
    own_code,
    own_market,
    path_of,
    without_statistics,
)
from netrecon.experiments.packing import pack
from netrecon.market import Market
from netrecon.methods import method_name
from netrecon.network import Network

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
    seed
        The source of every random number.
    workers
        The number of processes. Default: one per core.
    scheduler
        The address of a Dask scheduler, whose workers then do the computing.

    Returns
    -------
    DataFrame
        The setting, the ``cost``, any ``lower_bound``, and the statistics of each network.

    Raises
    ------
    InputError
        If an argument is out of range, no scheduler or worker answers, or one of a design's own
        functions returns something that cannot be used.
    RuntimeError
        If a built-in method does not converge on some market.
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
    """Return the networks behind a table's rows for one market.

    Parameters
    ----------
    design, seed
        As given to :func:`run`.
    number
        The table's column ``market``.

    Returns
    -------
    dict
        The network for each of the design's settings. With ``runs``, it is the first draw.

    Raises
    ------
    InputError, RuntimeError
        As for :func:`run`.
    """
    job = (design, check_count("number", number), check_count("seed", seed))
    ((_, result),) = _results([job], 1, None)
    found = stored_networks(result, design.draw_market(number, seed))
    first = [found[row["network"]] for row in result["rows"] if row["draw"] == 0]
    return dict(zip(design.settings, first, strict=True))


def _results(
    jobs: list[Job], workers: int | None, scheduler: str | None
) -> Iterator[tuple[int, Any]]:
    """Yield each job's position and result: the saved ones first, then the rest as they end."""
    workers = -1 if workers is None else check_count("workers", workers, 1)
    markets = [own_market(job) for job in jobs]
    paths = [path_of(job, market) for job, market in zip(jobs, markets, strict=True)]

    def finished(k: int, result: Any) -> tuple[int, Any]:
        work, number, seed = jobs[k]
        if isinstance(work, Design) and work.statistics:
            add_statistics(work, result, markets[k] or work.draw_market(number, seed))
        return k, result

    missing = []
    for k, path in enumerate(paths):
        if path is None or (result := cache.load(path)) is None:
            missing.append(k)
        else:
            yield finished(k, result)
    if not missing:
        return
    methods = [jobs[k][0].method for k in missing]
    # Compile here once; workers that compile at once can clash.
    for method in sorted({x if isinstance(x, str) else "nwcr" for x in methods}):
        _compile(method)
    workers = workers if len(missing) > 1 else 1
    parallel = bool(scheduler) or joblib.effective_n_jobs(workers) > 1
    tasks = (_task(k, jobs[k], markets[k], paths[k], parallel) for k in missing)
    names = ", ".join(sorted({method_name(method).partition("(")[0] for method in methods}))
    with _backend(workers, scheduler), progress_bar(len(missing), names, "market") as bar:
        for k, result in joblib.Parallel(return_as="generator_unordered", batch_size=1)(tasks):
            if path := paths[k]:
                cache.save(path, result)
            bar.update()
            yield finished(k, result)


def _compile(method: str) -> None:
    if method in TASKS:
        compile_task(method)
    else:
        effort = 0.01 if method in ("pnwcr", "forest") else 1
        solve_market(Design(method, market={"banks": 5}, effort=effort, bounds=True), 0, 0)


def _task(k: int, job: Job, market: Market | None, path: Path | None, parallel: bool) -> Any:
    """Return the call that does a job. For another process, the reader's code goes with it."""
    work, number, seed = job
    job, code = (without_statistics(work), number, seed), code_of(work)
    if not parallel or market is None:
        return joblib.delayed(_work)(k, job, code, market)
    return joblib.delayed(_packed_work)(k, pack(job, own_code(work)), code, market, path)


def _packed_work(
    k: int, packed: bytes, code: str, market: Market, path: Path | None
) -> tuple[int, Any]:
    job = pickle.loads(packed)
    done = _work(k, job, code, market)
    own_path = path_of(job, market)
    if path and own_path and path.name != own_path.name:
        raise InputError(
            "A curve gives other costs in a worker than here. Restart this process if you have "
            "edited a module that the curve uses, or pass workers=1."
        )
    return done


def _work(k: int, job: Job, code: str, market: Market | None = None) -> tuple[int, Any]:
    work, number, seed = job
    if code_of(work) != code:
        raise InputError(
            "A worker has other versions of netrecon or its libraries than this process. "
            "Install the same on both, or restart this process if you have edited the code."
        )
    if isinstance(work, FollowUp):
        return k, follow_up(work, number, seed)
    return k, solve_market(work, number, seed, market)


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
