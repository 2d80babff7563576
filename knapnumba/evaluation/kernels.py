"""The engine for compiled solvers: it owns their memory, picks the threads and stays stoppable."""

import numba
import numpy as np

from knapnumba.arrays import Integers
from knapnumba.evaluation import driver
from knapnumba.evaluation.batch import Batch, Watch
from knapnumba.evaluation.dispatch import built_in_address
from knapnumba.evaluation.driver import DEFERRED, INEXACT, NEXT_ROW, PAUSE, STOP, WORK, Plan
from knapnumba.evaluation.threads import parallel_turn, run_watched, usable_threads
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import SOLVERS
from knapnumba.solvers.contract import SPARE_COLUMNS

_QUOTA = 5_000_000  # work between looks at the clock and at Ctrl-C: some tens of milliseconds
_WORK_WORTH_A_THREAD = 8_000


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
        self._work_per_row = 1_000  # a guess, until a batch has been seen

    def fill(self, batch: Batch, watch: Watch) -> bool:
        """Work on the calling thread, a quota at a time, until some row proves too long for it."""
        rows = len(batch.counts)
        signals = self._prepare(batch)
        workers = self._workers(rows * self._work_per_row // _WORK_WORTH_A_THREAD, rows)
        self._drain(workers, batch, _QUOTA)
        while signals[PAUSE]:
            if watch():
                return False
            signals[PAUSE] = 0
            if signals[DEFERRED]:
                return self._finish_watched(batch, watch)
            self._drain(workers, batch, _QUOTA)
        self._work_per_row = int(signals[WORK]) // rows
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

    def _workers(self, worthwhile: int, rows: int) -> int:
        workers = min(self._threads, worthwhile, rows)
        if workers < 2 or parallel_turn.locked():
            return 1
        return min(workers, numba.get_num_threads())

    def _finish_watched(self, batch: Batch, watch: Watch) -> bool:
        signals, rows = self._memory.signals, len(batch.counts)
        workers = self._workers(rows, rows)
        signals[NEXT_ROW] = 0
        run_watched(
            lambda: self._drain(workers, batch, MAX_COUNT), watch, lambda: signals.put(STOP, 1)
        )
        self._work_per_row = int(signals[WORK]) // rows
        return not (signals[INEXACT] or signals[STOP])

    def _drain(self, workers: int, batch: Batch, quota: int) -> None:
        if workers > 1 and parallel_turn.acquire(blocking=False):
            try:
                driver.drain_in_parallel(workers, self._plan, batch, self._memory, quota)
            finally:
                parallel_turn.release()
        else:
            driver.drain(0, self._plan, batch, self._memory, quota)
