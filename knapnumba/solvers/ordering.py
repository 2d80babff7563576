"""Efficiency order: the greatest profit per weight first, and ties in input order."""

from typing import Annotated, Any, NamedTuple

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANES, first_lanes, load, spread, store
from knapnumba.compiled.machine import count_bits, either, product_exceeds
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.partitioning import Ordering, item_at, new_entry
from knapnumba.solvers.scratch import Rows, Words, carve

_RANKED_ITEMS = 128  # beyond this, comparing all pairs costs more than quicksort
_RANKED_VALUE = 46_340  # the largest number whose square fits a lane


class _Arrays(NamedTuple):
    """In use only before the solver starts."""

    spare: Annotated[Integers, Rows()]
    weights: Annotated[Narrow, Words(_RANKED_ITEMS + LANES)]
    profits: Annotated[Narrow, Words(_RANKED_ITEMS + LANES)]


@inlined
def more_efficient(weight: int, profit: int, other_weight: int, other_profit: int) -> bool:
    return product_exceeds(profit, other_weight, other_profit, weight)


@inlined
def is_promising(excess: int, gain: int, weight: int, profit: int) -> bool:
    """Whether trading the `excess` weight away, at this item's rate, would leave a `gain`.

    `gain` is a packing's profit less the least profit that beats the incumbent.
    """
    return not product_exceeds(excess, profit, gain, weight)


@inlined
def order_by_efficiency(
    instance: Integers, order: Integers, workspace: Workspace, fast: bool
) -> None:
    """Sort `order`, which lists the indices into an (items, 2) instance."""
    largest = 0
    for item in range(len(instance)):
        largest = max(largest, instance[item, WEIGHT], instance[item, PROFIT])
    if fast and len(instance) <= _RANKED_ITEMS and largest <= _RANKED_VALUE:
        _order_by_ranking(instance, order, workspace)
        return
    weights, profits, spare = (
        raw(workspace.weights),
        raw(workspace.profits),
        carve(_Arrays, workspace).spare,
    )
    for item in range(len(instance)):
        weights[item], profits[item] = instance[item, WEIGHT], instance[item, PROFIT]
        spare[item] = new_entry(item, weights[item], profits[item])
    if fast:
        for place in range(len(instance)):
            order[place] = item_at(Ordering(spare, len(instance), weights, profits, False), place)
    else:
        order_by_merging(weights, profits, order, spare)


@helper
def order_by_merging(weights: Any, profits: Any, order: Integers, merged: Integers) -> None:
    """Sort `order`, some indices of items, by a stable bottom-up merge sort into `merged`."""
    items, run = len(order), 1
    while run < items:
        for start in range(0, items, 2 * run):
            middle, end = min(start + run, items), min(start + 2 * run, items)
            left, right = start, middle
            for place in range(start, end):
                one, other = raw(order)[min(left, middle - 1)], raw(order)[min(right, end - 1)]
                is_ahead = more_efficient(
                    weights[other], profits[other], weights[one], profits[one]
                )
                from_right = (left == middle) | ((right < end) & is_ahead)
                raw(merged)[place] = either(from_right, other, one)
                left, right = left + (not from_right), right + from_right
        for place in range(items):
            order[place] = merged[place]
        run *= 2


@helper
def _order_by_ranking(instance: Integers, order: Integers, workspace: Workspace) -> None:
    """The same order without a branch, for few items with small values.

    An item's place is the number of more efficient items plus the number of equally efficient
    earlier ones, and sixteen are compared at a time.
    """
    items = len(instance)
    _, weights, profits = carve(_Arrays, workspace)
    for item in range(items):
        weights[item], profits[item] = instance[item, WEIGHT], instance[item, PROFIT]
    store(weights, items, spread(1))  # padding that is less efficient than any item
    store(profits, items, spread(0))
    for item in range(items):
        place = 0
        for start in range(0, items, LANES):
            theirs = load(profits, start) * instance[item, WEIGHT]
            ours = load(weights, start) * instance[item, PROFIT]
            earlier = first_lanes(item - start)
            place += count_bits((theirs > ours) | ((theirs >= ours) & earlier))
        order[place] = item
