"""SimpleBranch node by node: the definition of its count.

Call *slack* the profit that a node may still forgo and yet beat the incumbent. An item is left
out only if its profit is below the slack. The paper's other test, that the remaining items do not
all fit, never decides: if they did, packing them has just brought the slack to zero.
"""

from typing import NamedTuple

from knapnumba.compiled.jit import helper, inlined, solver_kernel
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import EXACT, OUT_OF_WORK, Outcome, Task, Workspace, is_stopped
from knapnumba.solvers.scratch import carve
from knapnumba.solvers.simplebranch.arrays import Arrays


class Search(NamedTuple):
    """The node to visit next. With the decisions above it, it is enough to go on from."""

    depth: int  # how many items are decided; -1 once the search is over
    room: int
    slack: int
    nodes: int
    work: int


@solver_kernel
def walk(task: Task, workspace: Workspace) -> Outcome:
    most_work = min(task.max_work, task.ceiling)  # a step is a node
    search = walk_until(task, workspace, begin(task, workspace), most_work)
    return Outcome(search.nodes, search.work, EXACT if search.depth < 0 else OUT_OF_WORK)


@inlined
def begin(task: Task, workspace: Workspace) -> Search:
    total_weight = total_profit = 0
    for item in range(task.items):
        total_weight += workspace.weights[item]
        total_profit += workspace.profits[item]
    return Search(0, min(task.capacity, total_weight), total_profit + 1, 0, 0)


@helper
def walk_until(task: Task, workspace: Workspace, search: Search, most_work: int) -> Search:
    """Count the nodes visited."""
    weights, profits = raw(workspace.weights), raw(workspace.profits)
    packed = raw(carve(Arrays, workspace).packed)
    depth, room, slack, nodes, work = search
    while work <= most_work and not is_stopped(workspace):
        nodes, work = nodes + 1, work + 1
        if depth == task.items:
            slack, work = 0, work + keep_solution(task, workspace)
        elif weights[depth] <= room:
            packed[depth] = True
            depth, room = depth + 1, room - weights[depth]
            continue
        elif profits[depth] < slack:
            packed[depth] = False
            depth, slack = depth + 1, slack - profits[depth]
            continue

        while True:  # back to the last packed item that is worth leaving out
            depth -= 1
            if depth < 0:
                return Search(depth, room, slack, nodes, work)
            if not packed[depth]:
                slack += profits[depth]
                continue
            room += weights[depth]
            if profits[depth] < slack:
                break
        packed[depth] = False
        depth, slack = depth + 1, slack - profits[depth]
    return Search(depth, room, slack, nodes, work)


@inlined
def keep_solution(task: Task, workspace: Workspace) -> int:
    """Make the packed items the chosen ones if they are wanted, and give the work that took."""
    if not task.trace:
        return 0
    packed = carve(Arrays, workspace).packed
    for item in range(task.items):
        workspace.chosen[workspace.origins[item]] = packed[item]
    return task.items // 2
