"""A solver that is a program: it reads an instance, and its counter or CPU time is the fitness."""

import os
import secrets
import shlex
import shutil
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

from knapnumba.checks import real_number
from knapnumba.engine.batch import Engine, ShouldStop
from knapnumba.errors import InputError, InputTypeError
from knapnumba.evaluator.naming import SubprocessSolver
from knapnumba.external.answers import OptimumCheck
from knapnumba.external.dependencies import code_files
from knapnumba.external.engine import ExternalEngine
from knapnumba.external.loading import short_digest, source_digest
from knapnumba.external.outcomes import RunOutcome
from knapnumba.external.output import answer_in, counter_in
from knapnumba.external.usage import Limits
from knapnumba.formats import check_format
from knapnumba.instances.constraints import Cases
from knapnumba.instances.instance import Instance
from knapnumba.limits import DEFAULT_TIMEOUT
from knapnumba.public import call_text, public


@public
@dataclass(frozen=True)
class Program(SubprocessSolver):
    """A solver that is a command, which is run for each instance without a shell.

    It gets the instance on standard input. If the last line of its standard error is a whole
    number, perhaps after a label, that counter is the fitness. Otherwise its CPU time is, in
    microseconds.

    Args:
        command: The program and its arguments, as one string.
        format, columns, layout: How its input is written, as for `write_instances`.
        timeout: The seconds of CPU time that one run may take.

    Examples:
        >>> counts_its_lines = kn.Program("sh -c 'wc -l >&2'")
        >>> kn.evaluate([[(4, 9), (3, 5), (5, 8)]], counts_its_lines)
        array([4])
    """

    command: str
    _: KW_ONLY
    format: str = "plain"
    columns: str | None = None
    timeout: float = DEFAULT_TIMEOUT
    layout: str | None = None

    __repr__ = call_text

    def __post_init__(self) -> None:
        if os.name != "posix":
            raise InputError("running a program as the solver needs Linux, macOS or WSL")
        if not isinstance(self.command, str):
            raise InputTypeError(f"command must be a string, not {self.command!r}")
        object.__setattr__(self, "timeout", real_number("timeout", self.timeout, 0.001, 1e6))
        writer_for(self)
        name = _arguments(self)[0]
        if shutil.which(name) is None:
            if not Path(name).is_file():
                raise InputError(f"cannot run {name}: there is no such program")
            if os.access(name, os.X_OK):
                raise InputError(
                    f"cannot run {name}; to run the file in this folder, write ./{name}"
                )
            raise InputError(
                f"cannot run {name}: it is not executable; compile it, or name its interpreter"
            )

    def _identity(self) -> tuple[str, str | None]:
        return self.command, program_digest(self)

    def _details(self) -> dict[str, Any]:
        layout = {} if self.layout is None else {"layout": " ".join(self.layout.split())}
        return {"format": self.format, "columns": self.columns, "timeout": self.timeout, **layout}

    def _engine(self, threads: int | None, checker: OptimumCheck | None, cache: bool) -> Engine:
        return ExternalEngine(ProgramRunner(self), threads, checker, cache=cache)


def writer_for(program: Program) -> Callable[[Sequence[Instance]], str]:
    format = None if program.layout is not None and program.format == "plain" else program.format
    return check_format(format, program.columns, layout=program.layout)


def program_digest(program: Program) -> str:
    """A hash of the files that the command names. If it reaches more code, such as a class or a
    module, a dash and a hash of that follow. Stores and seeds rely on the first part."""
    digest = short_digest(*(source_digest(file).encode() for file in _named_files(program)))
    reached = sorted(source_digest(file).encode() for file in reached_files(program))
    return f"{digest}-{short_digest(*reached)}" if reached else digest


def reached_files(program: Program) -> set[Path]:
    """The code that the command runs, though it is neither the executable nor an argument."""
    return code_files(_arguments(program)) - {file.resolve() for file in _named_files(program)}


def _named_files(program: Program) -> list[Path]:
    name, *rest = _arguments(program)
    return [Path(file) for file in (shutil.which(name) or name, *filter(os.path.isfile, rest))]


def _arguments(program: Program) -> list[str]:
    try:
        arguments = shlex.split(program.command)
    except ValueError as error:
        raise InputError(f"cannot read the command {program.command!r}: {error}") from None
    if not arguments:
        raise InputError("the command is empty")
    return arguments


class ProgramRunner:
    def __init__(self, program: Program, limits: Limits | None = None) -> None:
        self.limits = limits or Limits(program.timeout)
        self._program, self._write, self._mark = program, writer_for(program), secrets.token_hex(8)

    def run(self, cases: Cases, should_stop: ShouldStop) -> RunOutcome:
        return self.run_with(self.input_text(cases), [], should_stop)

    def input_text(self, cases: Cases) -> str:
        return self._write([case.as_instance() for case in cases])

    def run_with(self, text: str, arguments: list[str], should_stop: ShouldStop) -> RunOutcome:
        """With this text as its input, and these further arguments."""
        from knapnumba.external.process import run_once  # POSIX only

        words = _arguments(self._program) + arguments
        try:
            outcome = run_once(words, text.encode(), self.limits, self._mark, should_stop)
        except OSError as error:
            raise InputError(f"cannot run {self._program.command}: {error.strerror}") from None
        return outcome._replace(
            answer=answer_in(outcome.stdout), counter=counter_in(outcome.stderr)
        )

    def clean_up(self) -> None:
        from knapnumba.external.process import end_strays

        end_strays(self._mark)
