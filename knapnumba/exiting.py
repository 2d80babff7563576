"""Ending one of our own processes at once, whatever its other threads are doing."""

import os
import sys
from contextlib import suppress
from typing import NoReturn


def exit_now(code: int) -> NoReturn:
    """Numba's threads come with a semaphore of `multiprocessing`. From Python 3.14 on it has a
    name, and a warning follows if the process ends without removing it."""
    try:
        with suppress(KeyError):
            sys.modules["multiprocessing.util"]._run_finalizers(0)
    finally:
        os._exit(code)
