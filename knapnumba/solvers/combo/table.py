"""The states as a table of profits by weight, for when they fill their range densely.

A list has at most one state of each weight, so the table holds the same states. A merge is then
the greater of two shifted copies, cell by cell. A state is dominated exactly when it is no more
profitable than some lighter one, which a running maximum tells. It is promising exactly when its
profit is above a line, which is followed in whole numbers with its remainder. So one pass in vector
lanes leaves the list's states, and the count needs only their number.
"""

from knapnumba.arrays import Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import (
    LANES,
    Lanes,
    first_lanes,
    last_lane,
    load,
    maximum,
    preceded_by,
    running_maximum,
    spread,
    store,
    where,
)
from knapnumba.compiled.machine import count_bits
from knapnumba.compiled.pointers import narrowed, raw
from knapnumba.solvers.combo import lists
from knapnumba.solvers.combo.arrays import Cut, Item, Level

LIMIT = 2**30  # of the total profit and of any weight
EMPTY = -LIMIT  # stays negative whatever profit is added

_CELLS_A_STEP = 24


@inlined
def fits_lanes(heaviest: int, total_weight: int, total_profit: int) -> bool:
    return max(heaviest, total_weight // 4, total_profit) < LIMIT


@inlined
def has_room(level: Level, cells: int) -> bool:
    """For a table that large with its margins, beside the list that it comes from or becomes."""
    return level.run.floor + 2 * level.run.length + cells // 2 + 4 * LANES <= len(level.arena)


@helper
def from_list(level: Level, cells: int) -> None:
    """The table goes at the top of the arena, as it grows downward."""
    run, words, table = level.run, raw(level.arena), raw(narrowed(level.arena))
    for word in range(2 * run.length):
        words[run.floor + word] = words[run.start + word]
    run.first_weight, run.cells = words[run.floor + lists.WEIGHT], cells
    run.start = 2 * len(level.arena) - 2 * LANES - cells
    _empty(narrowed(level.arena), run.start, run.start + cells)
    origin = run.start - run.first_weight
    for state in range(run.floor, run.floor + 2 * run.length, 2):
        table[origin + words[state + lists.WEIGHT]] = words[state + lists.PROFIT]
    level.job.work += run.length // 2


@helper
def to_list(level: Level) -> bool:
    """Tell whether the arena had room."""
    run, words, table = level.run, raw(level.arena), raw(narrowed(level.arena))
    if not has_room(level, run.cells):
        return False
    _move_up(level, 0)
    top, start, first_weight = run.floor, run.start, run.first_weight
    for cell in range(run.cells):
        profit = table[start + cell]
        words[top + lists.WEIGHT], words[top + lists.PROFIT] = first_weight + cell, profit
        top += 2 * (profit >= 0)
    level.job.work += run.cells // 8
    run.start, run.cells = run.floor, 0
    return True


@helper
def advance(level: Level, shift: Item, cut: Cut) -> bool:
    """As `lists.advance`. Each new cell is written in place of the lighter of its two sources."""
    run, table, gap = level.run, narrowed(level.arena), abs(shift.weight)
    spare = len(table) - 2 * run.floor - run.cells - 2 * gap - 3 * LANES
    if spare < 0:
        return False
    if run.start - gap - LANES < 2 * run.floor or run.start + run.cells + gap + LANES > len(table):
        _move_up(level, gap)
    _empty(table, run.start - gap, run.start)
    _empty(table, run.start + run.cells, run.start + run.cells + gap)
    lightest = run.first_weight + min(shift.weight, 0)
    beyond = lightest + run.cells + gap

    # Lighter than `tested`, any profit is promising, and from `hopeless` on none is.
    capacity, light, heavy = run.capacity, cut.light, cut.heavy
    tested = capacity - cut.target * light.weight // light.profit if light.profit else lightest
    hopeless = capacity + 1 + (LIMIT - cut.target) * heavy.weight // heavy.profit
    beyond = min(beyond, hopeless, cut.most_weight + 1)

    run.start, run.first_weight, run.length = run.start - gap, lightest, 0
    weight, best = lightest, spread(-1)
    for end, target, rate in (
        (tested, 0, Item(1, 0)),
        (capacity + 1, cut.target, light),
        (beyond, cut.target, heavy),
    ):
        if weight < min(end, beyond):
            best = _merge(level, weight, min(end, beyond), shift, target, rate, best)
            weight = min(end, beyond)
    run.cells = weight - lightest
    level.job.work += run.cells // _CELLS_A_STEP + gap // _CELLS_A_STEP
    if run.length:
        _trim(level)
    return True


@inlined
def _merge(
    level: Level, first: int, end: int, shift: Item, target: int, rate: Item, best: Lanes
) -> Lanes:
    """Make the cells of these weights. `best`, in every lane, is the highest profit so far."""
    run, table, gap = level.run, narrowed(level.arena), abs(shift.weight)
    start, stop = run.start + first - run.first_weight, run.start + end - run.first_weight

    # A promising profit is above target + floor(((weight - capacity) * p - 1) / w).
    line = remainders = spread(0)
    whole, rest = divmod((first - run.capacity) * rate.profit - 1, rate.weight)
    rise, more = divmod(rate.profit, rate.weight)
    for lane in range(LANES):
        line = where(1 << lane, spread(target + whole), line)
        remainders = where(1 << lane, spread(rest), remainders)
        carry = rest + more >= rate.weight
        whole, rest = whole + rise + carry, rest + more - carry * rate.weight
    rise, rest = divmod(LANES * rate.profit, rate.weight)

    added, removed, length = max(shift.profit, 0), min(shift.profit, 0), 0
    for at in range(start, stop, LANES):
        lighter, inside = load(table, at), first_lanes(stop - at)
        profits, needed = lighter, maximum(best, line)
        if gap:  # without a merge, no state is dominated
            profits = maximum(lighter + added, load(table, at + gap) + removed)
            records = running_maximum(where(inside, profits, spread(EMPTY)))
            needed = maximum(needed, preceded_by(records, best))
            best = maximum(best, last_lane(records))
        kept = (profits > needed) & inside
        store(table, at, where(kept, profits, where(inside, spread(EMPTY), lighter)))
        length += count_bits(kept)
        line, remainders = line + rise, remainders + rest
        carries = remainders >= rate.weight
        line = where(carries, line + 1, line)
        remainders = where(carries, remainders - rate.weight, remainders)
    run.length += length
    return best


@inlined
def _trim(level: Level) -> None:
    """Make the first and the last cell states."""
    run, table = level.run, narrowed(level.arena)
    first, end = run.start, run.start + run.cells
    while not load(table, first) >= 0:
        first += LANES
    while raw(table)[first] < 0:
        first += 1
    end = last_state(table, end) + 1
    run.first_weight += first - run.start
    run.start, run.cells = first, end - first


@inlined
def last_state(table: Narrow, end: int) -> int:
    """The last cell before `end` that has a state. There must be one."""
    while not load(table, end - LANES) >= 0:
        end -= LANES
    while raw(table)[end - 1] < 0:
        end -= 1
    return end - 1


@helper
def _move_up(level: Level, margin: int) -> None:
    """Put the table that far below the top of the arena."""
    run, table = level.run, raw(narrowed(level.arena))
    start = 2 * len(level.arena) - 2 * LANES - margin - run.cells
    source, cells = run.start, run.cells
    if start > source:
        for cell in range(cells - 1, -1, -1):
            table[start + cell] = table[source + cell]
    else:
        for cell in range(cells):
            table[start + cell] = table[source + cell]
    run.start = start


@inlined
def _empty(table: Narrow, start: int, end: int) -> None:
    for cell in range(start, end):
        raw(table)[cell] = EMPTY
