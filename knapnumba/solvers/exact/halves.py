"""Meeting in the middle (Horowitz and Sahni, 1974): all packings of each half, by weight."""

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, solver_kernel
from knapnumba.compiled.machine import either
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import EXACT, OUT_OF_MEMORY, Outcome, Task, Workspace

_WEIGHT, _PROFIT, _ITEMS, _STATE = range(4)  # the items are bits
_MOST_ITEMS = 62


def halves_cost(items: int) -> tuple[int, int]:
    """The work and the words of memory."""
    states = 2 ** (min(items, 2 * _MOST_ITEMS) // 2) * (2 + items % 2)
    return 4 * states, _STATE * states * (1 if items <= _MOST_ITEMS else 2**64)


@solver_kernel
def meet_in_the_middle(task: Task, workspace: Workspace) -> Outcome:
    words, half = raw(workspace.arena), task.items // 2
    middle = _STATE << half
    end = middle + (_STATE << task.items - half)
    if end > len(workspace.arena):
        return Outcome(0, 0, OUT_OF_MEMORY)
    _list_packings(workspace, workspace.arena, 0, half)
    _list_packings(workspace, workspace.arena[middle:], half, task.items)

    best, best_items, partner, other = 0, 0, middle, middle
    for one in range(middle - _STATE, -1, -_STATE):
        room = task.capacity - words[one + _WEIGHT]
        while other < end and words[other + _WEIGHT] <= room:
            partner = either(words[other + _PROFIT] > words[partner + _PROFIT], other, partner)
            other += _STATE
        if room >= 0 and words[one + _PROFIT] + words[partner + _PROFIT] > best:
            best = words[one + _PROFIT] + words[partner + _PROFIT]
            best_items = words[one + _ITEMS] | words[partner + _ITEMS]
    for item in range(task.items):
        workspace.chosen[item] = best_items >> item & 1
    return Outcome(0, end, EXACT)


@helper
def _list_packings(workspace: Workspace, arena: Integers, first: int, end: int) -> None:
    """Each item doubles the list. Merging from the heavy end needs no second one."""
    words, size = raw(arena), _STATE
    words[_WEIGHT] = words[_PROFIT] = words[_ITEMS] = 0
    for item in range(first, end):
        weight, profit = workspace.weights[item], workspace.profits[item]
        without = within = size - _STATE
        top = 2 * size - _STATE
        while within >= 0:  # the lightest state has no item, so `without` lasts longer
            packs = words[within + _WEIGHT] + weight >= words[without + _WEIGHT]
            source = either(packs, within, without)
            words[top + _WEIGHT] = words[source + _WEIGHT] + packs * weight
            words[top + _PROFIT] = words[source + _PROFIT] + packs * profit
            words[top + _ITEMS] = words[source + _ITEMS] | packs << item
            within, without = within - _STATE * packs, without - _STATE * (not packs)
            top -= _STATE
        size *= 2
