"""combo's starting core: nine items that are likely to change, where they exist."""

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.combo import turns
from knapnumba.solvers.combo.arrays import NO_PLACE, Level
from knapnumba.solvers.combo.order import is_nearer, item_in, rate_in
from knapnumba.solvers.contract import EXACT
from knapnumba.solvers.partitioning import SETTLED, item_of


@inlined
def merge_starting_core(level: Level) -> None:
    run = level.run
    at, room = run.break_item, run.capacity - run.break_weight
    for rule in range(9):
        place = NO_PLACE
        if rule < 3:
            place = at + (0, -1, 1)[rule]
            if 0 <= place < run.items:
                item_in(level, place)
        elif rule == 3:  # makes way for the break item
            place = _best_to_change(level, 0, at, -1, rate_in(level, at).weight - room)
        elif rule == 4:  # takes the place of the last item packed
            place = _best_to_change(level, at, run.items, 1, room + rate_in(level, at - 1).weight)
        elif rule == 5 and at + 1 < run.items:  # makes way for the break item and the next
            wanted = rate_in(level, at).weight - room + rate_in(level, at + 1).weight
            place = _best_to_change(level, 0, at, -1, wanted)
        elif rule == 6:
            place = _best_to_change(level, at, run.items, 1, room)
        elif rule > 6:
            place = _outermost(level, 0, 1) if rule == 7 else _outermost(level, run.items - 1, -1)
        exists = 0 <= place < run.items and level.job.status == EXACT
        if exists and not level.handled[item_of(raw(level.entries)[place])]:
            turns.merge_only(level, place)


@helper
def _best_to_change(level: Level, start: int, end: int, sign: int, weight: int) -> int:
    """With the sign 1, the richest item of at most that weight to add. With -1, the cheapest of at
    least that weight to remove. Of equals, the first in order."""
    best, highest = NO_PLACE, -MAX_COUNT
    for place in range(start, end):
        item = item_of(raw(level.entries)[place])
        gain = sign * level.profits[item]
        may_win = (gain >= highest) & (sign * level.weights[item] <= sign * weight)
        if (
            may_win
            and not level.handled[item]
            and (gain > highest or is_nearer(level, place, best, 1))
        ):
            best, highest = place, gain
    return best


@helper
def _outermost(level: Level, place: int, step: int) -> int:
    """Where the item is that belongs at this end. It is not beyond the nearest settled entry."""
    best = place
    while not raw(level.entries)[place] & SETTLED:
        if is_nearer(level, place, best, step):
            best = place
        place += step
    return best
