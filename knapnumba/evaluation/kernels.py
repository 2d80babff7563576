"""The engine for compiled solvers: it owns their memory, picks the threads and stays stoppable."""

import time

import numba
import numpy as np

from knapnumba.arrays import Integers
from knapnumba.evaluation import driver
from knapnumba.evaluation.batch import Batch, Watch
from knapnumba.evaluation.dispatch import built_in_address
from knapnumba.evaluation.driver import DEFERRED, INEXACT, NEXT_ROW, PAUSE, STOP, WORK, Plan
from knapnumba.evaluation.pace import Pace
from knapnumba.evaluation.threads import parallel_turn, run_watched, usable_threads
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import SOLVERS
from knapnumba.solvers.contract import SPARE_COLUMNS

_QUOTA = 5_000_000  # work between looks at the clock and at Ctrl-C: some tens of milliseconds


def plan_for(solver: str, method: str, max_work: int, *, trace: bool = False) -> Plan:
    entry, fast = SOLVERS[solver], method == "auto"
    address = built_in_address(entry.auto if fast else entry.walk)
    return Plan(*map(int, (address, entry.sorted_input, entry.partial, fast, trace, max_work)))


class KernelEngine:
    def __init__(self, plan: Plan, threads: int | None, max_memory: int) -> None:
        self._plan = plan
        self._threads = usable_threads(threads)
        self._max_memory = max_memory
        self._items = -1
        self._pace = Pace(self._threads)

    def fill(self, batch: Batch, watch: Watch) -> bool:
        """Work on the calling thread, a quota at a time, until some row proves too long for it."""
        rows = len(batch.counts)
        signals = self._prepare(batch)
        workers, began = _available(self._pace.workers(rows)), time.perf_counter()
        self._drain(workers, batch, _QUOTA)
        while signals[PAUSE]:
            signals[PAUSE] = 0
            if signals[DEFERRED]:
                return self._finish_watched(batch, watch)
            if watch():
                return False
            self._drain(workers, batch, _QUOTA)
        if rows > 1:
            self._pace.record(rows, workers, int(signals[WORK]), time.perf_counter() - began)
        return not signals[INEXACT]

    def chosen(self) -> Integers:
        """The indices of the items packed in a batch of one, traced."""
        start = driver.CHOSEN_ROW * (self._items + SPARE_COLUMNS)
        return np.flatnonzero(self._memory.rows[0, start : start + self._items])

    def _prepare(self, batch: Batch) -> Integers:
        items = batch.population.shape[1]
        if items != self._items:
            cache = bool(self._plan.fast and not self._plan.trace)
            self._memory = driver.allocate(self._threads, items, self._max_memory, cache=cache)
            self._items = items
        self._memory.signals.fill(0)
        return self._memory.signals

    def _finish_watched(self, batch: Batch, watch: Watch) -> bool:
        signals, rows = self._memory.signals, len(batch.counts)
        workers = _available(min(self._threads, rows))
        signals[NEXT_ROW] = 0
        run_watched(
            lambda: self._drain(workers, batch, MAX_COUNT), watch, lambda: signals.put(STOP, 1)
        )
        return not (signals[INEXACT] or signals[STOP])

    def _drain(self, workers: int, batch: Batch, quota: int) -> None:
        if workers > 1 and parallel_turn.acquire(blocking=False):
            try:
                driver.drain_in_parallel(workers, self._plan, batch, self._memory, quota)
            finally:
                parallel_turn.release()
        else:
            driver.drain(0, self._plan, batch, self._memory, quota)


def _available(workers: int) -> int:
    """No more than the host allows. Asking starts Numba's threads, so only when it matters."""
    return 1 if workers == 1 or parallel_turn.locked() else min(workers, numba.get_num_threads())
