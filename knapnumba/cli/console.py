"""Printing. Results go to standard output, notes to standard error, and no text is markup."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TextIO, cast

from rich.console import Console
from rich.text import Text

if TYPE_CHECKING:
    from knapnumba.experiments.tables import Table
    from knapnumba.instances.instance import Instance

_MOST_KINDS = 24
_WIDEST = 1_000
_ASCII = {"≥": ">=", "≠": "!=", "µ": "u"}


class _Notes:
    """Standard error, except that a closed terminal or pipe does not end the work."""

    def write(self, text: str) -> None:
        with suppress(OSError):
            sys.stderr.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            sys.stderr.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)


errors = Console(file=cast(TextIO, _Notes()))


def plain(text: str, style: str = "", stream: TextIO | None = None) -> Text:
    """Text in which neither brackets nor control characters mean anything, and whose symbols
    the stream, standard output by default, can encode."""
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    for symbol, spelling in _ASCII.items():
        if symbol in text and not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, spelling)
    visible = (char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)
    return Text("".join(visible), style)


def show(text: str = "", style: str = "") -> None:
    Console().print(plain(text, style), soft_wrap=True)


def note(text: str, style: str = "dim") -> None:
    errors.print(plain(text, style, sys.stderr), soft_wrap=True)


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """For what Python code prints, and what native code writes to the descriptor."""
    sys.stdout.flush()
    saved = os.dup(1)
    with suppress(OSError):  # standard error may be closed
        os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            import ctypes

            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def show_json(document: Any) -> None:
    sys.stdout.write(json.dumps(document, default=_decimal_for_json) + "\n")


def show_table(table: Table) -> None:
    """At its natural width: a terminal that is too narrow wraps it, and no digit is cut."""
    from rich import box
    from rich.table import Table as RichTable

    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in table.labels:
        drawn.add_column(plain(header))
    for header in table.figures:
        drawn.add_column(plain(header), justify="right")
    for row in table.rows:
        drawn.add_row(*map(plain, row))
    if table.title:
        show(table.title, "bold")
    Console(width=_WIDEST).print(drawn)
    if table.note:
        show(table.note, "dim")
    show()


def show_items(instance: Instance) -> None:
    """The items with equal ones grouped, the commonest first."""
    from knapnumba.experiments.tables import Table, kinds_of

    kinds = kinds_of(instance.weights.tolist(), instance.profits.tolist())
    kinds.sort(key=lambda kind: (-kind[0], kind[1]))
    rows = [
        [
            f"{copies:,}",
            f"{instance.weight_in_file_units(w):,}",
            f"{instance.profit_in_file_units(p):,}",
        ]
        for copies, w, p in kinds[:_MOST_KINDS]
    ]
    title = (
        f"{counted(len(instance.weights), 'item')} of {counted(len(kinds), 'kind')}, "
        f"capacity {instance.weight_in_file_units(instance.capacity):,}"
    )
    more = f"and {counted(len(kinds) - len(rows), 'more kind')}" if len(kinds) > len(rows) else ""
    show_table(Table(title, [], ["copies", "weight", "profit"], rows, more))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.1f} s"


def _decimal_for_json(value: Decimal) -> float | str:
    """A number if a float keeps all its digits, and otherwise a string."""
    return float(value) if Decimal(repr(float(value))) == value else str(value)
