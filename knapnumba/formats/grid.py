"""Text cut into rows of cells, with the separator found from the content."""

import csv
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain

from knapnumba.formats.decoding import COMMENT_START
from knapnumba.formats.errors import MalformedError, list_some, quote
from knapnumba.formats.names import names_items
from knapnumba.formats.numbers import Cells, count_numbers, is_number
from knapnumba.limits import MAX_ITEMS

HEAD_ROWS = 100  # A header, or the first number, must come within this many rows.
MAX_ROWS = MAX_ITEMS + 1000
MAX_COLUMNS = 10_000
SPACES = " "

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_COMMENT = re.compile(rf"\s*(?:{COMMENT_START})")
_LAST_WORDS = re.compile(r"\s(?:#|//).*")
_RULE = re.compile(r"(?=.*-)(?=.*[|+])[-|+:\s]+")
_LIST = re.compile(r"\[[\d .,]++\]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"? *$', re.IGNORECASE | re.MULTILINE)

Row = tuple[str, ...]


@dataclass(frozen=True)
class Grid:
    """The rows that hold something, the line each begins on, and the comments by line."""

    rows: list[Row]
    lines: list[int]
    separator: str
    comments: dict[int, str]

    def filled(self, index: int) -> Row:
        """A row without the empty cells that spreadsheets pad it with."""
        row = self.rows[index]
        return row if all(row) else tuple(filter(None, row))

    def width(self, index: int) -> int:
        """The number of filled cells in a row; none past the end."""
        return len(self.filled(index)) if index < len(self.rows) else 0

    def cells(self, indices: range, *, at_spaces: bool = False) -> Cells:
        """The filled cells of some rows, end to end, and perhaps split again at spaces."""
        rows = list(map(self.filled, indices))
        if at_spaces and self.separator != SPACES:
            rows = [split_line(" ".join(row), SPACES) for row in rows]
        ends = array("q", accumulate(map(len, rows)))
        return Cells(list(chain(*rows)), lambda at: self.lines[indices[bisect_right(ends, at)]])

    def column(self, indices: range, at: int) -> Cells:
        rows = self.rows[indices.start : indices.stop]
        texts = [row[at] if at < len(row) else "" for row in rows]
        return Cells(texts, lambda index: self.lines[indices[index]])

    def shown(self, index: int) -> str:
        return quote(" ".join(self.filled(index)))

    def fault(self, index: int, cause: str) -> MalformedError:
        """An error at a row, or at the last one if `index` is past the end."""
        return MalformedError(self.lines[min(index, len(self.lines) - 1)], cause)

    def skipped_notes(self, indices: Sequence[int]) -> list[str]:
        titles = [f"line {self.lines[index]} {self.shown(index)}" for index in indices]
        return [f"skipped {list_some(titles)}"] if titles else []

    @cached_property
    def header(self) -> int | None:
        """The first row that names both a weight and a profit column."""
        for index, row in enumerate(self.rows[:HEAD_ROWS]):
            is_names = len(row) <= MAX_COLUMNS and "=" not in row and names_items(row)
            if is_names and count_numbers(row) < 2:
                # Split at spaces, a title that mentions weight and profit names them too.
                below = self.rows[index + 1 : index + 2] or [row]
                if self.separator != SPACES or len(below[0]) == len(row):
                    return index
        return None

    @cached_property
    def opening(self) -> int | None:
        """The first row of numbers. A mistyped one must be reported, not skipped as a title."""
        for index in range(min(len(self.rows), HEAD_ROWS)):
            row = self.filled(index)
            if any(map(is_number, row)) and all(any(map(str.isdecimal, cell)) for cell in row):
                return index
        return None


def split_text(text: str, separator: str | None = None) -> Grid:
    too_long = MalformedError(None, f"too many lines: the limit is {MAX_ITEMS:,} items in a file")
    if text.count("\n") > 3 * MAX_ROWS:
        raise too_long
    texts = _LIST.sub(lambda cell: cell[0].replace(",", " "), text).split("\n")
    if len(texts) - texts.count("") > MAX_ROWS:
        raise too_long
    declared = _DECLARED_SEPARATOR.match(texts[0])
    if declared and declared[1] in _SEPARATORS:
        texts[0] = ""
        separator = declared[1]
    separator = separator or _find_separator(texts)
    if separator == "|" and any(map(_RULE.fullmatch, texts[: 3 * HEAD_ROWS])):
        # In Markdown, any row may leave out the bars at its ends.
        texts = ["" if _RULE.fullmatch(line) else line.strip() for line in texts]
        texts = [line.removeprefix("|").removesuffix("|") for line in texts]

    grid = _split(texts, separator, quoted='"' in text)
    if not grid.rows:
        raise MalformedError(1, f"the file is empty{' but for comments' if grid.comments else ''}")
    return grid


def split_at_gaps(text: str) -> Grid | None:
    """An aligned table, whose cells may hold single spaces, if that reveals a header."""
    texts = text.expandtabs().split("\n")
    grid = split_text("\n".join(re.sub("  +", "\t", line.strip()) for line in texts), "\t")
    if (header := grid.header) is None or header + 1 == len(grid.rows):
        return None
    names, below = grid.rows[header : header + 2]
    above, under = (texts[line - 1] for line in grid.lines[header : header + 2])
    if above.find(names[0]) > under.find(below[0]) + len(below[0]):  # the labels have no name
        names = grid.rows[header] = ("", *names)
    return grid if len(names) == len(below) else None


def split_line(text: str, separator: str) -> Row:
    """The cells of a line, taking quotes as they come."""
    if separator == SPACES:
        return tuple((_LAST_WORDS.sub("", text) if "#" in text or "/" in text else text).split())
    return tuple(map(str.strip, text.split(separator)))


def _find_separator(texts: list[str]) -> str:
    """The separator that reveals a header, then the most rows of numbers, then the least else."""
    content = [text for text in texts if text]
    sample = content[: 3 * HEAD_ROWS] + content[3 * HEAD_ROWS :][-HEAD_ROWS:]
    sample = [_unquoted(text[:2000]) for text in sample]

    def merit(separator: str) -> tuple[bool, int, int]:
        grid = _split(sample, separator, quoted=False)
        numbers = [count_numbers(row) for row in grid.rows]
        cells = sum(len(row) - row.count("") for row in grid.rows)
        return grid.header is not None, sum(count >= 2 for count in numbers), sum(numbers) - cells

    return max(_SEPARATORS, key=merit)


def _unquoted(text: str) -> str:
    """A line without quotes or the separators inside them, which is enough to judge it by."""
    return re.sub(r'"([^"]*)"', lambda field: re.sub(r"[\s;|,]", "", field[1]), text)


def _split(texts: list[str], separator: str, *, quoted: bool) -> Grid:
    grid = Grid([], [], separator, {})
    content = _without_comments(texts, grid)
    if quoted and separator != SPACES:
        numbered = _quoted_rows(content, separator)
    else:
        numbered = enumerate((split_line(text, separator) for text in content), 1)
    for line, row in numbered:
        if any(row):
            grid.rows.append(row)
            grid.lines.append(line)
    return grid


def _without_comments(texts: list[str], grid: Grid) -> Iterator[str]:
    """Every line, with the comments blanked and kept in `grid`."""
    for line, text in enumerate(texts, 1):
        if _COMMENT.match(text) and not _is_numbered_header(text, grid.separator):
            grid.comments[line] = text
            yield ""
        else:
            yield text


def _is_numbered_header(text: str, separator: str) -> bool:
    """Whether a line is a header like `#,weight,profit`, and so no comment."""
    row = split_line(text[:2000], separator)
    return separator != SPACES and row[0] == "#" and names_items(row)


def _quoted_rows(texts: Iterator[str], separator: str) -> Iterator[tuple[int, Row]]:
    ended = (text.rstrip(" ") + "\n" for text in texts)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, tuple(map(str.strip, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise MalformedError(line, f"a quote is unclosed or misplaced ({error})") from None
