"""CSV and its kin: a row for each item, with or without a header."""

import re
from collections.abc import Sequence

from knapnumba.formats.columns import assign_roles
from knapnumba.formats.errors import MalformedError, list_some
from knapnumba.formats.grid import (
    HEAD_ROWS,
    MAX_COLUMNS,
    SPACES,
    Grid,
    Row,
    split_at_gaps,
    split_line,
)
from knapnumba.formats.layout import comma_rows
from knapnumba.formats.names import CAPACITY, UNITS, WEIGHT, is_plain_name, role_of, words_of
from knapnumba.formats.numbers import Cells, count_numbers, is_number, spell, whole_number
from knapnumba.formats.remarks import capacities_in, with_remarked_capacity
from knapnumba.formats.rows import read_rows
from knapnumba.formats.source import Draft, Source, has_capacity
from knapnumba.instances.instance import Instance

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)
_AMOUNT = re.compile(r"\W*\d")
_SENTENCE = re.compile(r"[^\W\d] \S+ \S.*[.?!]$")
_OTHERWISE = "; for numbers that are not a table, use --layout"
_LABELLED_NUMBER = re.compile(r"(\D{1,80}?)[\s:=]+(\d.*|\[[\d.]+ .*)")


def recognises(source: Source) -> bool:
    """Whatever no other layout claims is read as a table, or refused as one."""
    return True


def read(source: Source) -> list[Draft]:
    try:
        return _read(source, source.grid)
    except MalformedError:
        is_spaced = source.grid.separator == SPACES and source.columns is None
        if not (aligned := is_spaced and split_at_gaps(source.text)):
            raise
        return _read(source, aligned)


def _read(source: Source, grid: Grid) -> list[Draft]:
    for index, row in enumerate(grid.rows[:HEAD_ROWS]):
        if len(row) > MAX_COLUMNS:
            raise grid.fault(index, f"more than the limit of {MAX_COLUMNS:,} columns")
    header, start = _find_start(grid)
    end = _find_end(grid, start)
    if header is None and _opens_with_sizes(source, range(start, end)):
        start += 1
    first = start if header is None else header
    body = range(start, end)
    outside = [index for index in (*range(start), *range(end, len(grid.rows))) if index != header]
    capacities = {index: text for index in outside if (text := _stated_capacity(grid, index))}
    notes = grid.skipped_notes([index for index in outside if index not in capacities])

    sample = grid.rows[start : min(end, start + HEAD_ROWS)]
    width = max(_used_width(row) for row in [grid.rows[first], *sample[:1]])
    if header is not None:
        width = min(width, len(grid.rows[header]))
    numeric = [any(is_number(row[at]) for row in sample if at < len(row)) for at in range(width)]
    names = () if header is None else grid.rows[header][:width]
    try:
        roles, role_notes = assign_roles(names, numeric, source.columns)
    except ValueError as error:
        # No list of columns mends uneven rows, unless they only lack a capacity under a header.
        _check_widths(grid, body, width, has_capacity_last=header is not None)
        raise grid.fault(first, f"{error}{_OTHERWISE if header is None else ''}") from None
    if header is None:
        notes.append(f"no header, so line {grid.lines[start]} is read as the first item")
        if width == 2 and whole_number(grid.rows[start][1]) == len(body) - 1:
            notes[-1] += "; if it is the capacity and the item count, use --layout"

    _check_widths(grid, body, width, has_capacity_last=roles.get(CAPACITY) == width - 1)
    notes += role_notes + _comment_notes(grid, width) + _total_notes(grid, body, numeric)
    stated = Cells(list(capacities.values()), lambda at: grid.lines[list(capacities)[at]])
    drafts = read_rows(
        Draft(capacities=stated, notes=notes, separator=grid.separator),
        names,
        roles,
        lambda at: grid.column(body, at),
        _capacity_rows(grid, body, roles.get(CAPACITY)),
    )
    drafts = _with_closing_capacity(drafts, source, grid, end)
    return [draft.noted(*_item_notes(draft)) for draft in drafts]


def write(instances: Sequence[Instance], order: str) -> str:
    (instance,) = instances
    header = "profit,weight,capacity" if order == "pw" else "weight,profit,capacity"
    no_items = [f",,{spell(instance.capacity, instance.weight_decimals)}"]
    return "\n".join([header, *(comma_rows(instance, order + "c") or no_items), ""])


def _find_start(grid: Grid) -> tuple[int | None, int]:
    """The row of column names, if there is one, and the first row of items."""
    if (header := grid.header) is not None:
        for index in range(header):
            if count_numbers(grid.rows[index]) == len(grid.filled(index)) > 1:
                raise grid.fault(index, f"found the numbers {grid.shown(index)} above the header")
        has_units = header + 1 < len(grid.rows) and _is_units(grid.rows[header + 1])
        return header, header + 1 + has_units
    head = grid.rows[:HEAD_ROWS]
    start = next((index for index, row in enumerate(head) if count_numbers(row) >= 2), None)
    if start is None:
        where = f"the first {HEAD_ROWS} rows, which is the limit for titles"
        where = where if len(grid.rows) > HEAD_ROWS else "any known layout"
        raise grid.fault(0, f"no items found in {where}; it begins {grid.shown(0)}")
    # A row as wide as the items with a number in it is a damaged item, and must be reported.
    while start and len(head[start - 1]) == len(head[start]):
        if _stated_capacity(grid, start - 1) or len(grid.filled(start - 1)) < 2:
            break
        if not count_numbers(head[start - 1]):
            return start - 1, start
        start -= 1
    return None, start


def _opens_with_sizes(source: Source, body: range) -> bool:
    """Whether the first row is like `capacity count optimum`, and so is no item."""
    grid, items, roles = source.grid, body[1:], source.columns or (CAPACITY,)
    first = grid.filled(body.start) if len(items) > 1 and CAPACITY not in roles else ()
    if count_numbers(first) < max(len(first), 3):
        return False
    numbers, capacity = set(map(whole_number, first)), whole_number(source.capacity or "")
    has_count = len(items) in numbers
    has_capacity = source.capacity in first or (capacity is not None and capacity in numbers)
    below = [grid.column(items[:HEAD_ROWS], at).texts for at in range(len(first))]
    ids = list(map(whole_number, below[0]))
    if roles[0] is None and ids in (list(range(len(ids))), list(range(1, len(ids) + 1))):
        is_unlike = (whole_number(first[0]), ids[0]) != (0, 1) and (has_count or has_capacity)
    else:
        is_unlike = (has_count and has_capacity) or not all(map(count_numbers, below))
    if is_unlike and not (source.capacity and (has_count or has_capacity)):
        advice = "if it states the capacity, give that as --capacity, and if it is an item, name it"
        raise grid.fault(body.start, f"{grid.shown(body.start)} is unlike the rows below: {advice}")
    return is_unlike


def _find_end(grid: Grid, start: int) -> int:
    """The row after the last item: a total, the capacity and sentences may follow, in any order."""
    end, has_total = len(grid.rows), False
    while end > start:
        if not has_total and any(map(_TOTAL.fullmatch, grid.rows[end - 1])):
            has_total = True
        elif not (_stated_capacity(grid, end - 1) or _is_sentence(grid, end - 1)):
            break
        end -= 1
    return end


def _is_sentence(grid: Grid, index: int) -> bool:
    """Whether a row below the items is prose. Cut at spaces, its capacity is a cell too."""
    row = grid.filled(index)
    amounts = sum(_AMOUNT.match(cell) is not None for cell in row)
    if grid.header in (None, index - 1) or amounts > (grid.separator == SPACES):
        return False
    text = " ".join(row)[:1000]
    return bool(_SENTENCE.search(text) or capacities_in(text))


def _with_closing_capacity(
    drafts: list[Draft], source: Source, grid: Grid, end: int
) -> list[Draft]:
    """A sentence below the table may state the capacity, so half the weight is no safe guess."""
    sentences = [index for index in range(end, len(grid.rows)) if _is_sentence(grid, index)]
    if sentences and source.capacity is None:
        drafts = with_remarked_capacity(drafts, source.text, {grid.lines[at] for at in sentences})
        if not has_capacity(drafts):
            cause = f"{grid.shown(sentences[0])} is no item, and states no clear capacity"
            raise grid.fault(sentences[0], f"{cause}: give --capacity")
    return drafts


def _check_widths(grid: Grid, body: range, width: int, *, has_capacity_last: bool) -> None:
    """A row with a cell too many or too few may have shifted."""
    for index in body:
        row = grid.rows[index]
        if len(row) < width - has_capacity_last or any(row[width:]):
            cause = f"expected {width} cells, found {len(row)}: {grid.shown(index)}"
            raise grid.fault(index, cause + _OTHERWISE if grid.header is None else cause)


def _capacity_rows(grid: Grid, body: range, at: int | None) -> set[int]:
    """The rows of the body, from 0, in which only the capacity's column is filled."""
    if at is None:
        return set()
    return {row - body.start for row in body if grid.filled(row) == grid.rows[row][at : at + 1]}


def _used_width(row: Row) -> int:
    return max(at for at, cell in enumerate(row, 1) if cell)


def _stated_capacity(grid: Grid, index: int) -> str | None:
    """The number in a row like `Capacity: 50`."""
    match = _LABELLED_NUMBER.fullmatch(" ".join(grid.filled(index))[:200])
    if not match or (count_numbers(grid.rows[index]) > 1 and "capacities" not in match[1].lower()):
        return None
    has_weights = WEIGHT in map(role_of, grid.rows[grid.header or 0])
    is_budget = words_of(match[1])[-1:] == ("budget",) and not has_weights
    return match[2] if is_budget or is_plain_name(match[1], CAPACITY) else None


def _is_units(row: Row) -> bool:
    """Whether a row is like `kg,$` or `(tonnes),(euros)`."""
    words = (word for cell in row if not cell.startswith("[") for word in words_of(cell))
    return UNITS.issuperset(words) and not re.search(r"\d", "".join(row))


def _comment_notes(grid: Grid, width: int) -> list[str]:
    """An item whose name begins with # cannot be told from one that was commented out."""
    lines = []
    for line, text in grid.comments.items():
        row = split_line(text, grid.separator)
        is_as_wide = len(row) == width or (len(row) > width and grid.separator != SPACES)
        if is_as_wide and count_numbers(row[:width]):
            lines.append(f"line {line}")
    return [f"skipped comments that look like items: {list_some(lines)}"] if lines else []


def _total_notes(grid: Grid, body: range, numeric: list[bool]) -> list[str]:
    labels = [at for at, is_numeric in enumerate(numeric) if not is_numeric]
    lines = [
        f"line {grid.lines[index]}"
        for at in labels
        for index in body
        if any(map(_TOTAL.fullmatch, grid.rows[index][at : at + 1]))
    ]
    return [f"read as items, though labelled as totals: {list_some(lines)}"] if lines else []


def _item_notes(draft: Draft) -> list[str]:
    """A last row that sums the others may be an item, so it is kept, but not in silence."""
    if not draft.weights.texts:
        return ["the table has no items"]
    for column in (draft.weights, draft.profits):
        try:
            numbers = [float(text.replace(",", ".")) for text in column.texts]
        except ValueError:
            return []
        if len(numbers) < 3 or not abs(sum(numbers) - 2 * numbers[-1]) < 1e-9 * numbers[-1]:
            return []
    line = draft.weights.line_of(len(draft.weights.texts) - 1)
    return [f"line {line} is read as an item, but is the sum of the others; remove it if a total"]
