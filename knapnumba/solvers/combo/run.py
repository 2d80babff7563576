"""One run from its start to its end, with what combo adds to it but the cardinality bound."""

from math import gcd

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import bit_length
from knapnumba.solvers.combo import states, table, turns
from knapnumba.solvers.combo.arrays import Arrays, Level
from knapnumba.solvers.combo.turns import NO_ITEM
from knapnumba.solvers.contract import EXACT, Workspace
from knapnumba.solvers.ordering import order_by_merging
from knapnumba.solvers.scratch import carve

# The list's length past which each remedy is used, once.
_PAIRING_LENGTH, _CARDINALITY_LENGTH, _DIVISOR_LENGTH = 10_000, 2_000, 1_000


@helper
def sort_changed(
    level: Level, workspace: Workspace, candidates: int, extra: int, most_weight: int
) -> int:
    """Add `extra` to the candidates' weights, and put those then from 1 to `most_weight` in order
    of efficiency. Give their number."""
    arrays, items = carve(Arrays, workspace), 0
    for item in arrays.candidates[:candidates]:
        arrays.changed[item], arrays.order[items] = workspace.weights[item] + extra, item
        items += 0 < arrays.changed[item] <= most_weight
    order_by_merging(arrays.changed, workspace.profits, arrays.order[:items], arrays.sorting)
    level.job.work += items * bit_length(items)
    return items


@helper
def begin(level: Level, workspace: Workspace, candidates: int, extra: int) -> None:
    """Start on the candidates, with `extra` added to their weights. The caller has set the run's
    capacity, incumbent, ceiling, floor and whether it is tagged."""
    arrays, run = carve(Arrays, workspace), level.run
    run.items = sort_changed(level, workspace, candidates, extra, run.capacity)
    run.break_item = run.break_weight = run.break_profit = 0
    total_weight = total_profit = heaviest = greedy_weight = greedy_profit = 0
    for place, item in enumerate(arrays.order[: run.items]):
        weight, profit = arrays.changed[item], workspace.profits[item]
        level.weights[place], level.profits[place] = weight, profit
        level.origins[place], level.handled[place] = item, False
        total_weight, total_profit = total_weight + weight, total_profit + profit
        heaviest = max(heaviest, weight)
        if total_weight <= run.capacity:
            run.break_item, run.break_weight, run.break_profit = (
                place + 1,
                total_weight,
                total_profit,
            )
        if greedy_weight + weight <= run.capacity:
            greedy_weight, greedy_profit = greedy_weight + weight, greedy_profit + profit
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
            _merge_starting_core(level)
        else:  # one short, so that the dynamic program meets an optimal packing itself
            run.incumbent = greedy_profit - 1
    turns.merge_and_prune(level, NO_ITEM)


@helper
def proceed(level: Level, workspace: Workspace) -> bool:
    """Take turns to the end. Or else give True: the list calls for the cardinality bound, which
    is the caller's to apply, with `divide_if_long`, before it calls again."""
    run = level.run
    while turns.goes_on(level, workspace):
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
    return False


@helper
def divide_if_long(level: Level) -> None:
    """Lower the capacity to what the items that may still change can fill."""
    run = level.run
    if run.has_divided or run.length <= _DIVISOR_LENGTH:
        return
    fixed, divisor = 0, level.weights[run.break_item]
    for item in range(run.items):
        if turns.passes_cheap_test(level, item):
            divisor = gcd(divisor, level.weights[item])
        elif item < run.break_item:
            fixed += level.weights[item]
    run.capacity -= (run.capacity - fixed) % divisor
    run.has_divided = True


@inlined
def _pair(level: Level) -> None:
    """On each side, merge out of turn the item that makes the best packing with some state."""
    run = level.run
    run.has_paired = True
    for first, end, step in ((run.right, run.items, 1), (run.left, -1, -1)):
        best, best_item = run.incumbent, NO_ITEM
        for item in range(first, end if run.length else first, step):
            if not level.handled[item]:
                profit, _ = states.best_fitting(level, turns.shift_of(level, item))
                if profit > best:
                    best, best_item = profit, item
        if best_item != NO_ITEM and level.job.status == EXACT:
            turns.merge_and_prune(level, best_item)


@inlined
def _merge_starting_core(level: Level) -> None:
    """Nine items that are likely to change, where they exist."""
    run, weights = level.run, level.weights
    at, room = run.break_item, run.capacity - run.break_weight
    for rule in range(9):
        if rule < 3:
            item = at + (0, -1, 1)[rule]
        elif rule == 3:  # makes way for the break item
            item = _cheapest_to_remove(level, weights[at] - room)
        elif rule == 4:  # takes the place of the last item packed
            item = _richest_to_add(level, room + weights[at - 1])
        elif rule == 5:  # makes way for the break item and the next
            has_next = at + 1 < run.items
            wanted = weights[at] - room + (weights[at + 1] if has_next else 0)
            item = _cheapest_to_remove(level, wanted) if has_next else NO_ITEM
        elif rule == 6:
            item = _richest_to_add(level, room)
        else:
            item = 0 if rule == 7 else run.items - 1
        if 0 <= item < run.items and not level.handled[item] and level.job.status == EXACT:
            turns.merge_only(level, item)


@helper
def _cheapest_to_remove(level: Level, least_weight: int) -> int:
    best = NO_ITEM
    for item in range(level.run.break_item):
        is_free = not level.handled[item] and level.weights[item] >= least_weight
        if is_free and (best == NO_ITEM or level.profits[item] < level.profits[best]):
            best = item
    return best


@helper
def _richest_to_add(level: Level, most_weight: int) -> int:
    best = NO_ITEM
    for item in range(level.run.break_item, level.run.items):
        is_free = not level.handled[item] and level.weights[item] <= most_weight
        if is_free and (best == NO_ITEM or level.profits[item] > level.profits[best]):
            best = item
    return best
