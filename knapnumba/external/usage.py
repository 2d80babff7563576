"""What a running program has used, and whether that is past its limits.

Wall time says little on a busy machine. So once the timeout has passed on the clock, a program is
ended only if its CPU time is past the timeout too, or if it then sleeps for another timeout.
"""

import math
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_PROC = Path("/proc")
_LOOK_SECONDS = 0.05
_TIMEOUTS_AT_MOST, _TIMEOUTS_WITHOUT_PROC = 30, 4  # on the clock

# Fields of /proc/PID/stat, counted from the one after the name.
_STATE, _SESSION, _TIMES, _PAGES = 0, 3, slice(11, 15), 21


class Limits(NamedTuple):
    timeout: float
    memory: float = math.inf  # bytes
    measures_memory: bool = False


class Meter:
    """Watches all the processes of a session. Only Linux tells of them while they run."""

    def __init__(
        self, session: int, limits: Limits, *, with_leader: bool, spent: float = 0
    ) -> None:
        self._session, self._limits, self._with_leader = session, limits, with_leader
        self._began = self._looked = time.monotonic()
        self._spent_before, self._asleep = spent, 0.0
        self.cpu_seconds, self.memory = 0.0, 0

    @property
    def is_late(self) -> bool:
        return time.monotonic() - self._began > self._limits.timeout

    def excess(self) -> str | None:
        """Give "timeout" or "memory" if the program must be ended for that."""
        now, (timeout, most_memory, measures_memory) = time.monotonic(), self._limits
        if now - self._looked < _LOOK_SECONDS or not (self.is_late or measures_memory):
            return None
        if not (_PROC / "self" / "stat").exists():
            return "timeout" if now - self._began > _TIMEOUTS_WITHOUT_PROC * timeout else None
        if not self._look() and self.is_late:
            self._asleep += min(now - self._looked, 2 * _LOOK_SECONDS)
        self._looked = now
        if self.memory > most_memory:
            return "memory"
        is_over = (
            max(self.cpu_seconds, self._asleep, (now - self._began) / _TIMEOUTS_AT_MOST) > timeout
        )
        return "timeout" if self.is_late and is_over else None

    def _look(self) -> bool:
        """Update the figures, and tell whether any thread is running or waiting its turn."""
        ticks, is_awake, pages = 0, False, {}
        for process in _PROC.glob("[0-9]*"):
            with suppress(OSError, IndexError):
                fields = _fields(process)
                is_leader = int(process.name) == self._session
                if int(fields[_SESSION]) == self._session and (self._with_leader or not is_leader):
                    ticks += sum(map(int, fields[_TIMES]))
                    pages[process] = int(fields[_PAGES])
                    threads = (process / "task").iterdir()
                    is_awake = is_awake or any(_fields(one)[_STATE] in b"RD" for one in threads)
        seconds = ticks / os.sysconf("SC_CLK_TCK") - self._spent_before
        self.cpu_seconds = max(self.cpu_seconds, seconds)
        page = os.sysconf("SC_PAGE_SIZE")
        self.memory = max(self.memory, page * max(pages.values(), default=0))
        if self._limits.measures_memory and page * sum(pages.values()) > self.memory:
            # Twice, because the shares of those that remain grow when a process ends between reads.
            together = min(sum(map(_share_of_memory, pages)) for _ in range(2))
            self.memory = max(self.memory, together)
        return is_awake


def _fields(process: Path) -> list[bytes]:
    return (process / "stat").read_bytes().rpartition(b")")[2].split()


def _share_of_memory(process: Path) -> int:
    """Its bytes, with each page divided among the processes that share it."""
    with suppress(OSError, IndexError):
        return 1024 * int((process / "smaps_rollup").read_bytes().split(b"\nPss:")[1].split()[0])
    return 0
