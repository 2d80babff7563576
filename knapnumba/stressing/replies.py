"""How the end of a validator's or a checker's run is read."""

import re
import signal

from knapnumba.errors import InputError
from knapnumba.external.outcomes import SHELL_SIGNALS, RunOutcome, fault_in
from knapnumba.external.output import error_line_in, excerpt
from knapnumba.external.usage import Limits

TESTLIB_ACCEPTS, KATTIS_ACCEPTS, KATTIS_REJECTS = 0, 42, 43
CANNOT_START = re.compile(
    r"No such file|Could not find or load main|Cannot find module|No module named"
    r"|Unable to access jarfile|(?:[Cc]an't|cannot) open |^(Syntax|Indentation)Error",
    re.MULTILINE,
)


class SetterError(InputError):
    """`text` is the test on which one of the setter's programs failed."""

    def __init__(self, role: str, detail: str, text: str) -> None:
        super().__init__(f"the {role} {detail}, on the test {excerpt(text)}")
        self.role, self.text = role, text


def accepts(outcome: RunOutcome) -> bool:
    return outcome.cause == "exit" and outcome.exit_code in (TESTLIB_ACCEPTS, KATTIS_ACCEPTS)


def signal_of(outcome: RunOutcome) -> int:
    """The signal that ended it, also as a shell reports that, or 0."""
    code = outcome.exit_code
    number = -code if code < 0 else code - SHELL_SIGNALS
    return number if 0 < number < signal.NSIG else 0


def ending_of(outcome: RunOutcome, limits: Limits) -> str:
    fault = fault_in(outcome, limits)
    return fault.detail if fault else "exited with code 0"


def reason_in(outcome: RunOutcome, limits: Limits) -> str:
    said = error_line_in(outcome.stderr) or error_line_in(outcome.stdout)
    return f"said {said!r}" if said else ending_of(outcome, limits)
