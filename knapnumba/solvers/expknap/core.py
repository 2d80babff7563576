"""ExpKnap's core: the sorted items around the break item, grown only as the search needs it.

Items stand at positions 1..n between two guards that are never promising. Unsorted ranges wait
on a stack for each side. The partial variant gets all its items sorted, as one core.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined
from knapnumba.solvers import PARTIAL
from knapnumba.solvers.contract import Task, Workspace
from knapnumba.solvers.expknap.arrays import Arrays
from knapnumba.solvers.ordering import is_promising, more_efficient
from knapnumba.solvers.scratch import carve

_GUARD = -1  # a guard's origin


class Items(NamedTuple):
    weights: Integers
    profits: Integers
    origins: Integers
    above: Integers
    below: Integers


class Greedy(NamedTuple):
    """The solution that packs everything before the break item."""

    break_item: int
    excess: int  # its weight less the capacity
    profit: int


@inlined
def items_in(workspace: Workspace) -> Items:
    arrays = carve(Arrays, workspace)
    return Items(arrays.weights, arrays.profits, arrays.origins, arrays.above, arrays.below)


@helper
def start(task: Task, workspace: Workspace) -> tuple[Greedy, int, int, int]:
    """Give the greedy solution, the first incumbent, and the core's first and last position.

    If all items fit, the break item is the right guard.
    """
    items, end = items_in(workspace), task.items + 1
    weights, profits, origins = items.weights, items.profits, items.origins
    for item in range(task.items):
        weights[item + 1], profits[item + 1] = workspace.weights[item], workspace.profits[item]
        origins[item + 1] = workspace.origins[item]
    weights[0], profits[0], origins[0] = 0, 1, _GUARD
    weights[end], profits[end], origins[end] = 1, 0, _GUARD

    first, last = 0, end
    if task.variant != PARTIAL:
        items.above[0] = items.below[0] = 0
        _push(items.above, first, first)
        _push(items.below, last, last)
        first, last = _narrow(items, first + 1, last - 1, task.capacity)

    break_item, excess, profit = 1, -task.capacity, 0
    while break_item < end and excess + weights[break_item] <= 0:
        excess += weights[break_item]
        profit += profits[break_item]
        workspace.chosen[origins[break_item]] = 1
        break_item += 1
    greedy = Greedy(break_item, excess, profit)

    changes = carve(Arrays, workspace).changes
    changes[0] = 0
    if task.variant != PARTIAL and break_item < end:
        profit += _best_simple_change(items, greedy, end, changes)
    return greedy, profit, first, last


@inlined
def _best_simple_change(items: Items, greedy: Greedy, end: int, changes: Integers) -> int:
    """The most that one more item gains, or the break item in place of another."""
    weights, profits, origins, break_item = items.weights, items.profits, items.origins, greedy[0]
    best = 0
    for added in range(break_item + 1, end):
        if greedy.excess + weights[added] <= 0 and profits[added] > best:
            best = profits[added]
            changes[0], changes[1] = 1, origins[added]
    for removed in range(1, break_item):
        gain = profits[break_item] - profits[removed]
        if greedy.excess + weights[break_item] <= weights[removed] and gain > best:
            best = gain
            changes[0], changes[1], changes[2] = 2, origins[break_item], origins[removed]
    return best


@helper
def apply_changes(workspace: Workspace) -> None:
    """Turn the chosen items from the greedy solution into the incumbent."""
    changes = carve(Arrays, workspace).changes
    for change in range(1, changes[0] + 1):
        workspace.chosen[changes[change]] ^= 1


@helper
def grow(
    items: Items, greedy: Greedy, incumbent: int, capacity: int, first: int, last: int, wanted: int
) -> tuple[int, int]:
    """Extend the core first..last over the position `wanted` beside it, and give the new core.

    Items that cannot be part of a better solution are dropped, but one is always kept.
    """
    if wanted > last:
        step, (near, far) = 1, _pop(items.below)
    else:
        step, (far, near) = -1, _pop(items.above)
    free = wanted
    rate_weight, rate_profit = items.weights[greedy.break_item], items.profits[greedy.break_item]
    while (far - near) * step >= 0:
        excess = greedy.excess + step * items.weights[near]
        gain = greedy.profit + step * items.profits[near] - incumbent - 1
        if is_promising(excess, gain, rate_weight, rate_profit):
            _swap(items, near, free)
            near += step
            free += step
        else:
            _swap(items, near, far)
            far -= step
    if free == wanted:
        _swap(items, near, free)
        free += step

    if step > 0:
        return first, _narrow(items, wanted, free - 1, 0)[1]
    return _narrow(items, free + 1, wanted, capacity)[0], last


@helper
def _narrow(items: Items, low: int, high: int, room: int) -> tuple[int, int]:
    """Quickselect: split low..high until the part where `room` runs out is sorted, and give it."""
    weights, profits = items.weights, items.profits
    while True:
        middle = (low + high) // 2
        if high > low:
            _sort_pair(items, low, middle)
            _sort_pair(items, middle, high)
            _sort_pair(items, low, middle)
        if high - low < 3:
            return low, high

        pivot_weight, pivot_profit = weights[middle], profits[middle]
        front, back = low, high
        while front <= back:
            front += 1
            while more_efficient(weights[front], profits[front], pivot_weight, pivot_profit):
                front += 1
            back -= 1
            while more_efficient(pivot_weight, pivot_profit, weights[back], profits[back]):
                back -= 1
            if front < back:
                _swap(items, front, back)

        front_weight = 0
        for position in range(low, front):
            front_weight += weights[position]
        if front_weight > room:
            _push(items.below, front, high)
            high = front - 1
        else:
            _push(items.above, low, front - 1)
            low, room = front, room - front_weight


@inlined
def _sort_pair(items: Items, first: int, second: int) -> None:
    weights, profits = items.weights, items.profits
    if more_efficient(weights[second], profits[second], weights[first], profits[first]):
        _swap(items, first, second)


@inlined
def _swap(items: Items, first: int, second: int) -> None:
    for row in (items.weights, items.profits, items.origins):
        row[first], row[second] = row[second], row[first]


@inlined
def _push(stack: Integers, low: int, high: int) -> None:
    stack[0] += 2
    stack[stack[0] - 1], stack[stack[0]] = low, high


@inlined
def _pop(stack: Integers) -> tuple[int, int]:
    stack[0] -= 2
    return stack[stack[0] + 1], stack[stack[0] + 2]
