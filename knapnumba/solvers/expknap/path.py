"""ExpKnap's stack: the nodes from the root down to the one in hand."""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import inlined
from knapnumba.compiled.machine import either
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import Task, Workspace
from knapnumba.solvers.expknap.arrays import NODE_FIELDS, Arrays
from knapnumba.solvers.scratch import carve


class Node(NamedTuple):
    excess: int  # weight less capacity
    profit: int
    left: int  # the next item it may remove
    right: int  # the next item it may add


@inlined
def next_item(node: Node) -> int:
    """A node that is too heavy removes items; any other adds them."""
    return either(node.excess > 0, node.left, node.right)


@inlined
def past_item(node: Node) -> Node:
    """The same node, moved on to the item after its next one."""
    heavy = node.excess > 0
    return Node(node.excess, node.profit, node.left - heavy, node.right + 1 - heavy)


@inlined
def child(node: Node, weight: int, profit: int) -> Node:
    """The node that removes or adds the next item, which has this weight and profit."""
    heavy, after = node.excess > 0, past_item(node)
    excess = node.excess + either(heavy, -weight, weight)
    return Node(excess, node.profit + either(heavy, -profit, profit), after.left, after.right)


@inlined
def save_node(path: Integers, depth: int, node: Node) -> None:
    fields, at = raw(path), depth * NODE_FIELDS
    fields[at], fields[at + 1], fields[at + 2], fields[at + 3] = node


@inlined
def node_at(path: Integers, depth: int) -> Node:
    fields, at = raw(path), depth * NODE_FIELDS
    return Node(fields[at], fields[at + 1], fields[at + 2], fields[at + 3])


@inlined
def keep_solution(task: Task, workspace: Workspace, depth: int) -> int:
    """Note how the path changes the greedy solution, if wanted; give the work that took."""
    if not task.trace:
        return 0
    arrays = carve(Arrays, workspace)
    arrays.changes[0] = depth
    for level in range(depth):
        arrays.changes[level + 1] = arrays.origins[next_item(node_at(arrays.path, level))]
    return depth
