"""The page's figures. Each has one solver's scale, and is narrow enough for a phone."""

import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from knapnumba.reports.canvas import (
    COLOURS,
    GREY,
    axis_name,
    drawing,
    label_counts,
    new_figure,
    plotted,
)
from knapnumba.reports.plots import draw_runs, finish_strips
from knapnumba.reports.ranking import Ranking
from knapnumba.reports.samples import SOLVER, Sample, grouped, in_order, varying
from knapnumba.reports.text import heading, printable, shown

_WIDTH, _LABEL_WIDTH = 4.2, 52  # inches, and characters
_MOST_BANDS, _MOST_TICKS, _MOST_LEVEL_TICKS = 3, 12, 4


class Overlay(NamedTuple):
    """Cells that a reader would compare."""

    title: str
    cells: list[Sample]


def overlays(ranking: Ranking) -> Iterator[Overlay]:
    """All of a solver and type if the colours suffice, or else one for each setting, with the
    others as in the best cell. Types that have one cell each are compared with one another."""
    for cells in ranking.contests:
        settings = varying(cells)
        if len(cells) > len(COLOURS):
            for setting in settings:
                others = [name for name in settings if name != setting]
                best = next(cell for cell in cells if cell.heeds(setting))
                line = in_order(_through(best, cells, setting, others), setting)
                if len(line) > 1:
                    held = f", at {best.label(others)}" * bool(best.label(others))
                    drawn = _thinned(line, best)
                    some = f" ({len(drawn)} of {len(line):,} values)" * (drawn != line)
                    yield Overlay(f"{ranking.title(best)}: {heading(setting)}{some}{held}", drawn)
        elif settings:
            yield Overlay(ranking.title(cells[0]), cells)
    for cells in grouped([best for best, *others in ranking.contests if not others], SOLVER):
        for start in range(0, len(cells), len(COLOURS)):
            yield Overlay(cells[0].settings["solver"], cells[start : start + len(COLOURS)])


@drawing
def distribution_panel(cells: list[Sample]) -> Any:
    labels = _labels(cells)
    lines = max(label.count("\n") for label in labels) + 1
    figure = new_figure(_WIDTH, 0.9 + (0.2 + 0.26 * lines) * len(cells))
    axes = figure.subplots()
    for row, (cell, label, colour) in enumerate(zip(cells, labels, COLOURS, strict=False)):
        draw_runs(axes, row, cell, colour)
        axes.text(0.01, row - 0.24, label, transform=axes.get_yaxis_transform(), fontsize=8)
    axes.set(title="Each run's best, and the median", xlabel=axis_name(cells[0].unit), yticks=[])
    axes.spines.left.set_visible(False)
    finish_strips(axes, len(cells))
    return figure


@drawing
def convergence_panel(cells: list[Sample], target: int | None) -> Any:
    labels, unit, has_bands = _labels(cells), cells[0].unit, len(cells) <= _MOST_BANDS
    columns = 2 if max(map(len, labels)) < _LABEL_WIDTH // 2 else 1
    lines = sum(label.count("\n") + 1 for label in labels) + 1
    figure = new_figure(_WIDTH, 3 + 0.18 * lines / columns)
    axes, ends = figure.subplots(), []
    for cell, label, colour in zip(cells, labels, COLOURS, strict=False):
        times = np.geomspace(1, max(2, *(run.evaluations for run in cell.runs)), 150)
        histories = [np.array([[0, 0], *run.history]) for run in cell.runs]
        curves = [h[np.searchsorted(h[:, 0], times, side="right") - 1, 1] for h in histories]
        low, middle, high = np.quantile(plotted(curves, unit), [0.25, 0.5, 0.75], axis=0)
        axes.plot(times, middle, color=colour, label=f" {label}")  # a leading _ would hide it
        if has_bands:
            axes.fill_between(times, low, high, color=colour, alpha=0.15, linewidth=0)
        ends.append(middle[-1])
    # A target far above every run would flatten the curves.
    if target is not None and target <= 2 * max(max(cell.fitness) for cell in cells):
        axes.axhline(plotted(target, unit), color=GREY, linestyle=":", label=" target")
    title = "Best so far: median" + " and quartiles" * has_bands
    axes.set(title=title, xlabel="evaluations", ylabel=axis_name(unit), xscale="log")
    if max(ends) > 30 * min(ends) > 0:
        axes.set_yscale("log", nonpositive="mask")
    axes.locator_params(axis="x", numticks=6)
    label_counts(axes.xaxis, axes.yaxis)
    figure.legend(loc="outside lower center", ncols=columns, fontsize=8, handletextpad=0.3)
    return figure


@drawing
def heat_map(ranking: Ranking, cells: list[Sample], down: str, across: str) -> Any:
    """Each cell's median, or where those are all the same, how soon it reaches the target."""
    values = [np.median(plotted(cell.fitness, cell.unit)) for cell in cells]
    label, colours = f"median {axis_name(cells[0].unit)}", "viridis"
    label += " (some are lower bounds)" * any(cell.has_lower_bounds for cell in cells)
    if len(set(values)) == 1:
        values = [ranking.reach[cell].evaluations or np.nan for cell in cells]
        label, colours = "evaluations to the target, as all medians are equal", "viridis_r"
    rows, columns = (
        list(dict.fromkeys(cell.settings.get(name) for cell in in_order(cells, name)))
        for name in (down, across)
    )
    grid = np.full((len(rows), len(columns)), np.nan)
    for cell, value in zip(cells, values, strict=True):
        row, column = cell.values([down, across])
        grid[rows.index(row), columns.index(column)] = value
    figure = new_figure(_WIDTH, 1.9 + 0.22 * min(len(rows), _MOST_TICKS))
    axes = figure.subplots()
    scale = figure.colorbar(axes.imshow(grid, colours, aspect="auto"), label=label, location="top")
    scale.ax.locator_params(nbins=4)
    label_counts(scale.ax.xaxis)
    for axis, levels in ((axes.yaxis, rows), (axes.xaxis, columns)):
        step = -(-len(levels) // _MOST_TICKS)
        axis.set_ticks(
            range(0, len(levels), step), [printable(shown(level)) for level in levels[::step]]
        )
    axes.tick_params(axis="x", labelrotation=45 * (len(columns) > _MOST_LEVEL_TICKS))
    axes.set(ylabel=heading(down), xlabel=heading(across))
    return figure


def _through(best: Sample, cells: list[Sample], setting: str, others: list[str]) -> list[Sample]:
    """For each value of the setting, the first cell that is otherwise like the best."""
    line: dict[Any, Sample] = {}
    for cell in cells:
        shared = [name for name in others if cell.heeds(name) and best.heeds(name)]
        if cell.values(shared) == best.values(shared):
            line.setdefault(cell.settings.get(setting), cell)
    return list(line.values())


def _thinned(line: list[Sample], best: Sample) -> list[Sample]:
    """Evenly spaced cells, with the best among them."""
    kept = {
        best,
        *(line[round(place)] for place in np.linspace(0, len(line) - 1, len(COLOURS) - 1)),
    }
    return [cell for cell in line if cell in kept or len(line) <= len(COLOURS)]


def _labels(cells: list[Sample]) -> list[str]:
    settings = varying(cells) or ["instance_type", "optimizer"]
    labels = (cell.label(settings) + " (lower bounds)" * cell.has_lower_bounds for cell in cells)
    return [textwrap.fill(printable(label), _LABEL_WIDTH, max_lines=4) for label in labels]
