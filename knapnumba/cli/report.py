"""`knapnumba report`: what a store says, and its hardest instances."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from knapnumba.atomic_files import check_distinct, check_writable, write_atomically
from knapnumba.checks import require, whole_number
from knapnumba.cli import options
from knapnumba.cli.console import show, show_json, show_table
from knapnumba.display.terminal import note
from knapnumba.display.text import Code, first_rows, settings_text
from knapnumba.errors import InputError
from knapnumba.limits import MAX_COUNT

if TYPE_CHECKING:
    from knapnumba.cli.outputs import Output
    from knapnumba.experiments.store import StoredRun
    from knapnumba.reports.answers import Answer
    from knapnumba.reports.report import Report

_MOST_ROWS = 12
_NOT_PAGES = {".pdf", ".png", ".svg", ".jpg", ".jpeg", ".csv", ".json"}


def report(
    store: Annotated[
        Path, Argument(metavar="STORE", help="The file that a sweep wrote.")
    ] = options.SWEEP_STORE,
    where: Annotated[
        list[str] | None,
        Option(metavar="SETTING=VALUE", help="Use only these runs, as in items=20,30. Repeatable."),
    ] = None,
    everything: Annotated[bool, Option("--all", help="Show every table, and every row.")] = False,
    target: Annotated[
        str | None,
        Option(
            metavar="FITNESS",
            help="Rank by the evaluations needed for this fitness, or for a share such as 99%.",
        ),
    ] = None,
    as_json: options.Json = False,
    plot: options.Plot = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write a row for each run.")] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write one self-contained page with plots.")
    ] = None,
    output: Annotated[
        str | None,
        Option(metavar="PATH", help="Save each cell's hardest instance, in a folder/ or one file."),
    ] = None,
    keep: Annotated[int, Option(help="How many distinct instances to save of each cell.")] = 1,
    format: options.Format = None,
    columns: options.Columns = None,
    layout: options.Layout = None,
) -> None:
    """Say which settings were best, and save the hardest instances. It works during a sweep."""
    from knapnumba.experiments.store import read_store
    from knapnumba.reports.panels import report_figure
    from knapnumba.reports.report import Report
    from knapnumba.reports.selection import runs_where
    from knapnumba.reports.spreadsheet import as_csv, run_row

    file_format = options.FileFormat(format, columns, layout)
    whole_number("keep", keep, 1, MAX_COUNT)
    if not output and (keep != 1 or any(file_format)):
        raise InputError("--keep, --format, --columns and --layout need --output PATH")
    if html and html.suffix.lower() in _NOT_PAGES:
        raise InputError(f"--html writes a web page, not {html}; for a figure, use --plot")
    runs = read_store(store)
    check_distinct(store, csv, html, plot, Path(output) if output else None)
    for path in filter(None, (csv, html)):
        check_writable(path)
    if html:
        require("matplotlib", "plot")
    if plot or output:  # the writers take long to load
        from knapnumba.cli.outputs import planned_output, planned_plot

        draw = planned_plot(plot)
    if not runs:
        note(f"{store} has no finished run yet.")
        if as_json:
            show_json(Report([], target).as_dict())
        return
    runs = runs_where(runs, where or [])
    found = Report(runs, target)
    if output:
        names = found.varying or ["solver", "instance_type"]
        hardest = {
            f"{settings_text(cell.only(names))} seed={run.seed}": run
            for cell in found.all_cells
            for run in cell.hardest(keep)
        }
        _save(hardest, planned_output(output, file_format, len(hardest), "json"))
    if csv:
        write_atomically(csv, as_csv(list(map(run_row, runs))))
        note(f"Saved {csv}")
    if html:
        from knapnumba.reports.page import report_page

        write_atomically(html, report_page(store.name, found))
        note(f"Saved {html}")
    if plot:
        draw(report_figure(found.rankings, found.growths))
    if as_json:
        show_json(found.as_dict())
    else:
        _show(found, everything=everything)


def show_answers(found: "Report") -> None:
    """Print each section's summary, and its table only if it has no summary."""
    sections = list(found.sections(1))
    for answer, table in sections:
        if table and not answer:
            show_table(first_rows(table, _MOST_ROWS, ", which report --all shows"))
    for answer, _ in sections:
        if answer:
            _show_answer(answer)


def _show(found: "Report", *, everything: bool) -> None:
    from knapnumba.reports.tables import key_to_tables

    for answer, table in found.sections(None if everything else _MOST_ROWS):
        if answer:
            _show_answer(answer)
        if table and everything:
            show_table(table)
        elif table:
            show_table(first_rows(table, _MOST_ROWS, ", which --all shows"))
    for table in found.details() if everything else ():
        show_table(table)
    if key := key_to_tables(found.rankings):
        show(key, "dim")


def _show_answer(answer: "Answer") -> None:
    show(answer.headline, "bold")
    for sentence in answer.sentences:
        show(f"  {sentence}", wrap=not isinstance(sentence, Code))
    show()


def _save(hardest: dict[str, "StoredRun"], output: "Output") -> None:
    """In a folder, an index says which run each test is from, and recipes go beside their tests."""
    import numpy as np

    from knapnumba.cli.outputs import recipe_text
    from knapnumba.instances.instance import Instance
    from knapnumba.reports.spreadsheet import as_csv, run_row

    files = output.save(
        [
            Instance(np.array(run.weights), np.array(run.profits), run.capacity, name)
            for name, run in hardest.items()
        ]
    )
    if not output.is_folder:
        return
    tests = dict(zip(files, hardest.values(), strict=True))
    index = output.path / f"index-{files[0].stem}-{files[-1].stem}.csv"
    write_atomically(
        index, as_csv([{"file": file.name, **run_row(run)} for file, run in tests.items()])
    )
    note(f"Saved {index}")
    for file, run in tests.items():
        if run.recipe:
            write_atomically(file.with_suffix(".recipe.json"), recipe_text(run.recipe))
