"""How one run of somebody's solver ended, what its output says, and the verdict on it."""

import re
import signal
import threading
from typing import NamedTuple, Protocol

from knapnumba.engine.batch import Failure
from knapnumba.external.usage import Limits
from knapnumba.instances.constraints import Case

_NUMBER = r"([-+]?\d{1,30})(?:\.0*)?"
_LABELLED = re.compile(rf"([^:=]*)[:=]\s*{_NUMBER}(?![\w.]*\w)")
_LABEL_OF_AN_ANSWER = re.compile("best|optim|answer|profit|value", re.IGNORECASE)
_COUNTER = re.compile(r"(?:[A-Za-z_][\w -]*[:= ] *)?(\d{1,30})")
_COMPLAINT = re.compile(
    r"^[\w.$:]*(Error|Exception)\b|^Exception in thread|\([\w:]*Error\)$|panicked at|^panic:"
    r"|terminate called|Assertion|runtime error|(?i:fatal|segmentation|overflow)"
)
_FRAME = re.compile(r"\s+(at |File |from |#\d)")


class RunOutcome(NamedTuple):
    cause: str  # "exit", "timeout", "memory", "flood" or "cancelled"
    exit_code: int  # negative for a signal
    cpu_seconds: float
    memory: int  # bytes at the peak, or 0 if it was not measured
    stdout: str
    stderr: str
    answer: int | None = None
    counter: int | None = None


class Runner(Protocol):
    """Runs a solver outside this process. Several threads may use one."""

    limits: Limits

    def run(self, case: Case, cancel: threading.Event) -> RunOutcome: ...

    def clean_up(self) -> None:
        """After some runs, while none is going on."""


def answer_in(stdout: str) -> int | None:
    """The number that the output starts with, or else one after a label, as in `Best: 14`."""
    if bare := re.match(rf"\s*{_NUMBER}(?!\S)", stdout):
        return int(bare[1])
    labelled = _LABELLED.findall(stdout[:10_000])
    likely = [pair for pair in labelled if _LABEL_OF_AN_ANSWER.search(pair[0].rpartition("\n")[2])]
    if labelled:
        return int((likely or labelled)[0][1])
    only = re.fullmatch(rf"[^\W\d][^\d]*\s{_NUMBER}\.?\s*", stdout[:10_000])
    return int(only[1]) if only else None


def counter_in(stderr: str) -> int | None:
    counter = _COUNTER.fullmatch(_last_line(stderr))
    return int(counter[1]) if counter else None


def failure_in(outcome: RunOutcome, limits: Limits) -> tuple[str, str] | None:
    """The kind of finding and its detail, if the run went wrong whatever its answer."""
    if outcome.cause == "timeout":
        late = f"ran for more than {limits.timeout:g} s"
        late += ", mostly waiting" * (outcome.cpu_seconds <= limits.timeout)
        return "timeout", f"{late}, with {outcome.cpu_seconds:.2f} s of CPU"
    if outcome.cause == "memory":
        return "memory", f"used more than {limits.memory / 2**20:,.0f} MiB"
    if outcome.cause == "flood":
        return "crash", "flooded its output, and was ended"
    if outcome.exit_code == 0:
        return None
    how = f"exited with code {outcome.exit_code}"
    if outcome.exit_code < 0:
        how = f"was killed by signal {-outcome.exit_code} ({signal.strsignal(-outcome.exit_code)})"
    return (
        "crash",
        f"{how}, saying {complaint_in(outcome.stderr)!r}" if outcome.stderr.strip() else how,
    )


def missing_counter(outcome: RunOutcome) -> tuple[str, str]:
    return "crash", f"printed {_excerpt(_last_line(outcome.stderr))} in place of its counter"


def missing_answer(outcome: RunOutcome) -> tuple[str, str]:
    return (
        "wrong-answer",
        f"gave {_excerpt(outcome.stdout[:80])}, with no best profit in plain digits",
    )


def finding_of(failure: tuple[str, str], case: Case, outcome: RunOutcome) -> Failure:
    output = outcome.stdout + outcome.stderr
    return Failure(
        *failure, case.items.copy(), case.capacity, output, outcome.cpu_seconds, outcome.memory
    )


def complaint_in(stderr: str) -> str:
    """The line that says what happened. Many runtimes follow it with a stack and a footer."""
    lines = [line for line in stderr.splitlines() if line.strip() and not _FRAME.match(line)]
    for place in reversed(range(len(lines))):
        if _COMPLAINT.search(lines[place]):
            words = lines[place : place + 2]
            goes_on = words[0].endswith(":") or words[-1].lstrip().startswith("what():")
            return " ".join(" ".join(words[: 1 + goes_on]).split())[:200]
    return _last_line(stderr)


def _last_line(output: str) -> str:
    return output.rstrip().rpartition("\n")[2].strip()[-200:]


def _excerpt(output: str) -> str:
    return repr(output) if output.strip() else "nothing"
