"""The engine for compiled solvers: it owns their memory, picks the threads and stays stoppable."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial

import numba

from knapnumba import forked_child
from knapnumba.arrays import Integers
from knapnumba.engine import driver
from knapnumba.engine.batch import Batch, ShouldStop
from knapnumba.engine.compiled_evaluator import NO_EVALUATOR, CompiledEvaluator
from knapnumba.engine.dispatch import built_in_address
from knapnumba.engine.driver import (
    DEFERRED,
    FIRST_WORDS,
    INEXACT,
    NEEDS_LARGER_ARENA,
    NEXT_ROW,
    PAUSE,
    ROWS,
    STOP,
    WORDS_PER_MIB,
    WORK,
    Plan,
)
from knapnumba.engine.thread_tuner import ThreadTuner
from knapnumba.engine.threads import parallel_lock, run_watched, usable_threads, waking_at_most
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import FOR_THE_OPTIMUM, SOLVERS
from knapnumba.solvers.contract import FAILED

_QUOTA = 5_000_000  # work between looks at the clock and at Ctrl-C: some tens of milliseconds


def plan_for(
    solver: str, method: str, max_work: int, max_memory: int, *, trace: bool = False
) -> Plan:
    entry, fast = (SOLVERS | FOR_THE_OPTIMUM)[solver], method == "auto"
    address = built_in_address(entry.auto if fast else entry.walk)
    return Plan(
        address=address,
        sorted_input=int(entry.sorted_input),
        variant=entry.variant,
        fast=int(fast),
        trace=int(trace),
        max_work=max_work,
        max_words=max_memory * WORDS_PER_MIB,
    )


def solver_steps(
    solvers: Iterable[tuple[str, str]], threads: int | None
) -> list[Callable[[], object]]:
    """Calls that each compile or load a kernel: of these solvers and methods, and the driver."""
    entries = (((SOLVERS | FOR_THE_OPTIMUM)[name], method) for name, method in solvers)
    kernels = dict.fromkeys(one.auto if method == "auto" else one.walk for one, method in entries)
    drivers = [driver.threads_address] if usable_threads(threads) > 1 else []
    return [
        *(partial(built_in_address, one) for one in kernels),
        driver.solve_rows_address,
        *drivers,
    ]


class KernelEngine:
    """Memory is taken as it is needed: for the workers that a batch gets, and with small arenas
    until some instance outgrows one. Where the system refuses it, there are fewer workers."""

    _is_parallel_inside = False  # the solver has a prange of its own
    _polls_for_a_stop = True

    def __init__(self, plan: Plan, threads: int | None) -> None:
        self._plan = plan
        self._threads = usable_threads(threads)
        self._arena_words = min(FIRST_WORDS, plan.max_words)
        self._items = -1
        self._tuner = ThreadTuner(self._threads)

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        """Work on the calling thread, a quota at a time. A row that exceeds the quota alone, or
        needs more memory, moves the work to a helper thread."""
        rows = len(batch.counts)
        signals = self._prepare(batch.population.shape[1])
        workers, began = self._provide_for(self._tuner.workers(rows)), time.perf_counter()
        self._solve_rows(workers, batch, _QUOTA)
        while signals[PAUSE]:
            if signals[DEFERRED] or signals[NEEDS_LARGER_ARENA] or FAILED in batch.statuses:
                return self._finish_watched(batch, should_stop)
            if should_stop():
                return False
            signals[PAUSE] = 0
            self._solve_rows(workers, batch, _QUOTA)
        if rows > 1:
            self._tuner.record(rows, workers, int(signals[WORK]), time.perf_counter() - began)
        return not signals[INEXACT]

    @contextmanager
    def compiled_evaluator(self, rows: int, items: int) -> Iterator[CompiledEvaluator]:
        """What a compiled loop needs to count batches of this size. It is NO_EVALUATOR if the
        solver cannot be stopped, or if a batch is so slow that Python's overhead does not
        matter."""
        if not self._polls_for_a_stop or self._tuner.work_in(rows) > _QUOTA // 8:
            yield NO_EVALUATOR
            return
        signals = self._prepare(items)
        workers = self._provide_for(self._tuner.workers(rows))
        is_parallel = workers > 1 and parallel_lock.acquire(blocking=False)
        try:
            addresses = driver.solve_rows_address(), driver.threads_address() if is_parallel else 0
            workers, began = workers if is_parallel else 1, time.perf_counter()
            with waking_at_most(self._threads if is_parallel else 1):
                yield CompiledEvaluator(*addresses, workers, _QUOTA, self._plan, self._memory)
            seconds = time.perf_counter() - began
            self._tuner.record(max(int(signals[ROWS]), 1), workers, int(signals[WORK]), seconds)
        finally:
            if is_parallel:
                parallel_lock.release()

    def chosen(self) -> Integers:
        """The indices of the items packed in a batch of one, traced."""
        return driver.chosen_by(self._memory, 0)

    def _prepare(self, items: int) -> Integers:
        if items != self._items:
            cache = bool(self._plan.fast and not self._plan.trace)
            self._memory = driver.allocate(0, items, 0, cache=cache)
            self._items = items
        self._memory.signals.fill(0)
        return self._memory.signals

    def _provide_for(self, workers: int) -> int:
        """Give that many workers their memory, or as many as can be had."""
        if workers > 1:  # asking Numba starts its threads, so only when it matters
            may_share = not (
                forked_child.is_child or parallel_lock.locked() or self._is_parallel_inside
            )
            workers = min(workers, self._threads, numba.get_num_threads()) if may_share else 1
        held = self._memory
        while len(held.arenas) < workers or held.arenas.shape[1] < self._arena_words:
            try:
                own = driver.allocate(workers, self._items, self._arena_words, cache=False)
            except MemoryError:
                if workers == 1:
                    raise driver.memory_refused(self._arena_words) from None
                workers = self._threads = workers // 2
            else:
                held = self._memory = own._replace(repeats=held.repeats, signals=held.signals)
        return workers

    def _finish_watched(self, batch: Batch, should_stop: ShouldStop) -> bool:
        signals = self._memory.signals

        def finish() -> None:
            while not (signals[STOP] or FAILED in batch.statuses):
                # Untouched pages cost nothing, so a larger arena is the whole budget at once.
                if signals[NEEDS_LARGER_ARENA]:
                    self._arena_words = self._plan.max_words
                signals[[PAUSE, NEEDS_LARGER_ARENA, NEXT_ROW]] = 0
                self._solve_rows(self._provide_for(len(batch.counts)), batch, MAX_COUNT)
                if not signals[PAUSE]:
                    break

        def stop() -> None:
            signals[STOP] = 1
            self._items = -1  # allocate afresh, since an abandoned thread may still use these

        run_watched(finish, should_stop, stop)
        if FAILED in batch.statuses:
            self._raise_failure(batch, batch.statuses.tolist().index(FAILED))
        return not (signals[INEXACT] or signals[STOP])

    def _raise_failure(self, batch: Batch, row: int) -> None:
        raise AssertionError(
            f"a kernel failed on {batch.population[row].tolist()}, capacity {batch.capacities[row]}"
        )

    def _solve_rows(self, workers: int, batch: Batch, quota: int) -> None:
        if workers > 1 and parallel_lock.acquire(blocking=False):
            try:
                with waking_at_most(self._threads):
                    driver.solve_rows_in_parallel(workers, self._plan, batch, self._memory, quota)
            finally:
                parallel_lock.release()
        else:
            with (
                parallel_lock
                if self._is_parallel_inside and not forked_child.is_child
                else nullcontext()
            ):
                driver.solve_rows(0, self._plan, batch, self._memory, quota)
