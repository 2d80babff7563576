"""The setter's checker, in testlib's convention or in Kattis's, which is found by trying it."""

import re
import signal
import tempfile
from pathlib import Path
from typing import NamedTuple

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.judge import SharedExclusiveLock
from knapnumba.external.outcomes import RunOutcome
from knapnumba.external.output import error_line_in, exception_kind
from knapnumba.external.programs import ProgramRunner
from knapnumba.instances.constraints import Cases
from knapnumba.stressing.replies import (
    CANNOT_START,
    KATTIS_ACCEPTS,
    KATTIS_REJECTS,
    TESTLIB_ACCEPTS,
    SetterError,
    accepts,
    ending_of,
    reason_in,
    signal_of,
)

_TESTLIB, _KATTIS = "testlib", "Kattis"
_TESTLIB_FAILED = 3  # its code for a fault of the checker or of the answer
_TESTLIB_REJECTION = re.compile(r"wrong (answer|output format)", re.IGNORECASE)
_UNCAUGHT = re.compile(
    r"Traceback \(most recent|Exception in thread|terminate called|panicked at|^\s+at .*:\d+",
    re.MULTILINE,
)
_WRONG_OUTPUT = "1234567\n"  # a number, since a checker may not expect words
_WRONG_TRIES = 3


class Answered(NamedTuple):
    cases: Cases
    answer: str


class Checker:
    """`note` says how the convention was chosen, if no right output could show it."""

    def __init__(self, runner: ProgramRunner, lock: SharedExclusiveLock) -> None:
        self._runner, self._lock = runner, lock
        self._convention, self.note = _TESTLIB, ""
        self._right_output = ""  # what the answers are called, if they are right outputs too

    def calibrate(self, tests: list[Answered], stop: ShouldStop, *, has_reference: bool) -> None:
        """Find the convention in which it accepts a right output and rejects a wrong one."""
        if has_reference:
            self._right_output = "reference's own output"
        else:
            tests = sorted(tests, key=lambda test: (not _is_telling(test), _optima(test)))
        first, lenient = tests[0], False
        is_testlib = self._run(_TESTLIB, first, first.answer, stop).exit_code == TESTLIB_ACCEPTS
        for self._convention in (_TESTLIB,) if is_testlib else (_KATTIS, _TESTLIB):
            if not self._accepts(first, first.answer, stop):
                continue
            if not self._accepts_anything(tests, stop):
                self._note_acceptance(first, first.answer)
                for test in tests:
                    self._try_the_answer(test, stop)
                return
            lenient = True
        if lenient or self._accepts_anything(tests, stop):
            self._refuse(f"accepts the wrong output {_WRONG_OUTPUT.strip()}", first, stop)
        elif has_reference:
            endings = [
                f"Called as {way} does, it {ending_of(outcome, self._runner.limits)}"
                for way in (_TESTLIB, _KATTIS)
                for outcome in [self._run(way, first, first.answer, stop)]
            ]
            self._refuse(". ".join(["rejects the reference's own output", *endings]), first, stop)
        else:
            self._guess(first, stop)

    def rejection(self, test: Answered, output: str, stop: ShouldStop) -> str | None:
        """Why it rejects, or None if it accepts or was stopped."""
        if reason := self._reason(test, output, stop):
            self._try_the_answer(test, stop)
        elif not stop():
            self._note_acceptance(test, output)
        return None if stop() else reason

    def _note_acceptance(self, test: Answered, output: str) -> None:
        """A checker that accepts the optimum alone once must always do so."""
        if not self._right_output and output.split() == test.answer.split() and _is_telling(test):
            self._right_output, self.note = "optimum", ""

    def _guess(self, test: Answered, stop: ShouldStop) -> None:
        outputs = (_WRONG_OUTPUT, "0\n", "")  # it may crash on some
        codes = (self._run(_KATTIS, test, output, stop).exit_code for output in outputs)
        is_kattis = any(code in (KATTIS_ACCEPTS, KATTIS_REJECTS) for code in codes)
        self._convention = _KATTIS if is_kattis else _TESTLIB
        self.note = (
            f"No right output was known, so the checker is called as {self._convention} does, "
            f"because it {'gave' if is_kattis else 'did not give'} Kattis's exit code 43 for a "
            "wrong one. With --reference, it is tried on right outputs too."
        )

    def _try_the_answer(self, test: Answered, stop: ShouldStop) -> None:
        if self._right_output and (reason := self._reason(test, test.answer, stop)):
            self._refuse(f"rejects the {self._right_output}: it {reason}", test, stop)

    def _refuse(self, detail: str, test: Answered, stop: ShouldStop) -> None:
        if not stop():  # a run that was cut short shows nothing
            raise SetterError("checker", detail, self._runner.input_text(test.cases))

    def _accepts_anything(self, tests: list[Answered], stop: ShouldStop) -> bool:
        spread = tests[:: max(len(tests) // _WRONG_TRIES, 1)]
        return all(self._accepts(test, _WRONG_OUTPUT, stop) for test in spread)

    def _accepts(self, test: Answered, output: str, stop: ShouldStop) -> bool:
        outcome = self._run(self._convention, test, output, stop)
        is_kattis = self._convention == _KATTIS
        return outcome.exit_code == KATTIS_ACCEPTS if is_kattis else accepts(outcome)

    def _reason(self, test: Answered, output: str, stop: ShouldStop) -> str | None:
        outcome, limits = self._run(self._convention, test, output, stop), self._runner.limits
        if self._convention == _KATTIS:
            is_broken = outcome.exit_code not in (KATTIS_ACCEPTS, KATTIS_REJECTS)
        else:
            is_broken = not accepts(outcome) and _is_broken(outcome)
        if is_broken:
            self._refuse(ending_of(outcome, limits), test, stop)
        return None if accepts(outcome) or stop() else reason_in(outcome, limits)

    def _run(self, convention: str, test: Answered, output: str, stop: ShouldStop) -> RunOutcome:
        texts = {"input": self._runner.input_text(test.cases), "output": output}
        with tempfile.TemporaryDirectory() as folder, self._lock.shared():
            for name, text in (texts | {"answer": test.answer}).items():
                Path(folder, name).write_bytes(text.encode())
            Path(folder, "feedback").mkdir()
            names, given = ["input", "output", "answer"], ""
            if convention == _KATTIS:
                names, given = ["input", "answer", "feedback/"], output
            outcome = self._runner.run_with(given, [f"{folder}/{name}" for name in names], stop)
            message = Path(folder, "feedback", "judgemessage.txt")
            if outcome.exit_code == KATTIS_REJECTS and message.is_file():
                outcome = outcome._replace(stderr=message.read_text(errors="replace"))
        if outcome.cause != "exit" and convention == _TESTLIB:
            self._refuse(ending_of(outcome, self._runner.limits), test, stop)
        return outcome


def _optima(test: Answered) -> list[int]:
    return list(map(int, test.answer.split()))


def _is_telling(test: Answered) -> bool:
    """Whether its optimum cannot pass for a count of items, or for an item's number."""
    return any(best > len(case.items) for best, case in zip(_optima(test), test.cases, strict=True))


def _is_broken(outcome: RunOutcome) -> bool:
    """An exit code or a failed assertion is a way to reject. Any other abrupt end is not."""
    code, stderr = outcome.exit_code, outcome.stderr
    is_assertion = "Assertion" in exception_kind(stderr) + error_line_in(stderr)
    if is_assertion and (code == 1 or signal_of(outcome) == signal.SIGABRT):
        return False
    if signal_of(outcome) or code in (_TESTLIB_FAILED, 126, 127):
        return True
    is_abrupt = _UNCAUGHT.search(stderr) or (code in (1, 2) and CANNOT_START.search(stderr))
    return bool(is_abrupt) and not _TESTLIB_REJECTION.match(stderr)
