"""The memory of minknap and combo, and the records that say where they stand."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import view
from knapnumba.compiled.pointers import raw, record_at
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.scratch import Rows, carve

MAIN, SUB_SOLVE = 0, 1
NO_PLACE = -1


def _record(*names: str) -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in names], align=True)


# What all the runs on one instance share.
JOB = _record(
    "count",
    "work",
    "max_work",
    "max_count",
    "status",  # EXACT, until the budget runs out
    "is_combo",
    "is_guarded",  # drop the states that can never fit, which the originals do not
    "is_fast",
    "hasty_work",  # the budget of a job that puts pruning off, or 0: see `haste`
    "can_grow",
)

# One run of the dynamic program.
RUN = _record(
    "items",
    "capacity",
    "break_item",
    "break_weight",
    "break_profit",
    "left",  # the place of the next item on each side
    "right",
    "left_weight",  # of the left items not yet handled
    "merges",
    "put_off",  # the turns whose pruning is still to do
    "incumbent",
    "ceiling",
    "best_tag",  # the incumbent's, and the merges made by then; -1 if this run did not find it
    "best_merges",
    "has_paired",  # the remedies used
    "has_bounded",
    "has_divided",
    "is_tagged",  # see `lists`
    "fits_lanes",
    "length",  # the number of states
    "floor",  # the first word of the arena that is this run's
    "start",  # where the list or the table is
    "cells",  # 0 while the states are a list
    "first_weight",  # the table's
)
_JOB_WORDS, _RUN_WORDS = JOB.itemsize // 8, RUN.itemsize // 8


class Arrays(NamedTuple):
    records: Annotated[Integers, Rows()]

    candidates: Annotated[Integers, Rows()]  # the items in play
    spare: Annotated[Integers, Rows()]  # entries of an order that is not a run's
    sorting: Annotated[Integers, Rows()]

    # By item, which is its position in the input.
    packing: Annotated[Integers, Rows()]  # see `recovery`
    ties: Annotated[Integers, Rows()]
    ones: Annotated[Integers, Rows()]

    # A row for the main run, and one for a sub-solve.
    weights: Annotated[Integers, Rows(2)]  # by item, as the run has changed them
    handled: Annotated[Integers, Rows(2)]  # by item
    entries: Annotated[Integers, Rows(2)]  # by place in the order: see `partitioning`
    merged: Annotated[Integers, Rows(2)]  # the items merged, in turn


class Level(NamedTuple):
    """A run with its items. Most are pointers, which are quick to hand on."""

    job: Any
    run: Any
    weights: Any
    profits: Any
    entries: Integers
    handled: Any
    merged: Any
    arena: Integers


class Item(NamedTuple):
    """A weight and a profit: a shift of the states, or a rate at which to trade them."""

    weight: int
    profit: int


class Cut(NamedTuple):
    """Which states to keep: those promising at the rate of their side of the capacity."""

    target: int  # the least profit that beats the incumbent
    light: Item
    heavy: Item
    most_weight: int


@view
def level_in(workspace: Workspace, depth: int) -> Level:
    arrays, row = carve(Arrays, workspace), depth * len(workspace.weights)
    return Level(
        record_at(arrays.records, 0, JOB),
        record_at(arrays.records, _JOB_WORDS + depth * _RUN_WORDS, RUN),
        raw(arrays.weights[row:]),
        raw(workspace.profits),
        arrays.entries[row:],
        raw(arrays.handled[row:]),
        raw(arrays.merged[row:]),
        workspace.arena,
    )
