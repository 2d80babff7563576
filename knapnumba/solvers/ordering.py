"""Efficiency order: the greatest profit per weight first, and ties in input order."""

from typing import Annotated, NamedTuple

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANES, load, spread, store
from knapnumba.compiled.machine import count_bits, product_exceeds
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.scratch import Rows, Words, carve

RANKED_ITEMS = 256  # beyond this, comparing all pairs costs more than merging
RANKED_VALUE = 46_340  # the largest number whose square fits a lane


class _Arrays(NamedTuple):
    """In use only before the solver starts."""

    merged: Annotated[Integers, Rows()]
    weights: Annotated[Narrow, Words(RANKED_ITEMS + LANES)]
    profits: Annotated[Narrow, Words(RANKED_ITEMS + LANES)]


@inlined
def more_efficient(weight: int, profit: int, other_weight: int, other_profit: int) -> bool:
    return product_exceeds(profit, other_weight, other_profit, weight)


@helper
def order_by_merging(instance: Integers, order: Integers, workspace: Workspace) -> None:
    """Sort `order`, the indices into an (items, 2) instance, by a bottom-up merge sort."""
    items, merged = len(instance), carve(_Arrays, workspace).merged
    run = 1
    while run < items:
        for start in range(0, items, 2 * run):
            middle, end = min(start + run, items), min(start + 2 * run, items)
            left, right = start, middle
            for place in range(start, end):
                if left == middle or (right < end and _precedes(instance, order, right, left)):
                    merged[place] = order[right]
                    right += 1
                else:
                    merged[place] = order[left]
                    left += 1
        for place in range(items):
            order[place] = merged[place]
        run *= 2


@inlined
def _precedes(instance: Integers, order: Integers, first: int, second: int) -> bool:
    one, other = instance[order[first]], instance[order[second]]
    return more_efficient(one[WEIGHT], one[PROFIT], other[WEIGHT], other[PROFIT])


@helper
def order_by_ranking(instance: Integers, order: Integers, workspace: Workspace) -> None:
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
            earlier = (1 << min(max(item - start, 0), LANES)) - 1
            place += count_bits((theirs > ours) | ((theirs >= ours) & earlier))
        order[place] = item
