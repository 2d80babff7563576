"""What every solver kernel takes and gives: `solver(task, workspace) -> Outcome`.

An outcome must not depend on what the workspace held before. Nor may it depend on an arena that can
grow: a solver that would use more of it, even just to be quicker, gives OUT_OF_MEMORY.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.jit import inlined
from knapnumba.compiled.machine import atomic_read
from knapnumba.compiled.pointers import raw

# How an evaluation ended. From SATURATED to ABOVE_CEILING, the count is a lower bound.
EXACT = 0
SATURATED = 1  # the count passed 64 bits; a traced search still ran to its end
OUT_OF_WORK = 2
OUT_OF_MEMORY = 3
STOPPED = 4
ABOVE_CEILING = 5  # the count passed `Task.ceiling`, which is all that the caller wanted to know
FAILED = 6  # a user's solver raised
TIMED = 7  # not a count at all, but the CPU time of a program
PENDING = 8

# The lower bounds that another try would not change, with the setting that would.
EXHAUSTED = {SATURATED: "items", OUT_OF_WORK: "max_work", OUT_OF_MEMORY: "max_memory"}

SCRATCH_ROWS = 24
SPARE_COLUMNS = 200  # lets a row hold a stack of three entries for each bit of a word
LANE_WORDS = 2**16


class Task(NamedTuple):
    """One instance to solve. Its items are in the workspace."""

    items: int
    capacity: int
    max_work: int
    ceiling: int  # past this count, give OUT_OF_WORK, which the driver makes ABOVE_CEILING
    variant: int
    fast: bool  # counting without doing the counted work is allowed
    trace: bool  # the caller wants the chosen items, not only the count
    can_grow: bool  # the arena is less than the budget: after OUT_OF_MEMORY comes a larger one


class Workspace(NamedTuple):
    """One thread's memory. A solver leaves the items and `stop` as they are."""

    weights: Integers  # items 0..n-1, then spare room
    profits: Integers
    origins: Integers  # each item's index in the input
    chosen: Integers  # when tracing: all 0 at first, then 1 at the input index of a packed item
    scratch: Integers  # this and `lanes` are for `scratch.carve` alone
    lanes: Narrow
    arena: Integers  # for what grows with the work: all 0 at first, and kept between instances
    stop: Integers  # another thread sets stop[0] to end the work early


class Outcome(NamedTuple):
    operations: int  # the count
    work: int  # the steps really taken, which shortcuts make fewer
    status: int


@inlined
def is_stopped(workspace: Workspace) -> bool:
    return atomic_read(workspace.stop, 0) != 0


@inlined
def must_stop(work: int, task: Task, workspace: Workspace) -> bool:
    return work > task.max_work or is_stopped(workspace)


@inlined
def is_subset_sum(task: Task, workspace: Workspace) -> bool:
    differences = 0
    for item in range(task.items):
        differences |= raw(workspace.weights)[item] ^ raw(workspace.profits)[item]
    return not differences
