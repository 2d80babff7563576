"""A cache of whole instances, so that a repeated individual is not solved twice.

It is direct-mapped and of fixed size. A hit compares every item and the capacity, so a collision
only evicts. Threads share it through a lock in each entry, and skip an entry that is busy.
"""

import numpy as np
from numba.extending import register_jitable

from knapnumba.arrays import Integers
from knapnumba.compiled.draws import scramble
from knapnumba.compiled.jit import inlined
from knapnumba.compiled.machine import atomic_swap, scale_bits
from knapnumba.solvers.contract import PENDING, Outcome, Task, Workspace

_LOCK, _HASH, _CAPACITY, _COUNT, _STATUS, _ITEMS = range(6)
_MOST_ENTRIES, MOST_WORDS = 4096, 2**19


def allocate_repeats(items: int, *, enabled: bool) -> Integers:
    return np.zeros(table_shape(MOST_WORDS if enabled else 0, items), np.int64)


@register_jitable
def table_shape(words: int, items: int) -> tuple[int, int]:
    """The entries that fit so many words, and the width of each."""
    width = _ITEMS + 2 * items
    return min(_MOST_ENTRIES, words // width), width


@inlined
def forget(repeats: Integers) -> None:
    for entry in range(len(repeats)):
        repeats[entry, _LOCK] = repeats[entry, _HASH] = 0


@inlined
def hash_instance(task: Task, workspace: Workspace) -> int:
    """Never 0, which marks an empty entry."""
    bits = task.capacity
    for item in range(task.items):
        pair = workspace.weights[item] ^ workspace.profits[item] << 20 ^ item << 48
        bits ^= scramble(pair)
    return scramble(bits) | 1


@inlined
def look_up(repeats: Integers, key: int, task: Task, workspace: Workspace) -> Outcome:
    """The earlier outcome, or one whose status is PENDING."""
    entry = repeats[scale_bits(key, len(repeats))]
    if entry[_HASH] != key or atomic_swap(entry, _LOCK, 1):
        return Outcome(0, 0, PENDING)
    weights, profits = entry[_ITEMS:], entry[_ITEMS + task.items :]
    differences = entry[_CAPACITY] ^ task.capacity
    for item in range(task.items):
        differences |= weights[item] ^ workspace.weights[item]
        differences |= profits[item] ^ workspace.profits[item]
    outcome = Outcome(entry[_COUNT], 0, PENDING if differences else entry[_STATUS])
    atomic_swap(entry, _LOCK, 0)
    return outcome


@inlined
def note(repeats: Integers, key: int, task: Task, workspace: Workspace, outcome: Outcome) -> None:
    entry = repeats[scale_bits(key, len(repeats))]
    if atomic_swap(entry, _LOCK, 1):
        return
    entry[_HASH], entry[_CAPACITY] = key, task.capacity
    entry[_COUNT], entry[_STATUS] = outcome.operations, outcome.status
    weights, profits = entry[_ITEMS:], entry[_ITEMS + task.items :]
    for item in range(task.items):
        weights[item], profits[item] = workspace.weights[item], workspace.profits[item]
    atomic_swap(entry, _LOCK, 0)
