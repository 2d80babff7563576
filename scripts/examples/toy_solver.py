"""A small branch and bound, as a pattern for a built-in solver. See docs/architecture.md."""

from typing import Annotated, NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import solver_kernel
from knapnumba.compiled.machine import product_exceeds
from knapnumba.solvers.contract import EXACT, OUT_OF_WORK, Outcome, Task, Workspace, must_stop
from knapnumba.solvers.scratch import Rows, carve


class Arrays(NamedTuple):
    packed: Annotated[Integers, Rows(1)]  # the stack of packed items


@solver_kernel
def walk(task: Task, workspace: Workspace) -> Outcome:
    weights, profits, packed = workspace.weights, workspace.profits, carve(Arrays, workspace).packed
    room = task.capacity
    profit = best = depth = item = nodes = 0
    while not must_stop(nodes, task, workspace) and nodes <= task.ceiling:
        nodes += 1
        if profit > best:
            best = profit
            if task.trace:
                workspace.chosen[: task.items] = 0
                for level in range(depth):
                    workspace.chosen[workspace.origins[packed[level]]] = 1
        # The bound fills the room at this item's profit per weight.
        if item < task.items and product_exceeds(room, profits[item], best - profit, weights[item]):
            if weights[item] <= room:
                packed[depth], depth = item, depth + 1
                room, profit = room - weights[item], profit + profits[item]
        elif depth:
            depth -= 1
            item = packed[depth]
            room, profit = room + weights[item], profit - profits[item]
        else:
            return Outcome(operations=nodes, work=nodes, status=EXACT)
        item += 1
    return Outcome(operations=nodes, work=nodes, status=OUT_OF_WORK)
