"""Showing that work goes on: a bar in a terminal or a notebook, or else an occasional line."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from typing import Any, Self

from knapnumba.display.terminal import errors, is_on_screen, note, plain
from knapnumba.display.text import duration
from knapnumba.errors import InputTypeError

Callback = Callable[..., object]

_REDRAW_SECONDS, _LINE_SECONDS = 0.1, 10.0


def progress_callback(
    progress: bool | Callback | None, bar: AbstractContextManager[Callback]
) -> AbstractContextManager[Callback | None]:
    """What a function's `progress` argument asks for."""
    if progress is True:
        return bar
    if progress and not callable(progress):
        raise InputTypeError(f"progress must be True, False or a function, not {progress!r}")
    return nullcontext(progress or None)


@contextmanager
def progress_display(
    noun: str, *, time_limit: float | None = None, is_steady: bool = True
) -> Iterator[Callable[..., None]]:
    """Gives a function to call with the numbers done and wanted, and a remark. Work that is not
    steady has no rate to show."""
    is_live = errors.is_jupyter or (is_on_screen(errors) and errors.is_interactive)
    pause = _REDRAW_SECONDS if is_live else _LINE_SECONDS
    due = time.monotonic() + (0 if is_live else pause)
    first: tuple[float, int] | None = None  # so that compiling and earlier work are in no rate
    shown: int | None = None
    latest = 0, 0

    def update(done: int, total: int, remark: str = "") -> None:
        nonlocal due, first, shown, latest
        now = time.monotonic()
        first, latest = first or (now, done), (done, total)
        if now < due:
            return
        due, shown, elapsed = now + pause, done, max(now - first[0], 1e-6)
        rate = (done - first[1]) / elapsed if is_steady else 0
        left = min((total - done) / rate if rate else math.inf, (time_limit or math.inf) - elapsed)
        parts = [
            share(done, total),
            remark,
            f"{rate:,.{0 if rate > 99 else 2}f}/s" if rate else "",
            f"{duration(max(left, 0))} left" if left < math.inf else "",
        ]
        draw(done, total, "  ".join(filter(None, parts)))

    def share(done: int, total: int) -> str:
        return f"{done:,}/{total:,} {noun}"

    with _bar() if is_live else nullcontext(lambda done, total, text: note(text)) as draw:
        yield update
    if not is_live and shown not in (None, latest[0]):  # a log must not seem to stop halfway
        note(share(*latest))


@contextmanager
def _bar() -> Iterator[Callable[[int, int, str], None]]:
    """It disappears when the work is done."""
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        BarColumn(bar_width=30 if errors.is_jupyter else None),
        TextColumn("{task.description}", markup=False),
        console=errors,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("")

    def draw(done: int, total: int, text: str) -> None:
        description = plain(text, stream=sys.stderr).plain
        bar.update(task, completed=done, total=total, description=description)
        live.refresh()

    live: Any = _NotebookOutput(bar) if errors.is_jupyter else bar
    with live:
        yield draw


class _NotebookOutput:
    """In place of rich's own live display, which would need ipywidgets."""

    def __init__(self, bar: Any) -> None:
        self._bar, self._ipython = bar, import_module("IPython.display")

    def __enter__(self) -> Self:
        self._output = self._ipython.display(self._ipython.HTML(""), display_id=True)
        return self

    def refresh(self) -> None:
        self._output.update(self._bar.make_tasks_table(self._bar.tasks))

    def __exit__(self, *_: object) -> None:
        self._output.update(self._ipython.HTML(""))
