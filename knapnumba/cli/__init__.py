"""The `knapnumba` command. Commands import NumPy and Numba only when they run."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

import typer

import knapnumba
from knapnumba.cli import evolve, generate, inspect, report, reproduce, solve, stress, sweep
from knapnumba.cli.errors import INTERRUPTED, reporting_errors
from knapnumba.cli.help import Commands, with_help

app = typer.Typer(
    cls=Commands,
    help=knapnumba.__doc__.splitlines()[0],
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _add(command: Callable[..., None], leading_options: str, *examples: str) -> None:
    app.command(cls=with_help(leading_options.split(), examples))(reporting_errors(command))


_add(
    evolve.evolve,
    "--solver --type --optimizer --items --evaluations --time-limit --seed --output",
    "evolve --solver expknap --type subset",
    "evolve --solver combo --optimizer adaptive --time-limit 5 --output hard.json",
)
_add(
    stress.stress,
    "--items --weight --profit --capacity --layout --timeout --time-limit --output",
    "stress ./solution --items 1..100 --weight 1..c --profit 1..1e9 --capacity 1..1e5",
)
_add(
    solve.solve,
    "--solver --json",
    "solve instance.txt",
    "solve record:expknap/subset --solver all",
)
_add(inspect.inspect, "--plot --json --csv", "inspect record:expknap/subset --plot record.png")
_add(
    generate.generate,
    "--type --recipe --items --count --seed --output",
    "generate --type strong --items 50 --count 10 --output suite/",
    "generate --recipe record:all/100 --items 200",
)
_add(
    sweep.sweep,
    "--solver --type --optimizer --evaluations --runs --race --store",
    "sweep --solver expknap,hardknap --mutation-rate 0.1,0.5 --evaluations 20000",
)
_add(
    report.report,
    "--where --all --plot --html --json",
    "report",
    "report runs.db --where solver=expknap --html report.html",
)
_add(reproduce.reproduce, "--runs --settle --plot", "reproduce --runs 10 --settle")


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
