"""The layout of kplib: a line `n`, a line `c`, then `n` lines `p w`."""

from collections.abc import Sequence

from knapnumba.instances.formats import counted
from knapnumba.instances.formats.columns import Columns
from knapnumba.instances.formats.source import Draft, Source
from knapnumba.instances.formats.spelling import join_lines, spell_capacity, spell_items
from knapnumba.instances.instance import Instance


def recognises(source: Source) -> bool:
    return counted.opening_row(source.grid, 1) is not None


def read(source: Source) -> list[Draft]:
    grid = source.grid
    opening = counted.opening_row(grid, 1) or 0
    count = counted.item_count(grid, opening, grid.filled(opening)[0])
    capacity = counted.lone_capacity(grid, opening + 1)
    items = counted.read_items(source, opening + 2, count, "p w")
    notes = counted.closing_notes(source, opening, opening + 2 + count, count)
    return [Draft(*items, capacity, notes, grid.separator)]


def write(instances: Sequence[Instance], order: Columns) -> str:
    (instance,) = instances
    items = spell_items(instance, order, " ")
    return join_lines("", len(items), spell_capacity(instance), "", *items)
