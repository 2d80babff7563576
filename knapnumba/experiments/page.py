"""The report as one HTML page that needs no other file and runs no script."""

import base64
from html import escape

from knapnumba.experiments import plots
from knapnumba.experiments.statistics import Sample, varying
from knapnumba.experiments.tables import (
    Table,
    fitness_text,
    heading,
    kinds_of,
    label,
    report_tables,
    shown,
)

_MOST_DRAWN_CELLS, _MOST_KINDS = 60, 40
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2024; background: white;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1, p, summary { overflow-wrap: anywhere; }
h2 { margin-top: 2.2rem; font-size: 1.15rem; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; text-align: left; white-space: nowrap; }
th { border-bottom: 1px solid #8a8f98; }
tbody tr:nth-child(even) { background: #f4f6f8; }
.figure { text-align: right; }
.quiet { color: #5d646d; }
img { max-width: 100%; }
details { margin: .3rem 0; }
summary { cursor: pointer; }
"""


def report_page(name: str, samples: list[Sample]) -> str:
    settings, drawn = varying(samples), samples[:_MOST_DRAWN_CELLS]
    fixed = ", ".join(
        f"{heading(setting)} {shown(value)}"
        for setting, value in samples[0].settings.items()
        if setting not in settings and value is not None
    )
    parts = [
        f"<h1>knapnumba report: {escape(name)}</h1>",
        f"<p>{sum(len(sample.runs) for sample in samples):,} runs in {len(samples):,} cells.</p>",
        f'<p class="quiet">In every cell: {escape(fixed)}.</p>',
        *(f"<h2>{escape(table.title)}</h2>{_table(table)}" for table in report_tables(samples)),
    ]
    if len(settings) == 2:
        parts.append(_image("Heat map of the medians", plots.heat_map(samples, *settings)))
    some = f" (the first {len(drawn)} cells)" if len(drawn) < len(samples) else ""
    parts += [
        _image(f"Distributions{some}", plots.distribution_figure(drawn, settings)),
        _image(f"Convergence: median and range{some}", plots.convergence_figure(drawn, settings)),
        "<h2>The hardest instance of each cell</h2>",
        *(_hardest(sample, settings) for sample in samples),
    ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>knapnumba report: {escape(name)}</title><style>{_STYLE}</style></head><body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _table(table: Table) -> str:
    def row(tag: str, cells: list[str]) -> str:
        kinds = ["label"] * len(table.labels) + ["figure"] * len(table.figures)
        pairs = zip(kinds, map(escape, cells), strict=True)
        return f"<tr>{''.join(f'<{tag} class={kind}>{text}</{tag}>' for kind, text in pairs)}</tr>"

    head = row("th", table.labels + table.figures)
    body = "".join(row("td", cells) for cells in table.rows)
    note = f'<p class="quiet">{escape(table.note)}</p>' if table.note else ""
    return (
        f'<div class="wide"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>{note}'
    )


def _image(title: str, drawing: plots.Drawing) -> str:
    data = base64.b64encode(drawing("svg")).decode()
    return f'<h2>{title}</h2><img alt="{title}" src="data:image/svg+xml;base64,{data}">'


def _hardest(sample: Sample, settings: list[str]) -> str:
    run = sample.hardest
    outcome = fitness_text(run.fitness, exact=run.exact, unit=run.unit)
    if run.finding:
        outcome = f"the solver {run.finding['detail']}"
    kinds = kinds_of(run.weights, run.profits)
    rows = [[f"{value:,}" for value in kind] for kind in kinds[:_MOST_KINDS]]
    note = f"The first {len(rows)} of {len(kinds):,} kinds." if len(rows) < len(kinds) else ""
    return (
        f"<details><summary>{escape(label(sample, settings))}: {escape(outcome)}</summary>"
        + _table(Table("", [], ["copies", "weight", "profit"], rows, note))
        + "".join(f"{escape(words)}<br>" for words in (run.recipe or {}).get("words", []))
        + f"<p>{escape(f'Seed {run.seed}, capacity {run.capacity}.')}<br>"
        + f"Weights in order: {escape(' '.join(map(str, run.weights)))}<br>"
        + f"Profits in order: {escape(' '.join(map(str, run.profits)))}</p></details>"
    )
