"""Plain text: a line `n c`, then `n` lines `p w`, and perhaps a line of zeros and ones."""

from collections.abc import Sequence

from knapnumba.instances.formats import counted
from knapnumba.instances.formats.columns import CAPACITY, Columns, role_of
from knapnumba.instances.formats.errors import MalformedError
from knapnumba.instances.formats.grid import SPACES, Grid
from knapnumba.instances.formats.numbers import whole_number
from knapnumba.instances.formats.source import Draft, Source
from knapnumba.instances.formats.spelling import join_lines, spell_capacity, spell_items
from knapnumba.instances.instance import Instance

_BLANKS = (SPACES, "\t")


def recognises(source: Source) -> bool:
    """Tell `n c` text from a table of two columns, whose first row looks just the same.

    With blanks between the numbers, a wrong count means a damaged file, unless the options
    describe a table in full. With commas or the like, a table is the likelier reading.
    """
    grid = source.grid
    opening = counted.opening_row(grid, 2)
    if opening is None or _is_under_header(grid, opening):
        return False
    if grid.separator in _BLANKS:
        return _count_fits(grid, opening) or source.columns is None or source.capacity is None
    return _count_fits(grid, opening) and source.capacity is None


def read(source: Source) -> list[Draft]:
    grid = source.grid
    opening = counted.opening_row(grid, 2) or 0
    count_text, capacity = grid.filled(opening)
    try:
        count = counted.item_count(grid, opening, count_text)
        items = counted.read_items(source, opening + 1, count, "p w")
        notes = counted.closing_notes(source, opening, opening + 1 + count, count)
    except MalformedError as error:
        if _count_fits(grid, opening):
            raise
        advice = "if this is a table with no `n c` line, give both --columns and --capacity"
        raise MalformedError(error.line, f"{error} ({advice})") from None
    if grid.separator not in _BLANKS:
        notes.append(
            f"line {grid.lines[opening]} is read as the item count and the capacity; "
            "if it is an item, give both --columns and --capacity"
        )
    return [Draft(*items, counted.one_cell(grid, opening, capacity), notes, grid.separator)]


def write(instances: Sequence[Instance], order: Columns) -> str:
    (instance,) = instances
    items = spell_items(instance, order, " ")
    return join_lines(f"{len(items)} {spell_capacity(instance)}", *items)


def _count_fits(grid: Grid, opening: int) -> bool:
    count = whole_number(grid.filled(opening)[0])
    if count is None:
        return False
    end = opening + 1 + count
    return end == len(grid.rows) or counted.is_solution(grid, end, count)


def _is_under_header(grid: Grid, opening: int) -> bool:
    """Whether the row above has a name for each column, other than `n` and `c`."""
    if opening == 0 or grid.separator == SPACES:
        return False
    above = grid.filled(opening - 1)
    return len(above) >= 2 and role_of(above[1]) != CAPACITY
