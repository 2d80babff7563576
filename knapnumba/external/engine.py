"""The engine for solvers that run outside this process: programs and isolated functions."""

import threading
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait

import numpy as np

from knapnumba.checks import whole_number
from knapnumba.engine.batch import WATCH_SECONDS, Batch, ShouldStop, SolverFailure
from knapnumba.engine.threads import usable_threads
from knapnumba.external.answers import Checker, CountCache
from knapnumba.external.outcomes import (
    Runner,
    RunOutcome,
    failure_in,
    finding_of,
    missing_answer,
    missing_counter,
)
from knapnumba.instances.constraints import Case
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import EXACT, PENDING, TIMED


class ExternalEngine:
    """The fitness is the solver's counter, or if its first run gives none, its CPU time."""

    def __init__(
        self, runner: Runner, threads: int | None, checker: Checker | None, *, cache: bool
    ) -> None:
        self._runner, self._checker = runner, checker
        self._threads = threads or usable_threads(None)
        self._cache = CountCache(enabled=cache)
        self._status: int | None = None  # EXACT or TIMED

    def fill(self, batch: Batch, should_stop: ShouldStop) -> bool:
        if self._status is None and not self._run_rows(batch, [0], should_stop):
            return False
        while True:
            rows = self._rows_to_run(batch)
            try:
                return self._run_rows(batch, rows, should_stop) and self._status == EXACT
            except SolverFailure as failure:
                if failure.finding.kind != "timeout" or min(len(rows), self._threads) == 1:
                    raise
                # Neighbours on a core cost CPU time too: a timeout counts only if it recurs alone.
                same = np.all(batch.population == failure.finding.instance, axis=(1, 2))
                same &= batch.capacities == failure.finding.capacity
                row = int(np.argmax(same & (batch.statuses == PENDING)))
                if not self._run_rows(batch, [row], should_stop):
                    return False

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
        try:
            futures += (pool.submit(self._run_row, batch, row, cancel) for row in rows)
            running = set(futures)
            while running:
                done, running = wait(running, WATCH_SECONDS, FIRST_EXCEPTION)
                for future in filter(done.__contains__, futures):
                    future.result()
                if running and should_stop():
                    return False
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
            self._runner.clean_up()
            for row in rows:
                if batch.statuses[row] == EXACT:
                    instance, capacity = batch.population[row], int(batch.capacities[row])
                    self._cache.put(instance, capacity, int(batch.counts[row]))
        return True

    def _run_row(self, batch: Batch, row: int, cancel: threading.Event) -> None:
        case = Case(batch.population[row], int(batch.capacities[row]))
        outcome = self._runner.run(case, cancel)
        if outcome.cause == "cancelled":
            return
        failure = failure_in(outcome, self._runner.limits)
        if not failure and self._status == EXACT and outcome.counter is None:
            failure = missing_counter(outcome)
        if not failure and self._checker and outcome.answer is None:
            failure = missing_answer(outcome)
            if self._status is None:
                raise ValueError(f"cannot check the answer: the solver {failure[1]}")
        if failure:
            raise SolverFailure(finding_of(failure, case, outcome))
        batch.counts[row], batch.statuses[row] = self._fitness(outcome)
        if self._checker and outcome.answer is not None:
            self._checker.check(batch, row, outcome.answer, cancel.is_set)

    def _fitness(self, outcome: RunOutcome) -> tuple[int, int]:
        if self._status is None:
            self._status = TIMED if outcome.counter is None else EXACT
        if self._status == TIMED:
            return round(outcome.cpu_seconds * 1e6), TIMED
        return whole_number("the solver's counter", outcome.counter, 0, MAX_COUNT), EXACT
