"""Printing. Results go to standard output, notes to standard error, and no text is markup."""

from __future__ import annotations

import json
import os
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TextIO, cast

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from knapnumba.reports.text import Table, counted, kinds_of, printable

if TYPE_CHECKING:
    from knapnumba.instances.instance import Instance

_MOST_KINDS = 24
_ASCII = {"≥": ">=", "≠": "!=", "µ": "u", "█": "#"}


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
    return Text(printable(text), style)


def show(text: str = "", style: str = "") -> None:
    _print(Console(), plain(text, style))


def note(text: str, style: str = "dim") -> None:
    _print(errors, plain(text, style, sys.stderr))


def _print(console: Console, text: Text) -> None:
    """A terminal would break a long line anywhere, even in a number. Files get whole lines."""
    if console.is_terminal:
        text.plain = "\n".join(_broken(line, console.width) for line in text.plain.split("\n"))
    console.print(text, soft_wrap=True)


def _broken(line: str, width: int) -> str:
    indent = " " * (len(line) - len(line.lstrip(" ")))
    width -= min(cell_len(line) - len(line), width // 2)  # some scripts take two columns
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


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
    """No figure is ever cut or wrapped: what the terminal cannot hold goes in a further table."""
    from knapnumba.cli.fitting import fitted

    if table.title:
        show(table.title, "bold")
    console = Console()
    for number, part in enumerate(fitted(table, console.width, plain)):
        if number:
            show()
        console.print(part, crop=False)
    if table.note:
        show(table.note, "dim")
    show()


def show_items(instance: Instance) -> None:
    """The items with equal ones grouped, the commonest first."""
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


def duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.1f} s"


def _decimal_for_json(value: Decimal) -> float | str:
    """A number if a float keeps all its digits, and otherwise a string."""
    return float(value) if Decimal(repr(float(value))) == value else str(value)
