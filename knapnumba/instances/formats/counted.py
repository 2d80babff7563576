"""What the layouts that announce their number of items have in common."""

from knapnumba.instances.formats.columns import fixed_positions
from knapnumba.instances.formats.errors import quote
from knapnumba.instances.formats.grid import HEAD_ROWS, Grid, count_numbers
from knapnumba.instances.formats.numbers import Cells, whole_number
from knapnumba.instances.formats.source import Source
from knapnumba.limits import MAX_ITEMS


def opening_row(grid: Grid, width: int) -> int | None:
    """The first row of numbers, if it has `width` cells and no header makes the file a table."""
    if grid.header is None:
        for index in range(min(len(grid.rows), HEAD_ROWS)):
            row = grid.filled(index)
            # A mistyped number must be reported, not skipped as a title.
            if count_numbers(row) and all(any(map(str.isdecimal, cell)) for cell in row):
                return index if len(row) == width else None
    return None


def item_count(grid: Grid, index: int, text: str) -> int:
    count = whole_number(text)
    if count is None or count > MAX_ITEMS:
        raise grid.fault(
            index, f"the item count {quote(text)} is not a whole number from 0 to {MAX_ITEMS:,}"
        )
    return count


def one_cell(grid: Grid, index: int, text: str) -> Cells:
    return Cells([text], lambda _: grid.lines[index])


def lone_capacity(grid: Grid, index: int) -> Cells:
    """The capacity, from a row that holds nothing else."""
    if index >= len(grid.rows):
        raise grid.fault(index, "the file ends before the capacity")
    if len(grid.filled(index)) != 1:
        raise grid.fault(index, f"expected the capacity alone, found {grid.shown(index)}")
    return one_cell(grid, index, grid.filled(index)[0])


def read_items(source: Source, start: int, count: int, shape: str) -> tuple[Cells, Cells]:
    """Weights and profits from the `count` rows at `start`, each with the fields of `shape`."""
    grid, fields = source.grid, shape.split()
    weight_at, profit_at = fixed_positions(
        source.columns, len(fields), fields.index("p"), grid.lines[start - 1]
    )
    weights, profits = [], []
    for index in range(start, min(start + count, len(grid.rows))):
        row = grid.filled(index)
        if len(row) != len(fields):
            raise grid.fault(
                index,
                f"expected {len(fields)} numbers for item {index - start + 1:,} of {count:,}, "
                f"found {grid.shown(index)}",
            )
        weights.append(row[weight_at])
        profits.append(row[profit_at])
    if len(weights) < count:
        raise grid.fault(start + count, f"the file ends after {len(weights):,} of {count:,} items")

    def line_of(item: int) -> int:
        return grid.lines[start + item]

    return Cells(weights, line_of), Cells(profits, line_of)


def is_solution(grid: Grid, index: int, count: int) -> bool:
    """Whether the row is the last, and is a zero or a one for each item."""
    if index != len(grid.rows) - 1:
        return False
    row = grid.filled(index)
    return len(row) == count and all(whole_number(cell) in (0, 1) for cell in set(row))


def closing_notes(source: Source, opening: int, end: int, count: int) -> list[str]:
    """Check that at most a solution follows row `end`, and say what was skipped or assumed."""
    grid = source.grid
    notes = grid.skipped_notes(range(opening))
    if is_solution(grid, end, count):
        notes.append(f"ignored the solution on line {grid.lines[end]}")
    elif end < len(grid.rows):
        raise grid.fault(
            end,
            f"found {grid.shown(end)} after the {count:,} items that line "
            f"{grid.lines[opening]} announces",
        )
    if source.columns is None and count:
        notes.append("items are read as profit, then weight; --columns weight,profit swaps them")
    return notes
