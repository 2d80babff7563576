"""Running a sweep's runs through a Dask client, with errors that say what happened and where."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import Any

from knapnumba.sources import RUN_DIGEST
from knapnumba.workers.pool import dumps


@contextmanager
def dask_submitter(client: Any) -> Iterator[Callable[..., Future[Any]]]:
    from distributed import KilledWorker

    executor, task = client.get_executor(pure=False), _task(RUN_DIGEST)
    address = getattr(client.scheduler, "address", "")
    try:
        yield lambda *call: executor.submit(task, dumps(call))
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


def _task(digest: str) -> Callable[[bytes], Any]:
    """A nested function travels as code, so it runs on a worker with any knapnumba, or none.
    The call stays pickled until then, so the scheduler needs neither the package nor a solver."""

    def knapnumba_run(call: bytes) -> Any:
        from distributed import get_worker

        worker = get_worker()
        name = f"Dask worker {worker.name}"
        name += f" at {worker.address}" * (worker.name != worker.address)
        try:
            from knapnumba.sources import RUN_DIGEST as theirs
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
            if type(error) in (ValueError, RuntimeError) and not hasattr(error, "__notes__"):
                error.args = (f"{name}: {error}",)
            else:
                error.add_note(f"on {name}")
            raise

    return knapnumba_run
