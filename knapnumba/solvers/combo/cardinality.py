"""combo's cardinality bound.

A better packing may need at least one item more than the break packing has, or have room for no
more. Adding the same `extra` to every weight, and that many times `extra` to the capacity, keeps
every such packing feasible. So the optimum of this *changed instance* is a ceiling for them.
"""

from typing import NamedTuple

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import product_exceeds
from knapnumba.limits import MAX_COUNT, MAX_TOTAL
from knapnumba.solvers.combo import lists, recovery, turns
from knapnumba.solvers.combo.arrays import MAIN, SUB_SOLVE, Arrays, Item, Level, level_in
from knapnumba.solvers.combo.run import begin, proceed, sort_changed
from knapnumba.solvers.contract import EXACT, Workspace
from knapnumba.solvers.ordering import order_by_merging
from knapnumba.solvers.scratch import carve


class Changed(NamedTuple):
    """A changed instance. Items that no longer weigh anything are packed at once."""

    extra: int
    capacity: int
    banked_items: int
    banked_profit: int


@helper
def lower_ceiling(workspace: Workspace, candidates: int) -> None:
    main = level_in(workspace, MAIN)
    run, heaviest = main.run, 0
    for item in range(run.items):
        heaviest = max(heaviest, main.weights[item])
    if heaviest > MAX_TOTAL // run.items:  # the changed weights could overflow
        return
    packed = run.break_item
    most = _longest_within(main, workspace, run.capacity, by_profit=False)
    least = _longest_within(main, workspace, run.incumbent, by_profit=True) + 1

    # For each case, 1 is "at least one item more" and 0 is "no more items".
    if least == packed + 1 or most == packed:
        first, cases = int(least == packed + 1), 1
    elif most == packed + 1 or least == packed:
        first, cases = int(most == packed + 1), 2
    else:
        return
    ceiling = 0
    for case in range(cases):
        more = first ^ case
        extras = (-heaviest, 0) if more else (0, heaviest)
        ceiling = max(ceiling, _bound_case(workspace, candidates, packed + more, extras))
    run.ceiling = max(min(run.ceiling, ceiling), run.incumbent)


@helper
def _longest_within(main: Level, workspace: Workspace, limit: int, by_profit: bool) -> int:
    """How many of the lightest items, or of the most profitable, have a total within `limit`."""
    arrays, items = carve(Arrays, workspace), main.run.items
    values, ones = workspace.profits if by_profit else workspace.weights, arrays.ones
    for place in range(items):
        arrays.order[place] = main.origins[place]
    weights, profits = (ones, values) if by_profit else (values, ones)
    order_by_merging(weights, profits, arrays.order[:items], arrays.sorting)
    for place in range(items):
        limit -= values[arrays.order[place]]
        if limit < 0:
            return place
    return items


@inlined
def _bound_case(workspace: Workspace, candidates: int, packed: int, extras: tuple[int, int]) -> int:
    """Bisect for the `extra` with the lowest linear bound, and solve that instance if need be."""
    main, arrays = level_in(workspace, MAIN), carve(Arrays, workspace)
    best = Changed(0, 0, 0, 0)
    bound, numerator, denominator = turns.linear_ceiling(main), 0, 1
    low, high = extras
    while low <= high and turns.goes_on(main, workspace):
        changed = _change(workspace, candidates, (low + high) // 2, packed)
        if changed.capacity < 0:
            return main.run.incumbent
        items = sort_changed(main, workspace, candidates, changed.extra, MAX_COUNT)
        room, profit, taken = changed.capacity, changed.banked_profit, 0
        rest, divisor = 0, 1
        for item in arrays.order[:items]:
            if arrays.changed[item] > room:
                divisor = arrays.changed[item]
                whole, rest = turns.fraction_of(room, Item(divisor, workspace.profits[item]))
                profit += whole
                break
            room, profit = room - arrays.changed[item], profit + workspace.profits[item]
            taken += 1
        is_less = product_exceeds(numerator, divisor, rest, denominator)
        if profit < bound or (profit == bound and is_less):
            best, bound, numerator, denominator = changed, profit, rest, divisor
        if taken < items and changed.banked_items + taken < packed:
            high = changed.extra - 1
        else:
            low = changed.extra + 1
    if bound <= main.run.incumbent or best.extra == 0 or main.job.status != EXACT:
        return bound
    return _sub_solve(workspace, candidates, best, packed)


@inlined
def _change(workspace: Workspace, candidates: int, extra: int, packed: int) -> Changed:
    capacity, items, profit = level_in(workspace, MAIN).run.capacity + extra * packed, 0, 0
    for item in carve(Arrays, workspace).candidates[:candidates]:
        if workspace.weights[item] + extra <= 0:
            capacity -= workspace.weights[item] + extra
            items, profit = items + 1, profit + workspace.profits[item]
    return Changed(extra, capacity, items, profit)


@inlined
def _sub_solve(workspace: Workspace, candidates: int, changed: Changed, packed: int) -> int:
    """The changed instance's optimum. With exactly `packed` items, it is feasible for the real one.

    Only tags tell that number, and a table has none. So a fast job learns it from a second,
    uncounted run, which stops at that profit, and only if the incumbent is at stake.
    """
    main, sub = level_in(workspace, MAIN), level_in(workspace, SUB_SOLVE)
    job, run = main.job, sub.run
    is_tagged, ceiling, count = main.run.is_tagged or not job.is_fast, MAX_COUNT, -1
    while True:
        run.capacity, run.incumbent = changed.capacity, main.run.incumbent - changed.banked_profit
        run.ceiling, run.floor, run.is_tagged = ceiling, lists.end_of(main), is_tagged
        begin(sub, workspace, candidates, changed.extra)
        run.has_bounded = True
        proceed(sub, workspace)
        count = job.count = job.count if count < 0 else count
        if is_tagged or run.best_merges < 0 or job.status != EXACT:
            break
        is_tagged, ceiling, job.count = True, run.incumbent, 0

    items = changed.banked_items + run.best_tag % 2**lists.PACKED_BITS
    if job.status == EXACT and run.best_merges >= 0 and items == packed:
        main.run.incumbent, main.run.best_merges = run.incumbent + changed.banked_profit, -1
        if main.run.is_tagged:
            recovery.note_packing(sub, workspace, candidates, changed.extra)
    return run.incumbent + changed.banked_profit
