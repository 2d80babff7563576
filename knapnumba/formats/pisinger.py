"""Pisinger's CSV. Each instance is a name, lines `n`, `c`, `z` and `time`, items and dashes."""

import re
from collections.abc import Sequence

import numpy as np

from knapnumba.formats.columns import DEFAULT_ORDER, item_letters
from knapnumba.formats.grid import HEAD_ROWS, Grid
from knapnumba.formats.layout import comma_rows, item_count
from knapnumba.formats.numbers import Cells, spell, whole_number
from knapnumba.formats.positional import check_items
from knapnumba.formats.source import Draft, Source
from knapnumba.instances.instance import Instance

_UNKNOWN_OPTIMUM = "-1"


def recognises(source: Source) -> bool:
    return source.grid.header is None and _first_count_row(source.grid) is not None


def read(source: Source) -> list[Draft]:
    grid = source.grid
    index = max((_first_count_row(grid) or 0) - 1, 0)
    notes = grid.skipped_notes(range(index))
    if source.columns not in (None, DEFAULT_ORDER):
        notes.append("--columns replaces this layout's usual order of index, profit, weight")
    drafts = []
    while index < len(grid.rows):
        draft, index = _read_instance(source, index, notes)
        drafts.append(draft)
    return drafts


def write(instances: Sequence[Instance], order: str) -> str:
    return "".join(
        _write_instance(instance, number, order) for number, instance in enumerate(instances, 1)
    )


def _read_instance(source: Source, index: int, notes: list[str]) -> tuple[Draft, int]:
    """The instance that begins at row `index`, and the row after it."""
    grid, name = source.grid, ""
    if _value(grid, index, "n") is None:
        name = " ".join(grid.filled(index))
        index += 1
    count = item_count(_required_value(grid, index, "n"))
    capacity = _required_value(grid, index + 1, "c")
    index += 2
    for key in ("z", "time"):
        index += _value(grid, index, key) is not None
    letters = item_letters("ipw_", source.columns, grid.lines[index - 1])
    check_items(grid, index, count, len(letters))
    cells = grid.cells(range(index, index + count))
    weights, profits = (
        cells.at(range(letters.index(letter), len(cells.texts), len(letters))) for letter in "wp"
    )
    index += count
    if index < len(grid.rows) and "".join(grid.rows[index]).strip("-"):
        raise grid.fault(index, f"expected ----- after {count:,} items, found {grid.shown(index)}")
    return Draft(weights, profits, capacity, notes, grid.separator, name), index + 1


def _first_count_row(grid: Grid) -> int | None:
    """The first line `n ...`, unless it is a title such as `n c` above another layout."""
    for index in range(HEAD_ROWS):
        if whole_number(_value(grid, index, "n") or "") is not None:
            return index
    return None


def _value(grid: Grid, index: int, key: str) -> str | None:
    """What follows `key` in a row like `c 970`."""
    words = " ".join(grid.rows[index]).split() if index < len(grid.rows) else []
    return words[1] if len(words) == 2 and words[0].lower() == key else None


def _required_value(grid: Grid, index: int, key: str) -> Cells:
    value = _value(grid, index, key)
    if value is None:
        found = grid.shown(index) if index < len(grid.rows) else "the end of the file"
        raise grid.fault(index, f"expected a line `{key} NUMBER`, found {found}")
    return Cells([value], lambda _: grid.lines[index])


def _write_instance(instance: Instance, number: int, order: str) -> str:
    taken = np.zeros(len(instance.weights), np.int64)
    optimum = _UNKNOWN_OPTIMUM
    if instance.chosen is not None:
        taken[instance.chosen] = 1
        optimum = spell(int(instance.profits @ taken), instance.profit_decimals)
    items = zip(comma_rows(instance, order), taken.tolist(), strict=True)
    # One word, so that no reader or spreadsheet takes it for a comment, cells or a formula.
    name = re.sub(r"[^\w.-]+", "_", instance.name).lstrip("-")
    lines = [
        name or f"instance_{number}",
        f"n {len(taken)}",
        f"c {spell(instance.capacity, instance.weight_decimals)}",
        f"z {optimum}",
        "time 0.00",
        *(f"{at},{item},{flag}" for at, (item, flag) in enumerate(items, 1)),
        "-----",
    ]
    return "\n".join(lines) + "\n\n"
