"""Subset sums by a bitset of the sums that can be reached, 64 to a word.

One pass finds the best sum. Its items are then found as in Hirschberg's method: the sums of two
halves of the items show how to share the target between them, and each half is halved in turn. So
two bitsets are enough, however many items there are.
"""

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, solver_kernel
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    Outcome,
    Task,
    Workspace,
    is_stopped,
)

_BITS = 64


def bitset_cost(items: int, capacity: int) -> tuple[int, int]:
    """The work and the words of memory."""
    words = capacity // _BITS + 1
    return 2 * items * words, items + 2 * words


@solver_kernel
def reach_sums(task: Task, workspace: Workspace) -> Outcome:
    """The profits are not looked at: each must equal its weight."""
    arena, items, words = workspace.arena, task.items, task.capacity // _BITS + 1
    if items + 2 * words > len(arena):
        return Outcome(0, 0, OUT_OF_MEMORY)
    if not items:
        return Outcome(0, 0, EXACT)
    # The items are in blocks, and each block's target is kept at the index of its first item.
    targets, left, right = arena[:items], arena[items:], arena[items + words :]
    _list_sums(workspace, left, 0, items, task.capacity)
    targets[0] = _largest_sum(left, task.capacity)
    half = 1
    while 2 * half < items:
        half *= 2
    while half:
        for first in range(0, items - half, 2 * half):
            middle, target = first + half, targets[first]
            _list_sums(workspace, left, first, middle, target)
            _list_sums(workspace, right, middle, min(middle + half, items), target)
            if is_stopped(workspace):
                return Outcome(0, 0, OUT_OF_WORK)
            targets[first] = _left_share(left, right, target)
            targets[middle] = target - targets[first]
        half //= 2
    for item in range(items):
        workspace.chosen[item] = targets[item] > 0
    return Outcome(0, 0, EXACT)


@helper
def _list_sums(workspace: Workspace, sums: Integers, first: int, end: int, limit: int) -> None:
    """Set the bit of each sum up to `limit` that some of the items from `first` to `end` have."""
    words, reach = raw(sums), 0
    for word in range(limit // _BITS + 1):
        words[word] = 0
    words[0] = 1
    for item in range(first, end):
        weight = workspace.weights[item]
        if weight > limit or is_stopped(workspace):
            continue
        reach = min(reach + weight, limit)
        offset, shift = weight // _BITS, weight % _BITS
        carried = ~(-1 << shift)  # a right shift copies the sign, which this masks off
        for word in range(reach // _BITS, offset, -1):
            below = words[word - offset - 1] >> 1 >> (_BITS - 1 - shift)
            words[word] |= words[word - offset] << shift | below & carried
        words[offset] |= words[0] << shift


@helper
def _largest_sum(sums: Integers, limit: int) -> int:
    while not _has(sums, limit):
        limit -= 1 if sums[limit // _BITS] else limit % _BITS + 1
    return limit


@helper
def _left_share(left: Integers, right: Integers, target: int) -> int:
    share = _largest_sum(left, target)
    while not _has(right, target - share):
        share = _largest_sum(left, share - 1)
    return share


@helper
def _has(sums: Integers, total: int) -> bool:
    return bool(raw(sums)[total // _BITS] >> total % _BITS & 1)
