"""SimpleBranch's count without visiting most of its nodes.

Call *slack* the profit that a node may still forgo and yet beat the incumbent. An item is left
out only if its profit is below the slack. The walk's other test, that the remaining items do not
all fit, never decides: if they did, packing them has just brought the slack to zero.

So a subtree depends only on its depth, room and slack. Its size is remembered (see `memo`), and
the last levels are counted by table (see `bottom`) once the instance has proved costly.
"""

from typing import Annotated, NamedTuple

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.jit import kernel
from knapnumba.compiled.lanes import LANE_MAX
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
from knapnumba.solvers.memo import (
    UNKNOWN,
    open_memo,
    recall,
    remember,
    saturating_add,
    step_cost,
)
from knapnumba.solvers.scratch import Rows, Words, carve
from knapnumba.solvers.simplebranch import bottom
from knapnumba.solvers.simplebranch.walk import keep_solution

_WORK_BEFORE_TABLE = 150


class _Arrays(NamedTuple):
    packed: Annotated[Integers, Rows()]  # the stack: one decision for each depth
    count_on_entry: Annotated[Integers, Rows()]
    subsets: Annotated[Integers, Rows(bottom.SUBSET_ROWS)]  # while the table is built
    by_weight: Annotated[Narrow, Words(bottom.HALF_WORDS)]
    by_profit: Annotated[Narrow, Words(bottom.HALF_WORDS)]


@kernel
def count(task: Task, workspace: Workspace) -> Outcome:
    items, weights, profits = task.items, workspace.weights, workspace.profits
    arrays = carve(_Arrays, workspace)
    packed, count_on_entry = arrays.packed, raw(arrays.count_on_entry)
    memo, table = (
        open_memo(workspace.store, items),
        bottom.Table(arrays.by_weight, arrays.by_profit),
    )
    total_weight, slack = 0, 1
    for item in range(items):
        total_weight += weights[item]
        slack += profits[item]
    room = min(task.capacity, total_weight)
    may_tabulate = items >= bottom.LEVELS and max(total_weight + 1, slack) < LANE_MAX
    tabulated = False

    depth = count = work = 0
    improved_above = 0  # the open subtrees at lesser depths saw the incumbent rise
    while not must_stop(work, task, workspace):
        if memo.is_cut_short & task.cramped:
            return Outcome(count, work, OUT_OF_MEMORY)
        count = saturating_add(count, 1)
        work += step_cost(memo)
        if may_tabulate and not tabulated and work > _WORK_BEFORE_TABLE:
            bottom.build_table(table, workspace, items, arrays.subsets)
            tabulated = True
            work += bottom.BUILDING_COST

        improved = depth == items
        if improved:
            below = slack = 0
        elif tabulated and depth == items - bottom.LOW_LEVELS:
            below, slack, best = bottom.search_low_levels(table, profits[depth:], room, slack)
            improved = best != UNKNOWN
            if improved:
                for level in range(bottom.LOW_LEVELS):
                    packed[depth + level] = best >> level & 1
        else:
            below = recall(memo, (depth, room, slack))
            if below == UNKNOWN and tabulated and depth == items - bottom.LEVELS:
                below = bottom.count_all_levels(table, room, slack)
                work += bottom.COUNTING_COST
                if below != UNKNOWN:
                    memo = remember(memo, (depth, room, slack), below, count)
        if improved:
            improved_above = depth
            work += keep_solution(task, workspace, packed)

        if below != UNKNOWN:
            count = saturating_add(count, below)
            if count == MAX_COUNT and not task.trace:
                return Outcome(count, work, SATURATED)
        elif weights[depth] <= room or profits[depth] < slack:
            count_on_entry[depth] = count
            packed[depth] = weights[depth] <= room
            if packed[depth]:
                room -= weights[depth]
            else:
                slack -= profits[depth]
            depth += 1
            continue

        while True:  # back to the last packed item that is worth leaving out
            depth -= 1
            if depth < 0:
                return Outcome(count, work, SATURATED if count == MAX_COUNT else EXACT)
            if packed[depth]:
                room += weights[depth]
                if profits[depth] < slack:
                    break
            else:
                slack += profits[depth]
            if depth < improved_above:
                improved_above = depth
            else:
                memo = remember(memo, (depth, room, slack), count - count_on_entry[depth], count)
        packed[depth] = False
        slack -= profits[depth]
        depth += 1
    return Outcome(count, work, OUT_OF_WORK)
