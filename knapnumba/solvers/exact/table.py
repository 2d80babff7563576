"""Bellman's dynamic program, as a table over total weights or over total profits.

One routine does both. A cell has the best *gain* of the packings with exactly that *load*: the most
profit for a weight, or else the least weight, negated, for a profit. A bit for each item and cell
says whether the item raised it. If the bits of all the items do not fit, those of the last are
kept, and the table is made again for the earlier ones.
"""

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, solver_kernel
from knapnumba.compiled.lanes import LANES, wide_raise
from knapnumba.compiled.pointers import raw
from knapnumba.solvers import PARTIAL
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    Outcome,
    Task,
    Workspace,
    is_stopped,
)

_BITS = 64  # cells to a word of bits, and unreachable cells before the first
_UNREACHABLE = -(2**62)
_CELLS_A_STEP, _FEWEST_ROWS = 3, 24


def table_cost(items: int, most_load: int) -> tuple[int, int]:
    """The work, and the words of memory with bits for a fair share of the items."""
    words = most_load // _BITS + 1
    rows = max(min(items, _FEWEST_ROWS), items // 2)
    return items * words * _BITS // _CELLS_A_STEP, (words + 1) * _BITS + rows * words


@solver_kernel
def fill_table(task: Task, workspace: Workspace) -> Outcome:
    """The partial variant is the table over profits."""
    loads, gains, sign, load = workspace.weights, workspace.profits, 1, task.capacity
    if task.variant == PARTIAL:
        loads, gains, sign, load = workspace.profits, workspace.weights, -1, 0
        for item in range(task.items):
            load += loads[item]
    arena, items = workspace.arena, task.items
    while items and load:
        words = load // _BITS + 1
        table, bits = arena[: (words + 1) * _BITS], arena[(words + 1) * _BITS :]
        first_kept = max(items - len(bits) // words, 0)
        if first_kept == items or (first_kept and task.can_grow):
            return Outcome(0, 0, OUT_OF_MEMORY)
        for cell in range(len(table)):
            raw(table)[cell] = 0 if cell == _BITS else _UNREACHABLE
        reach = 0
        for item in range(items):
            if is_stopped(workspace):
                return Outcome(0, 0, OUT_OF_WORK)
            reach = min(reach + loads[item], load)
            row = bits[max(item - first_kept, 0) * words :]
            _add_item(table, row, reach, loads[item], sign * gains[item])

        if items == task.items:
            load = _best_load(table[_BITS : _BITS + load + 1], task)
        for item in range(items - 1, first_kept - 1, -1):
            word = bits[(item - first_kept) * words + load // _BITS]
            if loads[item] <= load and word >> load % _BITS & 1:
                workspace.chosen[item], load = 1, load - loads[item]
        items = first_kept
    return Outcome(0, 0, EXACT)


@helper
def _add_item(table: Integers, row: Integers, reach: int, load: int, gain: int) -> None:
    for word in range(reach // _BITS, load // _BITS - 1, -1):
        raised = 0
        for lane in range(_BITS - LANES, -1, -LANES):
            raised |= wide_raise(table, (word + 1) * _BITS + lane, load, gain) << lane
        raw(row)[word] = raised


@helper
def _best_load(cells: Integers, task: Task) -> int:
    best = 0
    for load in range(len(cells)):
        if cells[load] >= -task.capacity if task.variant == PARTIAL else cells[load] > cells[best]:
            best = load
    return best
