"""Counting with several solvers at once, on all cores and with a bar."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from knapnumba.display.progress import progress_display
from knapnumba.display.terminal import note
from knapnumba.engine.batch import WATCH_SECONDS
from knapnumba.engine.threads import usable_threads

Job = Callable[[], Any]

# A solver holds up the rest after this long, and this many times as long as one that has ended.
_SLOW_SECONDS, _SLOW_FACTOR = 1.0, 10
# These are slow even on easy instances. They go last, so that the advice can name all the others.
_LAST = ("simplebranch", "hardknap-part")


def side_by_side(
    solvers: Sequence[str], jobs_of: Callable[[str], Sequence[Job]]
) -> dict[str, list[Any]]:
    """What each solver's jobs return. Each job should use one thread."""
    work, has_advised = _Work(solvers, jobs_of), False
    # A Ctrl-C must not wait for a job, as it would with the threads of an executor.
    threads = [
        threading.Thread(target=work.take_all, daemon=True)
        for _ in range(min(usable_threads(None), work.total))
    ]
    with progress_display("parts counted", is_steady=False) as show:
        try:
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive():
                    show(work.done(), work.total, ", ".join(work.running()))
                    if not has_advised and (advice := work.advice()):
                        note(advice, "yellow")
                        has_advised = True
                    thread.join(WATCH_SECONDS)
        finally:
            work.waiting.clear()
    if work.errors:
        raise work.errors[0]
    return {name: [one for _, one in sorted(work.results[name].items())] for name in solvers}


class _Work:
    def __init__(self, solvers: Sequence[str], jobs_of: Callable[[str], Sequence[Job]]) -> None:
        jobs = {name: jobs_of(name) for name in sorted(solvers, key=_LAST.__contains__)}
        # Only this queue keeps the jobs, so a solver's memory is freed when its last one ends.
        self.waiting = deque((name, at, job) for name in jobs for at, job in enumerate(jobs[name]))
        self.total, self._sizes = len(self.waiting), {name: len(jobs[name]) for name in jobs}
        self.results: dict[str, dict[int, Any]] = {name: {} for name in jobs}
        self.errors: list[BaseException] = []
        self._began: dict[str, float] = {}
        self._seconds: dict[str, float] = {}  # of the solvers that have ended

    def take_all(self) -> None:
        while not self.errors:
            try:
                name, at, job = self.waiting.popleft()
            except IndexError:
                return
            began = self._began.setdefault(name, time.monotonic())
            try:
                self.results[name][at] = job()
            except BaseException as error:
                self.errors.append(error)
            if len(self.results[name]) == self._sizes[name]:
                self._seconds[name] = time.monotonic() - began

    def done(self) -> int:
        return sum(map(len, self.results.values()))

    def running(self) -> list[str]:
        return [name for name in self.results if name in self._began and name not in self._seconds]

    def advice(self) -> str | None:
        seconds = self._seconds.copy()
        for slow in self.running():
            taken = time.monotonic() - self._began[slow]
            if seconds and taken > max(_SLOW_SECONDS, _SLOW_FACTOR * min(seconds.values())):
                quick = [name for name in self.results if seconds.get(name, taken) < taken / 2]
                return f"{slow} holds up the rest. To count fewer, give --solver {','.join(quick)}"
        return None
