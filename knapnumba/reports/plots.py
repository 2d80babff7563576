"""The figures of `--plot`: an instance, and the paper's table."""

from statistics import median_high
from typing import Any

import numpy as np

from knapnumba.display.canvas import (
    BLUE,
    GREY,
    ORANGE,
    drawing,
    label_counts,
    new_figure,
    plotted,
    set_title,
)
from knapnumba.display.items import draw_items
from knapnumba.display.text import settings_text
from knapnumba.experiments.cells import NEVER, CellRuns, grouped
from knapnumba.reports.analysis import Analysis
from knapnumba.search.published import paper_figures


@drawing
def instance_figure(analysis: Analysis) -> Any:
    """An instance's items, and on each solver's own scale its count among random instances'."""
    figure, instance = new_figure(10, 4.8), analysis.instance
    set_title(figure, instance.name)
    left, right = figure.subfigures(1, 2)
    weights = instance.weights / 10**instance.weight_decimals
    draw_items(left.subplots(), weights, instance.profits / 10**instance.profit_decimals)
    panels = right.subplots(len(analysis.comparisons), squeeze=False)[:, 0]
    for axes, (solver, (solution, random)) in zip(
        panels, analysis.comparisons.items(), strict=True
    ):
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
    """Each run's fitness, or its evaluations to the target. A miss is drawn as a lower bound."""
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
