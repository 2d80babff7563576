"""The charts of a sweep, each drawn on the axes that it is given. No text lies over the data."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from knapnumba.display.canvas import BLUE, COLOURS, GREY, ORANGE, axis_name, label_counts, plotted
from knapnumba.display.text import heading, printable, shown
from knapnumba.experiments.cells import CellRuns, in_order
from knapnumba.experiments.samples import is_wide
from knapnumba.reports.across import Growth
from knapnumba.reports.answers import factor_text, level_text, share_text
from knapnumba.reports.effects import Effect, outcomes
from knapnumba.reports.plots import draw_runs, finish_strips, ranked_median
from knapnumba.reports.ranking import Ranking

VERDICT_COLOURS = {"best": ORANGE, "tied": BLUE, "beaten": GREY, "dropped": "#b8a06a"}
VERDICT_COLOURS |= {"unclear": "#a5c8dc", "missed": GREY, "first": ORANGE, "better": BLUE}
TIGHT_LEGEND = {"handlelength": 1, "handletextpad": 0.4, "columnspacing": 1}

_MOST_BANDS, _MOST_TICKS, _LABEL_WIDTH = 3, 6, 44
_MOST_MAP_ROWS, _MOST_MAP_COLUMNS = 40, 12  # that have room for their numbers


def draw_distributions(
    axes: Any, ranking: Ranking, cells: list[CellRuns], colours: Sequence[str]
) -> None:
    settings = ranking.settings or ["optimizer"]
    for row, (cell, colour) in enumerate(zip(cells, colours, strict=False)):
        draw_runs(axes, row, cell, colour)
    axes.set_yticks(range(len(cells)), [_values_text(cell, settings) for cell in cells], fontsize=8)
    axes.set(title="Each run, and the median", xlabel=measure(ranking))
    axes.set_ylabel(_names(settings), fontsize=8)
    finish_strips(axes, len(cells))
    axes.locator_params(axis="x", **{"numticks" if axes.get_xscale() == "log" else "nbins": 3})


def draw_convergence(
    axes: Any, ranking: Ranking, cells: list[CellRuns], colours: Sequence[str]
) -> None:
    unit, has_bands, ends = ranking.best.unit, len(cells) <= _MOST_BANDS, []
    for cell, colour in zip(cells, colours, strict=False):
        times = np.geomspace(1, max(2, *(run.evaluations for run in cell.runs)), 150)
        histories = [np.array([[0, 0], *run.history]) for run in cell.runs]
        curves = [h[np.searchsorted(h[:, 0], times, side="right") - 1, 1] for h in histories]
        low, middle, high = np.quantile(plotted(curves, unit), [0.25, 0.5, 0.75], axis=0)
        label = ranking.label(cell) + (" (lower bounds)" if cell.has_lower_bounds else "")
        axes.plot(times, middle, color=colour, label=_legend_text(label))
        if has_bands:
            axes.fill_between(times, low, high, color=colour, alpha=0.15, linewidth=0)
        ends.append(middle[-1])
    goal = ranking.goal
    # A target far above every run would flatten the curves.
    if goal.is_worth_showing and goal.fitness <= 2 * max(max(cell.fitness) for cell in cells):
        axes.axhline(plotted(goal.fitness, unit), color=GREY, linestyle=":", label=" target")
    title = "Best so far: median and quartiles" if has_bands else "Best so far: median"
    axes.set(title=title, xlabel="evaluations", ylabel=axis_name(unit), xscale="log")
    if max(ends) > 30 * min(ends) > 0:
        axes.set_yscale("log", nonpositive="mask")
    axes.locator_params(axis="x", numticks=4)
    label_counts(axes.xaxis, axes.yaxis)


def draw_effect(axes: Any, ranking: Ranking, effect: Effect) -> None:
    """Each cell's runs over the setting's value, and the geometric mean at each level."""
    (values, of_cell), name = effect.levels, effect.setting
    cells = [
        (cell, level) for cell, level in zip(ranking.cells, of_cell, strict=True) if level >= 0
    ]
    levels = np.array([level for cell, level in cells for _ in cell.runs])
    heights = np.maximum([float(one) for cell, _ in cells for one in outcomes(cell)], 1)
    heights = heights if ranking.best.target else plotted(heights, ranking.best.unit)
    weights = np.array([1 / len(cell.runs) for cell, _ in cells for _ in cell.runs])
    means = np.exp(np.bincount(levels, weights * np.log(heights)) / np.bincount(levels, weights))
    if name in ranking.sampled and any(span.low < span.high for span in values):
        places = np.array([cell.settings[name] for cell, _ in cells for _ in cell.runs], float)
        middles = [np.median(places[levels == level]) for level in range(len(values))]
        is_bunched = is_wide(places.min(), places.max()) and np.median(places) < places.max() / 3
        axes.set_xscale("log" if is_bunched else "linear")
        label_counts(axes.xaxis)
    else:
        places = levels + np.random.default_rng(0).uniform(-0.2, 0.2, len(levels))
        middles, step = list(range(len(values))), -(-len(values) // _MOST_TICKS)
        labels = [printable(level_text(value)) for value in values[::step]]
        slanted = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 18 else {}
        axes.set_xticks(middles[::step], labels, fontsize=8, **slanted)
        axes.set_xlim(-0.5, len(values) - 0.5)
    faint = {"alpha": 0.35, "linewidths": 0, "rasterized": len(places) > 2_000}
    axes.scatter(places, heights, s=7, color=BLUE if effect.matters else GREY, **faint)
    axes.plot(middles, means, "o-", markersize=4, color=ORANGE if effect.matters else "black")
    verdict = f"explains {share_text(effect)}" if effect.matters else "no effect shown"
    if effect.reversal:
        verdict = f"depends on {effect.reversal.other}"
    axes.set_title(printable(f"{name}\n{verdict}"), fontsize=8)
    axes.set_yscale("log" if heights.max() > 30 * heights.min() else "linear")
    label_counts(axes.yaxis)


def draw_growth(axes: Any, growths: list[Growth]) -> None:
    for growth, colour in zip(growths, COLOURS, strict=False):
        items, exact = np.array(growth.items), np.array(growth.exact)
        worst, (factor, start) = plotted(growth.worst, growth.unit), growth.fit()
        label = f"{growth.title}: {factor_text(growth)} times for each item"
        logarithms = np.log(start) + np.log(factor) * items
        if (power := growth.power) is not None:
            label, logarithms = f"{growth.title}: about items^{power:.1f}", power * np.log(items)
            logarithms += np.mean(np.log(np.array(growth.worst, float)) - logarithms)
        line = plotted(np.exp(logarithms), growth.unit)
        axes.plot(items, line, color=colour, linewidth=1, label=_legend_text(label, 30))
        for marker, chosen in (("o", exact), ("^", ~exact)):
            axes.scatter(items[chosen], worst[chosen], s=22, marker=marker, color=colour)
    if not all(all(growth.exact) for growth in growths):
        axes.scatter([], [], s=22, marker="^", color=GREY, label=" a lower bound")
    axes.set(title="The worst case found, and the fitted growth", xlabel="items", yscale="log")
    axes.set_ylabel(axis_name(growths[0].unit))
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.25)
    label_counts(axes.yaxis)


class HeatMap:
    """The setting with the fewest values runs across, and all the others down."""

    def __init__(self, ranking: Ranking) -> None:
        cells = self._cells = ranking.cells
        self._across = min(ranking.settings, key=lambda name: len(_levels(cells, [name])))
        self._down = [name for name in ranking.settings if name != self._across]
        self._rows, self._columns = _levels(cells, self._down), _levels(cells, [self._across])
        self.width = 1.4 + 0.62 * min(len(self._columns), _MOST_MAP_COLUMNS)
        self.height = 1.3 + 0.26 * min(len(self._rows), _MOST_MAP_ROWS)
        self._values, self._title = list(map(ranked_median, cells)), f"Median {measure(ranking)}"
        self._is_time_to_target = bool(ranking.best.target)
        if len(set(self._values)) == 1 and not self._is_time_to_target:
            self._values = [ranking.reach[cell].evaluations or np.inf for cell in cells]
            self._title, self._is_time_to_target = "Median evaluations to the best found", True

    def draw(self, axes: Any) -> None:
        grid = np.full((len(self._rows), len(self._columns)), np.nan)
        places = [
            (self._rows[cell.values(self._down)], self._columns[cell.values([self._across])])
            for cell in self._cells
        ]
        grid[tuple(zip(*places, strict=True))] = self._values
        image = axes.imshow(
            grid, "viridis_r" if self._is_time_to_target else "viridis", aspect="auto"
        )
        if len(self._rows) <= _MOST_MAP_ROWS and len(self._columns) <= _MOST_MAP_COLUMNS:
            for cell, (row, column), value in zip(self._cells, places, self._values, strict=True):
                is_dark = np.isfinite(value) and image.to_rgba(value)[1] < 0.55
                style = {"color": "white" if is_dark else "black", "ha": "center", "va": "center"}
                axes.text(column, row, self._number(cell, value), fontsize=7, **style)
        else:
            label_counts(axes.figure.colorbar(image).ax.yaxis)
        for axis, levels, most in (
            (axes.yaxis, self._rows, _MOST_MAP_ROWS),
            (axes.xaxis, self._columns, _MOST_MAP_COLUMNS),
        ):
            step, labels = -(-len(levels) // most), [", ".join(map(shown, one)) for one in levels]
            axis.set_ticks(range(0, len(levels), step), map(printable, labels[::step]), fontsize=8)
        axes.set(title=self._title, ylabel=_names(self._down), xlabel=heading(self._across))

    def _number(self, cell: CellRuns, value: float) -> str:
        if not np.isfinite(value):
            return "never"
        is_short = value < (1e8 if len(self._columns) <= 4 else 1e4)
        digits = f"{value:,.0f}" if is_short and value >= 100 else f"{value:.3g}"
        digits = digits.replace("e+0", "e").replace("e+", "e")
        return f"≥{digits}" if cell.has_lower_bounds and not self._is_time_to_target else digits


def _levels(cells: list[CellRuns], settings: list[str]) -> dict[tuple[Any, ...], int]:
    """Each combination of these settings' values, and its place in their order."""
    for setting in reversed(settings):
        cells = in_order(cells, setting)
    distinct = dict.fromkeys(cell.values(settings) for cell in cells)
    return {values: place for place, values in enumerate(distinct)}


def measure(ranking: Ranking) -> str:
    return "evaluations to the target" if ranking.best.target else axis_name(ranking.best.unit)


def _names(settings: list[str]) -> str:
    return textwrap.fill(", ".join(map(heading, settings)), 30)


def _values_text(cell: CellRuns, settings: list[str]) -> str:
    return printable(", ".join(map(shown, cell.only(settings).values())))


def _legend_text(label: str, width: int = _LABEL_WIDTH) -> str:
    """The space keeps matplotlib from hiding a label that begins with an underscore."""
    return textwrap.fill(
        printable(label), width, initial_indent=" ", subsequent_indent=" ", max_lines=4
    )
