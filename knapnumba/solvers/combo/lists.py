"""The states as a list, rising in both weight and profit: the definition of a merge.

A state is two words, or three in a tagged run. A *tag* has the number of items packed in its low
bits, and above them a bit for each of the last RING merges, set if that merge shifted the state.
"""

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import either
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.combo.arrays import Cut, Item, Level
from knapnumba.solvers.ordering import is_promising

WEIGHT, PROFIT, TAG = range(3)
PACKED_BITS, RING = 22, 41


@inlined
def stride_of(level: Level) -> int:
    return 2 + level.run.is_tagged


@inlined
def end_of(level: Level) -> int:
    return level.run.start + level.run.length * stride_of(level)


@inlined
def bit_of(merge: int) -> int:
    return 1 << PACKED_BITS + merge % RING


@inlined
def shifted_tag(tag: int, shift: Item, merge: int) -> int:
    return tag + (1 if shift.profit > 0 else -1) | bit_of(merge)


@helper
def first_beyond(level: Level, shift: int, limit: int) -> int:
    """Where the first state is that the shift leaves heavier than `limit`."""
    words, stride, start = raw(level.arena), stride_of(level), level.run.start
    low, high = 0, level.run.length
    while low < high:
        middle = (low + high) >> 1
        fits = words[start + middle * stride + WEIGHT] + shift <= limit
        low, high = either(fits, middle + 1, low), either(fits, high, middle)
    return start + low * stride


@helper
def advance(level: Level, shift: Item, cut: Cut) -> bool:
    """Merge the list with its shifted copy, unless the shift is 0, and keep what passes the cut.
    Tell whether the arena had room."""
    run = level.run
    out = _room_for_merge(level) if shift.profit else run.start
    if out < 0:
        return False
    kept = moved = run.start
    top, best = out, -1
    for limit, rate in ((run.capacity, cut.light), (cut.most_weight, cut.heavy)):
        kept_end = first_beyond(level, 0, limit)
        moved_end = first_beyond(level, shift.weight, limit) if shift.profit else moved
        parts = kept, kept_end, moved, moved_end
        if run.is_tagged:  # a constant for the compiler, which makes a version for each
            top, best = _merge(level, parts, shift, cut.target, rate, top, best, 3)
        else:
            top, best = _merge(level, parts, shift, cut.target, rate, top, best, 2)
        kept, moved = kept_end, moved_end
    level.job.work += run.length if shift.profit else run.length // 4
    run.start, run.length = out, (top - out) // stride_of(level)
    return True


@inlined
def _merge(
    level: Level,
    parts: tuple[int, int, int, int],
    shift: Item,
    target: int,
    rate: Item,
    top: int,
    best: int,
    stride: int,
) -> tuple[int, int]:
    """Merge a part of the list and a shifted part from `top` on. `best` is the highest profit
    so far, pruned states' included. Give the new top and best."""
    words, capacity, merge = raw(level.arena), level.run.capacity, level.run.merges
    kept, kept_end, moved, moved_end = parts
    others = ~bit_of(merge) if shift.profit else -1
    kept_weight, moved_weight = words[kept + WEIGHT], words[moved + WEIGHT] + shift.weight
    while (kept < kept_end) & (moved < moved_end):
        # The lighter state goes next. At equal weights both do, as the more profitable.
        is_kept, is_moved = kept_weight <= moved_weight, moved_weight <= kept_weight
        kept_profit = either(is_kept, words[kept + PROFIT], -1)
        moved_profit = either(is_moved, words[moved + PROFIT] + shift.profit, -1)
        weight, profit = min(kept_weight, moved_weight), max(kept_profit, moved_profit)
        words[top + WEIGHT], words[top + PROFIT] = weight, profit
        if stride > TAG:
            tags = shifted_tag(words[moved + TAG], shift, merge), words[kept + TAG] & others
            words[top + TAG] = either(moved_profit > kept_profit, tags[0], tags[1])
        promising = is_promising(weight - capacity, profit - target, rate.weight, rate.profit)
        top, best = top + stride * ((profit > best) & promising), max(best, profit)
        # The next weights are read ahead, so that a comparison need not wait for its load.
        kept_weight = either(is_kept, words[kept + stride + WEIGHT], kept_weight)
        moved_weight = either(is_moved, words[moved + stride + WEIGHT] + shift.weight, moved_weight)
        kept, moved = either(is_kept, kept + stride, kept), either(is_moved, moved + stride, moved)

    is_moved = moved < moved_end
    rest, rest_end, by = (moved, moved_end, shift) if is_moved else (kept, kept_end, Item(0, 0))
    for state in range(rest, rest_end, stride):
        weight, profit = words[state + WEIGHT] + by.weight, words[state + PROFIT] + by.profit
        if stride > TAG:
            tag = words[state + TAG]
            words[top + TAG] = shifted_tag(tag, shift, merge) if is_moved else tag & others
        words[top + WEIGHT], words[top + PROFIT] = weight, profit
        promising = is_promising(weight - capacity, profit - target, rate.weight, rate.profit)
        top, best = top + stride * ((profit > best) & promising), max(best, profit)
    return top, best


@inlined
def _room_for_merge(level: Level) -> int:
    """Where twice the list can be written, or -1. The list may move to make way."""
    run, words = level.run, raw(level.arena)
    size = end_of(level) - run.start
    if run.floor + 2 * size <= run.start:
        return run.floor
    if run.start + 3 * size >= len(level.arena):
        if run.floor + 3 * size >= len(level.arena):
            return -1
        for word in range(size):
            words[run.floor + word] = words[run.start + word]
        run.start = run.floor
    return run.start + size
