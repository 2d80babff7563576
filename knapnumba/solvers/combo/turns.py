"""One run of the dynamic program, turn by turn. Each turn handles one item.

A state is a packing that agrees with the break packing on every item not yet handled. It may be
too heavy, since the items left of the break item can still come out.
"""

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import product_exceeds, wrapping_product
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.combo import haste, lists, states
from knapnumba.solvers.combo.arrays import NO_PLACE, Cut, Item, Level
from knapnumba.solvers.combo.order import item_in
from knapnumba.solvers.contract import EXACT, OUT_OF_WORK, Workspace, is_stopped
from knapnumba.solvers.ordering import is_promising
from knapnumba.solvers.partitioning import item_of

TURN_COST = 8


@inlined
def goes_on(level: Level, workspace: Workspace) -> bool:
    job, run = level.job, level.run
    has_items = run.left >= 0 or run.right < run.items
    if job.status != EXACT or not (has_items and run.length and run.incumbent < run.ceiling):
        return False
    if job.work > job.max_work or job.count > job.max_count or is_stopped(workspace):
        job.status = OUT_OF_WORK
    return job.status == EXACT


@helper
def take_turn(level: Level, place: int) -> None:
    """Merge the item in this place if it passes the tests, and prune."""
    shift = shift_of(level, place)
    passes = passes_cheap_test(level, shift)
    if not passes and haste.may_put_off(level):
        _mark_handled(level, place)
        haste.put_off(level)
        level.job.work += TURN_COST
        return
    if passes and level.run.put_off:
        merge_and_prune(level, NO_PLACE)
        if not level.run.length:
            return
    if passes and not level.job.is_combo:
        passes = _passes_thorough_test(level, shift)
    if not passes:
        _mark_handled(level, place)
    merge_and_prune(level, place if passes else NO_PLACE)


@helper
def merge_and_prune(level: Level, place: int) -> None:
    """The incumbent that the merge will give is found first, so that both take one pass."""
    job, run, merges = level.job, level.run, place != NO_PLACE
    shift = _enter(level, place) if merges else Item(0, 0)
    profit, tag = states.best_fitting(level, shift)
    if profit != states.NO_PROFIT and profit > run.incumbent:
        run.best_tag = lists.shifted_tag(tag, shift, run.merges) if merges else tag
        run.incumbent, run.best_merges = profit, run.merges + merges

    most_weight = MAX_COUNT - 1
    if job.is_guarded:
        most_weight = run.capacity + min(run.left_weight, most_weight - run.capacity)
    cut = Cut(run.incumbent + 1, _right_rate(level), _left_rate(level), most_weight)
    # A sub-solve takes the arena above a list, so a table waits until there can be none.
    states.advance(level, shift, cut, job.is_fast and run.has_bounded and not run.is_tagged)
    run.merges, run.put_off = run.merges + merges, 0
    job.work += TURN_COST


@helper
def merge_only(level: Level, place: int) -> None:
    keep_all = Cut(0, Item(0, 0), Item(0, 0), MAX_COUNT)
    states.advance(level, _enter(level, place), keep_all, False)
    level.run.merges += 1


@inlined
def shift_of(level: Level, place: int) -> Item:
    """Of the item that is in this place now. Sorting never moves it across the break item."""
    item, sign = item_of(raw(level.entries)[place]), 1 if place >= level.run.break_item else -1
    return Item(sign * level.weights[item], sign * level.profits[item])


@inlined
def passes_cheap_test(level: Level, shift: Item) -> bool:
    """Whether the shifted break packing is promising at the break item's rate."""
    run, rate = level.run, shift_of(level, level.run.break_item)
    excess = run.break_weight + shift.weight - run.capacity
    gain = run.break_profit + shift.profit - run.incumbent - 1
    return is_promising(excess, gain, rate.weight, rate.profit)


@helper
def fraction_of(room: int, item: Item) -> tuple[int, int]:
    """divmod(room * profit, weight), for room < weight. The product may pass 64 bits."""
    if max(room, item.profit) < 2**31:
        return divmod(room * item.profit, item.weight)
    low, high = 0, item.profit
    while low < high:
        middle = high - (high - low) // 2
        if product_exceeds(middle, item.weight, room, item.profit):
            high = middle - 1
        else:
            low = middle
    # The remainder is not negative, so the products' low 63 bits are enough.
    whole, part = wrapping_product(room, item.profit), wrapping_product(low, item.weight)
    return low, (whole & MAX_COUNT) - (part & MAX_COUNT) & MAX_COUNT


@inlined
def linear_ceiling(level: Level) -> int:
    """The break packing, filled up with a part of the break item."""
    run = level.run
    break_item = shift_of(level, run.break_item)
    return run.break_profit + fraction_of(run.capacity - run.break_weight, break_item)[0]


@inlined
def _passes_thorough_test(level: Level, shift: Item) -> bool:
    """An item that takes every state across the capacity must leave one of them promising."""
    lightest, heaviest = states.weight_range(level)
    if shift.weight > 0:
        passes, rate = lightest + shift.weight <= level.run.capacity, _left_rate(level)
    else:
        passes, rate = heaviest + shift.weight > level.run.capacity, _right_rate(level)
    return passes or states.any_promising(level, shift, rate)


@inlined
def _enter(level: Level, place: int) -> Item:
    """Count the states that enter this item's merge, and give its shift."""
    shift = shift_of(level, place)
    level.job.count += level.run.length
    level.merged[level.run.merges] = item_of(raw(level.entries)[place])
    _mark_handled(level, place)
    return shift


@inlined
def _mark_handled(level: Level, place: int) -> None:
    run, item = level.run, item_of(raw(level.entries)[place])
    level.handled[item] = True
    if place < run.break_item:
        run.left_weight -= level.weights[item]
        while run.left >= 0 and level.handled[item_in(level, run.left)]:
            run.left -= 1
    else:
        while run.right < run.items and level.handled[item_in(level, run.right)]:
            run.right += 1


@inlined
def _right_rate(level: Level) -> Item:
    """Nothing left to add earns more for its weight."""
    return shift_of(level, level.run.right) if level.run.right < level.run.items else Item(1, 0)


@inlined
def _left_rate(level: Level) -> Item:
    """Nothing left to remove costs less for its weight."""
    if level.run.left < 0:
        return Item(0, 1)
    weight, profit = shift_of(level, level.run.left)
    return Item(-weight, -profit)
