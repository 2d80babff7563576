"""Where an exception came from, which is lost when it is sent to another process."""

import pickle
import traceback
from contextlib import suppress

_TEXTS = ("__notes__", "own_traceback", "knapnumba_traceback")


def traceback_of(error: BaseException) -> str:
    return vars(error).get("knapnumba_traceback") or "".join(traceback.format_exception(error))


def sendable(error: Exception) -> Exception:
    """The exception with its traceback, or a stand-in if it would not survive pickling."""
    vars(error)["knapnumba_traceback"] = traceback_of(error)
    with suppress(Exception):
        pickle.loads(pickle.dumps(error))
        return error
    stand_in = RuntimeError(f"{type(error).__name__}: {error}")
    vars(stand_in).update({name: vars(error)[name] for name in _TEXTS if name in vars(error)})
    return stand_in
