"""The layout of Pisinger's generator and Jooken's set: `n`, then `n` lines `id p w`, then `c`."""

from collections.abc import Sequence

from knapnumba.instances.formats import counted
from knapnumba.instances.formats.columns import Columns
from knapnumba.instances.formats.numbers import whole_number
from knapnumba.instances.formats.source import Draft, Source
from knapnumba.instances.formats.spelling import join_lines, spell_capacity, spell_items
from knapnumba.instances.instance import Instance


def recognises(source: Source) -> bool:
    grid = source.grid
    opening = counted.opening_row(grid, 1)
    if opening is None or opening + 1 == len(grid.rows):
        return False
    return len(grid.filled(opening + 1)) >= 3


def read(source: Source) -> list[Draft]:
    grid = source.grid
    opening = counted.opening_row(grid, 1) or 0
    count = counted.item_count(grid, opening, grid.filled(opening)[0])
    start, end = opening + 1, opening + 1 + count
    items = counted.read_items(source, start, count, "id p w")
    capacity = counted.lone_capacity(grid, end)
    notes = counted.closing_notes(source, opening, end + 1, count)
    first_id = int(whole_number(grid.filled(start)[0]) != 0)
    for due, index in enumerate(range(start, end), first_id):
        text = grid.filled(index)[0]
        if text != str(due) and whole_number(text) != due:
            notes.append(f"ignored the item ids, which are out of step on line {grid.lines[index]}")
            break
    return [Draft(*items, capacity, notes, grid.separator)]


def write(instances: Sequence[Instance], order: Columns) -> str:
    (instance,) = instances
    items = [f"{at} {item}" for at, item in enumerate(spell_items(instance, order, " "))]
    return join_lines(len(items), *items, spell_capacity(instance))
