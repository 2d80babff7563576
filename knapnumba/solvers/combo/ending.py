"""Leaving out the end of a run, where no more items are merged.

An item that fails the cheap test fails it for good, and its turn only prunes. Pruning gets stricter
with each turn. So if no item passes, or no state lasts until the turn of the first that does, the
count and the incumbent are final. The turns are taken all the same if they might exhaust the
budget, or belong to a sub-solve, whose work counts against what follows it.
"""

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import product_exceeds
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.combo import haste, lists, order, turns
from knapnumba.solvers.combo.arrays import NO_PLACE, Item, Level
from knapnumba.solvers.ordering import is_promising
from knapnumba.solvers.partitioning import item_of

ITEMS_A_ROUND = 128  # testing this many items costs about as much as a round of turns

_OUT_OF_TURN = 11  # items at most: the starting core, and a pair


@helper
def has_no_merge_left(level: Level) -> bool:
    run = level.run
    work_a_turn = turns.TURN_COST + run.length + run.cells // 16
    if product_exceeds(run.items, work_a_turn, haste.work_left(level), 1):
        return False
    right, left = _failing(level, run.right, run.items, 1), _failing(level, run.left, -1, -1)
    if min(right, left) == run.items:
        return True
    rounds = min(right, left) - _OUT_OF_TURN
    if run.cells or rounds <= 0:
        return False
    light, heavy, words = Item(1, 0), Item(0, 1), raw(level.arena)
    if run.right + rounds < run.items:
        light = order.rate_in(level, run.right + rounds)
    if run.left - rounds >= 0:
        heavy = order.rate_in(level, run.left - rounds)
    for state in range(run.start, lists.end_of(level), lists.stride_of(level)):
        excess = words[state + lists.WEIGHT] - run.capacity
        gain, rate = words[state + lists.PROFIT] - run.incumbent - 1, heavy if excess > 0 else light
        if is_promising(excess, gain, rate.weight, rate.profit):
            return False
    return True


@inlined
def _failing(level: Level, start: int, end: int, step: int) -> int:
    """How many items of this side have their turn before one passes, or `items` if none does."""
    run, entries, first = level.run, raw(level.entries), NO_PLACE
    rate, weights, profits = turns.shift_of(level, run.break_item), level.weights, level.profits
    excess, gain = run.break_weight - run.capacity, run.break_profit - run.incumbent - 1
    for place in range(start, end, step):
        item = item_of(entries[place])
        shifted = excess + step * weights[item], gain + step * profits[item]
        passes = is_promising(shifted[0], shifted[1], rate.weight, rate.profit)
        if passes and not level.handled[item] and order.is_nearer(level, place, first, step):
            first = place
    if first == NO_PLACE:
        return run.items
    before = 0
    for place in range(start, end, step):
        before += order.is_nearer(level, place, first, step)
    return before
