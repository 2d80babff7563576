"""Joining two lists of states by halving the left one and merging: the definition of the cost."""

from knapnumba.compiled.jit import inlined
from knapnumba.compiled.machine import either
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    Task,
    Workspace,
    must_stop,
)
from knapnumba.solvers.hardknap import subset, sweep
from knapnumba.solvers.hardknap.blocks import Arrays, Pool, Span, pool_in
from knapnumba.solvers.scratch import carve

_MERGE = -1  # on the stack of parts: both halves are joined, so merge their results


@inlined
def join(
    task: Task, workspace: Workspace, left: Span, right: Span, top: int, count: int, is_subset: bool
) -> tuple[int, int, int]:
    """Write the joined list to the pool from `top` on. Give its end, the count and a status.
    `is_subset` allows the shortcut for subset sums."""
    pool, arrays = pool_in(workspace), carve(Arrays, workspace)
    part_starts, part_ends = arrays.part_starts, arrays.part_ends
    result_starts = arrays.result_starts
    part_starts[0], part_ends[0] = left
    parts, results = int(left.end > left.start), 0
    while parts:
        parts -= 1
        part = Span(part_starts[parts], part_ends[parts])
        if count > task.ceiling or must_stop(count, task, workspace):
            return top, count, OUT_OF_WORK
        if task.can_grow and top + sweep.MOST_SUMS > len(pool.weights):
            return top, count, OUT_OF_MEMORY

        if part.start == _MERGE:
            results -= 1
            start, middle = result_starts[results - 1], result_starts[results]
            if 2 * top - start > len(pool.weights):
                return top, count, OUT_OF_MEMORY
            count += top - start
            top = _merge(pool, start, middle, top)
        elif is_subset and subset.applies(pool, part, right, top, task.capacity):
            result_starts[results] = top
            results += 1
            top, cost = subset.join(
                pool, subset.table_in(workspace), part, right, top, task.capacity
            )
            count += cost
        elif task.fast and sweep.applies(pool, part, right, top):
            result_starts[results] = top
            results += 1
            top, cost = sweep.join(workspace, part, right, top, task.capacity)
            count += cost
        elif part.end - part.start == 1:
            if top + right.end - right.start > len(pool.weights):
                return top, count, OUT_OF_MEMORY
            result_starts[results] = top
            results += 1
            count += right.end - right.start
            top = _add_to_each(pool, part.start, right, top, task.capacity)
        else:
            middle = (part.start + part.end) // 2
            part_starts[parts] = _MERGE
            part_starts[parts + 1], part_ends[parts + 1] = middle, part.end
            part_starts[parts + 2], part_ends[parts + 2] = part.start, middle
            parts += 3
    return top, count, EXACT


@inlined
def _add_to_each(pool: Pool, state: int, others: Span, top: int, capacity: int) -> int:
    weights, profits = raw(pool.weights), raw(pool.profits)
    weight, profit = weights[state], profits[state]
    for other in range(others.start, others.end):
        if weight + weights[other] > capacity:
            break
        weights[top], profits[top] = weight + weights[other], profit + profits[other]
        top += 1
    return top


@inlined
def _merge(pool: Pool, start: int, middle: int, end: int) -> int:
    """Replace two neighbouring lists by their undominated states, and give the new end."""
    weights, profits = raw(pool.weights), raw(pool.profits)
    one, other, top, best_profit = start, middle, end, -1
    while (one < middle) & (other < end):
        # Lighter first, and at equal weights the more profitable: it will hide the other.
        from_one = weights[one] < weights[other] + (profits[one] > profits[other])
        profit = either(from_one, profits[one], profits[other])
        weights[top], profits[top] = min(weights[one], weights[other]), profit
        top += profit > best_profit
        best_profit = max(best_profit, profit)
        one += from_one
        other += not from_one
    rest = Span(one, middle) if one < middle else Span(other, end)
    for state in range(rest.start, rest.end):
        weights[top], profits[top] = weights[state], profits[state]
        top += profits[state] > best_profit
    for offset in range(top - end):
        weights[start + offset], profits[start + offset] = (
            weights[end + offset],
            profits[end + offset],
        )
    return start + top - end
