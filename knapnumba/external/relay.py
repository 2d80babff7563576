"""Run a program, and write how it ended to a pipe: `python relay.py PIPE PROGRAM ARGUMENT...`.

A process that ignores SIGCHLD, or reaps all its children itself, never learns their exit codes or
times. It starts this script in between, since a library must not change signal handlers.
Memory is measured here too: a child's peak starts from that of its parent, and this one is small.
"""

import os
import signal
import sys

if __name__ == "__main__":
    pipe, arguments = int(sys.argv[1]), sys.argv[2:]
    os.set_inheritable(pipe, False)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    ignored_by_python = signal.SIGPIPE, signal.SIGXFSZ
    try:
        child = os.posix_spawnp(arguments[0], arguments, os.environ, setsigdef=ignored_by_python)
    except OSError as error:
        report = f"{error.errno} 0 0 0"
    else:
        _, status, usage = os.wait4(child, 0)
        memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        report = f"0 {status} {usage.ru_utime + usage.ru_stime} {memory}"
    os.write(pipe, report.encode())
