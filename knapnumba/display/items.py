"""An instance's items as a table, and as a scatter plot."""

from typing import Any

import numpy as np

from knapnumba.display.canvas import BLUE, label_counts
from knapnumba.display.text import Table, counted, kinds_of
from knapnumba.instances.instance import Instance

_MOST_KINDS, _MOST_POINTS, _MOST_LABELS = 24, 5_000, 6
_LABEL_REACH = np.array([0.11, 0.06])  # from its centre to a clear point, as shares of the axes


def items_table(instance: Instance) -> Table:
    """The items with equal ones grouped, the commonest first."""
    kinds = kinds_of(instance.weights.tolist(), instance.profits.tolist())
    kinds.sort(key=lambda kind: (-kind[0], kind[1]))
    rows = [
        [
            f"{copies:,}",
            f"{instance.weight_in_file_units(w):,}",
            f"{instance.profit_in_file_units(p):,}",
        ]
        for copies, w, p in kinds[:_MOST_KINDS]
    ]
    title = (
        f"{counted(len(instance.weights), 'item')} of {counted(len(kinds), 'kind')}, "
        f"capacity {instance.weight_in_file_units(instance.capacity):,}"
    )
    more = f"and {counted(len(kinds) - len(rows), 'more kind')}" if len(kinds) > len(rows) else ""
    return Table(title, [], ["copies", "weight", "profit"], rows, more)


def draw_items(axes: Any, weights: Any, profits: Any) -> None:
    kinds = kinds_of(weights, profits)
    title = f"{counted(len(weights), 'item')} of {counted(len(kinds), 'kind')}"
    shown_kinds = np.array(kinds[:: len(kinds) // _MOST_POINTS + 1]).reshape(-1, 3)
    copies, kind_weights, kind_profits = shown_kinds.T
    axes.scatter(kind_weights, kind_profits, s=np.minimum(22 * copies, 500), color=BLUE, alpha=0.6)
    axes.set(title=title, xlabel="weight", ylabel="profit")
    axes.margins(0.15)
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
