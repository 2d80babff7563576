"""Giving a program the large stack that judges give.

It is large and not unlimited, since without a limit the C library gives each new thread only 2 MiB.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_LEAST_STACK, _MOST_STACK = 2**30, 2**32  # each thread of the program reserves as many addresses

_lock = threading.Lock()


@contextmanager
def large_stack(memory_limit: float) -> Iterator[None]:
    """Raise our own stack limit while a process is started, so that it inherits the limit. That
    must be set before exec, and `preexec_fn` is unsafe with threads."""
    import resource  # POSIX only

    with _lock:
        before = resource.getrlimit(resource.RLIMIT_STACK)
        with suppress(OSError, ValueError):
            size = stack_shortfall(memory_limit) or _wanted(memory_limit)
            resource.setrlimit(resource.RLIMIT_STACK, (size, before[1]))
        try:
            yield
        finally:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_STACK, before)


def stack_shortfall(memory_limit: float) -> int | None:
    """The largest stack that the system allows, if that is less than a program should get."""
    import resource

    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    return most if 0 <= most < _wanted(memory_limit) else None


def _wanted(memory_limit: float) -> int:
    """More than the memory limit, since the pages of a local table count only once touched."""
    twice = 2 * memory_limit if math.isfinite(memory_limit) else 0
    return int(min(max(twice, _LEAST_STACK), _MOST_STACK))
