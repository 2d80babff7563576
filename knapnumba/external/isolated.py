"""A function run in worker processes, so that it can crash, hang and print without harm."""

import math
import os
import pickle
import reprlib
import selectors
import signal
import tempfile
import time
import traceback
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from typing import Any

from knapnumba.arrays import PROFIT, WEIGHT
from knapnumba.checks import real_number, split_location, whole_number
from knapnumba.engine.batch import Engine, ShouldStop
from knapnumba.errors import InputError, InputTypeError
from knapnumba.evaluator.naming import SubprocessSolver
from knapnumba.external.answers import OptimumCheck
from knapnumba.external.engine import ExternalEngine
from knapnumba.external.loading import function_identity, load_function
from knapnumba.external.outcomes import RunOutcome
from knapnumba.external.stack import large_stack
from knapnumba.external.usage import Limits, Meter
from knapnumba.instances.constraints import Case, Cases
from knapnumba.limits import DEFAULT_TIMEOUT, MAX_COUNT
from knapnumba.public import call_text, public
from knapnumba.workers.pool import dumps, end_worker, start_worker

_POLL_SECONDS = 0.02
_NEARLY_WHOLE = 1e-6  # native solvers compute in floats


@public
@dataclass(frozen=True)
class Isolated(SubprocessSolver):
    """A solver function that runs in another process, so that it can crash or hang without harm.

    Args:
        function: A function or "file.py:function". It takes `(weights, profits, capacity)` and
            returns `(count, profit)`, or only the profit. In that case its CPU time in
            microseconds is the count. What it prints is kept only if it fails.
        timeout: The seconds of CPU time that one call may take.

    Examples:
        >>> solver = kn.Isolated(lambda weights, profits, capacity: (len(weights), 0), timeout=5)
        >>> kn.evaluate([[(4, 9), (3, 5), (5, 8)]], solver)
        array([3])
    """

    function: str | Callable[..., Any]
    _: KW_ONLY
    timeout: float = DEFAULT_TIMEOUT

    __repr__ = call_text

    def __post_init__(self) -> None:
        if os.name != "posix":
            raise InputError("isolating a function needs Linux, macOS or WSL")
        if isinstance(self.function, str):
            split_location(self.function)
        elif not callable(self.function):
            raise InputTypeError(
                f"function must be callable or file.py:function, not {self.function!r}"
            )
        object.__setattr__(self, "timeout", real_number("timeout", self.timeout, 0.001, 1e6))

    def _identity(self) -> tuple[str, str | None]:
        return function_identity(self.function)

    def _details(self) -> dict[str, Any]:
        return {"isolated": True, "timeout": self.timeout}

    def _engine(self, threads: int | None, checker: OptimumCheck | None, cache: bool) -> Engine:
        return ExternalEngine(IsolatedRunner(self), threads, checker, cache=cache)


class IsolatedRunner:
    """Workers are kept between runs, and replaced when one dies or must be ended."""

    def __init__(self, isolated: Isolated) -> None:
        self.limits = Limits(isolated.timeout)
        self._function = isolated.function
        self._idle: list[_Worker] = []

    def run(self, cases: Cases, should_stop: ShouldStop) -> RunOutcome:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _Worker()
            loaded = worker.call((_load, (self._function,)), Limits(1e9), should_stop)
            if loaded.cause != "exit" or loaded.exit_code:
                return loaded
        outcome = worker.call((_solve, cases), self.limits, should_stop)
        if worker.is_alive:
            self._idle.append(worker)
        return outcome

    def clean_up(self) -> None:
        """The workers end with this object, or with the process."""


class _Worker:
    def __init__(self) -> None:
        # Unbuffered, so that a seek here moves the place at which the worker writes.
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        with large_stack(math.inf):
            self._process, self._spent = start_worker(self._output), 0.0
        self._end = weakref.finalize(self, _end, self._process, self._output)

    @property
    def is_alive(self) -> bool:
        return self._end.alive

    def call(self, call: tuple[Any, ...], limits: Limits, should_stop: ShouldStop) -> RunOutcome:
        process = self._process
        assert process.stdin
        assert process.stdout
        self._output.truncate(self._output.seek(0))
        meter = Meter(process.pid, limits, with_leader=True, spent=self._spent)
        with suppress(BrokenPipeError):
            pickle.dump(dumps(call), process.stdin)
            process.stdin.flush()
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdout, selectors.EVENT_READ)
            while not selector.select(_POLL_SECONDS):
                if cause := "cancelled" if should_stop() else meter.excess():
                    return self._ended(cause, meter.cpu_seconds)
        try:
            succeeded, returned = pickle.load(process.stdout)
        except (EOFError, pickle.UnpicklingError):
            return self._ended("exit", meter.cpu_seconds)
        if not succeeded:
            raise returned
        exit_code, seconds, self._spent, answer, counter = returned
        cause = "timeout" if meter.is_late and seconds > limits.timeout else "exit"
        text, answer = (answer, None) if isinstance(answer, str) else ("", answer)
        return RunOutcome(cause, exit_code, seconds, 0, text, self._printed(), answer, counter)

    def _ended(self, cause: str, cpu_seconds: float) -> RunOutcome:
        if cause == "exit":
            self._process.wait()
        printed = self._printed()
        self._end()
        return RunOutcome(cause, self._process.returncode or 1, cpu_seconds, 0, "", printed)

    def _printed(self) -> str:
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - 2**20, 0))
        return self._output.read().decode(errors="replace")


def _end(process: Any, output: Any) -> None:
    if process.returncode is None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    end_worker(process)
    output.close()


# These run in the worker. Each gives an exit code, its CPU time, the worker's so far, the answer
# (as text, if it is no whole number) and the count.
_Reply = tuple[int, float, float, int | str | None, int | None]
_loaded: list[Callable[..., Any]] = []


def _load(function: str | Callable[..., Any]) -> _Reply:
    _loaded.append(load_function(function))
    return 0, 0.0, _cpu_seconds(), None, None


def _solve(case: Case) -> _Reply:
    weights, profits = case.items[:, WEIGHT].copy(), case.items[:, PROFIT].copy()
    began = _cpu_seconds()
    try:
        returned = _loaded[0](weights, profits, case.capacity)
    except (Exception, SystemExit):
        traceback.print_exc()
        return 1, _cpu_seconds() - began, _cpu_seconds(), None, None
    ended = _cpu_seconds()
    is_pair = isinstance(returned, tuple | list) and len(returned) == 2
    count, profit = returned if is_pair else (None, returned)
    if count is not None:
        count = whole_number("the count that the solver returns", count, 0, MAX_COUNT)
    with suppress(TypeError, ValueError, OverflowError):
        if abs(profit - round(profit)) <= _NEARLY_WHOLE * max(abs(profit), 1):
            return 0, ended - began, ended, int(round(profit)), count  # noqa: RUF046
    return 0, ended - began, ended, reprlib.repr(profit), count


def _cpu_seconds() -> float:
    """With those of the children that have ended, such as a solver's binary."""
    import resource  # POSIX only

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
