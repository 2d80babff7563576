"""From a tagged run's incumbent to its items.

A tag tells only of the last merges. The items merged before those stay *undecided*: they are a
smaller instance, whose optimum is known.
"""

from knapnumba.compiled.jit import helper
from knapnumba.solvers.combo import lists
from knapnumba.solvers.combo.arrays import Arrays, Level
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.partitioning import item_of
from knapnumba.solvers.scratch import carve

UNDECIDED = -1


@helper
def note_packing(level: Level, workspace: Workspace, candidates: int, extra: int) -> None:
    """Set `packing` to 1, 0 or UNDECIDED for each candidate."""
    arrays, run = carve(Arrays, workspace), level.run
    for item in arrays.candidates[:candidates]:
        arrays.packing[item] = workspace.weights[item] + extra <= 0
    for place in range(run.break_item):
        arrays.packing[item_of(level.entries[place])] = 1
    for merge in range(run.best_merges):
        item = level.merged[merge]
        if merge < run.best_merges - lists.RING:
            arrays.packing[item] = UNDECIDED
        elif run.best_tag & lists.bit_of(merge):
            arrays.packing[item] ^= 1
