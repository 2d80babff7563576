"""A worker process: reads pickled calls on standard input, and answers on standard output.

It ends when its input closes, which happens however the parent dies.
"""

import _thread
import os
import pickle
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import BinaryIO

from knapnumba.exiting import exit_now
from knapnumba.origin import sendable

GRACE_SECONDS = 0.4  # for a run to end the programs that it has started


def serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # a user's solver must not touch the pipes
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    calls: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        while call := calls.get():
            answers.write(_answer(call))
            answers.flush()
    sys.stdout.flush()
    exit_now(0)


def _listen(requests: BinaryIO, calls: "queue.SimpleQueue[bytes | None]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            calls.put(pickle.load(requests))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # wherever the interrupt lands, it is no error
    _thread.interrupt_main()
    calls.put(None)
    time.sleep(GRACE_SECONDS)
    exit_now(0)


def _answer(call: bytes) -> bytes:
    """Whether the call succeeded, and its result or its exception."""
    try:
        function, arguments = pickle.loads(call)
        return pickle.dumps((True, function(*arguments)))
    except Exception as error:
        return pickle.dumps((False, sendable(error)))
