"""A problem that the setter's own programs define: a reference solution, a validator, a checker.

If one of these cannot start, hangs or crashes, that is an error and never a verdict.
"""

import re
import signal
import tempfile
from pathlib import Path

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.judge import Judge, SharedExclusiveLock
from knapnumba.external.outcomes import Fault, RunOutcome, fault_in
from knapnumba.external.output import error_line_in, exception_kind, excerpt
from knapnumba.external.programs import ProgramRunner
from knapnumba.external.statement import Statement
from knapnumba.external.usage import Limits
from knapnumba.formats.layout import Layout
from knapnumba.instances.constraints import Cases, key_of
from knapnumba.stressing.settings import StressSettings

_ACCEPTS = (0, 42)  # testlib's code, and Kattis's
_CHECKER_FAILED = 3  # testlib's code for a fault of the checker or of the answer
_LEAST_TIMEOUT = 5.0  # for a validator or a checker, which need not be as quick as a solution
_CANNOT_START = re.compile(
    r"No such file|Could not find or load main|Cannot find module|No module named"
    r"|Unable to access jarfile|(?:[Cc]an't|cannot) open "
)
_TESTLIB_REJECTION = re.compile(r"wrong (answer|output format)", re.IGNORECASE)
_UNCAUGHT = re.compile(
    r"Traceback \(most recent|Exception in thread|terminate called|panicked at|^\s+at .*:\d+"
    r"|^(Syntax|Indentation)Error",
    re.MULTILINE,
)
_MOST_REMEMBERED = 2**26  # characters of the reference's answers


class SetterError(ValueError):
    """`text` is the test on which one of the setter's programs failed."""

    def __init__(self, role: str, detail: str, text: str) -> None:
        super().__init__(f"the {role} {detail}, on the test {excerpt(text)}")
        self.role, self.text = role, text


class SettersStatement(Statement):
    """Where the setter gave no program, it does as `Statement` does."""

    def __init__(self, settings: StressSettings, lock: SharedExclusiveLock) -> None:
        super().__init__(settings.constraints, lock)
        self._layout = Layout.parse(settings.layout)
        patient = Limits(max(settings.timeout, _LEAST_TIMEOUT))
        commands = settings.reference, settings.validator, settings.checker
        self._reference, self._validator, self._checker = (
            None if command is None else ProgramRunner(settings.program(command), limits)
            for command, limits in zip(commands, (settings.limits, patient, patient), strict=True)
        )
        # The reference reads the layout, and its answers may be too few to tell layouts apart.
        self.can_probe_layouts = not self._reference
        self.checks_only_numbers = not (self._reference or self._checker)
        self.first_rejection = ""
        self._answers: dict[object, str] = {}

    def text_of(self, cases: Cases) -> str:
        return self._layout.write([case.as_instance() for case in cases])

    def allows(self, cases: Cases, should_stop: ShouldStop) -> bool:
        if any(self._layout.would_end_the_file(case.as_instance()) for case in cases):
            return False
        if not self._validator:
            return True
        rejection = self._rejection("validator", self._validator, cases, [], should_stop)
        self.first_rejection = self.first_rejection or rejection or ""
        return rejection is None and not should_stop()

    def answer(self, cases: Cases, should_stop: ShouldStop) -> str | None:
        if not self._reference:
            return super().answer(cases, should_stop)
        if known := self._answers.get(key_of(cases)):
            return known
        judged = Judge(self._reference, None, self.lock).run(cases, should_stop)
        if not judged or (judged.failure and not judged.failure.confirmed):
            return None
        if judged.failure or not judged.outcome.stdout.strip():
            detail = judged.failure.detail if judged.failure else "printed nothing"
            raise SetterError("reference", detail, self.text_of(cases))
        if len(self._answers) * len(judged.outcome.stdout) < _MOST_REMEMBERED:
            self._answers[key_of(cases)] = judged.outcome.stdout
        return judged.outcome.stdout

    def compare(
        self, cases: Cases, outcome: RunOutcome, answer: str, should_stop: ShouldStop
    ) -> Fault | None:
        if self._checker:
            rejection = self._checked(self._checker, cases, outcome.stdout, answer, should_stop)
            detail = f"was rejected by the checker, which {rejection}"
            return None if rejection is None else Fault("wrong-answer", detail)
        if self._reference:
            return _difference(outcome.stdout.split(), answer.split())
        return super().compare(cases, outcome, answer, should_stop)

    def clean_up(self) -> None:
        for runner in filter(None, (self._reference, self._validator, self._checker)):
            runner.clean_up()

    def _checked(
        self, checker: ProgramRunner, cases: Cases, output: str, answer: str, stop: ShouldStop
    ) -> str | None:
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in ("input", "output", "answer")]
            for file, text in zip(files, (self.text_of(cases), output, answer), strict=True):
                file.write_bytes(text.encode())
            return self._rejection("checker", checker, cases, list(map(str, files)), stop)

    def _rejection(
        self, role: str, runner: ProgramRunner, cases: Cases, files: list[str], stop: ShouldStop
    ) -> str | None:
        """Why it rejects, or None if it accepts or was stopped."""
        text = self.text_of(cases)
        with self.lock.shared():
            outcome = runner.run_with("" if files else text, files, stop)
        if outcome.cause == "cancelled":
            return None
        if outcome.cause == "exit" and outcome.exit_code in _ACCEPTS:
            return None
        fault = fault_in(outcome, runner.limits)
        assert fault
        if _is_broken(outcome) or (files and outcome.exit_code == _CHECKER_FAILED):
            raise SetterError(role, fault.detail, text)
        said = error_line_in(outcome.stderr) or error_line_in(outcome.stdout)
        return f"said {said!r}" if said else fault.detail


def _is_broken(outcome: RunOutcome) -> bool:
    """An exit code or a failed assertion is a way to reject. Any other abrupt end is not."""
    if outcome.cause != "exit":
        return True
    if outcome.exit_code in (1, -signal.SIGABRT) and "Assertion" in (
        exception_kind(outcome.stderr) + error_line_in(outcome.stderr)
    ):
        return False
    is_killed = outcome.exit_code < 0 or outcome.exit_code >= 126  # as a shell reports it too
    if not is_killed and _TESTLIB_REJECTION.match(outcome.stderr):
        return False
    cannot_start = outcome.exit_code in (1, 2) and _CANNOT_START.search(outcome.stderr)
    return is_killed or bool(cannot_start or _UNCAUGHT.search(outcome.stderr))


def _difference(given: list[str], wanted: list[str]) -> Fault | None:
    if given == wanted:
        return None
    pairs = enumerate(zip(given, wanted, strict=False))
    index = next((at for at, (one, other) in pairs if one != other), min(len(given), len(wanted)))
    ours, theirs = (excerpt(" ".join(words[index : index + 1])) for words in (given, wanted))
    where = f" as word {index + 1:,}" if max(len(given), len(wanted)) > 1 else ""
    return Fault("wrong-answer", f"printed {ours}{where}, but the reference printed {theirs}")
