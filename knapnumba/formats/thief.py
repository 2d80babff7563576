"""The knapsack in a travelling thief problem, as the benchmark files give it."""

import re

from knapnumba.formats.columns import assign_roles
from knapnumba.formats.errors import MalformedError, line_at
from knapnumba.formats.grid import split_text
from knapnumba.formats.layout import item_count
from knapnumba.formats.numbers import Cells
from knapnumba.formats.positional import check_items
from knapnumba.formats.rows import read_rows
from knapnumba.formats.source import Draft, Source

_ROUTE = re.compile(r"(?im)^[ \t\"]*NODE_COORD_SECTION")
_ITEMS = re.compile(r"(?im)^[ \t\"]*ITEMS.SECTION[^(\n]*\((.*)\).*")
_HEAD = 5000  # characters
_NOTE = "this is a travelling thief problem: its items are read, and its route is ignored"


def recognises(source: Source) -> bool:
    return _ROUTE.search(source.text, 0, _HEAD) is not None


def read(source: Source) -> list[Draft]:
    text = source.text
    count = item_count(_stated(text, "NUMBER OF ITEMS"))
    if not (section := _ITEMS.search(text)):
        cause = "the file ends before a line `ITEMS SECTION (INDEX, PROFIT, WEIGHT, ...)`"
        raise MalformedError(line_at(text, len(text.rstrip())), cause)
    line, header = line_at(text, section.start()), re.split(r"\s*[,;]\s*", section[1])
    try:
        roles, _ = assign_roles(header, [True] * len(header), source.columns)
    except ValueError as error:
        raise MalformedError(line, str(error)) from None
    # A word stands for the section's line, so that every item keeps its own line number.
    grid = split_text("\n" * (line - 1) + "items" + text[section.end() :])
    check_items(grid, 1, count, len(header))
    if grid.width(count + 1) and grid.filled(count + 1) != ("EOF",):
        raise grid.fault(count + 1, f"found {grid.shown(count + 1)} after the {count:,} items")
    capacity = _stated(text, "CAPACITY OF KNAPSACK")
    shared = Draft(capacities=capacity, notes=[_NOTE], separator=grid.separator)
    cells, width = grid.cells(range(1, count + 1)), len(header)
    return read_rows(shared, header, roles, lambda at: cells.at(range(at, count * width, width)))


def _stated(text: str, key: str) -> Cells:
    head = text[:_HEAD].replace("\u00a0", " ")
    if not (match := re.search(rf'(?im)^[ \t"]*{key}[ \t":,;]*(.*)', head)):
        raise MalformedError(1, f"expected a line `{key}: NUMBER`, as in a travelling thief file")
    return Cells([match[1].strip(' \t",;')], lambda _: line_at(text, match.start()))
