"""Running a grid of settings, and committing each run as it ends."""

import os
import platform
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from knapnumba.checks import whole_number
from knapnumba.cores import on_every_core
from knapnumba.digests import RUN_DIGEST
from knapnumba.display.progress import progress_callback, progress_display
from knapnumba.engine.threads import usable_threads
from knapnumba.errors import InputError, InputTypeError
from knapnumba.experiments.adoption import adopt_older_runs
from knapnumba.experiments.batching import BATCH_SECONDS, InBatches, OneByOne
from knapnumba.experiments.cluster import dask_submitter
from knapnumba.experiments.grid import Job, axes_of, expand, jobs_for
from knapnumba.experiments.race import beaten_runs, round_ends
from knapnumba.experiments.store import RunList, Store, StoredRun, StoreError, open_store
from knapnumba.limits import MAX_SEED, MAX_THREADS
from knapnumba.public import public, warn_caller
from knapnumba.search.evolve import Search
from knapnumba.search.settings import Settings, ignored_note
from knapnumba.workers.pool import WorkerPool

SweepProgress = Callable[[int, int], object]
Submit = Callable[..., Future[Any]]

_REPORT_SECONDS = 0.2
_LAST_PATIENCE = 1.0  # seconds to wait for a locked store; a run that misses it is made next time


@public
def sweep(
    store: str | os.PathLike[str] | None = None,
    *,
    runs: int = 10,
    seed: int = 0,
    workers: int | None = None,
    executor: Any = None,
    race: bool = False,
    samples: int | None = None,
    progress: bool | SweepProgress | None = None,
    **settings: Any,
) -> list[StoredRun]:
    """Run `evolve` several times for each combination of settings.

    Args:
        store: The SQLite file that keeps the runs. Those that it already has are not repeated.
            Without one, the runs stay in memory.
        runs: How many for each combination.
        seed: Each run's seed is derived from this one, its settings and its number.
        workers: How many local processes. The default is one for each core.
        executor: A Dask client or any `concurrent.futures` executor, in place of those.
        race: Give no more runs to settings that are clearly beaten.
        samples: How many cells to draw from the search settings that are ranges, such as
            "0.02..0.9". A higher number later keeps the cells that are stored.
        progress: True shows a bar. A function is called with the runs done and wanted.
        **settings: Those that `help(evolve)` lists, each as one value or a list of values.
            So is each entry of `params`, which multiplies only the optimizers that take it.

    Returns:
        A list of runs, as `read_store` gives them. `report` says which settings were best.

    Examples:
        >>> runs = kn.sweep(items=10, mutation_rate=[0.1, 0.9], evaluations=500, runs=3)
        >>> len(runs), runs[0]
        (6, <Run 0 of expknap evaluations=500 items=10: 668 operations>)
    """
    axes = axes_of(settings)
    jobs = plan(axes, runs, seed, samples)
    checked_workers(workers)  # before a store is made
    if note := ignored_note(axes):
        warn_caller(note)
    with (
        progress_callback(progress, progress_display("runs")) as callback,
        open_store(None if store is None else Path(store), create=True) as opened,
    ):
        if note := adopt_older_runs(opened, jobs):
            warn_caller(note)
        return RunList(complete(jobs, opened, workers, executor, callback, race=race))


def plan(grid: dict[str, Any], runs: int, seed: int, samples: int | None = None) -> list[Job]:
    seed = whole_number("seed", seed, 0, MAX_SEED)
    return jobs_for([(cell, runs) for cell in expand(grid, samples, seed)], seed)


def checked_workers(workers: int | None) -> int:
    if workers is None:
        return usable_threads(None)
    return whole_number("workers", workers, 1, MAX_THREADS)


def complete(
    jobs: list[Job],
    store: Store,
    workers: int | None,
    executor: Any,
    progress: SweepProgress | None,
    *,
    race: bool = False,
) -> list[StoredRun]:
    """Make the runs that the store lacks, and give all the jobs' runs. A sweep that is no race
    has one round."""
    runs = jobs[-1].number + 1
    entered, waiting = list[Job](), jobs
    with on_every_core(), _submitter(workers, executor) as (submit, pace):
        for end in round_ends(runs) if race else [runs]:
            entrants = [job for job in waiting if job.number < end]
            entered, waiting = entered + entrants, waiting[len(entrants) :]
            missing, total = store.missing(entrants), len(entered) + len(waiting)
            done = total - len(missing) - len(store.missing(waiting))
            _make(missing, done, total, store, submit, pace, progress)
            if waiting:
                waiting = _without_losers(entered, waiting, store)
    return store.runs_of(entered)


def _without_losers(entered: list[Job], waiting: list[Job], store: Store) -> list[Job]:
    """The waiting jobs of the cells that stay in the race. The store is told of the others."""
    stored, racing = store.runs(), {job.cell.key for job in waiting}
    results = [
        (job, stored[job.cell.key, job.base_seed, job.number])
        for job in entered
        if job.cell.key in racing
    ]
    beaten = set(map(id, beaten_runs([run for _, run in results])))
    last_jobs = {job.cell.key: job for job, run in results if id(run) in beaten}
    store.mark_dropped(last_jobs.values())
    return [job for job in waiting if job.cell.key not in last_jobs]


def _make(
    missing: list[Job],
    done: int,
    total: int,
    store: Store,
    submit: Submit,
    pace: OneByOne,
    progress: SweepProgress | None,
) -> None:
    """Whatever ends this, the finished runs are committed."""
    waiting = deque(missing)
    running: dict[Future[Any], list[Job]] = {}
    ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    try:
        while True:
            if progress:
                progress(done, total)
            while waiting and len(running) < pace.most_calls():
                batch = [waiting.popleft() for _ in range(pace.batch_size(len(waiting)))]
                future = submit(
                    run_jobs, [(job.cell.settings, job.seed) for job in batch], RUN_DIGEST
                )
                running[future] = batch
                future.add_done_callback(ended.put)
            if not running:
                return
            # Runs that ended during the last commit share the next one.
            finished = _take_all(ended)
            _commit(store, running, finished)
            for future in finished:
                results = future.result()
                waiting.extendleft(reversed(running.pop(future)[len(results) :]))
                pace.learn(results)
                done += len(results)
    except BaseException as ending:
        if isinstance(ending, KeyboardInterrupt | StoreError):
            store.patience = _LAST_PATIENCE
        with suppress(StoreError):  # the first cause is the one to tell
            _commit(store, running, [future for future in running if not future.cancel()])
        raise


def run_jobs(jobs: list[tuple[Settings, int]], digest: str) -> list[dict[str, Any]]:
    """What a worker does. It gives the first runs at once if they take long, or if the next one
    fails. The sweep then stores those, and sends the others again."""
    if digest != RUN_DIGEST:
        raise RuntimeError(
            f"worker {os.getpid()} on {platform.node()} has other knapnumba code than the sweep "
            "began with, so its counts could differ"
        )
    deadline = time.monotonic() + 2 * BATCH_SECONDS
    results = [run_job(*jobs[0])]
    with suppress(Exception):
        for job in jobs[1:]:
            if time.monotonic() > deadline:
                break
            results.append(run_job(*job))
    return results


def run_job(settings: Settings, seed: int) -> dict[str, Any]:
    """The result is plain data, whatever the solver is."""
    _check_files(settings)
    search = Search(settings, seed=seed, threads=1)
    search.execute()
    _check_files(settings)
    return search.result().as_dict()


def _check_files(settings: Settings) -> None:
    for role, identity in settings.identities.items():
        given = getattr(settings, role)
        if not callable(getattr(given, "function", given)) and settings.identify(role) != identity:
            whose = "optimizer" if role == "optimizer" else "solver"
            raise RuntimeError(f"the {whose}'s file is not the one that the sweep began with")


@contextmanager
def _submitter(workers: int | None, executor: Any) -> Iterator[tuple[Submit, OneByOne]]:
    if executor is None:
        pool = WorkerPool(checked_workers(workers))
        try:
            yield pool.submit, OneByOne()
        finally:
            pool.close()
    elif workers is not None:
        raise InputError("workers is for local runs: it cannot be combined with a scheduler")
    elif hasattr(executor, "get_executor"):  # a Dask client
        with dask_submitter(executor) as submit:
            yield submit, InBatches(lambda: sum(executor.nthreads().values()))
    elif hasattr(executor, "submit"):
        yield executor.submit, OneByOne()
    else:
        raise InputTypeError(f"executor must be a Dask client or an Executor, not {executor!r}")


def _take_all(ended: "queue.SimpleQueue[Future[Any]]") -> list[Future[Any]]:
    taken = []
    with suppress(queue.Empty):
        taken.append(ended.get(timeout=_REPORT_SECONDS))
        while True:
            taken.append(ended.get_nowait())
    return taken


def _commit(
    store: Store, running: dict[Future[Any], list[Job]], futures: list[Future[Any]]
) -> None:
    succeeded = [
        finished
        for future in futures
        if future.done() and not future.cancelled() and future.exception() is None
        for finished in zip(running[future], future.result(), strict=False)
    ]
    if succeeded:
        store.add(succeeded)
