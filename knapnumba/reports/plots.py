"""The figures of `--plot`: a run, an instance, and the paper's table."""

import textwrap
from statistics import median_high
from typing import Any

import numpy as np

from knapnumba.experiments.cells import NEVER, CellRuns, grouped
from knapnumba.experiments.published import paper_figures
from knapnumba.reports.analysis import Analysis
from knapnumba.reports.canvas import (
    BLUE,
    GREY,
    ORANGE,
    axis_name,
    drawing,
    label_counts,
    new_figure,
    plotted,
)
from knapnumba.reports.text import counted, fitness_text, kinds_of, printable, settings_text
from knapnumba.search.result import Result

_MOST_POINTS, _MOST_LABELS = 5_000, 6
_LABEL_REACH = np.array([0.11, 0.06])  # from its centre to a clear point, as shares of the axes


@drawing
def run_figure(result: Result) -> Any:
    """One run: its progress and its best instance."""
    figure, settings, unit = new_figure(10, 4.3), result.settings.as_dict(), result.unit
    progress, items = figure.subplots(1, 2)
    solvers = " over ".join(name for name, _ in result.settings.identities.values())
    best = fitness_text(result.fitness, exact=result.exact, unit=unit)
    _set_title(figure, f"{solvers} on {settings['instance_type']}, seed {result.seed}: {best}")
    steps = np.vstack([result.history, [result.evaluations, result.history[:, 1].max(initial=0)]])
    label = f"{settings['optimizer']} search"
    progress.step(
        np.maximum(steps[:, 0], 1),
        plotted(steps[:, 1], unit),
        where="post",
        color=BLUE,
        label=label,
    )
    if paper := paper_figures(settings):
        progress.axhline(paper.median, color=ORANGE, linestyle=":", label="the paper's median")
    progress.set(title="Best so far", xlabel="evaluations", ylabel=axis_name(unit), xscale="log")
    label_counts(progress.xaxis, progress.yaxis)
    figure.legend(loc="outside lower left", ncols=2)
    _draw_items(items, *result.best.T.tolist())
    return figure


@drawing
def instance_figure(analysis: Analysis) -> Any:
    """An instance's items, and on each solver's own scale its count among random instances'."""
    figure, instance = new_figure(10, 4.8), analysis.instance
    _set_title(figure, instance.name)
    left, right = figure.subfigures(1, 2)
    weights = instance.weights / 10**instance.weight_decimals
    _draw_items(left.subplots(), weights, instance.profits / 10**instance.profit_decimals)
    panels = right.subplots(len(analysis.standings))
    for axes, (solver, (solution, random)) in zip(panels, analysis.standings.items(), strict=True):
        draw_strip(axes, 0, random.counts, random.exact, GREY)
        marker = "D" if solution.exact else ">"
        axes.scatter(solution.operations, 0, s=45, color=ORANGE, marker=marker)
        axes.set_yticks([0], [solver])
        finish_strips(axes, 1)
    panels[0].set_title(
        f"This instance (orange) and random {analysis.instance_type} ones;\narrows are lower bounds"
    )
    panels[-1].set_xlabel("operations")
    return figure


@drawing
def paper_figure(table: list[CellRuns]) -> Any:
    """Cells of the paper's table, on each solver's own scale."""
    solvers = grouped(table, ["solver"])
    figure = new_figure(9, 0.5 + 0.55 * len(solvers) + 0.24 * len(table))
    figure.suptitle("Our runs (dots) and median (black), on the paper's range and median (orange)")
    for axes, cells in zip(
        figure.subplots(len(solvers), squeeze=False)[:, 0], solvers, strict=True
    ):
        for row, cell in enumerate(cells):
            draw_runs(axes, row, cell, BLUE)
            if paper := paper_figures(cell.settings):
                axes.barh(row, paper.max - paper.min, 0.7, paper.min, color="#f6d5b3", zorder=0)
                axes.scatter(paper.median, row, marker="|", s=230, color=ORANGE, zorder=0.5)
        labels = [settings_text(cell.only(["instance_type", "optimizer"])) for cell in cells]
        axes.set_yticks(range(len(cells)), labels)
        axes.set_title(cells[0].settings["solver"], loc="left")
        finish_strips(axes, len(cells))
    axes.set_xlabel("operations")
    return figure


def draw_runs(axes: Any, row: int, cell: CellRuns, colour: str) -> None:
    """What the cell is ranked by. A run that missed its target needs more than it made."""
    if cell.target:
        exact = np.array(cell.scores) != -NEVER
        values = np.array([run.evaluations for run in cell.runs])
    else:
        exact = np.array([run.exact or not cell.has_lower_bounds for run in cell.runs])
        values = plotted(cell.fitness, cell.unit)
    draw_strip(axes, row, values, exact, colour)
    if np.isfinite(median := ranked_median(cell)):
        axes.scatter(median, row, marker="|", s=110, color="black")


def ranked_median(cell: CellRuns) -> float:
    """Of the fitness, or of the evaluations to the target, which for most runs may be infinite."""
    if not cell.target:
        return float(np.median(plotted(cell.fitness, cell.unit)))
    needed = -median_high(cell.scores)
    return np.inf if needed == NEVER else needed


def draw_strip(axes: Any, row: int, values: Any, exact: Any, colour: str) -> None:
    heights = row + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1]
    for marker, chosen in (("o", exact), (">", ~exact)):
        points = values[chosen], heights[chosen]
        axes.scatter(*points, s=14, marker=marker, color=colour, alpha=0.6, linewidths=0)


def finish_strips(axes: Any, rows: int) -> None:
    axes.set_ylim(rows - 0.5, -0.6)
    axes.use_sticky_edges = False
    if axes.dataLim.x1 > 100 * axes.dataLim.x0 > 0:
        axes.set_xscale("log")
    axes.locator_params(axis="x", **{"numticks" if axes.get_xscale() == "log" else "nbins": 5})
    axes.grid(axis="y", alpha=0.25)
    label_counts(axes.xaxis)


def _set_title(figure: Any, title: str) -> None:
    figure.suptitle(textwrap.fill(printable(title), 90, max_lines=3))


def _draw_items(axes: Any, weights: Any, profits: Any) -> None:
    kinds = kinds_of(weights, profits)
    title = f"{counted(len(weights), 'item')} of {counted(len(kinds), 'kind')}"
    shown_kinds = np.array(kinds[:: len(kinds) // _MOST_POINTS + 1]).reshape(-1, 3)
    copies, kind_weights, kind_profits = shown_kinds.T
    axes.scatter(kind_weights, kind_profits, s=np.minimum(22 * copies, 500), color=BLUE, alpha=0.6)
    axes.set(title=title, xlabel="weight", ylabel="profit")
    axes.margins(0.1)
    label_counts(axes.xaxis, axes.yaxis)
    to_axes = axes.transLimits.transform
    axes.autoscale_view()
    taken = to_axes(shown_kinds[:, 1:])
    for count, *point in sorted(kinds, reverse=True)[:_MOST_LABELS]:
        place = _free_place(to_axes(point), taken) if count > 1 else None
        if place is not None:
            axes.text(
                *place, f"{count:,} copies", ha="center", va="center", transform=axes.transAxes
            )
            taken = np.vstack([taken, place + np.outer([-1, 1], _LABEL_REACH * (1, 0))])  # its ends


def _free_place(point: Any, taken: Any) -> Any:
    """A label's centre beside `point`, inside the axes and clear of all that is `taken`."""
    for side in ((1, 0), (-1, 0), (0, -1), (0, 1)):
        place = point + 1.15 * _LABEL_REACH * side
        is_inside = (abs(place - 0.5) < 0.55 - _LABEL_REACH).all()
        if is_inside and not (abs(taken - place) <= _LABEL_REACH).all(axis=1).any():
            return place
    return None
