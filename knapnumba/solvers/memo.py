"""A table of subtree sizes for the branch-and-bound solvers.

A subtree in which the incumbent does not rise is fixed by its root: the position in the items,
the weight relative to the capacity, and the profit relative to the incumbent. An entry holds all
three in full, so a collision only evicts. Positions are numbered on from one instance to the
next, which retires the old entries without clearing them.

Every instance starts with a small table and quadruples it as it fills, up to the memory budget.
Where states do not repeat, looking costs more than walking, so a table that has not paid rests
for a while before it tries the next size. What is remembered, and with it the work done, never
depends on earlier instances.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined, view
from knapnumba.compiled.machine import scale_bits, wrapping_product
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT

UNKNOWN = -1
Key = tuple[int, int, int]  # position, weight, profit

_POSITION, _WEIGHT, _PROFIT, _SIZE, _ENTRY = 0, 1, 2, 3, 4
_NEXT_POSITION, _OVERWRITTEN, _HEADER = 0, 1, 8
_FIRST_SLOTS, _GROWTH = 2**12, 4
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
    is_cut_short: bool  # the arena was too small for its last growth


@inlined
def open_memo(arena: Integers, positions: int) -> Memo:
    """An empty table in `arena`, for an instance with that many positions."""
    if arena[_NEXT_POSITION] > MAX_COUNT // 2:
        arena[_NEXT_POSITION], arena[_OVERWRITTEN] = 0, len(arena) - _HEADER
    for index in range(_HEADER, _HEADER + arena[_OVERWRITTEN]):
        raw(arena)[index] = 0
    arena[_OVERWRITTEN] = 0
    first_position = arena[_NEXT_POSITION] + 1
    arena[_NEXT_POSITION] += positions
    entries = arena[_HEADER:]
    slots = min(_FIRST_SLOTS, len(entries) // _ENTRY)
    return Memo(entries, first_position, slots, slots // 2, True, 0, False)


@view
def borrow_arena(arena: Integers) -> Integers:
    """The table's room, for another use during one instance."""
    return arena[_HEADER:]


@inlined
def return_arena(arena: Integers, words: int) -> None:
    """Say how much was used. The next table clears it, as it could be taken for entries."""
    arena[_OVERWRITTEN] = max(arena[_OVERWRITTEN], words)


@inlined
def recall(memo: Memo, key: Key) -> int:
    """The remembered size, or UNKNOWN."""
    if not memo.awake:
        return UNKNOWN
    position, weight, profit = key
    entries, at = raw(memo.entries), _slot(key, memo.slots)
    differences = (
        (entries[at + _POSITION] ^ (memo.first_position + position))
        | (entries[at + _WEIGHT] ^ weight)
        | (entries[at + _PROFIT] ^ profit)
    )
    return UNKNOWN if differences else entries[at + _SIZE]


@inlined
def remember(memo: Memo, key: Key, size: int, count: int) -> Memo:
    """Record a size, and give the table as it then stands. `count` is the instance's so far."""
    entries, first_position, slots, writes_left, awake, earlier_count, is_cut_short = memo
    if awake:
        _write(memo, slots, key, size)
    writes_left -= 1
    if writes_left <= 0:
        paid = count - earlier_count >= _NODES_PER_WRITE * (slots // 2) or count == MAX_COUNT
        if awake and not paid:
            awake, writes_left = False, _REST * slots
        else:
            slots = _grow(memo)
            is_cut_short = slots < _GROWTH * memo.slots
            awake, writes_left, earlier_count = True, slots // 2, count
    return Memo(entries, first_position, slots, writes_left, awake, earlier_count, is_cut_short)


@inlined
def after_walking(memo: Memo, nodes: int) -> Memo:
    """Nodes that were walked are no merit of the table's."""
    entries, first_position, slots, writes_left, awake, earlier_count, is_cut_short = memo
    earlier_count += nodes
    return Memo(entries, first_position, slots, writes_left, awake, earlier_count, is_cut_short)


@inlined
def step_cost(memo: Memo) -> int:
    if not memo.awake:
        return _RESTING_COST
    return _NEAR_COST if memo.slots <= _CACHED_SLOTS else _FAR_COST


@inlined
def saturating_add(count: int, more: int) -> int:
    return count + min(more, MAX_COUNT - count)


@helper
def _grow(memo: Memo) -> int:
    """Give the new number of slots. Entries only move up, so from the top they move in place."""
    entries = raw(memo.entries)
    slots = min(_GROWTH * memo.slots, len(memo.entries) // _ENTRY)
    if slots == memo.slots:
        return slots
    for at in range(_ENTRY * (memo.slots - 1), -1, -_ENTRY):
        position = entries[at + _POSITION] - memo.first_position
        if position >= 0:
            key = position, entries[at + _WEIGHT], entries[at + _PROFIT]
            _write(memo, slots, key, entries[at + _SIZE])
    return slots


@inlined
def _write(memo: Memo, slots: int, key: Key, size: int) -> None:
    entries, at = raw(memo.entries), _slot(key, slots)
    entries[at + _POSITION], entries[at + _SIZE] = memo.first_position + key[0], size
    entries[at + _WEIGHT], entries[at + _PROFIT] = key[1:]


@inlined
def _slot(key: Key, slots: int) -> int:
    position, weight, profit = key
    bits = wrapping_product(weight, 0x2545F4914F6CDD1D) ^ wrapping_product(
        profit, 0x5851F42D4C957F2D
    )
    return _ENTRY * scale_bits(bits ^ wrapping_product(position, 0x61C8864680B583EB), slots)
