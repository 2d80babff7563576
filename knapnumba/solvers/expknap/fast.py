"""ExpKnap's count without visiting most of its nodes.

What is left of a node's loop, from its next item on, depends only on the node and on its profit
relative to the incumbent. So each turn of a loop is a stack frame here, and its size is remembered
(see `memo`): loops then share their tails. Growing the core never moves an item already in it,
and a remembered subtree has done its growing, so skipping it leaves the same core.

That pays when items repeat. When they do not, small subtrees are counted in vector lanes instead
(see `breadth`); on a CPU without the instructions for that, a small instance is simply walked.
"""

from knapnumba.compiled.jit import inlined, kernel
from knapnumba.compiled.lanes import CAN_PERMUTE
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    SATURATED,
    Outcome,
    Task,
    Workspace,
    must_stop,
)
from knapnumba.solvers.expknap import breadth, core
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
from knapnumba.solvers.expknap.walk import walk
from knapnumba.solvers.memo import (
    UNKNOWN,
    open_memo,
    recall,
    remember,
    saturating_add,
    step_cost,
)
from knapnumba.solvers.scratch import carve

_CHEAP_WORK = 400  # most random instances end sooner, and should pay for no shortcut
_FEW_REPEATS, _WALKED_ITEMS = 10, 22


@kernel
def count(task: Task, workspace: Workspace) -> Outcome:
    greedy, incumbent, first, last = core.start(task, workspace)
    if greedy.break_item > task.items:
        return Outcome(0, 0, EXACT)
    items, arrays = core.items_in(workspace), carve(Arrays, workspace)
    path, count_on_entry, in_child = arrays.path, raw(arrays.count_on_entry), raw(arrays.in_child)
    memo = open_memo(workspace.store, (task.items + 2) ** 2)
    survey = breadth.Survey(0, 0, False)
    costly = core_at_hand = False

    node = Node(greedy.excess, greedy.profit, greedy.break_item - 1, greedy.break_item)
    depth, count, work, status = 0, 1, 0, OUT_OF_WORK
    improved_above = 0  # the open frames at lesser depths saw the incumbent rise
    while not must_stop(work, task, workspace):
        if memo.is_cut_short & task.cramped:
            return Outcome(count, work, OUT_OF_MEMORY)
        item, gain = next_item(node), node.profit - incumbent - 1
        if not first <= item <= last:
            first, last = core.grow(items, greedy, incumbent, task.capacity, first, last, item)
            core_at_hand = False
        weight, profit = raw(items.weights)[item], raw(items.profits)[item]

        if core.is_promising(node.excess, gain, weight, profit):
            work += step_cost(memo)
            if not costly and work > _CHEAP_WORK:
                survey, costly = breadth.survey(task, workspace), True
                if not CAN_PERMUTE and survey.reach > _FEW_REPEATS and task.items <= _WALKED_ITEMS:
                    return walk(task, workspace)
            key = _key(task, node, incumbent, survey)
            below = recall(memo, key) if costly else UNKNOWN
            undecided = node.left + task.items + 1 - node.right
            is_small = undecided <= survey.reach and abs(gain) < survey.gain_limit
            if CAN_PERMUTE and below == UNKNOWN and is_small:
                if not core_at_hand:
                    breadth.copy_core(workspace, first, last)
                    core_at_hand = True
                below, spent = breadth.count_below(workspace, node, gain, survey.subset_sum)
                work += spent
                if below != UNKNOWN:
                    memo = remember(memo, key, below, count)
            if below == UNKNOWN:
                save_node(path, depth, node)
                count_on_entry[depth], in_child[depth] = count, True
                depth += 1
                node = child(node, weight, profit)
                count = saturating_add(count, 1)
                if (node.excess <= 0) & (node.profit > incumbent):
                    incumbent, improved_above = node.profit, depth
                    work += keep_solution(task, workspace, depth, node)
                continue
            count = saturating_add(count, below)
            if count == MAX_COUNT and not task.trace:
                break

        while depth > 0 and not in_child[depth - 1]:  # close the turns of a finished loop
            depth -= 1
            if depth < improved_above:
                improved_above = depth
            elif costly:
                key = _key(task, node_at(path, depth), incumbent, survey)
                memo = remember(memo, key, count - count_on_entry[depth], count)
        if depth == 0:
            status = SATURATED if count == MAX_COUNT else EXACT
            break
        in_child[depth - 1] = False
        node = past_item(node_at(path, depth - 1))
    core.apply_changes(workspace)
    return Outcome(count, work, SATURATED if count == MAX_COUNT and not task.trace else status)


@inlined
def _key(task: Task, node: Node, incumbent: int, survey: breadth.Survey) -> tuple[int, int, int]:
    """In a subset sum every item is promising until the capacity is filled, and then none is. So
    a promising node's subtree keeps its size under a better incumbent."""
    gain = 0 if survey.subset_sum else node.profit - incumbent
    return node.left * (task.items + 2) + node.right, node.excess, gain
