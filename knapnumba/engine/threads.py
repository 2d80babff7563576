"""Using Numba's threads without harming the host program."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numba

from knapnumba.checks import whole_number
from knapnumba.cores import cpu_quota
from knapnumba.engine.batch import WATCH_SECONDS, ShouldStop
from knapnumba.limits import MAX_THREADS
from knapnumba.public import warn_caller

# The workqueue layer aborts when two threads enter it, so one caller at a time runs in parallel.
parallel_lock = threading.Lock()

_SECONDS_TO_STOP = 0.5


def checked_threads(threads: int | None) -> int | None:
    return None if threads is None else whole_number("threads", threads, 1, MAX_THREADS)


def usable_threads(threads: int | None) -> int:
    """None means as many as Numba has, within a container's quota unless the user chose those."""
    if threads is None and "NUMBA_NUM_THREADS" not in os.environ:
        threads = cpu_quota()
    return min(threads or MAX_THREADS, numba.config.NUMBA_NUM_THREADS)


def waking_at_most(threads: int) -> AbstractContextManager[None]:
    """A prange wakes all of Numba's threads, however short it is, and the idle ones spin."""
    return _with_fewer(threads) if 1 < threads < numba.config.NUMBA_NUM_THREADS else nullcontext()


@contextmanager
def _with_fewer(threads: int) -> Iterator[None]:
    usual = numba.get_num_threads()  # each calling thread has its own
    numba.set_num_threads(min(threads, usual))
    try:
        yield
    finally:
        numba.set_num_threads(usual)


def run_watched(
    work: Callable[[], object], should_stop: ShouldStop, stop: Callable[[], None]
) -> None:
    """Run `work` on another thread, so that this one can call `should_stop` and take a Ctrl-C.

    Either of those calls `stop`. Work that does not heed it is left behind, still running.
    """
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=guarded, daemon=True).start()
        while not done.wait(WATCH_SECONDS) and not should_stop():
            pass
    finally:
        if not done.is_set():
            stop()
            done.wait(_SECONDS_TO_STOP)
    if not done.is_set():
        message = "a call of the solver has not ended, and keeps a thread busy until it does"
        warn_caller(message, RuntimeWarning)
    if errors:
        raise errors[0]
