"""Burkardt's sets: the capacity in NAME_c.txt, weights in NAME_w.txt and profits in NAME_p.txt."""

import re
from dataclasses import replace
from pathlib import Path

from knapnumba.formats.decoding import decode, load
from knapnumba.formats.errors import SEVERAL_KNAPSACKS, MalformedError
from knapnumba.formats.grid import SPACES, split_text
from knapnumba.formats.numbers import NO_CELLS, Cells
from knapnumba.formats.positional import bare_numbers
from knapnumba.formats.source import Draft, Source

_PART = re.compile(r"(.+)_([cwp])(\.txt)", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """By name, if the file is one row or column of numbers and so is no instance by itself."""
    if not _PART.fullmatch(source.path.name):
        return False
    grid = source.grid
    if grid.opening is None or grid.header is not None:
        return False
    rows = grid.rows[grid.opening :]
    return len(rows) == 1 or all(len(row) == 1 for row in rows)


def read(source: Source) -> list[Draft]:
    _, name, given, suffix, _ = _PART.split(source.path.name)
    letters = "WPC" if given.isupper() else "wpc"
    paths = [source.path.with_name(f"{name}_{letter}{suffix}") for letter in letters]
    if source.capacity is not None and not paths[-1].exists():
        paths.pop()
    notes = [f"read together: {', '.join(path.name for path in paths)}"]
    weights, profits, capacity, *_ = *(_numbers(path, notes) for path in paths), NO_CELLS
    if len(capacity.texts) > 1:
        raise capacity.fault(1, "capacity", f"is a second one: {SEVERAL_KNAPSACKS}")
    return [Draft(weights, profits, capacity, notes, SPACES, name)]


def _numbers(path: Path, notes: list[str]) -> Cells:
    if not path.exists():
        raise MalformedError(None, f"this is one part of a set, and {path.name} is missing")
    try:
        text, _ = decode(load(path))
        # A comma is a decimal mark in a column, but a separator in a single row.
        numbers, assumed = bare_numbers(split_text(text, SPACES if "\n" in text.strip() else None))
    except MalformedError as error:
        raise MalformedError(error.line, str(error), path) from None
    notes += [f"{path.name}: {note}" for note in assumed]
    return replace(numbers, file=path)
