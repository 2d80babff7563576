"""Files of bare numbers: as the user's layout describes them, or as a named one does."""

import re
from collections.abc import Sequence
from contextlib import suppress

from knapnumba.formats.columns import item_letters
from knapnumba.formats.errors import MalformedError
from knapnumba.formats.grid import HEAD_ROWS, SPACES, Grid
from knapnumba.formats.layout import Layout, item_count
from knapnumba.formats.names import CAPACITY, role_of
from knapnumba.formats.numbers import Cells, is_number, whole_number
from knapnumba.formats.source import Draft, Source
from knapnumba.instances.instance import Instance
from knapnumba.limits import MAX_ITEMS

_BLANKS = (SPACES, "\t")
_ROW_OF_NUMBERS = re.compile(r"\n(?=[^\w\n#/%]*+\d)")


def bare_numbers(grid: Grid) -> tuple[Cells, list[str]]:
    """Every cell below the titles, whatever line it is on, and notes."""
    opening = grid.opening or 0
    notes = grid.skipped_notes(range(opening))
    if grid.separator == ",":
        notes.append("commas are read as separators")
    return grid.cells(range(opening, len(grid.rows)), at_spaces=grid.separator != ";"), notes


class NamedLayout:
    """A layout that is recognised by the shape of its lines, and so is held to that shape.

    It has `n` first and one pair of braces, around a line. A solution may follow it.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        runs = (
            "".join(letters).replace("/", " ").split() for letters, _ in Layout.parse(text).runs()
        )
        self.head, (self.item,), self.tail = runs  # the letters on each line

    def recognises(self, source: Source) -> bool:
        grid, opening = source.grid, source.grid.opening
        if grid.header is not None or opening is None or grid.width(opening) != len(self.head[0]):
            return False
        if "i" in self.item:
            return grid.width(opening + 1) >= len(self.item)
        return grid.width(opening) == 1 or not self._is_table(source, opening)

    def read(self, source: Source) -> list[Draft]:
        grid, opening = source.grid, source.grid.opening or 0
        head = self._counted_head(grid, opening) or self.head
        if_table = f"if line {grid.lines[opening]} is an item, give both --columns and --capacity"
        try:
            count, end = self._check_lines(grid, opening, head)
            if not _is_end(grid, end, count):
                end = self._check_further(grid, opening, end, count)
        except MalformedError as error:
            is_even = all(grid.width(index) == 2 for index in range(opening, len(grid.rows)))
            advice = f"read as '{self.text.lstrip('/ ')}'; --layout describes others"
            advice += f"; {if_table}" if is_even else ""
            raise type(error)(error.line, f"{error} ({advice})") from None

        notes = grid.skipped_notes(range(opening))
        is_like_table = grid.width(opening) == 2 and grid.separator not in _BLANKS
        if head != self.head:
            notes.append("the capacity is read first, as the second number counts the rows")
        if end < len(grid.rows):
            notes.append(f"ignored the solution on line {grid.lines[end]}")
        items = range(opening + len(head), opening + len(head) + count)
        if source.columns is None and count and "i" in self.item:
            _check_ids(grid.cells(items).at(range(0, 3 * count, 3)))
        if source.columns is None and any(len(set(grid.filled(at)[-2:])) > 1 for at in items):
            *_, profit, weight = grid.filled(items.start)
            stays_counted = head == self.head or not is_like_table
            swap = "--columns weight,profit" if stays_counted else "--layout 'c n / {w p /}'"
            notes.append(
                f"the first item has profit {profit} and weight {weight}, "
                f"as items are read as profit, then weight; {swap} swaps them"
            )
        if is_like_table:
            notes.append(
                f"line {grid.lines[opening]} is read as the item count and the capacity; {if_table}"
            )
        item = item_letters(self.item, source.columns, grid.lines[opening])
        layout = Layout(tuple("".join([*head, "{", item, "}", *self.tail])))
        return layout.read(grid.cells(range(opening, end)), grid.separator, notes)

    def write(self, instances: Sequence[Instance], order: str) -> str:
        return Layout.parse(self.text.replace("p w", order)).write(instances)

    def _counted_head(self, grid: Grid, opening: int) -> list[str] | None:
        """The head, or else the head with `n` and `c` exchanged, if its `n` counts the rows."""
        start = opening + len(self.head)
        numbers = grid.cells(range(opening, min(start, len(grid.rows)))).texts
        exchanged = [line[::-1] for line in reversed(self.head)]
        for head, count in zip((self.head, exchanged), map(whole_number, numbers), strict=False):
            if count is not None and _is_end(grid, start + count + len(self.tail), count):
                return head if count or head is self.head else None
        return None

    def _is_table(self, source: Source, opening: int) -> bool:
        """Tell `n c` text from a table of two columns, whose first row looks just the same.

        With blanks between the numbers, a wrong count means a damaged file, unless the options
        describe a table in full. With commas or the like, a table is the likelier reading.
        """
        grid, head = source.grid, self._counted_head(source.grid, opening)
        is_blank, is_exchanged = grid.separator in _BLANKS, head not in (None, self.head)
        above = grid.filled(opening - 1) if opening and grid.separator != SPACES else ()
        if is_exchanged and len(above) >= 2:
            return role_of(above[0]) != CAPACITY
        if len(above) >= 2 and role_of(above[1]) != CAPACITY:
            return True
        if is_exchanged and source.columns is not None:
            return not is_blank or source.capacity not in (None, grid.filled(opening)[0])
        if is_blank:
            return head is None and None not in (source.columns, source.capacity)
        return head is None or source.capacity is not None

    def _check_lines(self, grid: Grid, opening: int, head: list[str]) -> tuple[int, int]:
        """Check the shape of every row. Give the item count, and where a solution may be."""
        start = opening + len(head)
        _check_capacity_line(grid, range(opening + 1, start))
        count = item_count(grid.cells(range(opening, start)).at(["".join(head).index("n")]))
        check_items(grid, start, count, len(self.item))
        end = start + count + len(self.tail)
        _check_capacity_line(grid, range(start + count, end))
        return count, end

    def _check_further(self, grid: Grid, opening: int, end: int, count: int) -> int:
        """Whatever follows an instance must be whole instances. Give the end of the last."""
        announced = f"the {count:,} items that line {grid.lines[opening]} announces"
        fault = grid.fault(end, f"found {grid.shown(end)} after {announced}")
        with suppress(MalformedError):
            while count and grid.width(end) == len(self.head[0]):
                count, end = self._check_lines(grid, end, self.head)
        if not count or end < len(grid.rows):
            raise fault
        return end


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


def may_count_rows(head: Grid, text: str) -> bool:
    """Whether the text may begin `c n`: its second number is about its number of rows."""
    start = head.opening or 0
    second = head.cells(range(start, min(start + 2, len(head.rows)))).texts[1:2]
    count, rows = whole_number("".join(second)) or 0, len(_ROW_OF_NUMBERS.findall(text))
    return count <= MAX_ITEMS and 0 <= rows - count <= HEAD_ROWS


def _check_ids(ids: Cells) -> None:
    """Ids mostly count up, or else are shuffled. Other numbers may be profits or weights."""
    if all(text == str(at) for at, text in enumerate(ids.texts, int(ids.texts[0] == "1"))):
        return
    numbers = list(map(whole_number, ids.texts))
    in_step = sum(number == (numbers[0] or 0) + at for at, number in enumerate(numbers))
    is_shuffled = len(set(numbers) & set(range(len(numbers) + 1))) == len(numbers)
    if 2 * in_step <= len(numbers) and not is_shuffled and all(map(is_number, ids.texts)):
        raise MalformedError(
            ids.line_of(0),
            "the first column does not count the items: if it holds ids, give --columns "
            "id,profit,weight; if not, give a --layout such as 'n / {p w _ /} c', which skips "
            "the last column and packs each item at most once",
        )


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
