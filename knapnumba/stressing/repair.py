"""Changing an input that the validator rejects, as little as it takes to make it legal."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.statement import Statement
from knapnumba.instances.constraints import Case, Cases, Constraints, key_of

_BISECTIONS = 7

# What may be scaled down, in the order in which it is tried. Dropping items comes late, as it
# takes the most from a test.
_WAYS: list[set[str]] = [
    set(),
    {"profit"},
    {"weight"},
    {"capacity"},
    {"weight", "capacity"},
    {"cases"},
    {"items"},
    {"profit", "weight", "capacity", "cases", "items"},
]


def made_legal(cases: Cases, statement: Statement, should_stop: ShouldStop) -> Cases | None:
    """The input itself if it is legal, or a repaired one, or None."""
    verdicts: dict[object, bool] = {}

    def if_legal(way: set[str], cuts: bool, share: float) -> Cases | None:
        repaired = _scaled(cases, statement.constraints, way, cuts, share) if way or cuts else cases
        if key_of(repaired) not in verdicts:
            verdicts[key_of(repaired)] = bool(repaired) and statement.allows(repaired, should_stop)
        return repaired if verdicts[key_of(repaired)] else None

    least = 1 / max(len(cases), *map(_largest, cases), 2)
    for way, cuts in product(_WAYS, (False, True)):
        attempt = partial(if_legal, way, cuts)
        if should_stop():
            break
        if attempt(least):
            return attempt(_mildest(attempt, least) if way else 1)
    return None


def _largest(case: Case) -> int:
    return max(len(case.items), int(case.items.max(initial=0)), case.capacity)


def _mildest(works: Callable[[float], object], share: float) -> float:
    """About the largest share that works, between this one, which does, and 1, which does not."""
    too_much = 1.0
    for _ in range(_BISECTIONS):
        middle = math.sqrt(share * too_much)
        share, too_much = (middle, too_much) if works(middle) else (share, middle)
    return share


def _scaled(
    cases: Cases, constraints: Constraints, way: set[str], cuts: bool, share: float
) -> Cases:
    """`cuts` also cuts each weight to the capacity. Empty if the constraints allow no such
    input."""

    def scale(name: str, values: np.ndarray | int) -> np.ndarray:
        return (
            np.ceil(np.multiply(values, share)).astype(np.int64)
            if name in way
            else np.array(values)
        )

    repaired = []
    for items, capacity in cases[: constraints.cases.clip(int(scale("cases", len(cases))))]:
        weights, profits = items[: scale("items", len(items))].T
        room = constraints.capacity.clip(int(scale("capacity", capacity)))
        weights = scale("weight", weights)
        weights = np.minimum(weights, room) if cuts else weights
        if not (fitted := constraints.fit(weights, scale("profit", profits), room)):
            return ()
        repaired.append(fitted)
    return tuple(repaired)
