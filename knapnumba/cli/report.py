"""`knapnumba report`: what a store says, and its hardest instances."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from knapnumba.checks import whole_number
from knapnumba.cli import options
from knapnumba.cli.console import note, show, show_table
from knapnumba.extras import require
from knapnumba.files import check_distinct, check_writable, write_atomically
from knapnumba.limits import MAX_COUNT

if TYPE_CHECKING:
    from knapnumba.cli.outputs import Output
    from knapnumba.experiments.store import StoredRun
    from knapnumba.reports.ranking import Ranking

_MOST_ROWS = 12


def report(
    store: Annotated[Path, Argument(metavar="STORE", help="The file that a sweep wrote.")],
    target: Annotated[
        str,
        Option(metavar="FITNESS", help="What a run should reach, or a share of the best found."),
    ] = "100%",
    everything: Annotated[bool, Option("--all", help="Show every row of long tables.")] = False,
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
    from knapnumba.cli.outputs import planned_output
    from knapnumba.experiments.store import read_store
    from knapnumba.reports.page import report_page
    from knapnumba.reports.ranking import Ranking
    from knapnumba.reports.samples import samples_of
    from knapnumba.reports.spreadsheet import as_csv, run_row
    from knapnumba.reports.targets import parse_target

    wanted, style = parse_target(target), options.Style(format, columns, layout)
    whole_number("keep", keep, 1, MAX_COUNT)
    if not output and (keep != 1 or any(style)):
        raise ValueError("--keep, --format, --columns and --layout need --output PATH")
    runs = read_store(store)
    check_distinct(store, csv, html, Path(output) if output else None)
    for path in filter(None, (csv, html)):
        check_writable(path)
    if html:
        require("matplotlib", "plot")
    if not runs:
        note(f"{store} has no finished run yet.")
        return
    ranking = Ranking(samples_of(runs), wanted)
    if output:
        names = ranking.settings or ["solver", "instance_type"]
        hardest = {
            f"{cell.label(names)} seed={run.seed}": run
            for cell in ranking.samples
            for run in cell.hardest(keep)
        }
        _save(hardest, planned_output(output, style, len(hardest), "json"))
    if csv:
        write_atomically(csv, as_csv(list(map(run_row, runs))))
        note(f"Saved {csv}")
    if html:
        write_atomically(html, report_page(store.name, ranking))
        note(f"Saved {html}")
    _show(ranking, MAX_COUNT if everything else _MOST_ROWS)


def _show(ranking: "Ranking", most_rows: int) -> None:
    from knapnumba.reports import tables
    from knapnumba.reports.answers import answer, caution

    for headline, sentences in (answer(ranking, cells) for cells in ranking.contests):
        show(headline, "bold")
        show("".join(f"  {sentence}\n" for sentence in sentences))
    if warning := caution(ranking):
        show(f"{warning}\n", "yellow")
    for table in (
        *(tables.contest_table(ranking, cells) for cells in ranking.contests),
        *(tables.comparison_table(ranking, setting) for setting in ranking.by_setting),
        tables.summary_table(ranking.samples)._replace(note=""),
    ):
        show_table(tables.first_rows(table, most_rows, ", which --all shows"))
    if key := tables.key_to_tables(ranking):
        show(key, "dim")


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
