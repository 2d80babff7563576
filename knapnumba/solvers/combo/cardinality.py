"""combo's cardinality bound.

A better packing may need at least one item more than the break packing has, or have room for no
more. Adding the same `extra` to every weight, and that many times `extra` to the capacity, keeps
every such packing feasible. So the optimum of this *changed instance* is a ceiling for them.
"""

from typing import NamedTuple

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import product_exceeds
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT, MAX_TOTAL
from knapnumba.solvers.combo import lists, order, recovery, turns
from knapnumba.solvers.combo.arrays import MAIN, SUB_SOLVE, Arrays, Level, level_in
from knapnumba.solvers.combo.run import begin, proceed
from knapnumba.solvers.contract import EXACT, Workspace
from knapnumba.solvers.partitioning import Ordering, find_break, item_of, new_entry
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
    for place in range(run.items):
        heaviest = max(heaviest, main.weights[item_of(raw(main.entries)[place])])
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
    values, ones = main.profits if by_profit else main.weights, raw(arrays.ones)
    weights, profits = (ones, values) if by_profit else (values, ones)
    for place in range(items):
        item = item_of(raw(main.entries)[place])
        ones[item] = 1
        raw(arrays.spare)[place] = new_entry(item, weights[item], profits[item])
    ordering = Ordering(arrays.spare, items, weights, profits, False)
    if not main.job.is_fast:
        order.sort_plainly(ordering, workspace)
    return find_break(ordering, values, limit)[0]


@inlined
def _bound_case(workspace: Workspace, candidates: int, packed: int, extras: tuple[int, int]) -> int:
    """Bisect for the `extra` with the lowest linear bound, and solve that instance if need be."""
    main, sub = level_in(workspace, MAIN), level_in(workspace, SUB_SOLVE)
    best = Changed(0, 0, 0, 0)
    bound, numerator, denominator = turns.linear_ceiling(main), 0, 1
    low, high = extras
    while low <= high and turns.goes_on(main, workspace):
        changed = _change(workspace, candidates, (low + high) // 2, packed)
        if changed.capacity < 0:
            return main.run.incumbent
        order.enter_items(sub, workspace, candidates, changed.extra, MAX_COUNT)
        taken, weight = find_break(order.ordering_of(sub), sub.weights, changed.capacity)
        profit = changed.banked_profit + order.total_of(sub, sub.profits, taken)
        items, rest, divisor = sub.run.items, 0, 1
        if taken < items:
            rate = order.rate_in(sub, taken)
            whole, rest = turns.fraction_of(changed.capacity - weight, rate)
            profit, divisor = profit + whole, rate.weight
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
    for item in carve(Arrays, workspace).candidates[: candidates if extra < 0 else 0]:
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
