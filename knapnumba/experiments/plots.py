"""Figures, drawn without pyplot so that no window or global state is touched."""

import io
import math
import textwrap
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import numpy as np

from knapnumba.experiments.analysis import Analysis
from knapnumba.experiments.published import paper_figures
from knapnumba.experiments.statistics import Sample
from knapnumba.experiments.tables import fitness_text, heading, kinds_of, label, shown
from knapnumba.extras import require
from knapnumba.search.result import Result

_FORMATS = ("png", "svg", "pdf")
_BLUE, _ORANGE, _GREY = "#1f6fb2", "#d9730d", "#8a8f98"
_MOST_POINTS, _MOST_LABELS = 5_000, 12
_STYLE = {
    "text.parse_math": False,  # a solver's name may hold dollar signs
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "savefig.dpi": 130,
}

Arguments = ParamSpec("Arguments")
Drawing = Callable[[str], bytes]  # from an image format to the image


def image_format(path: Path) -> str:
    """The format that the suffix names. Also fails, before any work, if matplotlib is missing."""
    require("matplotlib", "plot")
    if (suffix := path.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise ValueError(f"cannot draw {path}: its name must end in .{', .'.join(_FORMATS)}")
    return suffix


def _drawing(draw: Callable[Arguments, Any]) -> Callable[Arguments, Drawing]:
    @wraps(draw)
    def prepare(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Drawing:
        def render(image_format: str) -> bytes:
            image = io.BytesIO()
            with require("matplotlib", "plot").rc_context(_STYLE):
                draw(*args, **kwargs).savefig(image, format=image_format)
            return image.getvalue()

        return render

    return prepare


def _figure(width: float, height: float) -> Any:
    return require("matplotlib.figure", "plot").Figure((width, height))


@_drawing
def run_figure(result: Result) -> Any:
    """One run: its progress and its best instance."""
    figure, settings = _figure(10, 4), result.settings.as_dict()
    progress, items = figure.subplots(1, 2)
    best = fitness_text(result.fitness, exact=result.exact, unit=result.unit)
    figure.suptitle(
        f"{settings['solver']} on {settings['instance_type']}, seed {result.seed}: {best}"
    )
    steps = np.vstack([result.history, [result.evaluations, result.history[:, 1].max(initial=0)]])
    progress.step(*np.maximum(steps, 1).T, where="post", color=_BLUE, label=settings["optimizer"])
    if paper := paper_figures(settings):
        progress.axhline(paper.median, color=_ORANGE, linestyle=":", label="the paper's median")
    progress.set(title="Best so far", xlabel="evaluations", ylabel=result.unit, xscale="log")
    _label_counts(progress.xaxis, progress.yaxis)
    progress.legend(frameon=False, loc="lower right")
    _draw_items(items, *result.best.T.tolist())
    return figure


@_drawing
def instance_figure(analysis: Analysis) -> Any:
    """An instance's items, and its counts among those of random instances."""
    figure, instance = _figure(10, 4), analysis.instance
    items, counts = figure.subplots(1, 2)
    figure.suptitle(instance.name)
    weights = instance.weights / 10**instance.weight_decimals
    _draw_items(items, weights, instance.profits / 10**instance.profit_decimals)
    for row, (solution, random) in enumerate(analysis.standings.values()):
        _draw_strip(counts, row, random.counts, random.exact, _GREY)
        marker = "D" if solution.exact else ">"
        counts.scatter(max(solution.operations, 1), row, s=60, color=_ORANGE, marker=marker)
    title = "This instance (orange) and random ones;\narrows are lower bounds"
    _finish_strips(counts, list(analysis.standings), "operations", title)
    return figure


@_drawing
def distribution_figure(samples: list[Sample], settings: list[str]) -> Any:
    figure = _figure(9, 1.1 + 0.26 * len(samples))
    axes, title = figure.subplots(), "A dot for each run; the tick is the median"
    for row, sample in enumerate(samples):
        exact = [run.exact or not sample.has_lower_bounds for run in sample.runs]
        _draw_strip(axes, row, np.array(sample.fitness), np.array(exact), _BLUE)
        axes.scatter(max(np.median(sample.fitness), 1), row, marker="|", s=130, color="black")
        if paper := paper_figures(sample.settings):
            axes.barh(row, paper.max - paper.min, 0.7, paper.min, color="#f6d5b3", zorder=0)
            axes.scatter(paper.median, row, marker="|", s=230, color=_ORANGE, zorder=0.5)
            title = "Our runs (dots) and median (black), on the paper's range and median (orange)"
    if any(sample.has_lower_bounds for sample in samples):
        title += "; arrows are lower bounds"
    labels = [label(sample, settings) for sample in samples]
    _finish_strips(axes, labels, samples[0].runs[0].unit, title)
    return figure


@_drawing
def convergence_figure(samples: list[Sample], settings: list[str]) -> Any:
    """For each cell, the median and the range of the best so far."""
    columns = min(len(samples), 3)
    rows = math.ceil(len(samples) / columns)
    figure = _figure(9, 0.4 + 1.9 * rows)
    for place, sample in enumerate(samples, start=1):
        axes = figure.add_subplot(rows, columns, place)
        times = np.geomspace(1, max(2, *(run.evaluations for run in sample.runs)), 120)
        histories = [np.array([[0, 0], *run.history]) for run in sample.runs]
        curves = [h[np.searchsorted(h[:, 0], times, side="right") - 1, 1] for h in histories]
        low, middle, high = np.quantile(curves, [0, 0.5, 1], axis=0)
        axes.fill_between(times, low, high, color=_BLUE, alpha=0.18, linewidth=0)
        axes.plot(times, middle, color=_BLUE)
        title = label(sample, settings) + " (lower bounds)" * sample.has_lower_bounds
        axes.set_title(textwrap.fill(title, 44), fontsize=8)
        axes.set_xscale("log")
        _label_counts(axes.xaxis, axes.yaxis)
    figure.supxlabel("evaluations", fontsize=9)
    return figure


@_drawing
def heat_map(samples: list[Sample], down: str, across: str) -> Any:
    """The median of each cell, for two varying settings."""
    rows, columns = _levels(samples, down), _levels(samples, across)
    medians = np.full((len(rows), len(columns)), np.nan)
    figure = _figure(min(3.5 + 1.1 * len(columns), 12), min(1.4 + 0.5 * len(rows), 12))
    axes = figure.subplots()
    for sample in samples:
        row, column = (
            rows.index(sample.settings.get(down)),
            columns.index(sample.settings.get(across)),
        )
        medians[row, column] = median = np.median(sample.fitness)
        if max(medians.shape) <= _MOST_LABELS:
            text = fitness_text(
                round(median), exact=not sample.has_lower_bounds, unit=sample.runs[0].unit
            )
            backing = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 2}
            axes.text(column, row, text, ha="center", va="center", bbox=backing)
    scale = figure.colorbar(axes.imshow(medians, cmap="Blues", aspect="auto"), label="median")
    _label_counts(scale.ax.yaxis)
    axes.set_yticks(range(len(rows)), map(shown, rows))
    axes.set_xticks(range(len(columns)), map(shown, columns))
    axes.set(ylabel=heading(down), xlabel=heading(across))
    return figure


def _levels(samples: list[Sample], setting: str) -> list[Any]:
    values = list(dict.fromkeys(sample.settings.get(setting) for sample in samples))
    return sorted(values) if all(isinstance(value, int | float) for value in values) else values


def _draw_items(axes: Any, weights: Any, profits: Any) -> None:
    kinds = kinds_of(weights, profits)
    title = f"{len(weights):,} items of {len(kinds):,} kinds"
    shown_kinds = np.array(kinds[:: len(kinds) // _MOST_POINTS + 1]).reshape(-1, 3)
    copies, kind_weights, kind_profits = shown_kinds.T
    axes.scatter(kind_weights, kind_profits, s=np.minimum(22 * copies, 500), color=_BLUE, alpha=0.6)
    for count, weight, profit in kinds if len(kinds) <= _MOST_LABELS else ():
        text = f"{count} copies" * (count > 1)
        axes.annotate(text, (weight, profit), xytext=(12, -8), textcoords="offset points")
    axes.set(title=title, xlabel="weight", ylabel="profit")
    axes.margins(0.1)


def _draw_strip(axes: Any, row: int, values: Any, exact: Any, colour: str) -> None:
    heights = row + np.linspace(-0.22, 0.22, len(values) + 2)[1:-1]
    for marker, chosen in (("o", exact), (">", ~exact)):
        points = np.maximum(values[chosen], 1), heights[chosen]
        axes.scatter(*points, s=12, marker=marker, color=colour, alpha=0.55, linewidths=0)


def _finish_strips(axes: Any, labels: list[str], unit: str, title: str) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set(ylim=(len(labels) - 0.4, -0.6), xlabel=unit, title=title)
    axes.use_sticky_edges = False
    if axes.dataLim.x1 > 100 * axes.dataLim.x0:
        axes.set_xscale("log")
    axes.grid(axis="y", alpha=0.25)
    _label_counts(axes.xaxis)


def _label_counts(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter(
            lambda value, _: f"{value:,.10g}" if value < 1e8 else f"{value:.3g}"
        )
        axis.set_minor_formatter("")
