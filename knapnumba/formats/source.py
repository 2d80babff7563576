"""What every reader is given, and what it hands back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from knapnumba.errors import InputError
from knapnumba.formats.columns import Columns
from knapnumba.formats.errors import SEVERAL_KNAPSACKS, TOO_MANY_ITEMS, MalformedError
from knapnumba.formats.grid import Grid, split_text
from knapnumba.formats.numbers import (
    NO_CELLS,
    Cells,
    parse,
    spell,
    standardise,
    without_noise,
)
from knapnumba.formats.scaling import scale
from knapnumba.instances.instance import Instance
from knapnumba.limits import MAX_CAPACITY, MAX_ITEMS

# No member begins with two figures of which the first is 0, as the end of `1,000` does.
_LIST = re.compile(r"[\[{(]?\d[\d.]*+(?:[,;]?\s++(?!0\d)\d[\d.]*+)++[\]})]?")


@dataclass(frozen=True)
class Source:
    """A file's text, and the user's options for reading it."""

    text: str
    columns: Columns | None
    capacity: str | None
    path: Path

    @cached_property
    def grid(self) -> Grid:
        return split_text(self.text)


@dataclass(frozen=True)
class Draft:
    """An instance whose numbers are still text.

    `capacities` holds every statement of the capacity, and they must agree. `separator` is a hint
    to the decimal mark; with None, only a point will do. Unless `is_named`, only their position
    told the weights from the profits. With `has_letter_key`, a key such as `M` stands beside the
    items, so a second search may find a capacity.
    """

    weights: Cells = NO_CELLS
    profits: Cells = NO_CELLS
    capacities: Cells = NO_CELLS
    notes: Sequence[str] = ()
    separator: str | None = None
    name: str = ""
    is_named: bool = True
    has_letter_key: bool = False

    def noted(self, *notes: str) -> "Draft":
        return replace(self, notes=[*self.notes, *notes])


def has_capacity(drafts: Sequence[Draft]) -> bool:
    return any(draft.capacities.texts for draft in drafts)


def finish(draft: Draft, capacity: str | None, name: str, file_notes: Sequence[str]) -> Instance:
    """Check and scale the numbers of a draft. `capacity` replaces the draft's own."""
    if len(draft.weights.texts) > MAX_ITEMS:
        raise MalformedError(draft.weights.line_of(MAX_ITEMS), TOO_MANY_ITEMS)
    if len(draft.weights.texts) != len(draft.profits.texts):
        cause = f"{len(draft.weights.texts):,} weights but {len(draft.profits.texts):,} profits"
        line = (draft.profits if draft.profits.texts else draft.weights).line_of(0)
        raise MalformedError(line, cause, draft.profits.file)
    columns = [draft.weights, draft.profits, draft.capacities]
    mark_notes: list[str] = []
    if draft.separator is not None:
        columns, mark_notes = standardise(columns, draft.separator)
    stated = columns[2]
    limit = parse(capacity) if capacity else _agreed_capacity(stated) if stated.texts else None
    weights, weight_decimals, weight_notes = scale(columns[0], "weight", limit or (0, 0))
    profits, profit_decimals, profit_notes = scale(columns[1], "profit")
    notes = [*file_notes, *draft.notes, *mark_notes, *weight_notes, *profit_notes]
    if limit is None:
        room = int(weights.sum()) // 2
        notes.append(
            f"no capacity given, so it is half the total weight, {spell(room, weight_decimals)}; "
            "--capacity sets another"
        )
    else:
        room, room_notes = _scaled_capacity(limit, weight_decimals, stated, capacity)
        notes += room_notes
        swapped_room = min(limit[0] * 10**profit_decimals // 10 ** limit[1], MAX_CAPACITY)
        if not draft.is_named and (weights > room).all() and (profits <= swapped_room).any():
            notes.append("no item fits as read, and some would if weight and profit were swapped")
    return Instance(
        weights,
        profits,
        room,
        "".join(letter if letter.isprintable() else " " for letter in draft.name or name),
        weight_decimals=weight_decimals,
        profit_decimals=profit_decimals,
        notes=tuple(notes),
    )


def _scaled_capacity(
    number: tuple[int, int], decimals: int, stated: Cells, given: str | None
) -> tuple[int, list[str]]:
    notes = [f"--capacity {given} replaces the file's capacity"] if given and stated.texts else []
    if without_noise(text := given or stated.texts[0]) != text:
        notes.append(f"the capacity {text} is rounded to {spell(*number)}")
    # Every total weight is a whole number of units, so rounding down changes no answer.
    room, excess = divmod(number[0] * 10**decimals, 10 ** number[1])
    if room > MAX_CAPACITY:
        cause = f"is above the limit of {spell(MAX_CAPACITY, decimals)}"
        if given is None:
            raise stated.fault(0, "capacity", cause)
        raise MalformedError(None, f"--capacity {given} {cause}")
    if excess:
        notes.append(
            f"capacity {spell(*number)} has more decimals than the weights, so it is read as "
            f"{spell(room, decimals)}; exactly the same selections fit"
        )
    return room, notes


def _agreed_capacity(stated: Cells) -> tuple[int, int]:
    numbers = set()
    for text in dict.fromkeys(stated.texts):
        try:
            numbers.add(parse(text))
            if len(numbers) > 1:
                raise InputError(f"differs from the one on line {stated.line_of(0)}")
        except ValueError as error:
            cause = str(error)
            if _LIST.fullmatch(text):
                cause = f"is a list: {SEVERAL_KNAPSACKS}; --capacity picks one"
            raise stated.fault(stated.texts.index(text), "capacity", cause) from None
    return numbers.pop()
