"""HardKnap's schedule: join the blocks in rounds until two are left, then match those."""

from knapnumba.compiled.jit import helper, inlined, solver_kernel
from knapnumba.compiled.lanes import LANES
from knapnumba.compiled.machine import bit_length
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import PARTIAL
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    Outcome,
    Task,
    Workspace,
    is_subset_sum,
    must_stop,
)
from knapnumba.solvers.hardknap import subset
from knapnumba.solvers.hardknap.blocks import (
    Arrays,
    Pool,
    Span,
    choose_state,
    pool_in,
    states_of,
)
from knapnumba.solvers.hardknap.bounds import filter_round
from knapnumba.solvers.hardknap.join import join
from knapnumba.solvers.scratch import carve

_LONGEST = 2**30  # of a list, in a product that must not overflow


@solver_kernel
def run(task: Task, workspace: Workspace) -> Outcome:
    """Count the cost of all joins and of the finish. The filter is free, but takes work."""
    pool, blocks = pool_in(workspace), carve(Arrays, workspace)
    blocks.weight_before[0] = blocks.profit_before[0] = 0
    for item in range(task.items):
        blocks.weight_before[item + 1] = blocks.weight_before[item] + workspace.weights[item]
        blocks.profit_before[item + 1] = blocks.profit_before[item] + workspace.profits[item]
    if blocks.weight_before[task.items] <= task.capacity:
        for item in range(task.items):
            workspace.chosen[item] = 1
        return Outcome(0, 0, EXACT)
    if 2 * task.items > len(pool.weights):
        return Outcome(0, 0, OUT_OF_MEMORY)

    # In a subset sum no bound exceeds the capacity. Once that is filled, the filter empties every
    # block but the last, and joins with an empty list are free.
    is_subset = task.fast and not task.trace and is_subset_sum(task, workspace)
    enough = task.capacity if is_subset else MAX_COUNT

    width = 1 << bit_length(task.items) - 1
    top = _lay_out_items(task, workspace, width)
    round_start = count = filter_work = incumbent = 0
    while True:
        least = count + _sums_in(blocks, width) if task.ceiling < MAX_COUNT else 0
        if least > task.ceiling:
            return Outcome(least, count + filter_work, OUT_OF_WORK)
        if is_subset and width == 2 and task.items >= 4 and subset.can_end(task, workspace, top):
            count += subset.cost_to_end(task, workspace, top)
            return Outcome(count, count + filter_work, EXACT)
        for block in range(width, 2 * width):
            if blocks.end_item[block] - blocks.first_item[block] > 1:
                left, right = states_of(blocks, 2 * block), states_of(blocks, 2 * block + 1)
                blocks.start[block] = top
                top, count, status = join(task, workspace, left, right, top, count, is_subset)
                blocks.end[block] = top
                if status != EXACT:
                    return Outcome(count, count + filter_work, status)
        if task.variant != PARTIAL:
            if top + 2 * (top - round_start) + LANES > len(pool.weights):
                return Outcome(count, count + filter_work, OUT_OF_MEMORY)
            incumbent, work = filter_round(
                task, workspace, width, Span(round_start, top), incumbent, enough
            )
            filter_work += work
            if incumbent >= enough:
                return Outcome(count, count + filter_work, EXACT)
            if must_stop(filter_work, task, workspace):
                return Outcome(count, count + filter_work, OUT_OF_WORK)
        if width <= 2:
            break
        width, round_start = width // 2, top

    if width == 2:  # a single item that does not fit leaves nothing to choose
        left, right = states_of(blocks, 2), states_of(blocks, 3)
        if task.fast and not task.trace:
            count += _finish_cost(pool, left, right, task.capacity)
        else:
            count += _finish(task, workspace, left, right, incumbent)
    return Outcome(count, count + filter_work, EXACT)


@inlined
def _sums_in(blocks: Arrays, width: int) -> int:
    """The least that a round costs: each join forms every sum of a left and a right state."""
    sums = 0
    for block in range(width, 2 * width):
        if blocks.end_item[block] - blocks.first_item[block] > 1:
            left, right = states_of(blocks, 2 * block), states_of(blocks, 2 * block + 1)
            sums += min(left.end - left.start, _LONGEST) * min(right.end - right.start, _LONGEST)
            sums = min(sums, _LONGEST**2)
    return sums


@helper
def _lay_out_items(task: Task, workspace: Workspace, width: int) -> int:
    """Give every block its items, and each single item its states. Give the pool's top.

    The opening round has `width` blocks: pairs at both ends and single items between them.
    """
    pool, blocks = pool_in(workspace), carve(Arrays, workspace)
    pairs = task.items - width
    item = top = 0
    for place in range(width):
        block = width + place
        paired = place < pairs // 2 or place >= width - (pairs + 1) // 2
        blocks.first_item[block], blocks.end_item[block] = item, item + 1 + paired
        for single in range(2 * block, 2 * block + 2) if paired else range(block, block + 1):
            blocks.first_item[single], blocks.end_item[single] = item, item + 1
            pool.weights[top], pool.weights[top + 1] = 0, workspace.weights[item]
            pool.profits[top], pool.profits[top + 1] = 0, workspace.profits[item]
            blocks.start[single] = top
            top += 1 + (workspace.weights[item] <= task.capacity)
            blocks.end[single] = top
            item += 1
    for block in range(width - 1, 0, -1):
        blocks.first_item[block] = blocks.first_item[2 * block]
        blocks.end_item[block] = blocks.end_item[2 * block + 1]
    return top


@helper
def _finish(task: Task, workspace: Workspace, left: Span, right: Span, incumbent: int) -> int:
    """Walk up the left list and down the right one for the best pair. Give the steps taken."""
    weights, profits = pool_in(workspace)
    one, other, steps = left.start, right.end - 1, 0
    best_one = best_other = -1
    while one < left.end and other >= right.start:
        steps += 1
        if weights[one] + weights[other] > task.capacity:
            other -= 1
            continue
        if profits[one] + profits[other] > incumbent:
            incumbent, best_one, best_other = profits[one] + profits[other], one, other
        one += 1
    if task.trace and best_one >= 0:
        choose_state(workspace, 2, best_one)
        choose_state(workspace, 3, best_other)
    return steps


@inlined
def _finish_cost(pool: Pool, left: Span, right: Span, capacity: int) -> int:
    """The steps of `_finish`. Each passes one state: a left state once it finds a partner, and
    a right state once it is too heavy for a left state that the walk reaches."""
    if left.start == left.end or right.start == right.end:
        return 0
    weights, steps = raw(pool.weights), 0
    for one in range(left.start, left.end):
        steps += weights[one] + weights[right.start] <= capacity
    for other in range(right.start, right.end):
        steps += weights[other] + weights[left.end - 1] > capacity
    return steps
