"""Running a program that may misbehave: bounded time and output, and nothing left behind."""

import math
import os
import resource
import selectors
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

MOST_OUTPUT = 2**26
_KEPT_OUTPUT = 2**16
_MARK = "KNAPNUMBA_RUN"
_POLL_SECONDS = 0.02


class Ending(NamedTuple):
    cause: str  # "exit", "timeout", "flood" or "cancelled"
    exit_code: int  # negative for a signal
    cpu_seconds: float
    stdout: bytes  # its beginning
    stderr: bytes  # its end


def run_once(
    arguments: list[str], text: bytes, timeout: float, mark: str, cancel: threading.Event
) -> Ending:
    """Run the program in a process group of its own, with `text` on its standard input."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        arguments,
        bufsize=0,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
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
        _, status, usage = conversation.reaped or os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Ending(cause, process.returncode, cpu_seconds, conversation.stdout, conversation.stderr)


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
        self.reaped: tuple[int, int, resource.struct_rusage] | None = None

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
                if not self.reaped and (waited := os.wait4(process.pid, os.WNOHANG))[0]:
                    self.reaped = waited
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
