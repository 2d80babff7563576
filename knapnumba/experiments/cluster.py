"""Running a sweep's runs through a Dask client, with errors that say what happened and where."""

import inspect
import platform
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import Any

from knapnumba.digests import RUN_DIGEST
from knapnumba.workers.pool import dumps

_PYTHON = ".".join(platform.python_version_tuple()[:2])


@contextmanager
def dask_submitter(client: Any) -> Iterator[Callable[..., Future[Any]]]:
    from distributed import KilledWorker

    executor = client.get_executor(pure=False)
    address = getattr(client.scheduler, "address", "")

    def submit(*call: Any) -> Future[Any]:
        names = {"scope": {}, "arguments": (_PYTHON, RUN_DIGEST, dumps(call))}
        return executor.submit(eval, _TASK, names)

    try:
        _check_scheduler(client, address)
        yield submit
    except KilledWorker as error:
        worker = error.last_worker
        raise RuntimeError(
            f"{error.allowed_failures + 1} Dask workers died on the same run, the last being "
            f"{worker.name} at {worker.address}; the solver may be crashing or out of memory"
        ) from None
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError):
            raise
        raise ConnectionError(
            f"lost the Dask scheduler at {address}, or it cancelled the runs. "
            "The finished runs are stored; the same sweep makes the rest."
        ) from None


def _check_scheduler(client: Any, address: str) -> None:
    theirs = ".".join(client.sync(client.scheduler.versions)["host"]["python"].split(".")[:2])
    if theirs != _PYTHON:
        raise RuntimeError(
            f"the Dask scheduler at {address} has Python {theirs}, and this sweep has Python "
            f"{_PYTHON}. Restart it with Python {_PYTHON}."
        )


def _run(python: str, digest: str, call: bytes) -> object:
    """Travels as source text, so it runs on any Python, with any knapnumba or none, and can use
    nothing else of this module. The call stays pickled until the worker has passed the checks."""
    import pickle
    import platform

    from distributed import get_worker

    worker = get_worker()
    name = f"Dask worker {worker.name}"
    if worker.name != worker.address:
        name += f" at {worker.address}"
    if (theirs := ".".join(platform.python_version_tuple()[:2])) != python:
        raise RuntimeError(
            f"{name} has Python {theirs}, and this sweep has Python {python}. "
            f"Restart it with Python {python}, or stop it."
        )
    try:
        from knapnumba.digests import RUN_DIGEST as theirs
    except ImportError:
        theirs = ""
    if theirs != digest:
        raise RuntimeError(
            f"{name} does not have this version of knapnumba, so its counts could differ. "
            "Install the same code there and restart it, or stop it."
        )
    try:
        function, *arguments = pickle.loads(call)
        return function(*arguments)
    except Exception as error:
        from knapnumba.errors import InputError
        from knapnumba.origin import sendable

        if type(error) in (InputError, RuntimeError) and not hasattr(error, "__notes__"):
            error.args = (f"{name}: {error}",)
        else:
            error.add_note(f"on {name}")
        raise sendable(error) from None


# A pickled function holds bytecode, which another Python misreads. `eval` is pickled by its name.
_TASK = f"exec({inspect.getsource(_run)!r}, scope) or scope['_run'](*arguments)"
