"""`knapnumba report`: statistics of a store."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from knapnumba.cli.console import note, show_table
from knapnumba.extras import require
from knapnumba.files import check_distinct, check_writable, write_atomically


def report(
    store: Annotated[Path, Argument(metavar="STORE", help="The file that a sweep wrote.")],
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write a row for each run.")] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write one self-contained page with plots.")
    ] = None,
) -> None:
    """Show each cell's statistics and the rank-sum comparisons. A sweep may still be running."""
    from knapnumba.experiments.page import report_page
    from knapnumba.experiments.statistics import samples_of
    from knapnumba.experiments.store import read_store
    from knapnumba.experiments.tables import report_tables, runs_as_csv

    runs = read_store(store)
    check_distinct(store, csv, html)
    for path in filter(None, (csv, html)):
        check_writable(path)
    if html:
        require("matplotlib", "plot")
    if not runs:
        note(f"{store} has no finished run yet.")
        return
    samples = samples_of(runs)
    if csv:
        write_atomically(csv, runs_as_csv(runs))
        note(f"Saved {csv}")
    if html:
        write_atomically(html, report_page(store.name, samples))
        note(f"Saved {html}")
    for table in report_tables(samples):
        show_table(table)
