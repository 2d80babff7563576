"""Knowing when this process is a forked child, in which Numba's threads must not be used.

OpenMP ends such a child at its first parallel call, if anyone in the parent has made one.
`import knapnumba` loads this module, which is why it loads nothing heavy.
"""

import os
import sys

_FORKED_WITHOUT_EXEC = 0x40  # among Linux's flags for a process


def _inherited_openmp() -> bool:
    """For a fork that came before this import."""
    if sys.platform != "linux" or "numba.np.ufunc.omppool" not in sys.modules:
        return False
    try:
        with open("/proc/self/stat", "rb") as status:  # noqa: PTH123
            return bool(int(status.read().rpartition(b")")[2].split()[6]) & _FORKED_WITHOUT_EXEC)
    except OSError:
        return False


def _note_fork() -> None:
    global is_child
    is_child = True


is_child = _inherited_openmp()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)
