"""Counting from inside a user's own compiled function, on the thread that calls.

Each caller borrows one of several slots of memory, so that the iterations of a prange never share
one. What depends on the number of items is allocated for each call.

No arena can grow during a call, so a slot has the whole budget; its pages cost nothing until they
are touched. Where the system refuses that much, the slots have small arenas, and take turns with
a few large ones.
"""

import sys
from contextlib import suppress
from typing import NamedTuple

import numba
import numpy as np
from numba import typeof, types
from numba.extending import register_jitable
from numpy.typing import NDArray

from knapnumba.arrays import Integers, Population
from knapnumba.compiled.jit import inlined, solver_kernel
from knapnumba.compiled.machine import atomic_swap, publish
from knapnumba.compiled.pointers import narrowed
from knapnumba.engine import driver, repeats
from knapnumba.engine.batch import Batch, Counts
from knapnumba.engine.dispatch import address_of, call_procedure
from knapnumba.engine.driver import (
    FIRST_WORDS,
    ITEM_ROWS,
    NEEDS_LARGER_ARENA,
    SIGNALS,
    Memory,
    Plan,
)
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import (
    EXACT,
    FAILED,
    LANE_WORDS,
    PENDING,
    SCRATCH_ROWS,
    SPARE_COLUMNS,
)

# Places in a slot. The first two follow the driver's signals. A shared arena has only those.
_IS_TAKEN, _CACHED_ITEMS, _LANES = SIGNALS, SIGNALS + 1, 2 * SIGNALS
_REPEATS = _LANES + LANE_WORDS // 2
_ARENA, _SHARED_ARENA = _REPEATS + repeats.MOST_WORDS, _LANES

_SLEEP, _NAP = ("Sleep", 1) if sys.platform == "win32" else ("usleep", 200)  # in its own unit
_sleep = types.ExternalFunction(_SLEEP, types.void(types.uint32))


class Slots(NamedTuple):
    count_address: int
    solve_rows_address: int
    plan: Plan
    callers: int
    slot_words: int
    memory: Integers  # the slots, then any shared arenas; each array would cost a reference count


def new_slots(plan: Plan) -> Slots:
    """One for each of Numba's threads."""
    slots = Slots(0, driver.solve_rows_address(), plan, *_granted_memory(plan.max_words))
    numbers, flags = types.int64[::1], types.boolean[::1]
    parameters = typeof(slots), types.int64[:, :, ::1], numbers, numbers, flags, numbers
    return slots._replace(count_address=address_of(_count_in_a_slot, parameters, types.none))


def _granted_memory(max_words: int) -> tuple[int, int, Integers]:
    """The number of slots, the size of each, and the memory."""
    callers = numba.config.NUMBA_NUM_THREADS
    halves = [callers >> shift for shift in range(1, callers.bit_length())]
    layouts = [(callers, max_words, 0), *((callers, FIRST_WORDS, shared) for shared in halves)]
    for slots, arena_words, shared in [*layouts, (1, max_words, 0)]:
        words = slots * (_ARENA + arena_words) + shared * (_SHARED_ARENA + max_words)
        with suppress(MemoryError):
            return slots, _ARENA + arena_words, driver.on_a_cache_line(1, words, np.int64)[0]
    raise driver.memory_refused(max_words)


@register_jitable(inline="always")
def measure(slots: Slots, population: Population, capacities: Integers) -> Counts:
    """The arguments must have been checked. This much becomes part of the user's function."""
    individuals, items, _ = population.shape
    counts, exact = np.empty(individuals, np.int64), np.empty(individuals, np.bool_)
    words = np.empty((ITEM_ROWS + SCRATCH_ROWS) * (items + SPARE_COLUMNS) + individuals, np.int64)
    arguments = slots, population, capacities, counts, exact, words
    has_raised, _ = call_procedure(slots.count_address, arguments)
    if has_raised:
        raise AssertionError("a kernel failed")
    return Counts(counts, exact)


@solver_kernel
def _count_in_a_slot(
    slots: Slots,
    population: Population,
    capacities: Integers,
    counts: Integers,
    exact: NDArray[np.bool_],
    words: Integers,
) -> None:
    individuals, items, _ = population.shape
    width = items + SPARE_COLUMNS
    statuses, rows = words[:individuals], words[individuals:]
    own_items = rows[: ITEM_ROWS * width].reshape((1, ITEM_ROWS, width))
    scratch = rows[np.newaxis, ITEM_ROWS * width :]
    statuses[:] = PENDING

    start = _take(slots.memory, 0, slots.callers * slots.slot_words, slots.slot_words)
    slot = slots.memory[start : start + slots.slot_words]
    shape = repeats.table_shape(repeats.MOST_WORDS if slots.plan.fast else 0, items)
    cache = slot[_REPEATS : _REPEATS + shape[0] * shape[1]].reshape(shape)
    if slot[_CACHED_ITEMS] != items:
        repeats.forget(cache)
    slot[:SIGNALS], slot[_CACHED_ITEMS] = 0, items
    lanes, arena = narrowed(slot[_LANES:_REPEATS])[np.newaxis, :], slot[np.newaxis, _ARENA:]
    memory = Memory(own_items, scratch, lanes, arena, cache, slot[:SIGNALS])
    batch, worker = Batch(population, capacities, counts, statuses, words[:0]), np.int64(0)
    address, plan, quota = slots.solve_rows_address, slots.plan, np.int64(MAX_COUNT)
    call_procedure(address, (worker, plan, batch, memory, quota))
    if slot[NEEDS_LARGER_ARENA]:
        size = _SHARED_ARENA + plan.max_words
        start = _take(slots.memory, slots.callers * slots.slot_words, len(slots.memory), size)
        shared = slots.memory[start : start + size]
        slot[:SIGNALS], arena = 0, shared[np.newaxis, _SHARED_ARENA:]
        memory = Memory(own_items, scratch, lanes, arena, cache, slot[:SIGNALS])
        call_procedure(address, (worker, plan, batch, memory, quota))
        publish(shared, _IS_TAKEN, 0)
    publish(slot, _IS_TAKEN, 0)

    for row in range(individuals):
        assert statuses[row] < FAILED
        exact[row] = statuses[row] == EXACT


@inlined
def _take(memory: Integers, first: int, end: int, size: int) -> int:
    """Wait for one of these parts of the memory to be free, and tell where it starts."""
    while True:
        for start in range(first, end, size):
            if not atomic_swap(memory, start + _IS_TAKEN, 1):
                return start
        _sleep(_NAP)
