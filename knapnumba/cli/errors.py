"""From exceptions to messages and exit codes."""

import traceback
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from knapnumba.display.terminal import note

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
            if (explained := _explain(error)) is None:
                raise
            note(f"Error: {explained[0]}", style="red")
            raise typer.Exit(explained[1]) from None

    return guarded


def _explain(error: Exception) -> tuple[str, int] | None:
    """The message and exit code; None for a fault of ours, which deserves its traceback."""
    if hasattr(error, "__notes__"):  # raised inside a user's solver
        return "".join(traceback.format_exception_only(error)).strip(), FAILED
    if isinstance(error, ValueError | TypeError):
        return str(error), BAD_INPUT
    if isinstance(error, MemoryError):
        return "out of memory", FAILED
    if isinstance(error, OSError | RuntimeError | ModuleNotFoundError):
        return str(error), FAILED
    if isinstance(error, EOFError):  # Typer would take it for a user's Ctrl-D, and say "Aborted."
        return f"a file ended too early: {error}", FAILED
    return None
