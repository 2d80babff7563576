"""The figure of one run."""

from typing import Any

import numpy as np

from knapnumba.display.canvas import (
    BLUE,
    ORANGE,
    axis_name,
    drawing,
    label_counts,
    new_figure,
    plotted,
    set_title,
)
from knapnumba.display.items import draw_items
from knapnumba.search.published import paper_figures
from knapnumba.search.result import Result


@drawing
def run_figure(result: Result) -> Any:
    """One run: its progress and its best instance."""
    figure, settings, unit = new_figure(10, 4.3), result.settings.as_dict(), result.unit
    progress, items = figure.subplots(1, 2)
    set_title(figure, result.title)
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
    draw_items(items, *result.best.T.tolist())
    return figure
