"""How one run of somebody's solver ended, and what was wrong with that."""

import signal
from typing import NamedTuple, Protocol

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.output import error_line_in, exception_kind, excerpt, last_line
from knapnumba.external.stack import stack_shortfall
from knapnumba.external.usage import Limits
from knapnumba.instances.constraints import Cases

SHELL_SIGNALS = 128  # a shell gives this plus the signal that killed its command


class RunOutcome(NamedTuple):
    cause: str  # "exit", "timeout", "memory", "flood" or "cancelled"
    exit_code: int  # negative for a signal
    cpu_seconds: float
    memory: int  # bytes at the peak, or 0 if it was not measured
    stdout: str
    stderr: str
    answer: int | None = None
    counter: int | None = None


class Fault(NamedTuple):
    kind: str  # "timeout", "crash", "wrong-answer" or "memory"
    detail: str
    signature: str = ""  # tells one crash from another, whatever the input


class Runner(Protocol):
    """Runs a solver outside this process. Several threads may use one."""

    limits: Limits

    def run(self, cases: Cases, should_stop: ShouldStop) -> RunOutcome: ...

    def clean_up(self) -> None:
        """After some runs, while none is going on."""


def fault_in(outcome: RunOutcome, limits: Limits) -> Fault | None:
    """What went wrong, whatever the answer."""
    if outcome.cause == "timeout":
        waiting = ", mostly waiting" if outcome.cpu_seconds <= limits.timeout else ""
        late = f"ran for more than {limits.timeout:g} s{waiting}"
        return Fault("timeout", f"{late}, with {outcome.cpu_seconds:.2f} s of CPU")
    if outcome.cause == "memory":
        return Fault("memory", f"used more than {limits.memory / 2**20:,.0f} MiB")
    if outcome.cause == "flood":
        return Fault("crash", "flooded its output, and was ended", "flood")
    return _crash(outcome, limits) if outcome.exit_code else None


def missing_counter(outcome: RunOutcome) -> Fault:
    printed = excerpt(last_line(outcome.stderr))
    return Fault("crash", f"printed {printed} in place of its counter", "counter")


def missing_answer(outcome: RunOutcome) -> Fault:
    detail = f"gave {excerpt(outcome.stdout)}, with no best profit in plain digits"
    return Fault("wrong-answer", detail)


def wrong_answer(answer: object, best: int, *, is_optimal: bool = True) -> Fault:
    truth = "the optimum is" if is_optimal else "there is a packing worth"
    return Fault("wrong-answer", f"answered {answer}, but {truth} {best}")


def _crash(outcome: RunOutcome, limits: Limits) -> Fault:
    code = outcome.exit_code
    detail = f"exited with code {code}"
    if code < 0:
        detail = f"was killed by signal {-code} ({signal.strsignal(-code)})"
    if outcome.stderr.strip():
        detail += f", saying {error_line_in(outcome.stderr)!r}"
    may_be_the_stack = code in (-signal.SIGSEGV, SHELL_SIGNALS + signal.SIGSEGV)
    if may_be_the_stack and (granted := stack_shortfall(limits.memory)):
        detail += (
            f". This system limits its stack to {granted / 2**20:,.0f} MiB, which a judge usually "
            "does not, so it may pass there"
        )
    return Fault("crash", detail, f"{code} {exception_kind(outcome.stderr)}")
