"""A sweep's report: its answers, and everything that they rest on."""

import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from knapnumba.display import html
from knapnumba.display.text import Table, counted, printable, settings_text
from knapnumba.errors import InputTypeError
from knapnumba.experiments.cells import cells_of, problems_of, varying
from knapnumba.experiments.store import StoredRun, read_store
from knapnumba.public import public
from knapnumba.reports import answers, records, tables
from knapnumba.reports.across import growths, overall_ranks
from knapnumba.reports.panels import report_figure
from knapnumba.reports.ranking import Ranking
from knapnumba.reports.targets import parse_target
from knapnumba.search.settings import is_search_setting

_IN_EVERY_TITLE = ("solver", "versus", "instance_type")


class Section(NamedTuple):
    answer: answers.Answer | None
    table: Table | None


@public
def report(
    store_or_runs: str | os.PathLike[str] | Iterable[StoredRun],
    *,
    target: float | str | None = None,
) -> "Report":
    """Say which search settings were best for each problem, as `knapnumba report` does.

    Args:
        store_or_runs: The path of a store, or runs from `sweep` or `read_store`.
        target: Judge the runs by how soon they reached this fitness, or this share of the best
            found, such as "99%".

    Returns:
        A `Report`, which prints as its answers.

    Examples:
        >>> runs = kn.sweep(optimizer=["random", "adaptive"], items=12, evaluations=2000, runs=6)
        >>> kn.report(runs).as_dict()["problems"][0]["best"]
        {'optimizer': 'adaptive'}
    """
    if isinstance(store_or_runs, str | os.PathLike):
        store_or_runs = read_store(store_or_runs)
    runs = list(store_or_runs) if isinstance(store_or_runs, Iterable) else [store_or_runs]
    for run in runs:
        if not isinstance(run, StoredRun):
            raise InputTypeError(
                "report takes the path of a store, or the runs that sweep or read_store gives, "
                f"not {type(run).__name__}"
            )
    return Report(runs, None if target is None else str(target))


@public
class Report:
    """What a sweep's runs say. `report` makes one, and printing it gives the answers.

    Attributes:
        runs: A flat dictionary for each run, with its settings and its outcome.
        cells: A flat dictionary for each cell, with its settings, figures and verdict.

    Examples:
        >>> found = kn.report(kn.sweep(population=[10, 20], items=8, evaluations=100, runs=3))
        >>> len(found.runs), sorted(cell["population"] for cell in found.cells)
        (6, [10, 20])
    """

    def __init__(self, runs: list[StoredRun], target: str | None = None) -> None:
        self._arguments, wanted = (runs, target), None if target is None else parse_target(target)
        self.all_cells = cells_of(runs)
        self.varying = varying(self.all_cells)
        self.rankings = [
            Ranking(self._title(cells[0].settings), cells, wanted)
            for cells in problems_of(self.all_cells)
        ]
        self.growths = growths(self.rankings, self._title)
        self.overall = overall_ranks(self.rankings)

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        return records.aligned([row for one in self.rankings for row in records.run_records(one)])

    @cached_property
    def cells(self) -> list[dict[str, Any]]:
        return records.aligned([row for one in self.rankings for row in records.cell_records(one)])

    def as_dict(self) -> dict[str, Any]:
        """Plain values, as `knapnumba report --json` prints them."""
        return records.document(self.rankings, self.overall, self.growths)

    def plot(self) -> Any:
        """The matplotlib figure that `knapnumba report --plot` saves."""
        return report_figure(self.rankings, self.growths).figure()

    def sections(self, most_rows: int | None = None) -> Iterator[Section]:
        """The answers with their tables. Problems with nothing to compare share one table."""
        lone = [ranking for ranking in self.rankings if not ranking.settings]
        for ranking in self.rankings:
            if ranking.settings:
                if ranking.shows_effects:
                    yield Section(answers.effects_answer(ranking), None)
                yield Section(
                    answers.problem_answer(ranking), tables.ranking_table(ranking, most_rows)
                )
            elif ranking.goal.is_worth_showing or len(lone) == 1:
                yield Section(answers.problem_answer(ranking), None)
        if lone:
            yield Section(None, tables.summary_table([ranking.best for ranking in lone]))
        for growth in self.growths:
            yield Section(answers.growth_answer(growth), tables.growth_table(growth))
        if self.overall:
            yield Section(answers.overall_answer(self.overall), None)

    def details(self) -> Iterator[Table]:
        """The tables that only `--all` and the page have."""
        if self.overall:
            yield tables.overall_table(self.overall)._replace(title="Over all problems")
        for ranking in self.rankings:
            yield from (tables.comparison_table(ranking, name) for name in ranking.by_setting)
        if any(ranking.settings for ranking in self.rankings):
            yield tables.summary_table(self.all_cells)

    def __str__(self) -> str:
        texts = [str(answer) for answer, _ in self.sections(1) if answer]
        return printable("\n".join(texts)) or repr(self)

    def __repr__(self) -> str:
        runs = counted(sum(len(cell.runs) for cell in self.all_cells), "run")
        cells = counted(len(self.all_cells), "cell")
        problems = counted(len(self.rankings), "problem")
        return f"<Report of {runs} in {cells} and {problems}>"

    def _repr_html_(self) -> str:
        parts = []
        for answer, table in self.sections():
            if answer:
                parts.append(html.lead(*answer))
            if table:
                parts.append(html.long_table(table))
        return html.for_notebook(*parts, html.quiet(tables.key_to_tables(self.rankings)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Report, self._arguments

    def _title(self, settings: dict[str, Any]) -> str:
        """The solver and type, and whatever else tells this problem from the others."""
        solver, versus, kind = (settings[name] for name in _IN_EVERY_TITLE)
        others = {
            name: settings[name]
            for name in self.varying
            if not (name in _IN_EVERY_TITLE or is_search_setting(name))
            and settings.get(name) is not None
        }
        title = f"{solver} over {versus} on {kind}" if versus else f"{solver} on {kind}"
        return f"{title}, {settings_text(others)}" if others else title
