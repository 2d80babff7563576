"""Running a program that may misbehave: bounded time and output, and nothing left behind."""

import math
import os
import resource
import selectors
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from knapnumba.cores import on_every_core
from knapnumba.engine.batch import ShouldStop
from knapnumba.external.outcomes import RunOutcome
from knapnumba.external.stack import large_stack
from knapnumba.external.usage import Limits, Meter

MOST_OUTPUT = 2**26
_MARK = "KNAPNUMBA_RUN"
_POLL_SECONDS = 0.02
_RELAY = sys.executable, "-I", "-S", str(Path(__file__).with_name("relay.py"))


class _Reaped(NamedTuple):
    exit_code: int
    cpu_seconds: float
    memory: int = 0


_TAKEN = _Reaped(0, 0.0)  # something else reaped the process, so its exit code is lost


def run_once(
    arguments: list[str], text: bytes, limits: Limits, mark: str, should_stop: ShouldStop
) -> RunOutcome:
    """Run the program in a session of its own. As at a judge, its input is a regular file: fast
    input code asks for the size, and reads all of it at once."""
    run = partial(_run, text=text, limits=limits, mark=mark, should_stop=should_stop)
    can_reap = signal.getsignal(signal.SIGCHLD) == signal.SIG_DFL  # unless native code has set it
    if can_reap and not limits.measures_memory and (outcome := run(arguments, None)):
        return outcome
    reading, writing = os.pipe()
    try:
        os.set_blocking(reading, False)
        outcome = run([*_RELAY, str(writing), *arguments], (reading, writing))
    finally:
        os.close(reading)
        os.close(writing)
    assert outcome
    return outcome


def end_strays(mark: str) -> None:
    """Kill descendants that left their process group. They still carry the mark (Linux only)."""
    entry = f"{_MARK}={mark}\0".encode()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if entry in (process / "environ").read_bytes():
                os.kill(int(process.name), signal.SIGKILL)


def _run(
    arguments: list[str],
    reports: tuple[int, int] | None,
    *,
    text: bytes,
    limits: Limits,
    mark: str,
    should_stop: ShouldStop,
) -> RunOutcome | None:
    """`reports` is the pipe of the relay, if the program runs under one."""
    with tempfile.TemporaryFile() as given:
        given.write(text)
        given.seek(0)
        with large_stack(limits.memory), on_every_core():
            process = subprocess.Popen(
                arguments,
                bufsize=0,
                stdin=given,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=reports[1:] if reports else (),
                start_new_session=True,
                env={**os.environ, _MARK: mark},
            )
    with process:
        try:
            _limit_cpu(process.pid, limits.timeout)
            meter = Meter(process.pid, limits, with_leader=not reports)
            listener = _Listener(process)
            cause = listener.listen(meter, should_stop)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        reaped = listener.reaped or _reap(process.pid, 0)
        assert reaped
        process.returncode = reaped.exit_code
    if reports:
        reaped = _read_report(reports[0])
    elif reaped is _TAKEN and cause == "exit":
        return None
    cpu_seconds = max(reaped.cpu_seconds, meter.cpu_seconds)
    memory = max(reaped.memory, meter.memory)
    if cause == "exit" and memory > limits.memory:
        cause = "memory"
    if cause == "exit" and meter.is_late and cpu_seconds > limits.timeout:
        cause = "timeout"
    return RunOutcome(cause, reaped.exit_code, cpu_seconds, memory, *listener.outputs())


def _reap(pid: int, options: int) -> _Reaped | None:
    try:
        ended, status, usage = os.wait4(pid, options)
    except ChildProcessError:
        return _TAKEN
    if not ended:
        return None
    return _Reaped(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime)


def _read_report(pipe: int) -> _Reaped:
    try:
        error, status, seconds, memory = os.read(pipe, 1000).split()
    except BlockingIOError:  # the relay was killed with its program
        return _Reaped(-signal.SIGKILL, 0.0)
    if int(error):
        raise OSError(int(error), os.strerror(int(error)))
    return _Reaped(os.waitstatus_to_exitcode(int(status)), float(seconds), int(memory))


def _limit_cpu(pid: int, timeout: float) -> None:
    """Should this process be killed outright, a spinning program still ends."""
    if hasattr(resource, "prlimit"):
        seconds = math.ceil(timeout + 1) * (os.cpu_count() or 1)
        with suppress(OSError, ValueError):
            resource.prlimit(pid, resource.RLIMIT_CPU, (seconds, seconds))


class _Listener:
    """Reads a process without ever blocking on it."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process
        self._received = 0
        self._kept = {process.stdout: bytearray(), process.stderr: bytearray()}
        self.reaped: _Reaped | None = None

    def outputs(self) -> tuple[str, str]:
        stdout, stderr = (kept.decode(errors="replace") for kept in self._kept.values())
        return stdout, stderr

    def listen(self, meter: Meter, should_stop: ShouldStop) -> str:
        process, nap = self._process, 1e-4
        with selectors.DefaultSelector() as selector:
            for stream in (process.stdout, process.stderr):
                assert stream is not None
                os.set_blocking(stream.fileno(), False)
                selector.register(stream, selectors.EVENT_READ, stream)
            while not should_stop():
                # The exit is looked for apart from the pipes, which a child may be holding open.
                patience = _POLL_SECONDS if selector.get_map() else nap
                ready = selector.select(0 if self.reaped else patience)
                for key, _ in ready:
                    if not self._read(key.data):
                        selector.unregister(key.data)
                        key.data.close()
                if self._received > MOST_OUTPUT:
                    return "flood"
                if self.reaped and not ready:
                    return "exit"
                self.reaped = self.reaped or _reap(process.pid, os.WNOHANG)
                if excess := meter.excess():
                    return "exit" if self.reaped else excess
                if not ready:
                    nap = min(2 * nap, _POLL_SECONDS)
        return "cancelled"

    def _read(self, stream: IO[bytes]) -> bool:
        """Keep what the stream has ready, and tell whether it has more to come."""
        chunk = os.read(stream.fileno(), 2**16)
        self._received += len(chunk)
        self._kept[stream] += chunk
        return bool(chunk)
