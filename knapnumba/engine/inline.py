"""Counting from inside a user's own compiled function, on the thread that calls.

Each caller borrows one of several slots of memory, so that the iterations of a prange never share
one. What depends on the number of items is allocated for each call.
"""

from typing import NamedTuple

import numba
import numpy as np
from numba import typeof, types
from numba.extending import register_jitable
from numpy.typing import NDArray

from knapnumba.arrays import Integers, Population
from knapnumba.compiled.jit import solver_kernel
from knapnumba.compiled.machine import atomic_swap, publish
from knapnumba.compiled.pointers import narrowed
from knapnumba.engine import driver, repeats
from knapnumba.engine.batch import Batch, Counts
from knapnumba.engine.dispatch import address_of, call_procedure
from knapnumba.engine.driver import ITEM_ROWS, SIGNALS, Memory, Plan
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import (
    EXACT,
    FAILED,
    LANE_WORDS,
    PENDING,
    SCRATCH_ROWS,
    SPARE_COLUMNS,
)

# Places in a slot. The first two follow the driver's signals.
_IS_TAKEN, _CACHED_ITEMS, _LANES = SIGNALS, SIGNALS + 1, 2 * SIGNALS
_REPEATS = _LANES + LANE_WORDS // 2
_ARENA = _REPEATS + repeats.MOST_WORDS


class Slots(NamedTuple):
    count_address: int
    solve_rows_address: int
    plan: Plan
    memory: Integers  # a row for each slot, in one array, since each array costs a reference count


def new_slots(plan: Plan) -> Slots:
    """One for each of Numba's threads, or as many as the system grants. No arena can grow during
    a call, so each has the whole budget; its pages cost nothing until they are touched."""
    count = numba.config.NUMBA_NUM_THREADS
    while True:
        try:
            memory = driver.on_a_cache_line(count, _ARENA + plan.max_words, np.int64)
            break
        except MemoryError:
            if (count := count // 2) == 0:
                raise driver.memory_refused(plan.max_words) from None
    slots = Slots(0, driver.solve_rows_address(), plan, memory)
    numbers, flags = types.int64[::1], types.boolean[::1]
    parameters = typeof(slots), types.int64[:, :, ::1], numbers, numbers, flags, numbers
    return slots._replace(count_address=address_of(_count_in_a_slot, parameters, types.none))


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

    place = 0
    while atomic_swap(slots.memory[place], _IS_TAKEN, 1):
        place = (place + 1) % len(slots.memory)
    slot = slots.memory[place]
    shape = repeats.table_shape(repeats.MOST_WORDS if slots.plan.fast else 0, items)
    cache = slot[_REPEATS : _REPEATS + shape[0] * shape[1]].reshape(shape)
    if slot[_CACHED_ITEMS] != items:
        repeats.forget(cache)
    slot[:SIGNALS], slot[_CACHED_ITEMS] = 0, items
    lanes, arena = narrowed(slot[_LANES:_REPEATS])[np.newaxis, :], slot[np.newaxis, _ARENA:]
    memory = Memory(own_items, scratch, lanes, arena, cache, slot[:SIGNALS])
    batch, worker = Batch(population, capacities, counts, statuses, words[:0]), np.int64(0)
    call_procedure(
        slots.solve_rows_address, (worker, slots.plan, batch, memory, np.int64(MAX_COUNT))
    )
    publish(slot, _IS_TAKEN, 0)

    for row in range(individuals):
        assert statuses[row] < FAILED
        exact[row] = statuses[row] == EXACT
