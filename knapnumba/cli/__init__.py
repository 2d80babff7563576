"""The `knapnumba` command. Commands import NumPy and Numba only when they run."""

import gc
import io
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

import knapnumba
from knapnumba.cli import evolve, generate, inspect, report, reproduce, solve, stress, sweep
from knapnumba.cli.errors import INTERRUPTED, reporting_errors

app = typer.Typer(
    help=knapnumba.__doc__.splitlines()[0],
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
)
for command in (
    evolve.evolve,
    stress.stress,
    solve.solve,
    inspect.inspect,
    generate.generate,
    sweep.sweep,
    report.report,
    reproduce.reproduce,
):
    app.command()(reporting_errors(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"knapnumba {knapnumba.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None: ...


def main() -> None:
    gc.set_threshold(200_000)  # Numba's compiler makes millions of objects, and few are garbage
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # all end a command as Ctrl-C does
        number = getattr(signal, name, None)
        if number and (name == "SIGINT" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, signal.default_int_handler)
    if hasattr(signal, "SIGCHLD"):  # if it came ignored, children's exit codes would be lost
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="knapnumba")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:  # do not wait for a thread that is compiling or counting
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(INTERRUPTED)
        raise
