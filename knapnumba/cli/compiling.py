"""Compiling before a command's work begins: on every core, and with a bar."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from typing import TypeVar

from knapnumba.display.progress import progress_display
from knapnumba.display.terminal import note

Returned = TypeVar("Returned")
Step = Callable[[], object]

_MOST_HELPERS = 3  # each takes a second to start, and some hundreds of MiB


def load_kernels(use_them: Callable[[], Returned], steps: Iterable[Step] = ()) -> Returned:
    """Call `use_them` on another thread, since compiling would hold up a Ctrl-C.

    First come the `steps`, each of which compiles or loads some of its kernels. Once anything must
    be compiled, other processes take steps too, and hand their kernels over through the disk.
    """
    from numba.core import event

    from knapnumba.engine.threads import run_watched

    returned: list[Returned] = []
    compiled, work = event.RecordingListener(), _SharedSteps(steps)
    show: Callable[..., None] | None = None

    def take_steps_then_use() -> None:
        work.take_all(lambda step: step())
        work.wait()
        returned.append(use_them())

    def look() -> bool:
        nonlocal show
        if compiled.buffer and not show:
            work.begin_compiling(stack)
            show = stack.enter_context(progress_display("parts compiled", is_steady=False))
        if show and work.total:
            show(work.done, work.total)
        return False

    with event.install_listener("numba:compile", compiled), ExitStack() as stack:
        run_watched(take_steps_then_use, look, stop=lambda: None)
        if show:
            look()
    return returned[0]


class _SharedSteps:
    def __init__(self, steps: Iterable[Step]) -> None:
        self._waiting, self._helpers = deque(steps), list[threading.Thread]()
        self.done, self.total = 0, len(self._waiting)

    def begin_compiling(self, stack: ExitStack) -> None:
        from knapnumba.compiled.cache import cache_folder
        from knapnumba.engine.threads import usable_threads
        from knapnumba.workers.pool import WorkerPool

        if cache_folder() is None:
            note("Compiling. To do so only once, set NUMBA_CACHE_DIR to a writable folder.")
            return
        note("Compiling for this machine. Each solver and optimizer is compiled only once.")
        helpers = min(usable_threads(None) - 1, len(self._waiting), _MOST_HELPERS)
        pool = WorkerPool(max(helpers, 1))
        stack.callback(pool.close)

        def elsewhere(step: Step) -> None:
            with suppress(Exception):  # then this process compiles those kernels when it uses them
                pool.submit(step).result()

        for _ in range(helpers):
            helper = threading.Thread(target=self.take_all, args=[elsewhere], daemon=True)
            helper.start()
            self._helpers.append(helper)

    def take_all(self, run: Callable[[Step], object]) -> None:
        while True:
            try:
                step = self._waiting.popleft()
            except IndexError:
                return
            run(step)
            self.done += 1

    def wait(self) -> None:
        for helper in self._helpers:
            helper.join()
