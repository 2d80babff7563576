"""The compiled loop over a batch.

Instances differ in cost by a thousand times, so workers do not get equal shares: each takes the
next individual from an atomic counter.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import prange, typeof, types

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Narrow
from knapnumba.compiled.jit import helper, inlined, kernel, parallel_kernel
from knapnumba.compiled.machine import atomic_add, atomic_read, publish
from knapnumba.engine.batch import Batch, new_batch
from knapnumba.engine.dispatch import address_of, call_procedure, call_solver
from knapnumba.engine.repeats import allocate_repeats, hash_instance, look_up, note
from knapnumba.errors import InputError
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import (
    ABOVE_CEILING,
    EXACT,
    FAILED,
    LANE_WORDS,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    PENDING,
    SCRATCH_ROWS,
    SPARE_COLUMNS,
    STOPPED,
    Outcome,
    Task,
    Workspace,
)
from knapnumba.solvers.ordering import order_by_efficiency

# Places in `Memory.signals`. Those that are polled are a cache line from those that are counted.
STOP, PAUSE, DEFERRED, NEEDS_LARGER_ARENA = range(4)
NEXT_ROW, WORK, INEXACT, ROWS, SIGNALS = 16, 17, 18, 19, 32

_WEIGHTS, _PROFITS, _ORIGINS, _CHOSEN, ITEM_ROWS = range(5)

WORDS_PER_MIB = 2**17
FIRST_WORDS = 3 * WORDS_PER_MIB  # an arena that is enough at the paper's sizes

_WORK_PER_ITEM = 8  # loading, sorting and hashing
_WORK_WORTH_CACHING = 400


class Plan(NamedTuple):
    """How to run a solver. All fields are integers, which makes the tuple quick to pass."""

    address: int
    sorted_input: int = 0
    variant: int = 0
    fast: int = 0
    trace: int = 0
    max_work: int = MAX_COUNT
    max_words: int = 0  # in a worker's arena


class Memory(NamedTuple):
    """A row for each worker, and then what they share."""

    items: Integers  # four arrays in each row, as in `Workspace`
    scratch: Integers
    lanes: Narrow
    arenas: Integers
    repeats: Integers
    signals: Integers


def allocate(workers: int, items: int, arena_words: int, *, cache: bool) -> Memory:
    width = items + SPARE_COLUMNS
    return Memory(
        np.zeros((workers, ITEM_ROWS, width), np.int64),
        np.zeros((workers, SCRATCH_ROWS * width), np.int64),
        on_a_cache_line(workers, LANE_WORDS, np.int32),
        on_a_cache_line(workers, arena_words, np.int64),
        allocate_repeats(items, enabled=cache),
        np.zeros(SIGNALS, np.int64),
    )


def on_a_cache_line(rows: int, columns: int, kind: type) -> np.ndarray:
    spare: np.ndarray = np.zeros(rows * columns + 16, kind)
    return spare[-spare.ctypes.data % 64 // spare.itemsize :][: rows * columns].reshape(
        rows, columns
    )


def memory_refused(arena_words: int) -> InputError:
    return InputError(
        f"cannot get {arena_words // WORDS_PER_MIB:,} MiB of memory for one evaluation; "
        "lower max_memory"
    )


def chosen_by(memory: Memory, worker: int) -> Integers:
    """The indices of the items packed in that worker's last instance, if it was traced."""
    return np.flatnonzero(memory.items[worker, _CHOSEN])


def solve_rows_in_parallel(
    workers: int, plan: Plan, batch: Batch, memory: Memory, quota: int
) -> None:
    _call_on_threads(solve_rows_address(), workers, plan, batch, memory, quota)


@cache
def solve_rows_address() -> int:
    return address_of(solve_rows, (types.int64, *_shared_types()), types.none)


@cache
def threads_address() -> int:
    return address_of(_call_on_threads, (types.int64, types.int64, *_shared_types()), types.none)


def _shared_types() -> tuple[Any, ...]:
    batch = new_batch(np.ones((1, 1, 2), np.int64), np.ones(1, np.int64))
    return tuple(map(typeof, (Plan(address=0), batch, allocate(1, 1, 1, cache=False), 0)))


@parallel_kernel
def _call_on_threads(
    address: int, workers: int, plan: Plan, batch: Batch, memory: Memory, quota: int
) -> None:
    for worker in prange(workers):
        call_procedure(address, (np.int64(worker), plan, batch, memory, quota))


@kernel
def solve_rows(worker: int, plan: Plan, batch: Batch, memory: Memory, quota: int) -> None:
    """Solve pending rows until none is left, or some worker has done `quota` work.

    A row stays pending if it alone needs more than the quota, which sets DEFERRED, or a larger
    arena, which sets NEEDS_LARGER_ARENA.
    """
    items, signals = batch.population.shape[1], memory.signals
    workspace = _workspace_of(memory, worker)
    fast, trace = plan.fast != 0, plan.trace != 0
    can_grow = len(workspace.arena) < plan.max_words
    work = inexact = 0
    while not atomic_read(signals, PAUSE) | atomic_read(signals, STOP):
        row = atomic_add(signals, NEXT_ROW, 1)
        if row >= len(batch.counts):
            break
        if batch.statuses[row] != PENDING:
            continue
        _load_items(plan, batch.population[row], workspace)
        capacity, max_work = batch.capacities[row], min(plan.max_work, quota)
        ceiling = batch.ceilings[row] if len(batch.ceilings) else MAX_COUNT
        task = Task(items, capacity, max_work, ceiling, plan.variant, fast, trace, can_grow)
        count, spent, status = _solve(plan, task, workspace, memory.repeats)
        work += spent + _WORK_PER_ITEM * items

        if _is_final(plan, task, status):
            batch.counts[row] = count
            publish(batch.statuses, row, status)  # last, as another thread may be looking
            inexact += status != EXACT
        else:
            publish(signals, NEEDS_LARGER_ARENA if status == OUT_OF_MEMORY else DEFERRED, 1)
        if work > quota or status == FAILED or batch.statuses[row] == PENDING:
            publish(signals, PAUSE, 1)
    atomic_add(signals, WORK, work)
    atomic_add(signals, INEXACT, inexact)


@inlined
def _workspace_of(memory: Memory, worker: int) -> Workspace:
    items = memory.items[worker]
    return Workspace(
        items[_WEIGHTS],
        items[_PROFITS],
        items[_ORIGINS],
        items[_CHOSEN],
        memory.scratch[worker],
        memory.lanes[worker],
        memory.arenas[worker],
        memory.signals[STOP:],
    )


@helper
def _load_items(plan: Plan, instance: Integers, workspace: Workspace) -> None:
    """Put the items in the workspace, in the order that the solver wants."""
    items, origins = len(instance), workspace.origins
    for item in range(items):
        origins[item], workspace.chosen[item] = item, 0
    if plan.sorted_input:
        order_by_efficiency(instance, origins[:items], workspace, plan.fast != 0)
    for item in range(items):
        workspace.weights[item] = instance[origins[item], WEIGHT]
        workspace.profits[item] = instance[origins[item], PROFIT]


@inlined
def _solve(plan: Plan, task: Task, workspace: Workspace, repeats: Integers) -> Outcome:
    key = hash_instance(task, workspace) if len(repeats) else 0
    if key:
        outcome = look_up(repeats, key, task, workspace)
        is_too_low = outcome.status == ABOVE_CEILING and outcome.operations <= task.ceiling
        if outcome.status != PENDING and not is_too_low:
            return outcome
    raised, outcome = call_solver(plan.address, (task, workspace))
    if raised:
        return Outcome(0, 0, FAILED)
    if outcome.status == OUT_OF_WORK and atomic_read(workspace.stop, 0):
        return Outcome(outcome.operations, outcome.work, STOPPED)
    if outcome.status >= OUT_OF_WORK and outcome.operations > task.ceiling:
        outcome = Outcome(outcome.operations, outcome.work, ABOVE_CEILING)
    if key and outcome.work >= _WORK_WORTH_CACHING and _is_final(plan, task, outcome.status):
        note(repeats, key, task, workspace, outcome)
    return outcome


@inlined
def _is_final(plan: Plan, task: Task, status: int) -> bool:
    """A solver that ran out of less than its whole budget gets another turn."""
    if status == OUT_OF_WORK:
        return task.max_work == plan.max_work
    return status != OUT_OF_MEMORY or not task.can_grow
