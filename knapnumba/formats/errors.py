"""How a reader says what is wrong, and where."""

from collections.abc import Sequence
from pathlib import Path

from knapnumba.errors import InputError
from knapnumba.limits import MAX_ITEMS

TOO_MANY_ITEMS = f"more than the limit of {MAX_ITEMS:,} items"
SEVERAL_KNAPSACKS = "there are several knapsacks, and only problems with one are solved"


class MalformedError(InputError):
    """A fault in a file's content. `read_instances` adds its name, unless it is another `file`."""

    def __init__(self, line: int | None, cause: str, file: Path | None = None) -> None:
        super().__init__(cause)
        self.line, self.file = line, file


class TooManyItemsError(MalformedError):
    """The count is above the limit, so no other reading of the file is worth its time."""


def quote(text: str) -> str:
    """A user's text for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def list_some(labels: Sequence[str]) -> str:
    """The labels in a row, cut short if there are many."""
    shown = ", ".join(labels[:12])
    return shown if len(labels) <= 12 else f"{shown} and {len(labels) - 12:,} more"


def unclear_capacity(line: int, labels: Sequence[str]) -> MalformedError:
    cause = f"any of {list_some(labels)} could be the capacity"
    return MalformedError(line, f"{cause}: give --capacity")


def unclear_role(line: int, labels: Sequence[str], role: str) -> MalformedError:
    cause = f"both {quote(labels[0])} and {quote(labels[1])} could be the {role}"
    return MalformedError(line, cause)


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
