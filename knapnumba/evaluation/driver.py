"""The compiled loop over a batch.

Instances differ in cost by a thousand times, so workers do not get equal shares: each takes the
next individual from an atomic counter.
"""

from typing import NamedTuple

import numpy as np
from numba import prange

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Narrow
from knapnumba.compiled.jit import helper, inlined, kernel, parallel_kernel
from knapnumba.compiled.machine import atomic_add, atomic_read, atomic_swap
from knapnumba.evaluation.batch import Batch
from knapnumba.evaluation.dispatch import call_solver
from knapnumba.evaluation.repeats import allocate_repeats, hash_instance, look_up, note
from knapnumba.solvers.contract import (
    EXACT,
    FAILED,
    LANE_WORDS,
    OUT_OF_WORK,
    PENDING,
    SCRATCH_ROWS,
    SPARE_COLUMNS,
    STOPPED,
    Outcome,
    Task,
    Workspace,
)
from knapnumba.solvers.ordering import (
    RANKED_ITEMS,
    RANKED_VALUE,
    order_by_merging,
    order_by_ranking,
)

# Places in `Memory.signals`. Those that are polled are a cache line from those that are counted.
STOP, PAUSE, DEFERRED, NEXT_ROW, WORK, INEXACT, _SIGNALS = 0, 1, 2, 16, 17, 18, 32
CHOSEN_ROW, _ITEM_ROWS = 3, 4

_WORK_PER_ITEM = 8  # loading, sorting and hashing
_WORK_WORTH_CACHING = 400


class Plan(NamedTuple):
    """How to run a solver. All fields are integers, which makes the tuple quick to pass."""

    address: int
    sorted_input: int
    partial: int
    fast: int
    trace: int
    max_work: int


class Memory(NamedTuple):
    """A row for each worker, and then what they share."""

    rows: Integers
    lanes: Narrow
    stores: Integers
    repeats: Integers
    signals: Integers


def allocate(workers: int, items: int, max_memory: int, *, cache: bool) -> Memory:
    """Zeroed pages cost nothing until they are touched, so the whole budget is set aside."""
    spare_lanes = np.empty(workers * LANE_WORDS + 16, np.int32)
    aligned = spare_lanes[-spare_lanes.ctypes.data % 64 // 4 :][: workers * LANE_WORDS]
    try:
        return Memory(
            np.zeros((workers, (_ITEM_ROWS + SCRATCH_ROWS) * (items + SPARE_COLUMNS)), np.int64),
            aligned.reshape(workers, LANE_WORDS),
            np.zeros((workers, max_memory * 2**20 // 8), np.int64),
            allocate_repeats(items, enabled=cache),
            np.zeros(_SIGNALS, np.int64),
        )
    except MemoryError:
        raise ValueError(
            f"cannot set aside {max_memory:,} MiB for each of {workers} threads; "
            "lower max_memory or threads"
        ) from None


@parallel_kernel
def drain_in_parallel(workers: int, plan: Plan, batch: Batch, memory: Memory, quota: int) -> None:
    for worker in prange(workers):
        drain(np.int64(worker), plan, batch, memory, quota)  # type: ignore[arg-type]


@kernel
def drain(worker: int, plan: Plan, batch: Batch, memory: Memory, quota: int) -> None:
    """Solve pending rows until none is left, or some worker has done `quota` work.

    A row that alone needs more than the quota stays pending, and DEFERRED is set.
    """
    items, signals = batch.population.shape[1], memory.signals
    workspace = workspace_of(memory, worker, items)
    work = inexact = 0
    while not atomic_read(signals, PAUSE) | atomic_read(signals, STOP):
        row = atomic_add(signals, NEXT_ROW, 1)
        if row >= len(batch.counts):
            break
        if batch.statuses[row] != PENDING:
            continue
        _load_items(plan, batch.population[row], workspace)
        capacity, max_work = batch.capacities[row], min(plan.max_work, quota)
        task = Task(items, capacity, max_work, plan.partial != 0, plan.fast != 0, plan.trace != 0)
        outcome = _solve(plan, task, workspace, memory.repeats)

        batch.counts[row], batch.statuses[row] = outcome.operations, outcome.status
        work += outcome.work + _WORK_PER_ITEM * items
        inexact += outcome.status != EXACT and outcome.status != PENDING
        if outcome.status == PENDING:
            atomic_swap(signals, DEFERRED, 1)
        if work > quota or outcome.status == FAILED:
            atomic_swap(signals, PAUSE, 1)
    atomic_add(signals, WORK, work)
    atomic_add(signals, INEXACT, inexact)


@inlined
def workspace_of(memory: Memory, worker: int, items: int) -> Workspace:
    rows, width = memory.rows[worker], items + SPARE_COLUMNS
    return Workspace(
        rows[:width],
        rows[width : 2 * width],
        rows[2 * width : CHOSEN_ROW * width],
        rows[CHOSEN_ROW * width : _ITEM_ROWS * width],
        rows[_ITEM_ROWS * width :],
        memory.lanes[worker],
        memory.stores[worker],
        memory.signals[STOP:],
    )


@helper
def _load_items(plan: Plan, instance: Integers, workspace: Workspace) -> None:
    """Put the items in the workspace, in the order that the solver wants."""
    items, origins = len(instance), workspace.origins
    largest = 0
    for item in range(items):
        origins[item], workspace.chosen[item] = item, 0
        largest = max(largest, instance[item, WEIGHT], instance[item, PROFIT])
    if plan.sorted_input:
        if plan.fast and items <= RANKED_ITEMS and largest <= RANKED_VALUE:
            order_by_ranking(instance, origins, workspace.lanes)
        else:
            order_by_merging(instance, origins, workspace.scratch)
    for item in range(items):
        workspace.weights[item] = instance[origins[item], WEIGHT]
        workspace.profits[item] = instance[origins[item], PROFIT]


@inlined
def _solve(plan: Plan, task: Task, workspace: Workspace, repeats: Integers) -> Outcome:
    key = hash_instance(task, workspace) if len(repeats) else 0
    if key:
        outcome = look_up(repeats, key, task, workspace)
        if outcome.status != PENDING:
            return outcome
    raised, outcome = call_solver(plan.address, task, workspace)
    if raised:
        return Outcome(0, 0, FAILED)
    if outcome.status == OUT_OF_WORK:
        if atomic_read(workspace.stop, 0):
            return Outcome(outcome.operations, outcome.work, STOPPED)
        if task.max_work < plan.max_work:
            return Outcome(outcome.operations, outcome.work, PENDING)
    if key and outcome.work >= _WORK_WORTH_CACHING:
        note(repeats, key, task, workspace, outcome)
    return outcome
