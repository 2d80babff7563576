"""Compiling before a command's work begins."""

from collections.abc import Callable
from typing import TypeVar

from knapnumba.display.terminal import note

Returned = TypeVar("Returned")


def load_kernels(use_them: Callable[[], Returned]) -> Returned:
    """Call `use_them` on another thread, since compiling would hold up a Ctrl-C."""
    from numba.core import event

    from knapnumba.engine.threads import run_watched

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
