"""The report as one HTML page that needs no other file and runs no script."""

import base64
import html
from collections.abc import Iterator

from knapnumba import __version__
from knapnumba.experiments.cells import CellRuns
from knapnumba.reports import panels, tables
from knapnumba.reports.canvas import Drawing
from knapnumba.reports.report import Report
from knapnumba.reports.text import (
    Table,
    counted,
    fitness_text,
    heading,
    kinds_of,
    printable,
    settings_text,
    shown,
)
from knapnumba.search.settings import DEFAULTS

_MOST_FIGURES, _MOST_KINDS, _MOST_OPEN_ROWS, _MOST_ROWS = 40, 40, 10, 5_000
_ALWAYS_NAMED = ("solver", "instance_type", "optimizer", "items", "evaluations")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2024; background: white;
       max-width: 58rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; }
h3 { font-size: 1rem; margin: 1.4rem 0 .4rem; }
.answer { border-left: 4px solid #0072b2; background: #f1f7fb; padding: .5rem .8rem; }
.answer b { display: block; }
.quiet { color: #5d646d; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .4rem 0; }
th, td { padding: .2rem .7rem; text-align: left; }
th { border-bottom: 1px solid #8a8f98; vertical-align: bottom; overflow-wrap: normal; }
tbody tr:nth-child(even) { background: #f4f6f8; }
.figure { text-align: right; overflow-wrap: normal; }
td.figure { white-space: nowrap; }
.wide { overflow-x: auto; }
.panels { display: flex; flex-wrap: wrap; gap: 1rem; align-items: flex-start; }
.panels img { width: 28rem; max-width: 100%; }
details { margin: .3rem 0; }
summary { cursor: pointer; }
@media (max-width: 40rem) {
  .cards thead { display: none; }
  .cards, .cards tbody { display: block; }
  .cards tr { display: flex; flex-wrap: wrap; gap: .1rem .9rem; padding: .4rem .5rem; }
  .cards td { padding: 0; text-align: left; }
  .cards td:not(.figure) { font-weight: 600; }
  .cards td::before { content: attr(data-name); display: block; color: #5d646d;
                      font-size: .75rem; font-weight: normal; }
}
"""


def report_page(name: str, report: Report) -> str:
    title, cells = f"knapnumba report: {name}", report.all_cells
    runs = sum(len(cell.runs) for cell in cells)
    details = list(map(_titled, report.details()))
    parts = [
        _tag("h1", title),
        _quiet(f"{counted(runs, 'run')} in {counted(len(cells), 'cell')}. {_shared(cells)}"),
        *_answers(report),
        _tag("h2", "Figures"),
        *_figures(report),
        _tag("h2", "Details") if details else "",
        *details,
        _tag("h2", "The hardest instance of each cell"),
        _folded([_hardest(cell, report.varying) for cell in cells]),
        _quiet(f"Made by knapnumba {__version__}."),
    ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', title)}<style>{_STYLE}</style></head><body>\n"
        + "\n".join(filter(None, parts))
        + "\n</body></html>\n"
    )


def _answers(report: Report) -> Iterator[str]:
    for answer, table in report.sections():
        if answer:
            text = _text(" ".join(answer.sentences))
            yield f'<p class="answer">{_tag("b", answer.headline)}{text}</p>'
        if table:
            yield _titled(table)
    yield _quiet(tables.key_to_tables(report.rankings))


def _shared(cells: list[CellRuns]) -> str:
    first, *others = cells
    shared = [
        f"{heading(name)} {shown(value)}"
        for name, value in first.settings.items()
        if (name in _ALWAYS_NAMED or value != DEFAULTS.get(name))
        and all(other.settings.get(name) == value for other in others)
    ]
    return (
        f"All have {''.join(f'{setting}; ' for setting in shared)}defaults for what is not named."
    )


def _figures(report: Report) -> Iterator[str]:
    rankings = report.rankings
    growth = [(one.title, [panels.growth_panel(one)]) for one in report.growths]
    runs = [
        (title, [panels.convergence_panel(ranking, cells), panels.runs_panel(ranking, cells)])
        for ranking in rankings
        for title, cells in panels.overlays(ranking)
    ]
    maps = [
        (f"{ranking.title}: every cell", [panels.heat_map_panel(ranking)])
        for ranking in rankings
        if len(ranking.settings) > 1
    ]
    for kind in (growth, runs, maps):
        for title, drawings in kind[:_MOST_FIGURES]:
            images = "".join(_image(title, drawing) for drawing in drawings)
            yield f'{_tag("h3", title)}<div class="panels">{images}</div>'
        if len(kind) > _MOST_FIGURES:
            yield _quiet(f"Only the first {_MOST_FIGURES} of these figures are drawn.")


def _hardest(cell: CellRuns, settings: list[str]) -> str:
    (run,) = cell.hardest()
    outcome = fitness_text(run.fitness, exact=run.exact, unit=run.unit)
    if run.finding:
        outcome = f"the solver {run.finding['detail']}"
    rows = [[f"{value:,}" for value in kind] for kind in kinds_of(run.weights, run.profits)]
    kinds = Table("", [], ["copies", "weight", "profit"], rows)
    lines = [
        *(run.recipe or {}).get("words", []),
        f"Seed {run.seed}, capacity {run.capacity:,}.",
        f"Weights in order: {' '.join(map(str, run.weights))}",
        f"Profits in order: {' '.join(map(str, run.profits))}",
    ]
    return _details(
        f"{settings_text(cell.only(settings or ['solver', 'instance_type']))}: {outcome}",
        _table(tables.first_rows(kinds, _MOST_KINDS, " kinds"))
        + "".join(_tag("p", line) for line in lines),
    )


def _titled(table: Table) -> str:
    """A long table shows its first rows, and folds the others away."""
    table = tables.first_rows(table, _MOST_ROWS, ", which report --all lists")
    if len(table.rows) <= 2 * _MOST_OPEN_ROWS:
        return _tag("h3", table.title) + _table(table)
    first = table._replace(rows=table.rows[:_MOST_OPEN_ROWS], note="")
    rest = table._replace(rows=table.rows[_MOST_OPEN_ROWS:])
    return (
        _tag("h3", table.title) + _table(first) + _details(f"{len(rest.rows):,} more", _table(rest))
    )


def _folded(parts: list[str]) -> str:
    is_long = len(parts) > 2 * _MOST_OPEN_ROWS
    return _details(f"All {len(parts):,}", "".join(parts)) if is_long else "".join(parts)


def _table(table: Table) -> str:
    """On a phone, a table of many columns becomes a card for each row."""
    names = [_text(name.replace("_", " ")) for name in table.labels + table.figures]
    kinds = [""] * len(table.labels) + [" class=figure"] * len(table.figures)
    head = "".join(f"<th{kind}>{name}</th>" for kind, name in zip(kinds, names, strict=True))
    starts = [f'<td{kind} data-name="{name}">' for kind, name in zip(kinds, names, strict=True)]
    body = "</tr><tr>".join(
        "".join(f"{start}{_text(cell)}</td>" for start, cell in zip(starts, row, strict=True))
        for row in table.rows
    )
    return (
        f"<div class=wide><table{' class=cards' * (len(names) > 4)}><thead><tr>{head}</tr></thead>"
        f"<tbody><tr>{body}</tr></tbody></table></div>{_quiet(table.note)}"
    )


def _image(description: str, drawing: Drawing) -> str:
    data = base64.b64encode(drawing.image("svg").data).decode()
    return f'<img alt="{_text(description)}" src="data:image/svg+xml;base64,{data}">'


def _details(summary: str, content: str) -> str:
    return f"<details>{_tag('summary', summary)}{content}</details>"


def _quiet(text: str) -> str:
    return text and f"<p class=quiet>{_text(text)}</p>"


def _tag(name: str, text: str) -> str:
    return text and f"<{name}>{_text(text)}</{name}>"


def _text(text: str) -> str:
    return html.escape(printable(text))
