"""The cores that this process may use, in a container or under OpenMP's binding.

`import knapnumba` loads this module, which is why it loads nothing heavy.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_BINDING = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY")
_AT_IMPORT = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()


@cache
def cpu_quota() -> int | None:
    """The tightest limit of this process's cgroups and their parents, rounded up to whole cores."""
    quotas = []
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))  # a container may see its own group as the root
                quotas += [_quota(_CGROUPS / controllers / one) for one in (group, *group.parents)]
    return min(filter(None, quotas), default=None)


def _quota(group: Path) -> int | None:
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
        with suppress(OSError, ValueError):  # no limit is "max", or else -1
            quota, period = map(int, " ".join((group / one).read_text() for one in files).split())
            return math.ceil(quota / period) if quota > 0 else None
    return None


@contextmanager
def on_every_core() -> Iterator[None]:
    """For starting threads and processes, which inherit this thread's cores. If OpenMP is asked to
    bind, it leaves this thread only one of them, and gives the rest to threads of its own."""
    if not (_AT_IMPORT and any(os.getenv(name, "false").lower() != "false" for name in _BINDING)):
        yield
        return
    own, cores = os.sched_getaffinity(0), set(_AT_IMPORT)
    for thread in Path("/proc/self/task").glob("*"):  # the binding may have preceded the import
        with suppress(OSError):
            cores |= os.sched_getaffinity(int(thread.name))
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, own)


def unbound_environment() -> dict[str, str]:
    """For workers, since the OpenMP of each one would bind it to the same first core."""
    return {name: value for name, value in os.environ.items() if name not in _BINDING}
