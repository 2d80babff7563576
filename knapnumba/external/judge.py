"""The one judge of a run, under both `evolve` and `stress`."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from knapnumba.engine.batch import Failure, ShouldStop
from knapnumba.external.outcomes import Fault, Runner, RunOutcome, fault_in
from knapnumba.instances.constraints import Cases

Check = Callable[[Cases, RunOutcome, ShouldStop], Fault | None]

_KEPT_OUTPUT = 2**20  # of each end of each stream
_UNCONFIRMED = ". This is unconfirmed, as the time ran out before it could be run again alone"


class Judgement(NamedTuple):
    outcome: RunOutcome
    failure: Failure | None


class SharedExclusiveLock:
    """Work goes on side by side, except that one run at a time may have the machine alone."""

    def __init__(self) -> None:
        self._changed, self._sharing = threading.Condition(), 0
        self._entry = threading.Lock()

    @contextmanager
    def shared(self) -> Iterator[None]:
        with self._entry, self._changed:
            self._sharing += 1
        try:
            yield
        finally:
            with self._changed:
                self._sharing -= 1
                self._changed.notify_all()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        with self._entry:
            with self._changed:
                self._changed.wait_for(lambda: not self._sharing)
            yield


class Judge:
    """Runs one solver. `check` looks at the output of a run that ended well."""

    def __init__(self, runner: Runner, check: Check | None, lock: SharedExclusiveLock) -> None:
        self.runner, self._check, self._lock = runner, check, lock

    def run(
        self, cases: Cases, should_stop: ShouldStop, *, rerun_timeouts: bool = True
    ) -> Judgement | None:
        """None if it was stopped before anything was seen.

        Neighbours on a core cost CPU time too, so a timeout is run again alone before it is blamed.
        """
        with self._lock.shared():
            outcome = self.runner.run(cases, should_stop)
        if outcome.cause == "cancelled":
            return None
        is_confirmed = True
        if outcome.cause == "timeout" and rerun_timeouts:
            with self._lock.exclusive():
                again = self.runner.run(cases, should_stop)
            is_confirmed = again.cause != "cancelled"
            outcome = again if is_confirmed else outcome
        fault = fault_in(outcome, self.runner.limits)
        if not fault and self._check:
            fault = self._check(cases, outcome, should_stop)
        return Judgement(outcome, fault and _failure(fault, cases, outcome, is_confirmed))

    def failure_on(self, cases: Cases, should_stop: ShouldStop) -> Failure | None:
        """For trying many inputs, where a timeout is not what is looked for."""
        judged = self.run(cases, should_stop, rerun_timeouts=False)
        return judged.failure if judged else None


def _failure(fault: Fault, cases: Cases, outcome: RunOutcome, is_confirmed: bool) -> Failure:
    return Failure(
        kind=fault.kind,
        detail=fault.detail if is_confirmed else fault.detail + _UNCONFIRMED,
        instance=cases[0].items.copy(),
        capacity=cases[0].capacity,
        output=_ends(outcome.stdout) + _ends(outcome.stderr),
        cpu_seconds=outcome.cpu_seconds,
        memory=outcome.memory,
        signature=fault.signature,
        confirmed=is_confirmed,
    )


def _ends(output: str) -> str:
    is_long = len(output) > 2 * _KEPT_OUTPUT
    return output[:_KEPT_OUTPUT] + output[-_KEPT_OUTPUT:] if is_long else output
