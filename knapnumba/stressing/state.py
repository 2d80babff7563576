"""One program under stress: what it has been given, and how it has fared."""

from typing import NamedTuple

from knapnumba.engine.batch import Failure
from knapnumba.external.judge import Judge
from knapnumba.external.outcomes import RunOutcome
from knapnumba.external.output import has_more_than_answers
from knapnumba.external.programs import Program
from knapnumba.stressing.inputs import Input

_MOST_SMALL_ATTEMPTS = 200
_MOST_OVERRUNS = 3  # timeouts and excesses of memory; the later ones are on small inputs


class Caught(NamedTuple):
    test: Input
    failure: Failure


class ProgramState:
    """A program that exceeds a limit goes on with small inputs, because it may be wrong too."""

    def __init__(self, program: Program, judge: Judge) -> None:
        self.program, self.judge = program, judge
        self.runs, self.seconds = 0, 0.0
        self.passed = 0  # of the shared inputs, which come in one order
        self.small_attempts = self.small_passed = self.overruns = 0
        self.overrun: Caught | None = None  # the first timeout or excess of memory
        self.wrong: Caught | None = None  # a wrong answer or a crash
        self.slowest: tuple[Input, RunOutcome] | None = None
        self.costliest: tuple[float, Input] | None = None  # what its own search climbs from
        self.prints_more = False

    @property
    def caught(self) -> list[Caught]:
        if self.wrong and self.wrong.failure.kind == "layout":  # it explains an overrun too
            return [self.wrong]
        return [one for one in (self.overrun, self.wrong) if one]

    @property
    def is_done(self) -> bool:
        return (
            bool(self.wrong)
            or self.small_attempts >= _MOST_SMALL_ATTEMPTS
            or self.overruns >= _MOST_OVERRUNS
        )

    def note_failure(self, test: Input, failure: Failure) -> None:
        if failure.kind in ("timeout", "memory"):
            self.overrun, self.overruns = self.overrun or Caught(test, failure), self.overruns + 1
        else:
            self.wrong = Caught(test, failure)

    def note_pass(self, test: Input, outcome: RunOutcome) -> None:
        self.prints_more |= has_more_than_answers(outcome.stdout, len(test.cases))
        if self.slowest is None or outcome.cpu_seconds > self.slowest[1].cpu_seconds:
            self.slowest = test, outcome
        timeout, most_memory, _ = self.judge.runner.limits
        cost = outcome.cpu_seconds / timeout + outcome.memory / most_memory
        cost = cost if outcome.counter is None else outcome.counter
        if self.costliest is None or cost >= self.costliest[0]:
            self.costliest = cost, test
