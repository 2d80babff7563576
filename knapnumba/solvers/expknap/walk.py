"""ExpKnap node by node: the definition of its count."""

from knapnumba.compiled.jit import kernel
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import EXACT, OUT_OF_WORK, Outcome, Task, Workspace, must_stop
from knapnumba.solvers.expknap import core
from knapnumba.solvers.expknap.arrays import Arrays
from knapnumba.solvers.expknap.path import (
    Node,
    child,
    keep_solution,
    next_item,
    node_at,
    past_item,
    save_node,
)
from knapnumba.solvers.scratch import carve


@kernel
def walk(task: Task, workspace: Workspace) -> Outcome:
    """Count the nodes visited. Each loops over its next items while they are promising."""
    greedy, incumbent, first, last = core.start(task, workspace)
    if greedy.break_item > task.items:
        return Outcome(0, 0, EXACT)
    items, path = core.items_in(workspace), carve(Arrays, workspace).path

    node = Node(greedy.excess, greedy.profit, greedy.break_item - 1, greedy.break_item)
    depth, count, work, status = 0, 1, 0, OUT_OF_WORK
    while not must_stop(work, task, workspace):
        item = next_item(node)
        if not first <= item <= last:
            first, last = core.grow(items, greedy, incumbent, task.capacity, first, last, item)
        weight, profit = raw(items.weights)[item], raw(items.profits)[item]

        if core.is_promising(node.excess, node.profit - incumbent - 1, weight, profit):
            save_node(path, depth, node)
            depth += 1
            node = child(node, weight, profit)
            count += 1
            work += 1
            if (node.excess <= 0) & (node.profit > incumbent):
                incumbent = node.profit
                work += keep_solution(task, workspace, depth, node)
        elif depth > 0:
            depth -= 1
            node = past_item(node_at(path, depth))
        else:
            status = EXACT
            break
    core.apply_changes(workspace)
    return Outcome(count, work, status)
