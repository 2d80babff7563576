"""Instances from rows of items, whether those of a table, of JSON or of pasted code."""

import re
from collections.abc import Callable, Container, Sequence
from itertools import accumulate

from knapnumba.formats.errors import quote
from knapnumba.formats.names import CAPACITY, INSTANCE, PROFIT, WEIGHT, names_instance
from knapnumba.formats.numbers import NO_CELLS, Cells, is_number
from knapnumba.formats.source import Draft

_LIST = re.compile(r"[\[{(][\d\s.,;]+[\]})]|[\d.]++(?:[\s,;|]++[\d.]++)++")


def read_rows(
    shared: Draft,
    header: Sequence[str],
    roles: dict[str, int],
    column: Callable[[int], Cells],
    not_items: Container[int] = (),
) -> list[Draft]:
    """A draft for each instance that a column such as `problem` names, or else for all the rows.

    `shared` holds what is stated outside the rows. Those in `not_items` give only a capacity.
    """
    weights, profits = column(roles[WEIGHT]), column(roles[PROFIT])
    capacities = column(roles[CAPACITY]) if CAPACITY in roles else NO_CELLS
    if all(any(map(_is_list, cells.texts[:100])) for cells in (weights, profits)):
        shared = shared.noted("the cells hold lists, so each row is read as an instance")
        return [
            Draft(_list_in(weights, row), _list_in(profits, row), stated, shared.notes)
            for row in range(len(weights.texts))
            for stated in [shared.capacities + capacities.at([row] if capacities.texts else [])]
        ]
    groups, notes = _groups(header, roles, column)
    drafts = []
    for name, rows in (groups or {shared.name: list(range(len(weights.texts)))}).items():
        items = [row for row in rows if row not in not_items]
        stated = capacities.at([row for row in rows if capacities.texts and capacities.texts[row]])
        own = weights.at(items), profits.at(items), shared.capacities + stated
        drafts.append(Draft(*own, [*shared.notes, *notes], shared.separator, name, bool(header)))
    return drafts


def _is_list(cell: str) -> bool:
    return _LIST.fullmatch(cell) is not None and not is_number(cell)


def _list_in(column: Cells, row: int) -> Cells:
    text = column.texts[row].strip("[]{}() \n")
    numbers = re.split(r"\s*,\s*" if "," in text else r"[\s;|]+", text) if text else []
    return Cells(numbers, lambda _: column.line_of(row))


def _groups(
    header: Sequence[str], roles: dict[str, int], column: Callable[[int], Cells]
) -> tuple[dict[str, list[int]], list[str]]:
    """An empty cell repeats the one above. A column in which nothing repeats names items."""
    unused = {at: name for at, name in enumerate(header) if at not in roles.values()}
    labels, notes = [], []
    for at, name in ({roles[INSTANCE]: INSTANCE} if INSTANCE in roles else unused).items():
        if names_instance(name):
            filled = list(accumulate(column(at).texts, _or_above))
            if len(set(filled)) == len(filled) > 1:
                notes.append(f"{quote(name)} differs on every row, so is read as the item's name")
            elif len(set(filled)) > 1:
                labels.append(filled)
                notes.append(f"{quote(name)} splits the rows into instances")
    groups: dict[str, list[int]] = {}
    for row, parts in enumerate(zip(*labels, strict=True)):
        groups.setdefault(" ".join(parts), []).append(row)
    return groups, notes


def _or_above(above: str, cell: str) -> str:
    return cell or above
