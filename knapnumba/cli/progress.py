"""Showing that work goes on: a bar on a terminal, and an occasional line elsewhere."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

from knapnumba.cli.console import duration, errors, note, plain

Returned = TypeVar("Returned")

_REDRAW_SECONDS, _LINE_SECONDS = 0.1, 10.0


def load_kernels(use_them: Callable[[], Returned]) -> Returned:
    """Call `use_them` on another thread, since compiling would hold up a Ctrl-C."""
    from numba.core import event

    from knapnumba.evaluation.threads import run_watched

    returned: list[Returned] = []
    compiled, told = event.RecordingListener(), False

    def tell_once() -> bool:
        nonlocal told
        if compiled.buffer and not told:
            note("Compiling for this machine. It takes some seconds, on first use only.")
            told = True
        return False

    with event.install_listener("numba:compile", compiled):
        run_watched(lambda: returned.append(use_them()), tell_once, stop=lambda: None)
    return returned[0]


@contextmanager
def progress_display(
    noun: str, *, already: int = 0, time_limit: float | None = None, is_steady: bool = True
) -> Iterator[Callable[..., None]]:
    """Gives a function to call with the numbers done and wanted, and a remark. Work that is not
    steady has no rate to show."""
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        BarColumn(bar_width=None),
        TextColumn("{task.description}", markup=False),
        console=errors,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task, began = bar.add_task(""), time.monotonic()
    pause = _REDRAW_SECONDS if errors.is_terminal else _LINE_SECONDS
    due = began if errors.is_terminal else began + pause

    def update(done: int, total: int, remark: str = "") -> None:
        nonlocal due
        if (now := time.monotonic()) < due:
            return
        due, elapsed = now + pause, max(now - began, 1e-6)
        rate = (done - already) / elapsed * is_steady
        left = min((total - done) / rate if rate else math.inf, (time_limit or math.inf) - elapsed)
        parts = [
            f"{done:,}/{total:,} {noun}",
            remark,
            f"{rate:,.{0 if rate > 99 else 2}f}/s" * is_steady,
        ]
        parts.append(f"{duration(max(left, 0))} left" if left < math.inf else "")
        text = "  ".join(filter(None, parts))
        if errors.is_terminal:
            text = plain(text, stream=sys.stderr).plain
            bar.update(task, completed=done, total=total, description=text, refresh=True)
        else:
            note(text)

    with bar if errors.is_terminal else nullcontext():
        yield update
