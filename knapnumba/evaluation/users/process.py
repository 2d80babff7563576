"""Running a program that may misbehave: bounded time and output, and nothing left behind."""

import math
import os
import resource
import selectors
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

MOST_OUTPUT = 2**26
_KEPT_OUTPUT = 2**16
_MARK = "KNAPNUMBA_RUN"
_POLL_SECONDS = 0.02
_RELAY = sys.executable, "-I", "-S", str(Path(__file__).with_name("relay.py"))


class Ending(NamedTuple):
    cause: str  # "exit", "timeout", "flood" or "cancelled"
    exit_code: int  # negative for a signal
    cpu_seconds: float
    stdout: bytes  # its beginning
    stderr: bytes  # its end


class _Reaped(NamedTuple):
    exit_code: int
    cpu_seconds: float


_TAKEN = _Reaped(0, 0.0)  # it has ended, but the host or the system took its status


def run_once(
    arguments: list[str], text: bytes, timeout: float, mark: str, cancel: threading.Event
) -> Ending:
    """Run the program in a process group of its own, with `text` on its standard input."""
    run = partial(_run, text=text, timeout=timeout, mark=mark, cancel=cancel)
    if signal.getsignal(signal.SIGCHLD) == signal.SIG_DFL:
        ending, is_known = run(arguments)
        if is_known:  # not so if code outside Python has set the signal
            return ending
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as reports:
        try:
            ending, _ = run([*_RELAY, str(writing), *arguments], passed=(writing,))
        finally:
            os.close(writing)
        if ending.cause != "exit":
            return ending
        error, status, seconds = reports.read().split() or (b"0", b"%d" % signal.SIGKILL, b"0")
    if int(error):
        raise OSError(int(error), os.strerror(int(error)))
    exit_code = os.waitstatus_to_exitcode(int(status))
    return ending._replace(exit_code=exit_code, cpu_seconds=float(seconds))


def _run(
    arguments: list[str],
    passed: tuple[int, ...] = (),
    *,
    text: bytes,
    timeout: float,
    mark: str,
    cancel: threading.Event,
) -> tuple[Ending, bool]:
    """Give the ending, and whether its exit code and time are known."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        arguments,
        bufsize=0,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        pass_fds=passed,
        start_new_session=True,
        env={**os.environ, _MARK: mark},
    ) as process:
        try:
            _limit_cpu(process.pid, timeout)
            conversation = _Conversation(process, text)
            cause = conversation.hold(time.monotonic() + timeout, cancel)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        reaped = conversation.reaped or _reap(process.pid, 0)
        assert reaped
        process.returncode = reaped.exit_code
    outputs = conversation.stdout, conversation.stderr
    return Ending(cause, *reaped, *outputs), reaped is not _TAKEN or cause != "exit"


def _reap(pid: int, options: int) -> _Reaped | None:
    try:
        ended, status, usage = os.wait4(pid, options)
    except ChildProcessError:
        return _TAKEN
    if not ended:
        return None
    return _Reaped(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime)


def end_strays(mark: str) -> None:
    """Kill descendants that left their process group. They still carry the mark (Linux only)."""
    entry = f"{_MARK}={mark}\0".encode()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if entry in (process / "environ").read_bytes():
                os.kill(int(process.name), signal.SIGKILL)


def _limit_cpu(pid: int, timeout: float) -> None:
    """Should this process be killed outright, a spinning program still ends."""
    if hasattr(resource, "prlimit"):
        seconds = math.ceil(timeout + 1) * (os.cpu_count() or 1)
        with suppress(OSError, ValueError):
            resource.prlimit(pid, resource.RLIMIT_CPU, (seconds, seconds))


class _Conversation:
    """Feeds and reads a process without ever blocking on it."""

    def __init__(self, process: "subprocess.Popen[bytes]", text: bytes) -> None:
        self._process = process
        self._unsent = memoryview(text)
        self._received = 0
        self.stdout = self.stderr = b""
        self.reaped: _Reaped | None = None

    def hold(self, deadline: float, cancel: threading.Event) -> str:
        process, nap = self._process, 1e-4
        with selectors.DefaultSelector() as selector:
            for stream in (process.stdin, process.stdout, process.stderr):
                assert stream is not None
                os.set_blocking(stream.fileno(), False)
                event = selectors.EVENT_WRITE if stream is process.stdin else selectors.EVENT_READ
                selector.register(stream, event, stream)
            while not cancel.is_set():
                # The exit is looked for apart from the pipes, which a child may be holding open.
                patience = _POLL_SECONDS if selector.get_map() else nap
                ready = selector.select(0 if self.reaped else patience)
                for key, _ in ready:
                    if not self._transfer(key.data):
                        selector.unregister(key.data)
                        key.data.close()
                if self._received > MOST_OUTPUT:
                    return "flood"
                if self.reaped and not ready:
                    return "exit"
                self.reaped = self.reaped or _reap(process.pid, os.WNOHANG)
                if time.monotonic() > deadline:
                    return "exit" if self.reaped else "timeout"
                if not ready:
                    nap = min(2 * nap, _POLL_SECONDS)
        return "cancelled"

    def _transfer(self, stream: IO[bytes]) -> bool:
        """Move what the stream is ready for, and tell whether it has more to come."""
        if stream is self._process.stdin:
            try:
                self._unsent = self._unsent[stream.write(self._unsent) or 0 :]
            except BrokenPipeError:
                return False
            return bool(self._unsent)
        chunk = os.read(stream.fileno(), _KEPT_OUTPUT)
        self._received += len(chunk)
        if stream is self._process.stdout:
            self.stdout += chunk[: _KEPT_OUTPUT - len(self.stdout)]
        else:
            self.stderr = (self.stderr + chunk)[-_KEPT_OUTPUT:]
        return bool(chunk)
