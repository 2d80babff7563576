"""The report as one HTML page that needs no other file and runs no script."""

import base64
from collections.abc import Iterator

from knapnumba import __version__
from knapnumba.display import html
from knapnumba.display.canvas import Drawing
from knapnumba.display.text import (
    Table,
    counted,
    first_rows,
    fitness_text,
    heading,
    kinds_of,
    settings_text,
    shown,
)
from knapnumba.experiments.cells import CellRuns
from knapnumba.reports import panels
from knapnumba.reports.report import Report
from knapnumba.search.settings import DEFAULTS

_MOST_FIGURES, _MOST_KINDS, _MOST_OPEN_CELLS = 40, 40, 20
_ALWAYS_NAMED = ("solver", "instance_type", "optimizer", "items", "evaluations")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2024; background: white;
       max-width: 58rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; }
h3 { font-size: 1rem; margin: 1.4rem 0 .4rem; }
.answer { border-left: 4px solid #0072b2; background: #f1f7fb; padding: .5rem .8rem; }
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
    details = list(map(html.long_table, report.details()))
    parts = [
        html.tag("h1", title),
        html.quiet(f"{counted(runs, 'run')} in {counted(len(cells), 'cell')}. {_shared(cells)}"),
        report._repr_html_(),
        html.tag("h2", "Figures"),
        *_figures(report),
        html.tag("h2", "Details") if details else "",
        *details,
        html.tag("h2", "The hardest instance of each cell"),
        _folded([_hardest(cell, report.varying) for cell in cells]),
        html.quiet(f"Made by knapnumba {__version__}."),
    ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{html.tag('title', title)}<style>{_STYLE}</style></head><body>\n"
        + "\n".join(filter(None, parts))
        + "\n</body></html>\n"
    )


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
        if panels.has_heat_map(ranking)
    ]
    effects = [
        (f"{ranking.title}: each setting", [panels.effects_panel(ranking)])
        for ranking in rankings
        if ranking.has_effects
    ]
    for kind in (growth, effects, runs, maps):
        for title, drawings in kind[:_MOST_FIGURES]:
            images = "".join(_image(title, drawing) for drawing in drawings)
            yield f'{html.tag("h3", title)}<div class="panels">{images}</div>'
        if len(kind) > _MOST_FIGURES:
            yield html.quiet(f"Only the first {_MOST_FIGURES} of these figures are drawn.")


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
    return html.details(
        f"{settings_text(cell.only(settings or ['solver', 'instance_type']))}: {outcome}",
        html.table(first_rows(kinds, _MOST_KINDS, " kinds"))
        + "".join(html.tag("p", line) for line in lines),
    )


def _folded(parts: list[str]) -> str:
    is_long = len(parts) > _MOST_OPEN_CELLS
    return html.details(f"All {len(parts):,}", "".join(parts)) if is_long else "".join(parts)


def _image(description: str, drawing: Drawing) -> str:
    data = base64.b64encode(drawing.image("svg").data).decode()
    return f'<img alt="{html.escaped(description)}" src="data:image/svg+xml;base64,{data}">'
