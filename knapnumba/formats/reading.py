"""The one reader behind every command."""

import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from knapnumba.formats import burkardt, json_layout, pasted
from knapnumba.formats.columns import parse_columns
from knapnumba.formats.decoding import decode, load
from knapnumba.formats.errors import MalformedError, quote
from knapnumba.formats.layout import Layout, parse_layout
from knapnumba.formats.models import find_constraints, find_model
from knapnumba.formats.numbers import parse
from knapnumba.formats.positional import bare_numbers
from knapnumba.formats.registry import FORMATS
from knapnumba.formats.remarks import with_remarked_capacity
from knapnumba.formats.source import Draft, Source, finish
from knapnumba.instances.instance import Instance
from knapnumba.public import public
from knapnumba.records import file_named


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
        return _instances(Source(text, roles, room, Path(path)), described, name, notes)
    except MalformedError as error:
        line = f", line {error.line}" if error.line else ""
        raise ValueError(f"{error.file or file or 'standard input'}{line}: {error}") from None


def _instances(
    source: Source, layout: Layout | None, name: str, notes: list[str]
) -> list[Instance]:
    code = None if layout else pasted.parse(source)
    try:
        drafts = pasted.read(code, source) if code else _drafts(source, layout)
        if source.capacity is None and not code:
            drafts = with_remarked_capacity(drafts, source.text)
        return [
            finish(draft, source.capacity, f"{name}#{number}" if len(drafts) > 1 else name, notes)
            for number, draft in enumerate(drafts, 1)
        ]
    except MalformedError as error:
        # A model is looked for only now, so that no title can get a good file refused.
        if code:
            raise
        constraints = None if layout or source.columns else find_constraints(source.text)
        raise find_model(source.text) or constraints or error from None


def _drafts(source: Source, layout: Layout | None) -> list[Draft]:
    if json_layout.recognises(source):
        # One command may start from its own result file and use the layout for a program.
        unused = ["--layout is not used: the file is JSON"] if layout else []
        return [one.noted(*unused) for one in json_layout.read(source)]
    if layout:
        numbers, notes = bare_numbers(source.grid)
        return layout.read(numbers, source.grid.separator, notes)
    if burkardt.recognises(source):
        return burkardt.read(source)
    codecs = (entry.codec for entry in FORMATS.values())
    return next(codec for codec in codecs if codec.recognises(source)).read(source)


def _capacity_text(capacity: object) -> str | None:
    if capacity is None:
        return None
    text = str(capacity).strip()
    try:
        parse(text)
    except ValueError as error:
        raise ValueError(f"--capacity {quote(text)} {error}") from None
    return text
