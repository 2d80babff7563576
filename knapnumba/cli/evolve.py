"""`knapnumba evolve`: one search."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from knapnumba.cli import options
from knapnumba.cli.console import note, show_json
from knapnumba.cli.errors import INTERRUPTED
from knapnumba.cli.progress import load_kernels, progress_display
from knapnumba.files import check_writable, write_atomically
from knapnumba.search.settings import OWN, Settings

if TYPE_CHECKING:
    from knapnumba.search.run import Progress, Run


@options.with_settings()
def evolve(
    seed: options.Seed = None,
    threads: Annotated[int | None, Option(help="Threads.", show_default="one per core")] = None,
    start: Annotated[
        str | None, Option("--from", metavar="FILE", help="Start from these instances.")
    ] = None,
    output: Annotated[
        str | None,
        Option(
            metavar="PATH", help="Save the result as JSON or in --format, or as tests in a folder/."
        ),
    ] = None,
    keep: Annotated[int, Option(help="How many of the hardest distinct instances to save.")] = 1,
    format: options.Format = None,
    columns: options.Columns = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
    command: Annotated[str | None, Option(help=options.COMMAND_HELP, rich_help_panel=OWN)] = None,
    timeout: options.Timeout = None,
    **given: Any,
) -> None:
    """Search for the instance that costs a solver the most operations."""
    from knapnumba.cli import inputs, outputs, summary
    from knapnumba.experiments import plots
    from knapnumba.search.run import Run, compile_for

    values = options.parse_settings(given)
    if command is not None and "solver" in values:
        raise ValueError("give --solver or --command, not both")
    commands, timeouts = ([] if text is None else [text] for text in (command, timeout))
    for program in options.programs(commands, timeouts, format, columns):
        values["solver"] = program
    if not output and ((keep != 1 and not as_json) or (format and not command)):
        raise ValueError("--keep and --format say what to save: add --output PATH")
    target = None
    if output:
        # For a program, --format is what it reads, and a .json name still asks for the result.
        layout = "json" if command and output.endswith(".json") else format
        target = outputs.planned_output(
            output, layout, columns, keep, "plain" if command else "json"
        )
    if plot:
        image_format = plots.image_format(plot)
        check_writable(plot)
    population = None if start is None else inputs.starting_population(start, columns, values)
    run = Run(Settings(**values), seed=seed, threads=threads, start=population, keep=keep)

    load_kernels(lambda: compile_for([run.settings], threads))
    note(summary.headline(run.settings, run.seed))
    _execute(run)
    result = run.result()
    if result.finding and not target:
        name = _unused_name(f"{result.finding.kind}-{result.seed}")
        target = outputs.Output(name, False, format or "plain", columns)
    try:  # saved first, in case standard output is closed; shown even if saving fails
        if target:
            hardest = summary.instances_of(result)
            target.save(hardest if output else hardest[:1], result.as_dict())
    finally:
        if as_json:
            show_json(result.as_dict())
        else:
            summary.show_result(result)
    if plot:
        write_atomically(plot, plots.run_figure(result)(image_format))
        note(f"Saved {plot}")
    if result.stopped == "interrupted":
        raise typer.Exit(INTERRUPTED)


def _execute(run: "Run") -> None:
    """Run with a progress display. A Ctrl-C ends the run, unless it has nothing to show yet."""
    from knapnumba.experiments.tables import fitness_text

    def report(progress: "Progress") -> None:
        best = fitness_text(progress.fitness, exact=progress.exact, unit=progress.unit)
        update(
            progress.evaluations, run.settings.evaluations, f"best {best}" * (progress.fitness > 0)
        )

    try:
        with progress_display("evaluations", time_limit=run.settings.time_limit) as update:
            run.execute(report)
    except KeyboardInterrupt:
        if not run.has_result():
            raise


def _unused_name(stem: str) -> Path:
    path, copy = Path(f"{stem}.in"), 1
    while path.exists():
        copy += 1
        path = Path(f"{stem}-{copy}.in")
    return path
