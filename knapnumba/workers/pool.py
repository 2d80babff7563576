"""Local worker processes.

The standard library's pool would lose all its work when one worker dies, leave workers behind
when the parent is killed, and import the caller's script again in each of them.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

from knapnumba.cores import on_every_core, unbound_environment
from knapnumba.workers.serving import GRACE_SECONDS

# cloudpickle lets a solver be a lambda or a closure. It is not required, since Numba has a copy.
try:
    from cloudpickle import dumps
except ImportError:
    from numba.cloudpickle import dumps

__all__ = ["WorkerPool", "dumps", "end_worker", "start_worker"]

_ATTEMPTS = 3
_START = "import sys; sys.path[:] = sys.argv[1:]; import knapnumba.workers.serving as w; w.serve()"

Process = subprocess.Popen[bytes]


class WorkerPool:
    """Each thread keeps one process, and replaces it only if it dies."""

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._processes: dict[int, Process] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:
        return self._threads.submit(self._call, dumps((function, arguments)))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            processes = list(self._processes.values())
        for process in processes:
            _close_input(process)
        for process in processes:
            end_worker(process)
        self._threads.shutdown()

    def _call(self, call: bytes) -> Any:
        for _ in range(_ATTEMPTS):
            process = self._process()
            assert process.stdin
            assert process.stdout
            try:
                pickle.dump(call, process.stdin)
                process.stdin.flush()
                succeeded, value = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                end_worker(process)
                continue
            if succeeded:
                return value
            raise value
        raise RuntimeError(
            f"{_ATTEMPTS} workers died on the same run, the last with code {process.returncode}"
        )

    def _process(self) -> Process:
        with self._lock:
            if self._closed:
                raise RuntimeError("the sweep has ended")
            process = self._processes.get(threading.get_ident())
            if process is None or process.returncode is not None:
                process = self._processes[threading.get_ident()] = start_worker()
            return process


@on_every_core()
def start_worker(output: IO[bytes] | None = None) -> Process:
    """What it prints goes at once to `output`, or else to this process's standard error."""
    return subprocess.Popen(
        [sys.executable, "-u", "-c", _START, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=output,
        env=unbound_environment(),
        start_new_session=True,  # a Ctrl-C is for the parent to handle
    )


def end_worker(process: Process) -> None:
    _close_input(process)
    with suppress(subprocess.TimeoutExpired):
        process.wait(GRACE_SECONDS + 0.1)
    process.kill()
    process.wait()
    assert process.stdout
    process.stdout.close()


def _close_input(process: Process) -> None:
    with suppress(OSError):
        assert process.stdin
        process.stdin.close()
