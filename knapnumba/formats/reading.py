"""The one reader behind every command."""

import os
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from knapnumba.errors import InputError
from knapnumba.formats import blocks, burkardt, json_layout, pasted, thief
from knapnumba.formats.columns import parse_columns
from knapnumba.formats.decoding import decode, load
from knapnumba.formats.errors import MalformedError, TooManyItemsError, quote
from knapnumba.formats.layout import Layout, parse_layout
from knapnumba.formats.models import find_constraints, find_model
from knapnumba.formats.names import mixed_units_notes
from knapnumba.formats.numbers import parse
from knapnumba.formats.positional import bare_numbers, may_count_rows
from knapnumba.formats.registry import FORMATS, Reader
from knapnumba.formats.remarks import with_remarked_capacity
from knapnumba.formats.source import Draft, Source, finish
from knapnumba.instances.instance import Instance
from knapnumba.public import public
from knapnumba.records import file_named

_HEAD = 20_000  # characters


@public
def read_instances(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    capacity: int | float | Decimal | str | None = None,
    layout: str | None = None,
) -> list[Instance]:
    """Read every instance in a file, recognising its format from the content.

    Args:
        path: the file, "-" for standard input, or a record such as "record:expknap/subset".
        columns: what the columns hold, from the left, as in "weight,profit". Any name other than
            weight, profit, capacity or instance skips its column.
        capacity: in the file's units; it replaces the file's own.
        layout: the file's numbers by position, as in "c n / {w p /}", in place of `columns`.

    Returns:
        At least one instance. Its `notes` say what was assumed or ignored.

    Raises:
        ValueError: with the file's name, the line and the cause.

    Examples:
        >>> _ = Path("small.txt").write_text("2 8\\n9 4\\n5 3\\n")
        >>> kn.read_instances("small.txt")
        [Instance(weights=[4, 3], profits=[9, 5], capacity=8, name='small.txt')]
    """
    roles, room = parse_columns(columns), _capacity_text(capacity)
    described = parse_layout(layout, columns)
    path = file_named(path)
    file = None if path == "-" else Path(path)
    name = file.name if file else "stdin"
    try:
        text, notes = decode(load(file))
        ends = text if len(text) <= 2 * _HEAD else f"{text[:_HEAD]}\n{text[-_HEAD:]}"
        notes += mixed_units_notes(ends)
        return _instances(Source(text, roles, room, Path(path)), described, name, notes)
    except MalformedError as error:
        line = f", line {error.line}" if error.line else ""
        raise InputError(f"{error.file or file or 'standard input'}{line}: {error}") from None


def _instances(
    source: Source, layout: Layout | None, name: str, notes: list[str]
) -> list[Instance]:
    def finished(drafts: list[Draft], *, has_read_remarks: bool = False) -> list[Instance]:
        if source.capacity is None and not has_read_remarks:
            drafts = with_remarked_capacity(drafts, source.text)
        return [
            finish(draft, source.capacity, f"{name}#{number}" if len(drafts) > 1 else name, notes)
            for number, draft in enumerate(drafts, 1)
        ]

    code = None if layout else pasted.parse(source)
    try:
        if code:
            return finished(pasted.read(code, source), has_read_remarks=True)
        _check_stated_count(source, layout)
        return finished(_drafts(source, layout))
    except TooManyItemsError:
        raise
    except MalformedError as error:
        # Blocks and models are looked for only now, so that no title can spoil a good file.
        if not layout and (drafts := blocks.read(source)):
            return finished(drafts)
        if code:
            raise
        constraints = None if layout or source.columns else find_constraints(source.text)
        raise find_model(source.text) or constraints or error from None


def _check_stated_count(source: Source, layout: Layout | None) -> None:
    """Refuse a large file by its head, if that states too many items."""
    head = replace(source, text=source.text[:_HEAD])
    try:
        if len(source.text) > _HEAD and not burkardt.recognises(head):
            _drafts(head, layout)
    except TooManyItemsError:
        if layout or not may_count_rows(head.grid, source.text):
            raise
    except MalformedError:
        pass  # the whole file may have no such fault


def _drafts(source: Source, layout: Layout | None) -> list[Draft]:
    if json_layout.recognises(source):
        # One command may start from its own result file and use the layout for a program.
        unused = ["--layout is not used: the file is JSON"] if layout else []
        return [one.noted(*unused) for one in json_layout.read(source)]
    if layout:
        numbers, notes = bare_numbers(source.grid)
        return layout.read(numbers, source.grid.separator, notes)
    codecs: list[Reader] = [thief, burkardt, *(entry.codec for entry in FORMATS.values())]
    return next(codec for codec in codecs if codec.recognises(source)).read(source)


def _capacity_text(capacity: object) -> str | None:
    if capacity is None:
        return None
    text = str(capacity).strip()
    try:
        parse(text)
    except ValueError as error:
        raise InputError(f"--capacity {quote(text)} {error}") from None
    return text
