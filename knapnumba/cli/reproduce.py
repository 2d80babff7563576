"""`knapnumba reproduce`: the paper's experiment."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from knapnumba.atomic_files import check_distinct
from knapnumba.cli import options
from knapnumba.cli.console import show_table
from knapnumba.cli.sweep import run_jobs
from knapnumba.display.terminal import note
from knapnumba.display.text import duration
from knapnumba.search.settings import PAPER_EVALUATIONS

if TYPE_CHECKING:
    from knapnumba.experiments.grid import Job


def reproduce(
    runs: Annotated[int, Option(help="Runs of each cell.")] = 100,
    evaluations: Annotated[int, Option(help="Evaluations in a run.")] = PAPER_EVALUATIONS,
    seed: options.BaseSeed = 0,
    store: options.Store = Path("reproduce.db"),
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    plot: options.Plot = None,
    settle: Annotated[
        bool,
        Option("--settle", help="Then give the cells of undecided findings the paper's 100 runs."),
    ] = False,
) -> None:
    """Run the paper's 30 cells and its two-items study, and check each of its findings.

    The same command again, also with more --runs, makes only the runs that the store lacks.
    """
    from knapnumba.cli.outputs import planned_plot
    from knapnumba.experiments import reproduction
    from knapnumba.experiments.cells import cells_of
    from knapnumba.experiments.sweep import checked_workers
    from knapnumba.reports import findings, plots

    def tell_estimate(missing: list["Job"]) -> None:
        seconds, cores = reproduction.estimate_seconds(missing), checked_workers(workers)
        here = "" if scheduler else f", or {duration(seconds / cores)} on {cores} workers"
        note(f"Estimated time: {duration(seconds)} of CPU{here}. Ctrl-C loses no finished run.")

    check_distinct(store, plot)
    draw = planned_plot(plot)
    jobs = reproduction.paper_jobs(runs, evaluations, seed)
    cells = cells_of(run_jobs(jobs, store, workers, scheduler, tell_estimate))
    if settle and (undecided := findings.undecided_cells(cells)):
        note(f"{len(undecided)} cells have undecided findings.")
        jobs = reproduction.paper_jobs(runs, evaluations, seed, undecided)
        cells = cells_of(run_jobs(jobs, store, workers, scheduler, tell_estimate))
    show_table(findings.beside_the_paper(cells))
    show_table(findings.verdicts(cells))
    if evaluations != PAPER_EVALUATIONS:
        note(
            f"These runs had {evaluations:,} evaluations, so they do not test the paper.", "yellow"
        )
    draw(plots.paper_figure(findings.of_table_1(cells)))
