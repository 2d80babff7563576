"""A run's items in order of efficiency.

Ties go by `scramble`. In input order, similar items would stay together, and a count could be a
thousand times that of the original programs. A plain job sorts all the items at once. A fast job
sorts only what the run reaches. It is charged the same work, which keeps its lower bounds the same.
"""

from typing import Any

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import bit_length
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.combo.arrays import NO_PLACE, Arrays, Item, Level
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.ordering import order_by_merging
from knapnumba.solvers.partitioning import (
    SETTLED,
    Ordering,
    item_at,
    item_of,
    new_entry,
    precedes,
    scramble,
)
from knapnumba.solvers.scratch import carve


@inlined
def ordering_of(level: Level) -> Ordering:
    return Ordering(level.entries, level.run.items, level.weights, level.profits, True)


@inlined
def item_in(level: Level, place: int) -> int:
    return item_at(ordering_of(level), place)


@inlined
def rate_in(level: Level, place: int) -> Item:
    item = item_in(level, place)
    return Item(level.weights[item], level.profits[item])


@helper
def enter_items(
    level: Level, workspace: Workspace, candidates: int, extra: int, most_weight: int
) -> None:
    """Add `extra` to the candidates' weights. The run's items are those then from 1 to
    `most_weight`."""
    chosen, entries, items = raw(carve(Arrays, workspace).candidates), raw(level.entries), 0
    for number in range(candidates):
        item = chosen[number]
        weight = level.weights[item] = raw(workspace.weights)[item] + extra
        entries[items] = new_entry(item, weight, level.profits[item])
        items += (weight > 0) & (weight <= most_weight)
    level.run.items = items
    level.job.work += items * bit_length(items)
    if not level.job.is_fast:
        sort_plainly(ordering_of(level), workspace)


@helper
def sort_plainly(ordering: Ordering, workspace: Workspace) -> None:
    """Settle every entry, by two stable sorts: of the tie-breaks, and then of the efficiencies."""
    arrays, order = carve(Arrays, workspace), ordering.entries[: ordering.items]
    for place, entry in enumerate(order):
        item = order[place] = item_of(entry)
        arrays.ties[item], arrays.ones[item] = scramble(item) + 1, 1
    order_by_merging(raw(arrays.ties), raw(arrays.ones), order, arrays.sorting)
    order_by_merging(ordering.weights, ordering.profits, order, arrays.sorting)
    for place, item in enumerate(order):
        order[place] = new_entry(item, ordering.weights[item], ordering.profits[item]) | SETTLED


@inlined
def is_nearer(level: Level, place: int, other: int, step: int) -> bool:
    """Whether a walk through the order, up with the step 1 or down with -1, meets the item now in
    `place` before the one in `other`, if there is any."""
    if other == NO_PLACE:
        return True
    first, second = (place, other) if step > 0 else (other, place)
    return precedes(ordering_of(level), raw(level.entries)[first], raw(level.entries)[second])


@inlined
def total_of(level: Level, values: Any, end: int) -> int:
    """Over the places before `end`, which must be settled or the last."""
    total = 0
    for place in range(end):
        total += values[item_of(raw(level.entries)[place])]
    return total


@helper
def greedy_gain(level: Level, room: int, spare: Integers) -> int:
    """The profit of packing, in order, each item after the break item that still fits. Those that
    no longer do are thrown out unsorted, each time that the room has halved."""
    source, start, end = raw(level.entries), level.run.break_item, level.run.items
    gain = 0
    while start < end:
        kept = 0
        for place in range(start, end):
            entry = raw(spare)[kept] = source[place]
            kept += level.weights[item_of(entry)] <= room
        fitting = Ordering(spare, kept, level.weights, level.profits, True)
        source, start, end, half = raw(spare), 0, kept, room // 2
        while start < end and room > half:
            item, start = item_at(fitting, start), start + 1
            if level.weights[item] <= room:
                room, gain = room - level.weights[item], gain + level.profits[item]
    return gain
