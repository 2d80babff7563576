"""A problem that the setter's own programs define: a reference solution, a validator, a checker.

If one of these cannot start, hangs or crashes, that is an error and never a verdict.
"""

import signal

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.judge import Judge, SharedExclusiveLock
from knapnumba.external.outcomes import Fault, RunOutcome
from knapnumba.external.output import excerpt
from knapnumba.external.programs import ProgramRunner
from knapnumba.external.statement import Statement
from knapnumba.external.usage import Limits
from knapnumba.formats.layout import Layout
from knapnumba.instances.constraints import Cases, key_of
from knapnumba.stressing.checker import Answered, Checker
from knapnumba.stressing.replies import (
    CANNOT_START,
    SetterError,
    accepts,
    ending_of,
    reason_in,
    signal_of,
)
from knapnumba.stressing.settings import StressSettings

_LEAST_TIMEOUT = 5.0  # for a validator or a checker, which need not be as quick as a solution
_MOST_REMEMBERED = 2**26  # characters of the reference's answers


class SettersStatement(Statement):
    """Where the setter gave no program, it does as `Statement` does."""

    def __init__(self, settings: StressSettings, lock: SharedExclusiveLock) -> None:
        super().__init__(settings.constraints, lock)
        self._layout = Layout.parse(settings.layout)
        patient = Limits(max(settings.timeout, _LEAST_TIMEOUT))
        commands = settings.reference, settings.validator, settings.checker
        self._reference, self._validator, self._checking = (
            None if command is None else ProgramRunner(settings.program(command), limits)
            for command, limits in zip(commands, (settings.limits, patient, patient), strict=True)
        )
        self.checker = self._checking and Checker(self._checking, lock)
        # The reference reads the layout, and its answers may be too few to tell layouts apart.
        self.can_probe_layouts = not self._reference
        self.checks_only_numbers = not (self._reference or self.checker)
        self.has_accepted = False
        self.first_rejection: tuple[str, str] | None = None  # the validator's reason, and the test
        self._answers: dict[object, str] = {}

    def text_of(self, cases: Cases) -> str:
        return self._layout.write([case.as_instance() for case in cases])

    def allows(self, cases: Cases, should_stop: ShouldStop) -> bool:
        if any(self._layout.would_end_the_file(case.as_instance()) for case in cases):
            return False
        if not self._validator:
            return True
        text, limits = self.text_of(cases), self._validator.limits
        with self.lock.shared():
            outcome = self._validator.run_with(text, [], should_stop)
        if outcome.cause == "cancelled":
            return False
        if accepts(outcome):
            self.has_accepted = True
            return True
        # An exception, a panic or an abort is how many a validator rejects.
        is_killed = outcome.cause != "exit" or signal_of(outcome) not in (0, signal.SIGABRT)
        if is_killed or (not self.has_accepted and CANNOT_START.search(outcome.stderr)):
            raise SetterError("validator", ending_of(outcome, limits), text)
        self.first_rejection = self.first_rejection or (reason_in(outcome, limits), text)
        return False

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
        if self.checker:
            rejection = self.checker.rejection(Answered(cases, answer), outcome.stdout, should_stop)
            detail = f"was rejected by the checker, which {rejection}"
            return None if rejection is None else Fault("wrong-answer", detail)
        if self._reference:
            return _difference(outcome.stdout.split(), answer.split())
        return super().compare(cases, outcome, answer, should_stop)

    def clean_up(self) -> None:
        for runner in filter(None, (self._reference, self._validator, self._checking)):
            runner.clean_up()


def _difference(given: list[str], wanted: list[str]) -> Fault | None:
    if given == wanted:
        return None
    pairs = enumerate(zip(given, wanted, strict=False))
    index = next((at for at, (one, other) in pairs if one != other), min(len(given), len(wanted)))
    ours, theirs = (excerpt(" ".join(words[index : index + 1])) for words in (given, wanted))
    where = f" as word {index + 1:,}" if max(len(given), len(wanted)) > 1 else ""
    return Fault("wrong-answer", f"printed {ours}{where}, but the reference printed {theirs}")
