"""Where an exception came from, which is lost when it is sent to another process."""

import dis
import pickle
import traceback
from contextlib import suppress
from typing import NamedTuple

_TEXTS = ("__notes__", "own_traceback", "knapnumba_origin")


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


def sendable(error: Exception) -> Exception:
    """The exception with its origin, or a stand-in if it would not survive pickling."""
    vars(error)["knapnumba_origin"] = tuple(origin_of(error))
    with suppress(Exception):
        pickle.loads(pickle.dumps(error))
        return error
    stand_in = RuntimeError(f"{type(error).__name__}: {error}")
    vars(stand_in).update({name: vars(error)[name] for name in _TEXTS if name in vars(error)})
    return stand_in
