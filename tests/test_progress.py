"""A bar is drawn only where it can be redrawn. Everything else gets lines."""

import io
import threading

import pytest
from numba.core import event
from rich.console import Console

from knapnumba.cli import compiling
from knapnumba.display import progress, terminal
from tests.support import Screen


@pytest.fixture
def attach(monkeypatch):
    def attach(stream, **environment):
        console = Console(file=stream, width=30, _environ={"TERM": "xterm"} | environment)
        for module in (progress, terminal):
            monkeypatch.setattr(module, "errors", console)
        return stream

    return attach


@pytest.mark.parametrize(
    ("kind", "environment"),
    [(Screen, {"TERM": "dumb"}), (io.StringIO, {"FORCE_COLOR": "1"}), (io.StringIO, {})],
)
def test_a_log_gets_a_line_now_and_then_and_the_last_one(attach, monkeypatch, kind, environment):
    stream, seconds = attach(kind(), NO_COLOR="1", **environment), 0
    monkeypatch.setattr(progress.time, "monotonic", lambda: seconds)
    with progress.progress_display("runs", is_steady=False) as update:
        for seconds in range(26):
            update(seconds, 25)
    lines = stream.getvalue().replace("\x1b[2m", "").replace("\x1b[0m", "").splitlines()
    assert lines == ["10/25 runs", "20/25 runs", "25/25 runs"]


def test_short_work_logs_nothing_and_a_coloured_log_keeps_whole_lines(attach):
    stream, text = attach(io.StringIO(), FORCE_COLOR="1"), "a long line " * 9 + "ends"
    with progress.progress_display("runs") as update:
        update(1, 2)
    terminal.note(text, style="")
    assert stream.getvalue() == text + "\n"


def test_the_log_of_compiling_reaches_its_end(attach, monkeypatch):
    logged = threading.Event()

    class Log(io.StringIO):
        def write(self, text):
            if "parts compiled" in text:
                logged.set()
            return super().write(text)

    def compile_slowly():
        with event.trigger_event("numba:compile"):
            assert logged.wait(60)

    stream = attach(Log())
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0.01)
    monkeypatch.setattr(compiling, "_MOST_HELPERS", 0)
    compiling.load_kernels(int, [compile_slowly, int, int])
    assert stream.getvalue().endswith("\n3/3 parts compiled\n")
