"""`knapnumba evolve`: one search."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from knapnumba.atomic_files import check_distinct
from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.console import printing_to_stderr, show_json
from knapnumba.display.terminal import note
from knapnumba.search.settings import OWN, Settings, ignored_note

if TYPE_CHECKING:
    from knapnumba.engine.optimum import Budget
    from knapnumba.search.result import Result
    from knapnumba.search.run import Progress, Run

_WORK_AFTER_INTERRUPT = 20_000_000


@options.with_settings()
def evolve(
    seed: options.Seed = None,
    threads: Annotated[
        int | None, Option(help="How many threads count.", show_default="one per core")
    ] = None,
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
    layout: options.Layout = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
    command: Annotated[
        str | None, Option(metavar="COMMAND", help=options.COMMAND_HELP, rich_help_panel=OWN)
    ] = None,
    timeout: options.Timeout = None,
    isolate: options.Isolate = False,
    **given: Any,
) -> None:
    """Search for the instance that costs a solver the most operations."""
    from knapnumba.cli import inputs, outputs, summary
    from knapnumba.search.figure import run_figure
    from knapnumba.search.run import Run, compile_for, compiling_steps

    values = options.parse_settings(given)
    if command is not None and "solver" in values:
        raise ValueError("give --solver or --command, not both")
    commands, timeouts = ([] if text is None else [text] for text in (command, timeout))
    file_format = options.FileFormat(format, columns, layout)
    functions = [values.get("solver")] if isolate else []
    for outside in options.subprocess_solvers(commands, functions, timeouts, file_format):
        values["solver"] = outside
    if not output and ((keep != 1 and not as_json) or (format and not command)):
        raise ValueError("--keep and --format say what to save: add --output PATH")
    if start is None:
        outputs.check_file_format(file_format)
    destination = None
    if output:
        # For a program, the format is what it reads, and a .json name still asks for the result.
        wants_result = output.endswith(".json") and (command or layout is not None)
        saved = options.FileFormat("json", None, None) if wants_result else file_format
        destination = outputs.planned_output(output, saved, keep, "plain" if command else "json")
    check_distinct(destination.path if destination else None, plot)
    draw = outputs.planned_plot(plot)
    population = None if start is None else inputs.starting_instances(start, file_format, values)
    run = Run(Settings(**values), seed=seed, threads=threads, start=population, keep=keep)
    if ignored := ignored_note([run.settings]):
        note(ignored, "yellow")
    if destination:
        run.settings.space.check_layout(destination.file_format.layout)

    def deliver() -> None:
        result = run.result()
        hardest, target = summary.instances_of(result), destination
        if result.finding and not destination:
            name = _unused_name(f"{result.finding.kind}-{result.seed}")
            hardest, target = hardest[:1], outputs.Output(name, False, file_format)
        try:  # saved first, in case standard output is closed; shown even if saving fails
            if target:
                target.save(hardest, result, _answer_budget(result))
        finally:
            if as_json:
                show_json(result.as_dict())
            else:
                summary.show_result(result)
        draw(run_figure(result))

    try:
        with printing_to_stderr():  # a user's function may print
            load_kernels(
                lambda: compile_for([run.settings], threads),
                compiling_steps([run.settings], threads),
            )
            note(summary.headline(run.settings, run.seed))
            _execute(run)
    finally:  # neither Ctrl-C nor an error loses the best so far
        if run.has_result():
            deliver()


def _execute(run: "Run") -> None:
    from knapnumba.search.run import progress_bar

    needs_advice = run.settings.optimizer == "genetic"

    def advise_once(unit: str) -> None:
        nonlocal needs_advice
        if needs_advice and unit == "microseconds":
            note("With only CPU time to go by, --optimizer adaptive gets much further.", "yellow")
            needs_advice = False

    def report(progress: "Progress") -> None:
        advise_once(progress.unit)
        show_progress(progress)

    with progress_bar(run.settings) as show_progress:
        run.execute(report)
    if run.has_result():  # a short run may have reported no progress
        advise_once(run.result().unit)


def _answer_budget(result: "Result") -> "Budget":
    """What to spend on each saved instance's optimum. After a Ctrl-C, nobody wants to wait."""
    from knapnumba.engine.optimum import DEFAULT_BUDGET, Budget

    if result.stopped == "interrupted":
        return DEFAULT_BUDGET._replace(max_work=_WORK_AFTER_INTERRUPT // len(result.hardest))
    return Budget(*map(max, DEFAULT_BUDGET, (result.settings.max_work, result.settings.max_memory)))


def _unused_name(stem: str) -> Path:
    path, copy = Path(f"{stem}.in"), 1
    while path.exists():
        copy += 1
        path = Path(f"{stem}-{copy}.in")
    return path
