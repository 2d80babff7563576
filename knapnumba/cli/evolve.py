"""`knapnumba evolve`: one search."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from knapnumba.atomic_files import check_distinct
from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.console import printing_to_stderr, show_json
from knapnumba.display.terminal import note
from knapnumba.errors import InputError
from knapnumba.search.settings import OWN, Settings, ignored_note

if TYPE_CHECKING:
    from knapnumba.cli.outputs import Output
    from knapnumba.search.accounts import Progress
    from knapnumba.search.evolve import Search
    from knapnumba.search.result import Result

_ADVICE_ON_TIMES = (
    "The fitness is CPU time, on which the default optimizer, genetic, often finds nothing. "
    "--optimizer adaptive gets much further."
)


@options.with_settings()
def evolve(
    seed: options.Seed = None,
    threads: Annotated[
        int | None, Option(help="The number of threads to use.", show_default="one per core")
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
    from knapnumba.search.compiling import compile_for, compiling_steps
    from knapnumba.search.evolve import Search

    values = options.parse_settings(given)
    if command is not None and "solver" in values:
        raise InputError("give --solver or --command, not both")
    commands, timeouts = ([] if text is None else [text] for text in (command, timeout))
    file_format = options.FileFormat(format, columns, layout)
    functions = [values.get("solver")] if isolate else []
    for outside in options.subprocess_solvers(commands, functions, timeouts, file_format):
        values["solver"] = outside
    if not output and ((keep != 1 and not as_json) or (format and not command)):
        raise InputError("--keep and --format say what to save: add --output PATH")
    if start is None and any(file_format):
        _outputs().check_file_format(file_format)
    destination = None
    if output:
        # For a program, the format is what it reads, and a .json name still asks for the result.
        wants_result = output.endswith(".json") and (command or layout is not None)
        saved = options.FileFormat("json", None, None) if wants_result else file_format
        destination = _outputs().planned_output(output, saved, keep, "plain" if command else "json")
    check_distinct(destination.path if destination else None, plot)
    draw = _outputs().planned_plot(plot) if plot else None
    population = None
    if start is not None:
        from knapnumba.cli.inputs import starting_instances

        population = starting_instances(start, file_format, values)
    with printing_to_stderr():  # a user's file may print as it is loaded
        settings = Settings(**values)
    search = Search(settings, seed=seed, threads=threads, start=population, keep=keep)
    if ignored := ignored_note({name: [value] for name, value in values.items()}):
        note(ignored, "yellow")
    if destination:
        settings.space.check_layout(destination.file_format.layout)

    try:
        with printing_to_stderr():
            load_kernels(
                lambda: compile_for([settings], threads), compiling_steps([settings], threads)
            )
            _execute(search, needs_advice="optimizer" not in values)
    finally:  # neither Ctrl-C nor an error loses the best so far
        if search.has_result():
            from knapnumba.cli.summary import noise_warning

            result = search.result()
            _deliver(result, destination, file_format, as_json)
            if warning := noise_warning(result, search.first_times):
                note(warning, "yellow")
            if draw:
                from knapnumba.reports.run_figure import run_figure

                draw(run_figure(result))


def _outputs() -> Any:
    """The module that writes files, which a search that saves nothing need not load."""
    from knapnumba.cli import outputs

    return outputs


def _execute(search: "Search", *, needs_advice: bool) -> None:
    from knapnumba.cli.summary import headline
    from knapnumba.search.evolve import progress_bar

    def advise_once(unit: str) -> None:
        nonlocal needs_advice
        if needs_advice and unit == "microseconds":
            note(_ADVICE_ON_TIMES, "yellow")
            needs_advice = False

    def report(progress: "Progress") -> None:
        advise_once(progress.unit)
        show_progress(progress)

    note(headline(search.settings, search.seed))
    with progress_bar(search.settings) as show_progress:
        search.execute(report)
    if search.has_result():  # a short run may have reported no progress
        advise_once(search.result().unit)


def _deliver(
    result: "Result", destination: "Output | None", file_format: options.FileFormat, as_json: bool
) -> None:
    from knapnumba.cli.summary import show_result

    try:  # saved first, in case standard output is closed; shown even if saving fails
        if destination or result.finding:
            _outputs().save_result(result, destination, file_format)
    finally:
        if as_json:
            show_json(result.as_dict())
        else:
            show_result(result)
