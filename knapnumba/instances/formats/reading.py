"""The one reader behind every command."""

import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from knapnumba.instances.formats.columns import parse_columns
from knapnumba.instances.formats.decoding import decode, load
from knapnumba.instances.formats.errors import MalformedError, quote
from knapnumba.instances.formats.numbers import parse
from knapnumba.instances.formats.registry import FORMATS
from knapnumba.instances.formats.source import Source, finish
from knapnumba.instances.instance import Instance


def read_instances(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    capacity: int | float | Decimal | str | None = None,
) -> list[Instance]:
    """Read every instance in a file, recognising its layout from the content.

    Args:
        path: the file, or "-" for standard input.
        columns: what the columns hold, from the left, as in "weight,profit". Any name other than
            weight, profit or capacity skips its column.
        capacity: in the file's units; it replaces the file's own.

    Returns:
        At least one instance. Its `notes` say what was assumed or ignored.

    Raises:
        ValueError: with the file's name, the line and the cause.
    """
    roles, room = parse_columns(columns), _capacity_text(capacity)
    file = None if os.fspath(path) == "-" else Path(path)
    name = file.name if file else "stdin"
    try:
        text, notes = decode(load(file))
        source = Source(text, roles, room)
        layout = next(entry.layout for entry in FORMATS.values() if entry.layout.recognises(source))
        drafts = layout.read(source)
        return [
            finish(draft, room, f"{name}#{number}" if len(drafts) > 1 else name, notes)
            for number, draft in enumerate(drafts, 1)
        ]
    except MalformedError as error:
        line = f", line {error.line}" if error.line else ""
        raise ValueError(f"{file or 'standard input'}{line}: {error}") from None


def _capacity_text(capacity: object) -> str | None:
    if capacity is None:
        return None
    text = str(capacity).strip()
    try:
        parse(text)
    except ValueError as error:
        raise ValueError(f"--capacity {quote(text)} {error}") from None
    return text
