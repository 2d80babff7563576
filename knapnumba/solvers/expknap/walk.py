"""ExpKnap node by node: the definition of its count."""

from typing import NamedTuple

from knapnumba.compiled.jit import helper, inlined, solver_kernel
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import EXACT, OUT_OF_WORK, Outcome, Task, Workspace, is_stopped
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
from knapnumba.solvers.ordering import is_promising
from knapnumba.solvers.scratch import carve


class Search(NamedTuple):
    """Where a search stands. With the path, it is enough to go on from."""

    node: Node
    depth: int  # -1 once the search is over
    incumbent: int
    first: int  # the core's ends
    last: int
    nodes: int
    work: int


@solver_kernel
def walk(task: Task, workspace: Workspace) -> Outcome:
    greedy, search = begin(task, workspace)
    search = walk_until(task, workspace, greedy, search, min(task.max_work, task.ceiling))
    core.apply_changes(workspace)
    return Outcome(search.nodes, search.work, EXACT if search.depth < 0 else OUT_OF_WORK)


@inlined
def begin(task: Task, workspace: Workspace) -> tuple[core.Greedy, Search]:
    """The search at its root. If all items fit, it is over without one."""
    greedy, incumbent, first, last = core.start(task, workspace)
    root = Node(greedy.excess, greedy.profit, greedy.break_item - 1, greedy.break_item)
    nodes = int(greedy.break_item <= task.items)
    return greedy, Search(root, nodes - 1, incumbent, first, last, nodes, 0)


@helper
def walk_until(
    task: Task, workspace: Workspace, greedy: core.Greedy, search: Search, most_work: int
) -> Search:
    """Count the nodes visited. Each loops over its next items while they are promising."""
    items, path = core.items_in(workspace), carve(Arrays, workspace).path
    node, depth, incumbent, first, last, nodes, work = search
    while depth >= 0 and work <= most_work and not is_stopped(workspace):
        item = next_item(node)
        if not first <= item <= last:
            first, last = core.grow(items, greedy, incumbent, task.capacity, first, last, item)
        weight, profit = raw(items.weights)[item], raw(items.profits)[item]

        if is_promising(node.excess, node.profit - incumbent - 1, weight, profit):
            save_node(path, depth, node)
            node, depth, nodes, work = child(node, weight, profit), depth + 1, nodes + 1, work + 1
            if (node.excess <= 0) & (node.profit > incumbent):
                incumbent = node.profit
                work += keep_solution(task, workspace, depth)
        else:
            depth -= 1
            if depth >= 0:
                node = past_item(node_at(path, depth))
    return Search(node, depth, incumbent, first, last, nodes, work)
