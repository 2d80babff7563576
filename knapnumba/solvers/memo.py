"""A table of subtree sizes for the branch-and-bound solvers.

A subtree in which the incumbent does not rise is fixed by its root: the position in the items,
the weight relative to the capacity, and the profit relative to the incumbent. An entry holds all
three in full, so a collision only forgets. Positions are numbered on from one instance to the
next, which retires the old entries without clearing them.

Every instance starts with a small table and quadruples it as it fills, up to the memory budget.
Where states do not repeat, looking costs more than walking, so a table that has not paid rests
for a while before it tries the next size. What is remembered, and with it the work done, never
depends on earlier instances.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import inlined
from knapnumba.compiled.machine import raw, scale_bits, wrapping_product
from knapnumba.limits import MAX_COUNT

UNKNOWN = -1

_POSITION, _WEIGHT, _PROFIT, _SIZE, _ENTRY = 0, 1, 2, 3, 4
_NEXT_POSITION, _HEADER = 0, 8
_FIRST_SLOTS = 2**12
_CACHED_SLOTS = 2**16  # a larger table is slower to look in, which the budget must feel
_RESTING_COST, _NEAR_COST, _FAR_COST = 2, 3, 24
_NODES_PER_WRITE, _REST = 12, 16


class Memo(NamedTuple):
    entries: Integers
    first_position: int
    slots: int
    writes_left: int  # before the table grows, rests or wakes
    awake: bool
    earlier_count: int  # the count when it last grew


@inlined
def open_memo(store: Integers, positions: int) -> Memo:
    """An empty table in `store`, for an instance with that many positions."""
    if store[_NEXT_POSITION] > MAX_COUNT // 2:
        for index in range(len(store)):
            store[index] = 0
    first_position = store[_NEXT_POSITION] + 1
    store[_NEXT_POSITION] += positions
    entries = store[_HEADER:]
    slots = min(_FIRST_SLOTS, len(entries) // _ENTRY)
    return Memo(entries, first_position, slots, slots // 2, True, 0)


@inlined
def recall(memo: Memo, position: int, weight: int, profit: int) -> int:
    """The remembered size, or UNKNOWN."""
    if not memo.awake:
        return UNKNOWN
    entries, at = raw(memo.entries), _slot(memo, position, weight, profit)
    differences = (
        (entries[at + _POSITION] ^ (memo.first_position + position))
        | (entries[at + _WEIGHT] ^ weight)
        | (entries[at + _PROFIT] ^ profit)
    )
    return UNKNOWN if differences else entries[at + _SIZE]


@inlined
def remember(memo: Memo, position: int, weight: int, profit: int, size: int, count: int) -> Memo:
    """Record a size, and give the table as it then stands. `count` is the instance's so far."""
    entries, first_position, slots, writes_left, awake, earlier_count = memo
    if awake:
        fields, at = raw(entries), _slot(memo, position, weight, profit)
        fields[at + _POSITION], fields[at + _SIZE] = first_position + position, size
        fields[at + _WEIGHT], fields[at + _PROFIT] = weight, profit
    writes_left -= 1
    if writes_left <= 0:
        paid = count - earlier_count >= _NODES_PER_WRITE * (slots // 2) or count == MAX_COUNT
        if awake and not paid:
            awake, writes_left = False, _REST * slots
        else:
            slots = min(4 * slots, len(entries) // _ENTRY)
            awake, writes_left, earlier_count = True, slots // 2, count
    return Memo(entries, first_position, slots, writes_left, awake, earlier_count)


@inlined
def step_cost(memo: Memo) -> int:
    if not memo.awake:
        return _RESTING_COST
    return _NEAR_COST if memo.slots <= _CACHED_SLOTS else _FAR_COST


@inlined
def saturating_add(count: int, more: int) -> int:
    return count + min(more, MAX_COUNT - count)


@inlined
def _slot(memo: Memo, position: int, weight: int, profit: int) -> int:
    bits = wrapping_product(weight, 0x2545F4914F6CDD1D) ^ wrapping_product(
        profit, 0x5851F42D4C957F2D
    )
    return _ENTRY * scale_bits(bits ^ wrapping_product(position, 0x61C8864680B583EB), memo.slots)
