"""Fitting a table to the terminal's width."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from knapnumba.display.text import Table

_GAP = 2
_FIGURES_WORTH_A_TABLE = 2


class _Column(NamedTuple):
    header: Text
    cells: list[Text]
    width: int


def fitted(table: Table, width: int, plain: Callable[[str], Text]) -> Iterator[RichTable]:
    """Headers wrap first. Then the labels, if they leave too little room, become one column that
    wraps. Last, the figures are split among several tables, each with the labels."""
    texts = (
        [[plain(row[place]) for row in table.rows] for place in range(len(table.rows[0]))]
        if table.rows
        else []
    )
    headers = [plain(header.replace("_", " ")) for header in table.labels + table.figures]
    columns = [
        _column(header, cells, header.cell_len)
        for header, cells in zip(headers, texts, strict=False)
    ]
    if _span(columns) > width:
        columns = [_column(header, cells, _longest_word(header)) for header, cells, _ in columns]
    labels, figures = columns[: len(table.labels)], columns[len(table.labels) :]
    if labels and _span(labels + figures[:_FIGURES_WORTH_A_TABLE]) > width:
        labels = [_merged(labels, max(width - _span(figures) - _GAP, width // 3))]
    part: list[_Column] = []
    for column in figures:
        if part and _span([*labels, *part, column]) > width:
            yield _drawn(labels, part)
            part = []
        part.append(column)
    yield _drawn(labels, part)


def _column(header: Text, cells: list[Text], least: int) -> _Column:
    return _Column(header, cells, max(least, *(cell.cell_len for cell in cells)))


def _merged(labels: list[_Column], width: int) -> _Column:
    rows = zip(*(column.cells for column in labels), strict=True)
    header = Text(", ").join(column.header for column in labels)
    return _Column(header, [Text(", ").join(filter(None, row)) for row in rows], width)


def _longest_word(text: Text) -> int:
    return max(map(cell_len, text.plain.split()), default=0)


def _span(columns: list[_Column]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _drawn(labels: list[_Column], figures: list[_Column]) -> RichTable:
    columns = labels + figures
    drawn = RichTable(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        padding=(0, _GAP - 1, 0, 0),
        pad_edge=False,
        width=_span(columns),
    )
    for place, (header, _, width) in enumerate(columns):
        justify = "left" if place < len(labels) else "right"
        drawn.add_column(header, justify=justify, width=width, overflow="fold")  # type: ignore[arg-type]
    for row in zip(*(column.cells for column in columns), strict=True):
        drawn.add_row(*row)
    return drawn
