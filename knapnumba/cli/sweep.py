"""`knapnumba sweep`: a grid of runs into a store."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.report import show_answers
from knapnumba.cli.scheduler import dask_client
from knapnumba.display.progress import progress_display
from knapnumba.display.terminal import note
from knapnumba.display.text import counted
from knapnumba.errors import InputError
from knapnumba.search.settings import OWN, ignored_note

if TYPE_CHECKING:
    from knapnumba.experiments.grid import Job
    from knapnumba.experiments.store import StoredRun


@options.with_settings()
def sweep(
    runs: Annotated[int, Option(help="Runs of each combination of settings.")] = 10,
    race: Annotated[
        bool, Option("--race", help="Give no more runs to settings that are clearly beaten.")
    ] = False,
    samples: Annotated[
        int | None,
        Option(help="Draw this many cells from the search settings given as LOW..HIGH."),
    ] = None,
    seed: options.BaseSeed = 0,
    store: options.Store = options.SWEEP_STORE,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    command: Annotated[
        list[str] | None,
        Option(metavar="COMMAND", help=f"{options.COMMAND_HELP} Repeatable.", rich_help_panel=OWN),
    ] = None,
    timeout: options.Timeout = None,
    isolate: options.Isolate = False,
    format: options.Format = None,
    columns: options.Columns = None,
    layout: options.Layout = None,
    **given: Any,
) -> None:
    """Run evolve for every combination of settings. Each takes a comma-separated list.

    With --samples, a search setting may be a range, as in --mutation-rate 0.02..0.9.
    The same command again makes only the runs that the store lacks.
    """
    from knapnumba.experiments.grid import axes_of
    from knapnumba.experiments.sweep import plan
    from knapnumba.reports.report import Report

    grid = options.parse_lists(given)
    timeouts = [] if timeout is None else timeout.split(",")
    file_format = options.FileFormat(format, columns, layout)
    functions = grid.pop("solver", [None]) if isolate else []
    if outside := options.subprocess_solvers(command or [], functions, timeouts, file_format):
        grid["solver"] = grid.get("solver", []) + outside
    if any(file_format) and not command:
        raise InputError(
            "in a sweep, --format, --columns and --layout describe a --command's input"
        )
    axes = axes_of(grid)
    jobs = plan(axes, runs, seed, samples)
    if ignored := ignored_note(axes):
        note(ignored, "yellow")
    finished = run_jobs(jobs, store, workers, scheduler, race=race)
    if race:
        note(f"The race took {len(finished):,} of the {counted(len(jobs), 'run')}.")
    note(f"For tables and figures: knapnumba report {shlex.quote(str(store))}\n")
    show_answers(Report(finished))


def run_jobs(
    jobs: list["Job"],
    path: Path,
    workers: int | None,
    scheduler: str | None,
    before: Callable[[list["Job"]], None] = lambda missing: None,
    *,
    race: bool = False,
) -> list["StoredRun"]:
    """Make the runs that the store lacks, with progress, and give all the jobs' runs."""
    from knapnumba.experiments.adoption import adopt_older_runs
    from knapnumba.experiments.store import open_store
    from knapnumba.experiments.sweep import checked_workers, complete
    from knapnumba.search.compiling import compile_for, compiling_steps

    checked_workers(workers)
    with dask_client(scheduler) as client, open_store(path, create=True) as store:
        if kept_apart := adopt_older_runs(store, jobs):
            note(kept_apart, "yellow")
        missing = store.missing(jobs)
        stored = len(jobs) - len(missing)
        to_make = f"at most {len(missing):,}" if race and missing else f"{len(missing):,}"
        note(f"{counted(len(jobs), 'run')}: {stored:,} already in {path}, {to_make} to make")
        if missing:
            if not client:  # once here, so that the workers all find the kernels on disk
                cells = list({job.cell.key: job.cell.settings for job in missing}.values())
                load_kernels(lambda: compile_for(cells, 1), compiling_steps(cells, 1))
            before(missing)
        try:
            with progress_display("runs") as update:
                return complete(jobs, store, workers, client, update, race=race)
        except KeyboardInterrupt:
            note(f"The finished runs are in {path}; the same command makes the rest.")
            raise
