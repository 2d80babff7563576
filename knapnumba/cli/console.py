"""Printing results on standard output. No text is markup."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from decimal import Decimal
from typing import Any

from rich.console import Console

from knapnumba.display.terminal import plain, print_wrapped
from knapnumba.display.text import Table


def show(text: str = "", style: str = "", *, wrap: bool = True) -> None:
    if wrap:
        print_wrapped(Console(), plain(text, style))
    else:
        Console().print(plain(text, style), soft_wrap=True)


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


def _decimal_for_json(value: Decimal) -> float | str:
    """A number if a float keeps all its digits, and otherwise a string."""
    return float(value) if Decimal(repr(float(value))) == value else str(value)
