"""A sweep's figures: narrow panels for the page, and one figure of them for a paper."""

import math
import textwrap
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from knapnumba.display.canvas import COLOURS, drawing, new_figure
from knapnumba.display.text import heading, printable, settings_text
from knapnumba.errors import InputError
from knapnumba.experiments.cells import CellRuns, in_order
from knapnumba.reports import charts
from knapnumba.reports.across import Growth
from knapnumba.reports.ranking import Ranking

_PANEL_WIDTH, _PAPER_WIDTH = 4.2, 7.0  # inches: a phone's screen, and a page's text
_GROWTH_HEIGHT, _CURVES_HEIGHT, _EFFECT_HEIGHT = 2.9, 3.0, 1.9
_EFFECTS_ACROSS, _MOST_IN_A_LABEL = 4, 4
_MOST_ROWS_OF_PANELS, _MOST_STRIPS = 6, 30


@drawing
def report_figure(rankings: list[Ranking], growths: list[Growth]) -> Any:
    """Growth first, and then a row for each problem that growth does not already show."""
    if not rankings:
        raise InputError("there are no runs to draw")
    if growths:
        rankings = [ranking for ranking in rankings if ranking.settings]
    families = [[one for one in growths if one.unit == unit] for unit in _units(growths)]
    drawn = rankings[: _MOST_ROWS_OF_PANELS - len(families)]
    heights = [_GROWTH_HEIGHT] * len(families) + [one for row in drawn for one in _heights(row)]
    figure = new_figure(_PAPER_WIDTH, sum(heights))
    rows = iter(figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0])
    for family in families:
        axes = next(rows).subplots()
        charts.draw_growth(axes, family[: len(COLOURS)])
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    for ranking in drawn:
        row = next(rows)
        row.suptitle(textwrap.fill(printable(ranking.title), 80, max_lines=2), fontweight="bold")
        if ranking.has_effects:
            _draw_effects(row, ranking, _EFFECTS_ACROSS)
        if _strips(ranking):
            _draw_problem(next(rows) if ranking.has_effects else row, ranking)
    if len(drawn) < len(rankings) or any(len(family) > len(COLOURS) for family in families):
        figure.supxlabel("Not all problems are drawn. Choose some with --where.", fontsize=8)
    return figure


@drawing
def growth_panel(growth: Growth) -> Any:
    figure = new_figure(_PANEL_WIDTH, _GROWTH_HEIGHT + 0.4)
    charts.draw_growth(figure.subplots(), [growth])
    figure.legend(loc="outside lower center", fontsize=8)
    return figure


@drawing
def runs_panel(ranking: Ranking, cells: list[CellRuns]) -> Any:
    figure = new_figure(_PANEL_WIDTH, 1.3 + 0.3 * len(cells))
    charts.draw_distributions(figure.subplots(), ranking, cells, COLOURS)
    return figure


@drawing
def convergence_panel(ranking: Ranking, cells: list[CellRuns]) -> Any:
    figure = new_figure(_PANEL_WIDTH, _CURVES_HEIGHT + 0.18 * len(cells))
    charts.draw_convergence(figure.subplots(), ranking, cells, COLOURS)
    figure.legend(loc="outside lower center", fontsize=8)
    return figure


@drawing
def effects_panel(ranking: Ranking) -> Any:
    figure = new_figure(_PANEL_WIDTH, _effects_height(ranking, 2))
    _draw_effects(figure, ranking, 2)
    return figure


@drawing
def heat_map_panel(ranking: Ranking) -> Any:
    grid = charts.HeatMap(ranking)
    figure = new_figure(max(_PANEL_WIDTH, grid.width), grid.height)
    grid.draw(figure.subplots())
    return figure


def has_heat_map(ranking: Ranking) -> bool:
    """Samples lie on no grid, and past three settings the rows of a map cannot be read."""
    return 1 < len(ranking.settings) <= 3 and not ranking.sampled


def overlays(ranking: Ranking) -> Iterator[tuple[str, list[CellRuns]]]:
    """Cells that a reader would compare, with a title: all of the problem's if the colours
    suffice, or else those along each setting, with the other settings as in the best cell."""
    cells = ranking.cells
    if len(cells) <= len(COLOURS):
        yield ranking.title, cells
        return
    if ranking.sampled:
        yield f"{ranking.title}: the first cells", cells[:3]
        return
    for setting in ranking.settings:
        others = [name for name in ranking.settings if name != setting]
        best = next(cell for cell in cells if cell.uses(setting))
        line = in_order(_through(best, cells, setting, others), setting)
        if len(line) > 1:
            drawn = _thinned(line, best, len(COLOURS))
            title = f"{ranking.title}: {heading(setting)}"
            if drawn != line:
                title += f" ({len(drawn)} of {len(line):,} values)"
            if held := settings_text(best.only(others)):
                title += f", at {held}"
            yield title, drawn


def _units(growths: list[Growth]) -> list[str]:
    return list(dict.fromkeys(growth.unit for growth in growths))


def _heights(ranking: Ranking) -> list[float]:
    """Of the row of effects and the row of cells, as far as the problem has them."""
    heights = [_effects_height(ranking, _EFFECTS_ACROSS) + 0.3] if ranking.has_effects else []
    if strips := len(_strips(ranking)):
        heights.append(max(_CURVES_HEIGHT, 1.5 + 0.17 * strips))
    return heights


def _effects_height(ranking: Ranking, across: int) -> float:
    return _EFFECT_HEIGHT * math.ceil(len(ranking.effects) / across)


def _strips(ranking: Ranking) -> list[CellRuns]:
    """Where the cells are too many to show, the effects say more than a long list of them."""
    if ranking.has_effects and len(ranking.settings) > _MOST_IN_A_LABEL:
        return []
    is_many = ranking.has_effects and len(ranking.cells) > _MOST_STRIPS
    return ranking.cells[: _MOST_STRIPS // 3 if is_many else _MOST_STRIPS]


def _draw_effects(figure: Any, ranking: Ranking, across: int) -> None:
    effects = ranking.effects
    shape = math.ceil(len(effects) / across), min(len(effects), across)
    panels = figure.subplots(*shape, sharey=True, squeeze=False)
    for axes, effect in zip_longest(panels.flat, effects):
        if effect:
            charts.draw_effect(axes, ranking, effect)
        else:
            axes.remove()
    for axes in panels[:, 0]:
        axes.set_ylabel(charts.measure(ranking))


def _draw_problem(row: Any, ranking: Ranking) -> None:
    """Every run on the left. On the right, the grid of settings, or one setting's progress."""
    cells, (left, right) = _strips(ranking), row.subfigures(1, 2)
    axes = left.subplots()
    colours = [charts.VERDICT_COLOURS[ranking.standing(cell)] for cell in cells]
    charts.draw_distributions(axes, ranking, cells, colours)
    if len(cells) < len(ranking.cells):
        axes.set_title(f"The first {len(cells)} of {len(ranking.cells):,} settings")
    for name, colour in charts.VERDICT_COLOURS.items():
        if name in map(ranking.standing, cells) and ranking.settings:
            axes.scatter([], [], s=14, color=colour, label=name)
    if ranking.settings:
        left.legend(loc="outside lower right", ncols=4, fontsize=8, **charts.TIGHT_LEGEND)
    if has_heat_map(ranking):
        charts.HeatMap(ranking).draw(right.subplots())
    else:
        colours = [colour for colour in COLOURS if colour not in charts.VERDICT_COLOURS.values()]
        if is_one := len(ranking.settings) < 2:
            line = in_order(ranking.cells, *ranking.settings or ["optimizer"])
        cells = _thinned(line, ranking.best, len(colours)) if is_one else [ranking.best]
        charts.draw_convergence(right.subplots(), ranking, cells, colours)
        right.legend(loc="outside lower right", ncols=2, fontsize=8, **charts.TIGHT_LEGEND)


def _through(
    best: CellRuns, cells: list[CellRuns], setting: str, others: list[str]
) -> list[CellRuns]:
    """For each value of the setting, the first cell that is otherwise like the best."""
    line: dict[Any, CellRuns] = {}
    for cell in cells:
        shared = [name for name in others if cell.uses(name) and best.uses(name)]
        if cell.values(shared) == best.values(shared):
            line.setdefault(cell.settings.get(setting), cell)
    return list(line.values())


def _thinned(line: list[CellRuns], best: CellRuns, most: int) -> list[CellRuns]:
    """Evenly spaced cells, with the best among them."""
    kept = {best, *(line[round(place)] for place in np.linspace(0, len(line) - 1, most - 1))}
    return [cell for cell in line if cell in kept or len(line) <= most]
