"""The engine for solvers that run outside this process: programs and isolated functions."""

import threading
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from knapnumba.checks import whole_number
from knapnumba.engine.batch import WATCH_SECONDS, Batch, ShouldStop, SolverFailure
from knapnumba.engine.threads import usable_threads
from knapnumba.errors import InputError
from knapnumba.external.answers import CountCache, OptimumCheck
from knapnumba.external.judge import Judge, SharedExclusiveLock
from knapnumba.external.outcomes import Fault, Runner, RunOutcome, missing_answer, missing_counter
from knapnumba.instances.constraints import Case, Cases
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import EXACT, PENDING, TIMED


class ExternalEngine:
    """The fitness is the solver's counter, or if its first run gives none, its CPU time."""

    def __init__(
        self, runner: Runner, threads: int | None, check: OptimumCheck | None, *, cache: bool
    ) -> None:
        self._runner, self._lock = runner, SharedExclusiveLock()
        self._optimum_check = check
        self._threads = threads or usable_threads(None)
        self._cache = CountCache(enabled=cache)
        self._status: int | None = None  # EXACT or TIMED

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        if self._status is None and not self._run_rows(batch, [0], should_stop):
            return False
        is_finished = self._run_rows(batch, self._rows_to_run(batch), should_stop)
        return is_finished and self._status == EXACT

    def _rows_to_run(self, batch: Batch) -> list[int]:
        for row in np.flatnonzero(batch.statuses == PENDING):
            count = self._cache.get(batch.population[row], int(batch.capacities[row]))
            if count is not None:
                batch.counts[row], batch.statuses[row] = count, EXACT
        return np.flatnonzero(batch.statuses == PENDING).tolist()

    def _run_rows(self, batch: Batch, rows: list[int], should_stop: ShouldStop) -> bool:
        """Run several at once. Tell whether all were run, or raise the first failure."""
        cancel, pool = threading.Event(), ThreadPoolExecutor(self._threads)
        futures: list[Future[None]] = []
        interrupt = None
        try:
            run = partial(self._run_row, batch, cancel.is_set, min(len(rows), self._threads) > 1)
            futures += (pool.submit(run, row) for row in rows)
            running = set(futures)
            while running:
                done, running = wait(running, WATCH_SECONDS, FIRST_EXCEPTION)
                for future in filter(done.__contains__, futures):
                    future.result()
                if running and should_stop():
                    break
        except KeyboardInterrupt as error:
            interrupt = error
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
            self._runner.clean_up()
            self._remember(batch, rows)
        # Stopping must not drop a failure that was seen meanwhile, or one that awaited its rerun.
        errors = (future.exception() for future in futures if not future.cancelled())
        seen = next((error for error in errors if isinstance(error, SolverFailure)), None)
        if interrupt and seen:
            vars(interrupt)["finding"] = seen.finding
        if ending := interrupt or seen:
            raise ending
        return not running

    def _remember(self, batch: Batch, rows: list[int]) -> None:
        for row in rows:
            if batch.statuses[row] == EXACT:
                instance, capacity = batch.population[row], int(batch.capacities[row])
                self._cache.put(instance, capacity, int(batch.counts[row]))

    def _run_row(
        self, batch: Batch, should_stop: ShouldStop, rerun_timeouts: bool, row: int
    ) -> None:
        case = Case(batch.population[row], int(batch.capacities[row]))
        judge = Judge(self._runner, partial(self._check, batch, row), self._lock)
        if judged := judge.run((case,), should_stop, rerun_timeouts=rerun_timeouts):
            if judged.failure:
                batch.statuses[row] = PENDING  # `_check` may have recorded its count
                raise SolverFailure(judged.failure)
            batch.counts[row], batch.statuses[row] = self._fitness(judged.outcome)

    def _check(
        self, batch: Batch, row: int, cases: Cases, outcome: RunOutcome, should_stop: ShouldStop
    ) -> Fault | None:
        if self._status == EXACT and outcome.counter is None:
            return missing_counter(outcome)
        if not self._optimum_check:
            return None
        if outcome.answer is not None:
            # Recorded before the slow check, because the time limit waits for a first result.
            batch.counts[row], batch.statuses[row] = self._fitness(outcome)
            return self._optimum_check.fault_in(outcome.answer, cases[0], should_stop)
        if self._status is None:
            raise InputError(
                f"cannot check the answer: the solver {missing_answer(outcome).detail}"
            )
        return missing_answer(outcome)

    def _fitness(self, outcome: RunOutcome) -> tuple[int, int]:
        if self._status is None:
            self._status = TIMED if outcome.counter is None else EXACT
        if self._status == TIMED:
            return round(outcome.cpu_seconds * 1e6), TIMED
        return whole_number("the solver's counter", outcome.counter, 0, MAX_COUNT), EXACT
