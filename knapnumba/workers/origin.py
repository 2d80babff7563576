"""Where an exception came from, which is lost when it is sent to another process."""

import dis
import traceback
from typing import NamedTuple


class Origin(NamedTuple):
    is_deliberate: bool  # it is from one of the package's own `raise` statements
    traceback: str


def origin_of(error: BaseException) -> Origin:
    if hasattr(error, "knapnumba_origin"):
        return Origin(*error.knapnumba_origin)
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    is_deliberate = (
        last is not None
        and last.tb_frame.f_globals.get("__name__", "").startswith("knapnumba")
        and last.tb_frame.f_code.co_code[last.tb_lasti] == dis.opmap["RAISE_VARARGS"]
    )
    return Origin(is_deliberate, "".join(traceback.format_exception(error)))


def keep_origin(error: BaseException) -> None:
    """Call this before the exception is pickled."""
    error.knapnumba_origin = tuple(origin_of(error))  # type: ignore[attr-defined]
