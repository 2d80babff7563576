"""What a run asks of its states, whether they are a list or a table."""

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.pointers import narrowed, raw
from knapnumba.solvers.combo import lists, table
from knapnumba.solvers.combo.arrays import Cut, Item, Level
from knapnumba.solvers.contract import OUT_OF_MEMORY
from knapnumba.solvers.ordering import is_promising

NO_PROFIT = -1

_FEWEST_FOR_A_TABLE = 200
_DENSE, _SPARSE = 16, 32  # cells for each state


@inlined
def begin(level: Level) -> None:
    """One state: the break packing."""
    run, words = level.run, level.arena
    run.start, run.length, run.cells = run.floor, 1, 0
    words[run.floor + lists.WEIGHT] = run.break_weight
    words[run.floor + lists.PROFIT] = run.break_profit
    words[run.floor + lists.TAG] = run.break_item


@inlined
def weight_range(level: Level) -> tuple[int, int]:
    run, words = level.run, raw(level.arena)
    if run.cells:
        return run.first_weight, run.first_weight + run.cells - 1
    last = lists.end_of(level) - lists.stride_of(level)
    return words[run.start + lists.WEIGHT], words[last + lists.WEIGHT]


@helper
def best_fitting(level: Level, shift: Item) -> tuple[int, int]:
    """The highest profit of a shifted state that fits, or NO_PROFIT, and that state's tag."""
    run, words = level.run, raw(level.arena)
    if weight_range(level)[0] + shift.weight > run.capacity:
        return NO_PROFIT, 0
    if run.cells:
        cells = narrowed(level.arena)
        fitting = min(run.capacity - shift.weight - run.first_weight + 1, run.cells)
        return cells[table.last_state(cells, run.start + fitting)] + shift.profit, 0
    state = lists.first_beyond(level, shift.weight, run.capacity) - lists.stride_of(level)
    tag = words[state + lists.TAG] if run.is_tagged else 0
    return words[state + lists.PROFIT] + shift.profit, tag


@helper
def any_promising(level: Level, shift: Item, rate: Item) -> bool:
    """Whether some shifted state is promising at this rate."""
    run, words, cells = level.run, raw(level.arena), raw(narrowed(level.arena))
    excess, gain = shift.weight - run.capacity, shift.profit - run.incumbent - 1
    for cell in range(run.cells):
        weight, profit = run.first_weight + cell, cells[run.start + cell]
        if profit >= 0 and is_promising(weight + excess, profit + gain, rate.weight, rate.profit):
            level.job.work += cell // 8
            return True
    for state in range(run.start, 0 if run.cells else lists.end_of(level), lists.stride_of(level)):
        weight, profit = words[state + lists.WEIGHT], words[state + lists.PROFIT]
        if is_promising(weight + excess, profit + gain, rate.weight, rate.profit):
            return True
    level.job.work += max(run.cells // 8, run.length // 4)
    return False


@helper
def advance(level: Level, shift: Item, cut: Cut, may_tabulate: bool) -> None:
    """Merge the states with their shifted copy, unless the shift is 0, and cut them."""
    run, (lightest, heaviest) = level.run, weight_range(level)
    cells = heaviest - lightest + 1
    cells_a_state = (cells + abs(shift.weight)) // run.length if run.fits_lanes else _SPARSE + 1
    has_room = True
    if run.cells:
        if cells_a_state > _SPARSE:
            has_room = table.to_list(level)
    elif may_tabulate and run.length >= _FEWEST_FOR_A_TABLE and cells_a_state <= _DENSE:
        if table.has_room(level, cells + 2 * abs(shift.weight)):
            table.from_list(level, cells)
        elif level.job.can_grow:
            has_room = False
    if has_room:
        has_room = (
            table.advance(level, shift, cut) if run.cells else lists.advance(level, shift, cut)
        )
    if not has_room:
        level.job.status = OUT_OF_MEMORY
