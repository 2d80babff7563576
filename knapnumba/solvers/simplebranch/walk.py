"""SimpleBranch node by node: the definition of its count."""

from typing import Annotated, NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import inlined, kernel
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_WORK,
    Outcome,
    Task,
    Workspace,
    must_stop,
)
from knapnumba.solvers.scratch import Rows, carve


class _Arrays(NamedTuple):
    packed: Annotated[Integers, Rows()]  # the stack: one decision for each depth
    weight_from: Annotated[Integers, Rows()]  # the total of each item and those after it
    profit_from: Annotated[Integers, Rows()]


@kernel
def walk(task: Task, workspace: Workspace) -> Outcome:
    """Count the nodes visited. A node at depth i has decided the first i items."""
    items, weights, profits = task.items, workspace.weights, workspace.profits
    packed, weight_from, profit_from = carve(_Arrays, workspace)
    weight_from[items] = profit_from[items] = 0
    for item in range(items - 1, -1, -1):
        weight_from[item] = weight_from[item + 1] + weights[item]
        profit_from[item] = profit_from[item + 1] + profits[item]

    depth, room, profit, incumbent = 0, task.capacity, 0, -1
    count = work = 0
    while not must_stop(work, task, workspace):
        count += 1
        work += 1
        if depth == items:
            incumbent = profit
            work += keep_solution(task, workspace, packed)
        elif weights[depth] <= room:
            packed[depth] = True
            room -= weights[depth]
            profit += profits[depth]
            depth += 1
            continue
        else:
            packed[depth] = False
            if profit + profit_from[depth + 1] > incumbent:
                depth += 1
                continue

        while True:  # back to the last packed item that is worth leaving out
            depth -= 1
            if depth < 0:
                return Outcome(count, work, EXACT)
            if packed[depth]:
                packed[depth] = False
                room += weights[depth]
                profit -= profits[depth]
                if weight_from[depth] > room and profit + profit_from[depth + 1] > incumbent:
                    break
        depth += 1
    return Outcome(count, work, OUT_OF_WORK)


@inlined
def keep_solution(task: Task, workspace: Workspace, packed: Integers) -> int:
    """Make `packed` the chosen items if they are wanted, and give the work that took."""
    if not task.trace:
        return 0
    for item in range(task.items):
        workspace.chosen[workspace.origins[item]] = packed[item]
    return task.items // 2
