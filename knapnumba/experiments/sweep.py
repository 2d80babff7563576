"""Running a grid of settings, and committing each run as it ends."""

import os
import platform
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from knapnumba.checks import whole_number
from knapnumba.evaluation.threads import usable_threads
from knapnumba.experiments.cluster import dask_submitter
from knapnumba.experiments.grid import Job, expand, jobs_for
from knapnumba.experiments.store import Store, StoredRun, StoreError, open_store
from knapnumba.fitness.naming import identify
from knapnumba.limits import MAX_THREADS
from knapnumba.search.run import Run
from knapnumba.search.settings import Settings
from knapnumba.sources import RUN_DIGEST
from knapnumba.workers.pool import WorkerPool

SweepProgress = Callable[[int, int], object]

_IN_FLIGHT = 2_000  # enough to keep a cluster busy, and few enough to cancel at once
_REPORT_SECONDS = 0.2
_LAST_PATIENCE = 1.0  # seconds to wait for a locked store; a run that misses it is made next time


def sweep(
    store: str | os.PathLike[str] | None = None,
    *,
    runs: int = 10,
    seed: int = 0,
    workers: int | None = None,
    executor: Any = None,
    progress: SweepProgress | None = None,
    **settings: Any,
) -> list[StoredRun]:
    """Run `evolve` `runs` times for each combination of `settings`, and give the runs.

    A setting is one value or a list of them. Runs that the `store` file already has are not
    repeated. They spread over `workers` local processes, by default one for each core, or over an
    `executor`: a Dask client or any `concurrent.futures` executor. `progress` is called with the
    numbers of runs done and wanted.
    """
    jobs = plan(settings, runs, seed)
    checked_workers(workers)  # before a store is made
    with open_store(None if store is None else Path(store), create=True) as opened:
        complete(opened.missing(jobs), len(jobs), opened, workers, executor, progress)
        return opened.runs_of(jobs)


def plan(settings: dict[str, Any], runs: int, seed: int) -> list[Job]:
    return jobs_for([(cell, runs) for cell in expand(settings)], seed)


def checked_workers(workers: int | None) -> int:
    if workers is None:
        return usable_threads(None)
    return whole_number("workers", workers, 1, MAX_THREADS)


def complete(
    missing: list[Job],
    total: int,
    store: Store,
    workers: int | None,
    executor: Any,
    progress: SweepProgress | None,
) -> None:
    """Make the runs still missing of `total`. Whatever ends this, the finished are committed."""
    waiting, done = iter(missing), total - len(missing)
    running: dict[Future[Any], Job] = {}
    ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    try:
        with _submitter(workers, executor) as submit:
            while True:
                if progress:
                    progress(done, total)
                for job in islice(waiting, _IN_FLIGHT - len(running)):
                    future = submit(run_job, job.cell.settings, job.seed, RUN_DIGEST)
                    running[future] = job
                    future.add_done_callback(ended.put)
                if not running:
                    return
                # Runs that ended during the last commit share the next one.
                finished = _take_all(ended)
                _commit(store, running, finished)
                for future in finished:
                    future.result()
                    del running[future]
                done += len(finished)
    except BaseException as ending:
        if isinstance(ending, KeyboardInterrupt | StoreError):
            store.patience = _LAST_PATIENCE
        with suppress(StoreError):  # the first cause is the one to tell
            _commit(store, running, [future for future in running if not future.cancel()])
        raise


def run_job(settings: Settings, seed: int, digest: str = RUN_DIGEST) -> dict[str, Any]:
    """What a worker does. The result is plain data, whatever the solver is."""
    if digest != RUN_DIGEST:
        raise RuntimeError(
            f"worker {os.getpid()} on {platform.node()} has other knapnumba code than the sweep "
            "began with, so its counts could differ"
        )
    _check_solver_file(settings)
    run = Run(settings, seed=seed, threads=1)
    run.execute()
    _check_solver_file(settings)
    return run.result().as_dict()


def _check_solver_file(settings: Settings) -> None:
    for role, identity in settings.identities.items():
        solver = getattr(settings, role)
        if not callable(getattr(solver, "function", solver)) and identify(solver) != identity:
            raise RuntimeError("the solver's file is not the one that the sweep began with")


@contextmanager
def _submitter(workers: int | None, executor: Any) -> Iterator[Callable[..., Future[Any]]]:
    if executor is None:
        pool = WorkerPool(checked_workers(workers))
        try:
            yield pool.submit
        finally:
            pool.close()
    elif workers is not None:
        raise ValueError("workers is for local runs: it cannot be combined with a scheduler")
    elif hasattr(executor, "get_executor"):  # a Dask client
        with dask_submitter(executor) as submit:
            yield submit
    elif hasattr(executor, "submit"):
        yield executor.submit
    else:
        raise TypeError(f"executor must be a Dask client or an Executor, not {executor!r}")


def _take_all(ended: "queue.SimpleQueue[Future[Any]]") -> list[Future[Any]]:
    taken = []
    with suppress(queue.Empty):
        taken.append(ended.get(timeout=_REPORT_SECONDS))
        while True:
            taken.append(ended.get_nowait())
    return taken


def _commit(store: Store, running: dict[Future[Any], Job], futures: list[Future[Any]]) -> None:
    succeeded = [
        (running[future], future.result())
        for future in futures
        if future.done() and not future.cancelled() and future.exception() is None
    ]
    if succeeded:
        store.add(succeeded)
