"""Notes on standard error, and text that no terminal takes for markup or control codes."""

import os
import sys
import textwrap
from contextlib import suppress
from typing import Any, TextIO, cast

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from knapnumba.display.text import printable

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


def note(text: str, style: str = "dim") -> None:
    print_wrapped(errors, plain(text, style, sys.stderr))


def is_on_screen(console: Console) -> bool:
    """FORCE_COLOR makes rich call a pipe a terminal, but it asks only for colour."""
    return console.is_terminal and console.file.isatty()


def print_wrapped(console: Console, text: Text) -> None:
    """A terminal would break a long line anywhere, even in a number. A log gets whole lines, and
    so does other piped text, unless COLUMNS asks for a width."""
    if is_on_screen(console) or (console is not errors and os.environ.get("COLUMNS", "").isdigit()):
        text.plain = "\n".join(_broken(line, console.width) for line in text.plain.split("\n"))
    console.print(text, soft_wrap=True)


def _broken(line: str, width: int) -> str:
    indent = " " * (len(line) - len(line.lstrip(" ")))
    width -= min(cell_len(line) - len(line), width // 2)  # some scripts take two columns
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
