"""Files of bare numbers: as the user's layout describes them, or as a named one does."""

from collections.abc import Sequence
from dataclasses import dataclass

from knapnumba.instances.formats.columns import CAPACITY, Columns, item_letters, role_of
from knapnumba.instances.formats.errors import MalformedError
from knapnumba.instances.formats.grid import SPACES, Grid
from knapnumba.instances.formats.layout import Layout, item_count
from knapnumba.instances.formats.numbers import whole_number
from knapnumba.instances.formats.source import Draft, Source
from knapnumba.instances.instance import Instance

_BLANKS = (SPACES, "\t")
_IF_TABLE = "if line {} is an item, give both --columns and --capacity"


def read_described(source: Source, layout: Layout) -> list[Draft]:
    grid = source.grid
    opening = grid.opening or 0
    notes = grid.skipped_notes(range(opening))
    if grid.separator == ",":
        notes.append("commas are read as separators")
    numbers = grid.cells(range(opening, len(grid.rows)), at_spaces=grid.separator != ";")
    return layout.read(numbers, grid.separator, notes)


@dataclass(frozen=True)
class NamedLayout:
    """A layout that is recognised by the shape of its lines, and so is held to that shape.

    It has one pair of braces, around a line, and `n` comes first. A solution may follow it.
    """

    text: str

    def recognises(self, source: Source) -> bool:
        grid, opening = source.grid, source.grid.opening
        head, item, _ = self._lines()
        if grid.header is not None or opening is None or grid.width(opening) != len(head[0]):
            return False
        if "i" in item:
            return grid.width(opening + 1) >= len(item)
        return len(head[0]) == 1 or not self._is_table(source, opening)

    def read(self, source: Source) -> list[Draft]:
        grid, opening = source.grid, source.grid.opening or 0
        head, item, tail = self._lines()
        notes = grid.skipped_notes(range(opening))
        swap = "--columns weight,profit"
        if self._is_capacity_first(grid, opening):
            head = [line.translate(str.maketrans("nc", "cn")) for line in head]
            notes.append("the capacity is read first, as the number of rows matches the second")
            if grid.separator not in _BLANKS:
                swap = "--layout 'c n / {w p /}'"  # With --columns, this would be a table.
        if len(head[0]) > 1 and grid.separator not in _BLANKS:
            line = grid.lines[opening]
            notes.append(
                f"line {line} is read as the item count and the capacity; {_IF_TABLE.format(line)}"
            )
        try:
            end = _check_lines(grid, opening, head, len(item), tail)
        except MalformedError as error:
            raise MalformedError(error.line, f"{error}{self._advice(grid, opening)}") from None
        if end < len(grid.rows):
            notes.append(f"ignored the solution on line {grid.lines[end]}")
        if source.columns is None and end > opening + len(head + tail):
            notes.append(f"items are read as profit, then weight; {swap} swaps them")
        item = item_letters(item, source.columns, grid.lines[opening])
        layout = Layout("".join([*head, "{", item, "}", *tail]))
        return layout.read(grid.cells(range(opening, end)), grid.separator, notes)

    def write(self, instances: Sequence[Instance], order: Columns) -> str:
        text = self.text.replace("p w", item_letters("pw", order, None))
        return Layout.parse(text).write(instances)

    def _lines(self) -> tuple[list[str], str, list[str]]:
        """The letters on each line before the items, on an item's line, and on each line after."""
        head, (item,), tail = (run.replace("/", " ").split() for run, _ in self._layout.runs())
        return head, item, tail

    @property
    def _layout(self) -> Layout:
        return Layout.parse(self.text)

    def _counts_rows(self, grid: Grid, opening: int, position: int) -> bool:
        """Whether the number at `position` in the head is the number of rows of items."""
        head, _, tail = self._lines()
        start = opening + len(head)
        texts = grid.cells(range(opening, min(start, len(grid.rows)))).texts
        count = whole_number(texts[position]) if len(texts) == len("".join(head)) else None
        return count is not None and _is_end(grid, start + count + len(tail), count)

    def _is_capacity_first(self, grid: Grid, opening: int) -> bool:
        has_items = grid.width(opening + len(self._lines()[0])) > 0
        fits = (self._counts_rows(grid, opening, position) for position in (0, -1))
        return has_items and tuple(fits) == (False, True)

    def _is_table(self, source: Source, opening: int) -> bool:
        """Tell `n c` text from a table of two columns, whose first row looks just the same.

        With blanks between the numbers, a wrong count means a damaged file, unless the options
        describe a table in full. With commas or the like, a table is the likelier reading.
        """
        grid = source.grid
        above = grid.filled(opening - 1) if opening and grid.separator != SPACES else ()
        if self._is_capacity_first(grid, opening):
            if (
                grid.filled(opening)[0] == source.capacity
                or role_of("".join(above[:1])) == CAPACITY
            ):
                return False
            fits = source.columns is None
        else:
            fits = self._counts_rows(grid, opening, 0)
        if len(above) >= 2 and role_of(above[1]) != CAPACITY:
            return True
        if grid.separator in _BLANKS:
            return not (fits or source.columns is None or source.capacity is None)
        return not (fits and source.capacity is None)

    def _advice(self, grid: Grid, opening: int) -> str:
        if all(grid.width(index) == 2 for index in range(opening, len(grid.rows))):
            return f" ({_IF_TABLE.format(grid.lines[opening])})"
        return f" (read as '{self.text}'; --layout describes any other)"


def check_items(grid: Grid, start: int, count: int, width: int) -> None:
    """Check that `count` rows of `width` cells begin at `start`."""
    for index in range(start, start + count):
        if index >= len(grid.rows):
            raise grid.fault(index, f"the file ends after {index - start:,} of {count:,} items")
        if len(grid.filled(index)) != width:
            raise grid.fault(
                index,
                f"expected {width} numbers for item {index - start + 1:,} of {count:,}, "
                f"found {grid.shown(index)}",
            )


def _check_lines(grid: Grid, opening: int, head: list[str], width: int, tail: list[str]) -> int:
    """Check the shape of every row, and give the end of those that are not a solution."""
    start = opening + len(head)
    _check_capacity_line(grid, range(opening + 1, start))
    count = item_count(grid.cells(range(opening, start)).at(["".join(head).index("n")]))
    check_items(grid, start, count, width)
    end = start + count + len(tail)
    _check_capacity_line(grid, range(start + count, end))
    if not _is_end(grid, end, count):
        raise grid.fault(
            end,
            f"found {grid.shown(end)} after the {count:,} items that line "
            f"{grid.lines[opening]} announces",
        )
    return end


def _check_capacity_line(grid: Grid, indices: range) -> None:
    for index in indices:
        if index >= len(grid.rows):
            raise grid.fault(index, "the file ends before the capacity")
        if grid.width(index) != 1:
            raise grid.fault(index, f"expected the capacity alone, found {grid.shown(index)}")


def _is_end(grid: Grid, index: int, count: int) -> bool:
    """Whether all that is left from a row on is nothing, or a zero or a one for each item."""
    if index != len(grid.rows) - 1:
        return index == len(grid.rows)
    row = grid.filled(index)
    return len(row) == count and all(whole_number(cell) in (0, 1) for cell in set(row))
