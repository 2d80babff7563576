"""The `knapnumba` command. Commands import NumPy and Numba only when they run."""

import atexit
import gc
import io
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

import knapnumba
from knapnumba.cli.errors import INTERRUPTED, reporting_errors
from knapnumba.cli.help import with_help
from knapnumba.exiting import exit_now

# Each command is the function of that name in the module of that name. After the options that its
# help opens with come its examples.
COMMANDS = {
    "evolve": (
        "--solver --type --optimizer --items --evaluations --time-limit --seed --output",
        "evolve --solver expknap --type subset",
        "evolve --solver combo --optimizer adaptive --time-limit 5 --output hard.json",
        "evolve --optimizer mine.py:climb --param sigma=0.3",
    ),
    "stress": (
        "--items --weight --profit --capacity --layout --timeout --time-limit --output",
        "stress ./solution --items 1..100 --weight 1..c --profit 1..1e9 --capacity 1..1e5",
    ),
    "solve": ("--solver --json", "solve instance.txt", "solve record:expknap/subset --solver all"),
    "inspect": ("--solver --plot --json --csv", "inspect record:expknap/subset --plot record.png"),
    "generate": (
        "--type --recipe --items --count --seed --output",
        "generate --type strong --items 50 --count 10 --output suite/",
        "generate --recipe record:all/100 --items 200",
    ),
    "sweep": (
        "--solver --type --optimizer --evaluations --runs --race --store",
        "sweep --solver expknap,hardknap --mutation-rate 0.1,0.5 --evaluations 20000",
        "sweep --optimizer genetic,mine.py:climb --param sigma=0.1,0.3 --race",
    ),
    "report": (
        "--where --all --plot --html --json",
        "report",
        "report runs.db --where solver=expknap --html report.html",
    ),
    "reproduce": ("--runs --settle --plot", "reproduce --runs 10 --settle"),
}


class _Commands(TyperGroup):
    """Builds a command only when it is asked for, since building all would slow every start."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, name: str) -> Any:
        for wanted in [name] if name in COMMANDS else COMMANDS:  # all, to suggest one for a typo
            if wanted not in self.commands:
                leading, *examples = COMMANDS[wanted]
                function = getattr(import_module(f"{__name__}.{wanted}"), wanted)
                alone = typer.Typer(add_completion=False, rich_markup_mode="rich")
                alone.command(cls=with_help(leading.split(), examples))(reporting_errors(function))
                self.add_command(get_command(alone))
        return self.commands.get(name)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        for switch in self.get_params(ctx):
            switch.metavar = ""
        super().format_help(ctx, formatter)


app = typer.Typer(
    cls=_Commands,
    help=knapnumba.__doc__.splitlines()[0],
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["--help", "-h"]},
)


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
    atexit.register(gc.freeze)  # or Python searches them for garbage, for a quarter of a second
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
            exit_now(INTERRUPTED)
        raise
