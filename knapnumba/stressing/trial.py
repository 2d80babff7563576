"""One program under stress: what it has been given, and how it has fared."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from knapnumba.engine.batch import Failure
from knapnumba.external.answers import wrong_answer
from knapnumba.external.outcomes import RunOutcome, failure_in, finding_of, missing_answer
from knapnumba.external.programs import Program, ProgramRunner
from knapnumba.external.usage import Limits
from knapnumba.instances.constraints import Case


class Solved(NamedTuple):
    origin: str
    case: Case
    answer: int


class Machine:
    """Work goes on side by side, except that one run at a time may have the machine alone."""

    def __init__(self) -> None:
        self._changed, self._sharing = threading.Condition(), 0
        self._door = threading.Lock()

    @contextmanager
    def shared(self) -> Iterator[None]:
        with self._door, self._changed:
            self._sharing += 1
        try:
            yield
        finally:
            with self._changed:
                self._sharing -= 1
                self._changed.notify_all()

    @contextmanager
    def alone(self) -> Iterator[None]:
        with self._door:
            with self._changed:
                self._changed.wait_for(lambda: not self._sharing)
            yield


class Trial:
    def __init__(self, program: Program, limits: Limits, cancel: threading.Event) -> None:
        self.program, self.runner, self._cancel = program, ProgramRunner(program, limits), cancel
        self.runs, self.seconds, self.next_case = 0, 0.0, 0
        self.failed: tuple[Solved, Failure] | None = None
        self.slowest: tuple[Solved, RunOutcome] | None = None
        self.costliest: tuple[float, Case] | None = None  # what its own search climbs from

    def failure_on(self, solved: Solved) -> Failure | None:
        """Run it once."""
        outcome = self.runner.run(solved.case, self._cancel)
        if outcome.cause == "cancelled":
            return None
        self.runs += 1
        failure = failure_in(outcome, self.runner.limits)
        if not failure and outcome.answer != solved.answer:
            is_missing = outcome.answer is None
            failure = (
                missing_answer(outcome)
                if is_missing
                else wrong_answer(outcome.answer, solved.answer)
            )
        if failure:
            return finding_of(failure, solved.case, outcome)
        self._note_pass(solved, outcome)
        return None

    def _note_pass(self, solved: Solved, outcome: RunOutcome) -> None:
        if self.slowest is None or outcome.cpu_seconds > self.slowest[1].cpu_seconds:
            self.slowest = solved, outcome
        timeout, most_memory, _ = self.runner.limits
        cost = outcome.cpu_seconds / timeout + outcome.memory / most_memory
        cost = cost if outcome.counter is None else outcome.counter
        if self.costliest is None or cost >= self.costliest[0]:
            self.costliest = cost, solved.case
