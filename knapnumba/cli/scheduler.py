"""Connecting to the Dask scheduler that `--scheduler` names."""

import errno
import json
import logging
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from knapnumba.checks import require
from knapnumba.display.terminal import note
from knapnumba.errors import InputError

_CONNECT_SECONDS = 10
_UNREADABLE = errno.ENOENT, errno.EACCES, errno.EISDIR
_TLS_SETTINGS = "distributed.comm.tls.ca-file, client.cert and client.key in Dask's configuration"


@contextmanager
def dask_client(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    distributed = require("distributed", "cluster")
    address = _address_in(Path(scheduler)) if _names_a_file(scheduler) else scheduler
    logging.disable()  # Dask logs a lost link as tracebacks, beside the error that we report
    try:
        with _connect(distributed, address) as client:
            if not client.nthreads():
                note(f"The scheduler at {address} has no workers yet; waiting for some.")
            yield client
    finally:
        logging.disable(logging.NOTSET)


def _names_a_file(scheduler: str) -> bool:
    is_path = "/" in scheduler or scheduler.endswith(".json") or Path(scheduler).is_file()
    return is_path and "://" not in scheduler


def _address_in(file: Path) -> str:
    """A batch job may get here before its scheduler has written the file."""
    deadline = time.monotonic() + _CONNECT_SECONDS
    while not (file.exists() and file.stat().st_size) and time.monotonic() < deadline:
        time.sleep(0.1)
    try:
        return str(json.loads(file.read_bytes())["address"])
    except OSError as error:
        raise InputError(f"cannot read the scheduler file {file}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{file} is not a Dask scheduler file: it has no address") from None


def _connect(distributed: Any, address: str) -> Any:
    import ssl  # here, so that a local sweep does not load it

    try:
        with warnings.catch_warnings(action="ignore"):  # we refuse other versions by name
            return distributed.Client(address, timeout=_CONNECT_SECONDS)
    except OSError as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLError):
            cause = cause.__cause__
        if cause or error.errno in _UNREADABLE:
            why = cause or f"cannot read a certificate or key ({error.strerror})"
            raise OSError(f"TLS with {address} failed: {why}. Check {_TLS_SETTINGS}.") from None
        # A scheduler that distrusts the client's certificate just closes the connection.
        doubt = ", or it refuses this client's certificate" if address.startswith("tls:") else ""
        raise OSError(f"no Dask scheduler answers at {address}{doubt}") from None
    except TypeError as error:
        if "ssl_context" not in str(error):
            raise
        raise InputError(f"{address} needs certificates: set {_TLS_SETTINGS}") from None
    except ValueError as error:
        raise InputError(
            f"{address!r} is not a Dask scheduler's address, or Dask is set up wrongly: {error}"
        ) from None
