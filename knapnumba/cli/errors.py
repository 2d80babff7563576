"""From exceptions to messages and exit codes."""

import os
import sys
import traceback
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from knapnumba.display.terminal import note
from knapnumba.errors import InputError, InputTypeError
from knapnumba.origin import traceback_of

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except (typer.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            note("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except Exception as error:
            if os.environ.get("KNAPNUMBA_TRACEBACK", "0") not in ("", "0"):
                print(traceback_of(error), end="", file=sys.stderr)
            message, code = _explain(error)
            note(f"Error: {message}", style="red")
            raise typer.Exit(code) from None

    return guarded


def _explain(error: Exception) -> tuple[str, int]:
    """The message and the exit code."""
    described = "".join(traceback.format_exception_only(error)).strip()
    if hasattr(error, "__notes__"):  # raised inside a user's solver or optimizer
        frames = getattr(error, "own_traceback", None)
        return f"your optimizer failed.\n{frames}" if frames else described, FAILED
    if isinstance(error, InputError | InputTypeError):
        return str(error), BAD_INPUT
    if isinstance(error, MemoryError):
        return "out of memory", FAILED
    if isinstance(error, OSError | RuntimeError | ModuleNotFoundError):
        return str(error), FAILED
    if isinstance(error, EOFError):  # Typer would take it for a user's Ctrl-D, and say "Aborted."
        return f"a file ended too early: {error}", FAILED
    return (
        f"{described}\nThis is a fault in knapnumba. To get a traceback for a bug report, "
        "run the command again with KNAPNUMBA_TRACEBACK=1.",
        FAILED,
    )
