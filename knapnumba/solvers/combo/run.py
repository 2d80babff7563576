"""One run from its start to its end, with what combo adds to it but the cardinality bound."""

from math import gcd

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.combo import ending, order, states, table, turns
from knapnumba.solvers.combo.arrays import NO_PLACE, Arrays, Level
from knapnumba.solvers.combo.starting import merge_starting_core
from knapnumba.solvers.contract import EXACT, Workspace
from knapnumba.solvers.partitioning import find_break, item_of
from knapnumba.solvers.scratch import carve

# The list's length past which each remedy is used, once.
_PAIRING_LENGTH, _CARDINALITY_LENGTH, _DIVISOR_LENGTH = 10_000, 2_000, 1_000


@helper
def begin(level: Level, workspace: Workspace, candidates: int, extra: int) -> None:
    """Start on the candidates, with `extra` added to their weights. The caller has set the run's
    capacity, incumbent, ceiling, floor and whether it is tagged."""
    run = level.run
    order.enter_items(level, workspace, candidates, extra, run.capacity)
    total_weight = total_profit = heaviest = 0
    for place in range(run.items):
        item = item_of(raw(level.entries)[place])
        weight, level.handled[item] = level.weights[item], False
        total_weight, total_profit = total_weight + weight, total_profit + level.profits[item]
        heaviest = max(heaviest, weight)
    run.break_item, run.break_weight = find_break(
        order.ordering_of(level), level.weights, run.capacity
    )
    run.break_profit = order.total_of(level, level.profits, run.break_item)
    if run.break_item:
        order.item_in(level, run.break_item - 1)  # the next item on each side is always settled
    run.left, run.right, run.left_weight = run.break_item - 1, run.break_item, run.break_weight
    run.merges, run.best_merges = 0, -1
    run.has_paired = run.has_bounded = run.has_divided = not level.job.is_combo
    run.fits_lanes = table.fits_lanes(heaviest, total_weight, total_profit)
    states.begin(level)

    if run.break_item == run.items:
        run.ceiling = total_profit
    else:
        run.ceiling = min(run.ceiling, turns.linear_ceiling(level))
        if level.job.is_combo:
            merge_starting_core(level)
        else:  # one short, so that the dynamic program meets an optimal packing itself
            room, spare = run.capacity - run.break_weight, carve(Arrays, workspace).spare
            run.incumbent = run.break_profit + order.greedy_gain(level, room, spare) - 1
    turns.merge_and_prune(level, NO_PLACE)


@helper
def proceed(level: Level, workspace: Workspace) -> bool:
    """Take turns to the end. Or else give True: the list calls for the cardinality bound, which
    is the caller's to apply, with `divide_if_long`, before it calls again."""
    run, idle = level.run, 0
    may_skip = level.job.is_fast and not run.floor
    while turns.goes_on(level, workspace):
        merges = run.merges
        if run.right < run.items:
            turns.take_turn(level, run.right)
        if run.left >= 0 and turns.goes_on(level, workspace):
            turns.take_turn(level, run.left)
        if not turns.goes_on(level, workspace):
            break
        if not run.has_paired and run.length > _PAIRING_LENGTH:
            _pair(level)
        if not run.has_bounded and run.length > _CARDINALITY_LENGTH:
            run.has_bounded = True
            return level.job.status == EXACT
        divide_if_long(level)
        idle = idle + 1 if run.merges == merges else 0
        if may_skip and idle * ending.ITEMS_A_ROUND > run.items:
            if ending.has_no_merge_left(level):
                break
            idle = -run.items // 16  # some item is waiting for its turn
    return False


@helper
def divide_if_long(level: Level) -> None:
    """Lower the capacity to what the items that may still change can fill."""
    run = level.run
    if run.has_divided or run.length <= _DIVISOR_LENGTH:
        return
    run.has_divided = True
    fixed, divisor = 0, turns.shift_of(level, run.break_item).weight
    for place in range(run.items):
        shift = turns.shift_of(level, place)
        if turns.passes_cheap_test(level, shift):
            divisor = gcd(divisor, shift.weight)
        elif place < run.break_item:
            fixed -= shift.weight
        if divisor == 1:
            return
    run.capacity -= (run.capacity - fixed) % divisor


@inlined
def _pair(level: Level) -> None:
    """On each side, merge out of turn the item that makes the best packing with some state. Of
    equals, it is the nearest to the break item."""
    run = level.run
    run.has_paired = True
    for first, end, step in ((run.right, run.items, 1), (run.left, -1, -1)):
        highest, best = run.incumbent, NO_PLACE
        for place in range(first, end if run.length else first, step):
            if not level.handled[item_of(raw(level.entries)[place])]:
                profit, _ = states.best_fitting(level, turns.shift_of(level, place))
                is_tied = profit == highest and best != NO_PLACE
                if profit > highest or (is_tied and order.is_nearer(level, place, best, step)):
                    highest, best = profit, place
        if best != NO_PLACE and level.job.status == EXACT:
            turns.merge_and_prune(level, best)
