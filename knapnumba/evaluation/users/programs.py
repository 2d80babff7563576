"""A solver that is a program: it reads an instance, and its counter or CPU time is the fitness."""

import os
import re
import secrets
import shlex
import shutil
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.checks import real_number, whole_number
from knapnumba.evaluation.batch import (
    WATCH_SECONDS,
    Batch,
    BrokenSolver,
    Finding,
    SolverFailure,
    Watch,
    new_batch,
)
from knapnumba.evaluation.threads import usable_threads
from knapnumba.evaluation.users.answers import Checker, CountCache
from knapnumba.evaluation.users.loading import short_digest, source_digest
from knapnumba.instances.formats import check_format
from knapnumba.instances.instance import Instance
from knapnumba.limits import DEFAULT_TIMEOUT, MAX_COUNT
from knapnumba.solvers.contract import EXACT, PENDING, TIMED

if TYPE_CHECKING:
    from knapnumba.evaluation.users.process import Ending

_COUNTER = re.compile(rb"(?:[A-Za-z_][\w -]*[:= ] *)?(\d{1,30})")
_TRIVIAL = np.array([[[2, 2], [3, 3], [4, 4]]], np.int64)
_ANSWER = re.compile(rb"([-+]?\d{1,30})(?:\.0*)?")


@dataclass(frozen=True)
class Program:
    """A command to run for each instance, without a shell.

    It gets the instance on standard input, in a `layout`, or a `format` with its `columns`. If the last line
    of its standard error is a whole number, perhaps after a label, that counter is the fitness;
    otherwise its CPU time is, in microseconds. A run may take `timeout` seconds.
    """

    command: str
    _: KW_ONLY
    format: str = "plain"
    columns: str | None = None
    timeout: float = DEFAULT_TIMEOUT
    layout: str | None = None

    def __post_init__(self) -> None:
        if os.name != "posix":
            raise ValueError("running a program as the solver needs Linux, macOS or WSL")
        if not isinstance(self.command, str):
            raise TypeError(f"command must be a string, not {self.command!r}")
        object.__setattr__(self, "timeout", real_number("timeout", self.timeout, 0.001, 1e6))
        writer_for(self)
        name = _arguments(self)[0]
        if shutil.which(name) is None:
            hint = f"; to run the file in this folder, write ./{name}" * ("/" not in name)
            if Path(name).is_file():
                raise ValueError(f"cannot run {name}{hint or ': it is not executable'}")
            raise ValueError(f"cannot run {name}: there is no such program")


def writer_for(program: Program) -> Callable[[Sequence[Instance]], str]:
    format = None if program.layout is not None and program.format == "plain" else program.format
    return check_format(format, program.columns, layout=program.layout)


def program_digest(program: Program) -> str:
    """Covers the executable, and every argument that names a file, such as a script."""
    name, *rest = _arguments(program)
    files = [shutil.which(name) or name, *filter(os.path.isfile, rest)]
    return short_digest(*(source_digest(Path(file)).encode() for file in files))


def _arguments(program: Program) -> list[str]:
    try:
        arguments = shlex.split(program.command)
    except ValueError as error:
        raise ValueError(f"cannot read the command {program.command!r}: {error}") from None
    if not arguments:
        raise ValueError("the command is empty")
    return arguments


class ProgramEngine:
    def __init__(
        self, program: Program, threads: int | None, checker: Checker | None, *, cache: bool
    ) -> None:
        self._program, self._checker = program, checker
        self._threads = threads or usable_threads(None)
        self._cache = CountCache(enabled=cache)
        self._mark = secrets.token_hex(8)
        self._status: int | None = None  # EXACT or TIMED, as the first run shows

    def fill(self, batch: Batch, watch: Watch) -> bool:
        if self._status is None and not self._run_first(batch, watch):
            return False
        while True:
            rows = self._rows_to_run(batch)
            try:
                return self._run_rows(batch, rows, watch) and self._status == EXACT
            except SolverFailure as failure:
                if failure.finding.kind != "timeout" or min(len(rows), self._threads) == 1:
                    raise
                # Its neighbours may have slowed it down: a timeout counts only if it recurs alone.
                same = np.all(batch.population == failure.finding.instance, axis=(1, 2))
                row = int(np.argmax(same & (batch.statuses == PENDING)))
                if not self._run_rows(batch, [row], watch):
                    return False

    def _run_first(self, batch: Batch, watch: Watch) -> bool:
        """Alone, to learn how the program is measured and whether it works at all."""
        try:
            return self._run_rows(batch, [0], watch)
        except SolverFailure as failure:
            if failure.finding.kind == "crash":
                try:
                    self._run_rows(new_batch(_TRIVIAL, np.array([5], np.int64)), [0], watch)
                except SolverFailure as again:
                    if again.finding.kind == "crash":
                        raise BrokenSolver(failure.finding) from None
            raise failure from None

    def _rows_to_run(self, batch: Batch) -> list[int]:
        for row in np.flatnonzero(batch.statuses == PENDING):
            count = self._cache.get(batch.population[row], int(batch.capacities[row]))
            if count is not None:
                batch.counts[row], batch.statuses[row] = count, EXACT
        return np.flatnonzero(batch.statuses == PENDING).tolist()

    def _run_rows(self, batch: Batch, rows: list[int], watch: Watch) -> bool:
        """Run several at once. Tell whether all were run, or raise the first failure."""
        from knapnumba.evaluation.users.process import end_strays  # POSIX only

        cancel, pool = threading.Event(), ThreadPoolExecutor(self._threads)
        futures: list[Future[None]] = []
        try:
            futures += (pool.submit(self._run_row, batch, row, cancel) for row in rows)
            running = set(futures)
            while running:
                done, running = wait(running, WATCH_SECONDS, FIRST_EXCEPTION)
                for future in filter(done.__contains__, futures):
                    future.result()
                if running and watch():
                    return False
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
            end_strays(self._mark)
            for row in rows:
                if batch.statuses[row] == EXACT:
                    instance, capacity = batch.population[row], int(batch.capacities[row])
                    self._cache.put(instance, capacity, int(batch.counts[row]))
        return True

    def _run_row(self, batch: Batch, row: int, cancel: threading.Event) -> None:
        from knapnumba.evaluation.users.process import run_once

        program, instance, capacity = self._program, batch.population[row], batch.capacities[row]
        text = writer_for(program)([Instance(instance[:, 0], instance[:, 1], capacity)]).encode()
        try:
            ending = run_once(_arguments(program), text, program.timeout, self._mark, cancel)
        except OSError as error:
            raise ValueError(f"cannot run {program.command}: {error.strerror}") from None
        if ending.cause == "cancelled":
            return
        if failure := _failure(ending, program.timeout, needs_counter=self._status == EXACT):
            raise SolverFailure(Finding(*failure, instance.copy(), int(capacity)))
        answer = self._answer(ending.stdout, instance, int(capacity)) if self._checker else 0
        batch.counts[row], batch.statuses[row] = self._fitness(ending)
        if self._checker:
            self._checker.check(batch, row, answer, cancel.is_set)

    def _answer(self, output: bytes, instance: Integers, capacity: int) -> int:
        if answer := _ANSWER.fullmatch(b"".join(output.split(maxsplit=1)[:1])):
            return int(answer[1])
        detail = f"printed {_excerpt(output[:80])}, which does not start with the best profit"
        if self._status is None:
            raise ValueError(f"cannot check the answer: the program {detail}")
        raise SolverFailure(Finding("wrong-answer", detail, instance.copy(), capacity))

    def _fitness(self, ending: "Ending") -> tuple[int, int]:
        counter = _COUNTER.fullmatch(_last_line(ending.stderr))
        if self._status is None:
            self._status = EXACT if counter else TIMED
        if self._status == TIMED or not counter:
            return round(ending.cpu_seconds * 1e6), TIMED
        return whole_number("the program's counter", int(counter[1]), 0, MAX_COUNT), EXACT


def _failure(ending: "Ending", timeout: float, *, needs_counter: bool) -> tuple[str, str] | None:
    """The kind of finding and its detail, if the run went wrong."""
    if ending.cause == "timeout":
        return "timeout", f"ran for more than {timeout:g} s"
    if ending.cause == "flood":
        return "crash", "flooded its output, and was ended"
    last_words = _last_line(ending.stderr)
    if ending.exit_code == 0:
        if needs_counter and not _COUNTER.fullmatch(last_words):
            return "crash", f"printed {_excerpt(last_words)} in place of its counter"
        return None
    how = f"exited with code {ending.exit_code}"
    if ending.exit_code < 0:
        how = f"was killed by signal {-ending.exit_code} ({signal.strsignal(-ending.exit_code)})"
    return "crash", f"{how}, saying {_excerpt(last_words)}" if last_words else how


def _last_line(output: bytes) -> bytes:
    return output.rstrip().rpartition(b"\n")[2].strip()[-200:]


def _excerpt(output: bytes) -> str:
    return repr(output.decode(errors="replace")) if output.strip() else "nothing"
