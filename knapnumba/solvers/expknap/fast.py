"""ExpKnap's count without visiting most of its nodes.

What is left of a node's loop, from its next item on, depends only on the node and on its profit
relative to the incumbent. So the size of each such *turn* is remembered (see `memo`), and loops
share their tails. Growing the core never moves an item already in it, and a remembered turn has
done its growing, so skipping it leaves the same core. Small turns that are not remembered are
counted in vector lanes (see `breadth`). All this goes on only while it pays (see `skipping`).

Subset sums have a better way of their own (see `subset`).
"""

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import inlined, solver_kernel
from knapnumba.compiled.lanes import CAN_PERMUTE
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import (
    EXACT,
    PENDING,
    Outcome,
    Task,
    Workspace,
    is_subset_sum,
)
from knapnumba.solvers.expknap import breadth, core, subset
from knapnumba.solvers.expknap.arrays import TURN_FIELDS, Arrays
from knapnumba.solvers.expknap.path import (
    child,
    keep_solution,
    next_item,
    node_at,
    past_item,
    save_node,
)
from knapnumba.solvers.expknap.walk import Search, begin, walk_until
from knapnumba.solvers.memo import (
    UNKNOWN,
    Key,
    Memo,
    after_walking,
    open_memo,
    recall,
    remember,
    saturating_add,
    step_cost,
)
from knapnumba.solvers.ordering import is_promising
from knapnumba.solvers.scratch import carve
from knapnumba.solvers.skipping import credit, status_of

_FIRST_STEPS_AN_ITEM = 10  # most random instances end sooner, and pay for no shortcut
_PRICE, _ADVANCE = 1, 100

# An open turn: the depth of its loop, its key, and the count when it began.
_DEPTH, _POSITION, _EXCESS, _GAIN, _COUNT_BEFORE = range(5)


@solver_kernel
def count(task: Task, workspace: Workspace) -> Outcome:
    greedy, search = begin(task, workspace)
    if search.depth == 0 and is_subset_sum(task, workspace):
        outcome = subset.count(task, workspace, greedy, search)
    else:
        until = min(_FIRST_STEPS_AN_ITEM * task.items, task.max_work)
        search = walk_until(task, workspace, greedy, search, until)
        outcome = Outcome(search.nodes, search.work, EXACT)
        if search.depth >= 0:
            outcome = _skip_or_walk(task, workspace, greedy, search)
    core.apply_changes(workspace)
    return outcome


@inlined
def _skip_or_walk(task: Task, workspace: Workspace, greedy: core.Greedy, search: Search) -> Outcome:
    memo, top, walked = open_memo(workspace.arena, (task.items + 2) ** 2), 0, search.work
    survey = breadth.survey(task, workspace)
    advance = _ADVANCE + survey.is_hopeful * 4 * task.items**2
    while True:
        status = status_of(task, workspace, memo, search.nodes, search.work, search.depth < 0)
        if status != PENDING:
            return Outcome(search.nodes, search.work, status)
        stretch = credit(search.nodes, walked, search.work - walked, _PRICE, advance)
        if stretch > 0:
            until = min(search.work + stretch, task.max_work)
            search, memo, top = _skip_until(
                task, workspace, greedy, search, until, memo, top, survey
            )
        else:
            before = search.work
            search = walk_until(task, workspace, greedy, search, min(2 * before, task.max_work))
            memo = after_walking(memo, search.work - before)
            top, walked = 0, walked + search.work - before


@inlined
def _skip_until(
    task: Task,
    workspace: Workspace,
    greedy: core.Greedy,
    search: Search,
    most_work: int,
    memo: Memo,
    top: int,
    survey: breadth.Survey,
) -> tuple[Search, Memo, int]:
    """As `walk_until`. The turns that began under this incumbent are on a stack, up to `top`."""
    items, arrays = core.items_in(workspace), carve(Arrays, workspace)
    node, depth, incumbent, first, last, nodes, work = search
    core_at_hand = False
    while depth >= 0 and work <= most_work:
        item, gain = next_item(node), node.profit - incumbent - 1
        if not first <= item <= last:
            first, last = core.grow(items, greedy, incumbent, task.capacity, first, last, item)
            core_at_hand = False
        weight, profit = raw(items.weights)[item], raw(items.profits)[item]

        if is_promising(node.excess, gain, weight, profit):
            key = node.left * (task.items + 2) + node.right, node.excess, gain
            size, work = recall(memo, key), work + step_cost(memo)
            if size == UNKNOWN:
                top = _open_turn(arrays.turns, top, depth, key, nodes)
                if CAN_PERMUTE and breadth.reaches(survey, task, node, gain):
                    if not core_at_hand:
                        breadth.copy_core(workspace, first, last)
                    size, spent = breadth.count_below(workspace, node, gain)
                    core_at_hand, work = True, work + spent
            if size == UNKNOWN:
                save_node(arrays.path, depth, node)
                node, depth, nodes = (
                    child(node, weight, profit),
                    depth + 1,
                    saturating_add(nodes, 1),
                )
                if (node.excess <= 0) & (node.profit > incumbent):
                    incumbent, top = node.profit, 0
                    work += keep_solution(task, workspace, depth)
                continue
            nodes = saturating_add(nodes, size)

        memo, top = _close_turns(arrays.turns, top, depth, memo, nodes)
        depth -= 1
        if depth >= 0:
            node = past_item(node_at(arrays.path, depth))
    return Search(node, depth, incumbent, first, last, nodes, work), memo, top


@inlined
def _open_turn(turns: Integers, top: int, depth: int, key: Key, nodes: int) -> int:
    fields = raw(turns)
    fields[top + _DEPTH], fields[top + _COUNT_BEFORE] = depth, nodes
    fields[top + _POSITION], fields[top + _EXCESS], fields[top + _GAIN] = key
    return top + TURN_FIELDS


@inlined
def _close_turns(turns: Integers, top: int, depth: int, memo: Memo, nodes: int) -> tuple[Memo, int]:
    """Remember the turns of the loop that has ended at this depth."""
    fields = raw(turns)
    while top and fields[top - TURN_FIELDS + _DEPTH] == depth:
        top -= TURN_FIELDS
        key = fields[top + _POSITION], fields[top + _EXCESS], fields[top + _GAIN]
        memo = remember(memo, key, nodes - fields[top + _COUNT_BEFORE], nodes)
    return memo, top
