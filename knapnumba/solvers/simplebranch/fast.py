"""SimpleBranch's count without visiting most of its nodes.

A subtree depends only on its depth, room and slack. Its size is remembered (see `memo`), and the
last levels are counted by table (see `bottom`), for as long as that pays (see `skipping`).
"""

from knapnumba.compiled.jit import inlined, solver_kernel
from knapnumba.compiled.lanes import LANE_MAX
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import PENDING, Outcome, Task, Workspace
from knapnumba.solvers.memo import (
    UNKNOWN,
    Memo,
    after_walking,
    open_memo,
    recall,
    remember,
    saturating_add,
    step_cost,
)
from knapnumba.solvers.scratch import carve
from knapnumba.solvers.simplebranch import bottom
from knapnumba.solvers.simplebranch.arrays import Arrays
from knapnumba.solvers.simplebranch.walk import Search, begin, keep_solution, walk_until
from knapnumba.solvers.skipping import credit, status_of

_FIRST_WALK, _PRICE = 200, 3
_ADVANCE, _ADVANCE_WITH_TABLE = 100, 10_000
_NO_TABLE = -bottom.LEVELS - 1  # as its depth


@solver_kernel
def count(task: Task, workspace: Workspace) -> Outcome:
    root, memo = begin(task, workspace), open_memo(workspace.arena, task.items)
    first_walk = _FIRST_WALK if task.items >= bottom.LEVELS else 2**bottom.LEVELS  # all of it
    search = walk_until(task, workspace, root, min(first_walk, task.max_work))
    table_depth, unknown_above, walked = _NO_TABLE, search.depth, search.work
    if search.depth >= 0 and task.items >= bottom.LEVELS and max(root[1:3]) < LANE_MAX - 1:
        arrays, table_depth = carve(Arrays, workspace), task.items - bottom.LEVELS
        table = bottom.Table(arrays.by_weight, arrays.by_profit)
        bottom.build_table(table, workspace, task.items, arrays.subsets)
    advance = _ADVANCE if table_depth == _NO_TABLE else _ADVANCE_WITH_TABLE

    while True:
        status = status_of(task, workspace, memo, search.nodes, search.work, search.depth < 0)
        if status != PENDING:
            return Outcome(search.nodes, search.work + bottom.BUILDING_COST, status)
        stretch = credit(search.nodes, walked, search.work - walked, _PRICE, advance)
        if stretch > 0:
            until = min(search.work + stretch, task.max_work)
            search, memo, unknown_above = _skip_until(
                task, workspace, search, until, memo, table_depth, unknown_above
            )
        else:
            before = search.work
            search = walk_until(task, workspace, search, min(2 * before, task.max_work))
            memo = after_walking(memo, search.work - before)
            unknown_above, walked = search.depth, walked + search.work - before


@inlined
def _skip_until(
    task: Task,
    workspace: Workspace,
    search: Search,
    most_work: int,
    memo: Memo,
    table_depth: int,
    unknown_above: int,
) -> tuple[Search, Memo, int]:
    """As `walk_until`. The open subtrees at depths less than `unknown_above` are not to be
    remembered: they saw the incumbent rise, or began in a walk."""
    arrays, weights, profits = (
        carve(Arrays, workspace),
        raw(workspace.weights),
        raw(workspace.profits),
    )
    packed, count_on_entry = raw(arrays.packed), raw(arrays.count_on_entry)
    table = bottom.Table(arrays.by_weight, arrays.by_profit)
    depth, room, slack, nodes, work = search
    while work <= most_work:
        nodes, work = saturating_add(nodes, 1), work + step_cost(memo)
        improved = depth == task.items
        if improved:
            below = slack = 0
        elif depth == table_depth + bottom.HIGH_LEVELS:
            low_profits = workspace.profits[depth:]
            below, slack, best = bottom.search_low_levels(table, low_profits, room, slack)
            improved = best != UNKNOWN
            for level in range(bottom.LOW_LEVELS * improved):
                packed[depth + level] = best >> level & 1
        else:
            below = recall(memo, (depth, room, slack))
            if below == UNKNOWN and depth == table_depth:
                below = bottom.count_all_levels(table, room, slack)
                work += bottom.COUNTING_COST
                if below != UNKNOWN:
                    memo = remember(memo, (depth, room, slack), below, nodes)
        if improved:
            unknown_above, work = depth, work + keep_solution(task, workspace)

        if below != UNKNOWN:
            nodes = saturating_add(nodes, below)
        elif weights[depth] <= room or profits[depth] < slack:
            count_on_entry[depth], packed[depth] = nodes, weights[depth] <= room
            if packed[depth]:
                room -= weights[depth]
            else:
                slack -= profits[depth]
            depth += 1
            continue

        while True:  # back to the last packed item that is worth leaving out
            depth -= 1
            if depth < 0:
                return Search(depth, room, slack, nodes, work), memo, 0
            if packed[depth]:
                room += weights[depth]
                if profits[depth] < slack:
                    break
            else:
                slack += profits[depth]
            if depth < unknown_above:
                unknown_above = depth
            else:
                memo = remember(memo, (depth, room, slack), nodes - count_on_entry[depth], nodes)
        packed[depth] = False
        depth, slack = depth + 1, slack - profits[depth]
    return Search(depth, room, slack, nodes, work), memo, unknown_above
