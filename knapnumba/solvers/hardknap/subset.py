"""The cost of a join in a subset sum, from counting repeated sums in place of sorting them.

When profit equals weight, no sum dominates another, so each node of the tree over the left list
holds just the distinct sums of its part. Every node but the root is read once, by a merge. So a
sum costs the depth of its leaf, less the nodes that it shares with the last leaf that made the same
sum: the depth of their lowest common ancestor. A table by weight keeps that last leaf.
"""

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined, view
from knapnumba.compiled.lanes import BYTE_LANES, LANES, nonzero_bytes, wide_at_most
from knapnumba.compiled.machine import bit_length, count_bits, lowest_bit
from knapnumba.compiled.pointers import as_bytes, raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import PARTIAL
from knapnumba.solvers.contract import Task, Workspace
from knapnumba.solvers.hardknap.blocks import (
    MOST_LEFT,
    TABLE_WEIGHTS,
    Arrays,
    Pool,
    Span,
    path_to,
    pool_in,
    states_of,
)
from knapnumba.solvers.scratch import carve

_FEWEST_SUMS = 8
_MOST_RANKED = 128  # sums; more are put in order by reading the whole table
_WEIGHTS_A_SUM = 1024  # with fewer sums, clearing the whole table costs too much

# Each left state's leaf, numbered as in a heap.
_LEAVES = np.array(
    [path_to(states, state)[-1] for states in range(MOST_LEFT + 1) for state in range(states)],
    np.uint8,
)


@inlined
def applies(pool: Pool, left: Span, right: Span, top: int, capacity: int) -> bool:
    sums, heaviest = _sums(left, right), _heaviest(pool, left, right, capacity)
    return (
        left.end - left.start <= MOST_LEFT
        and sums >= _FEWEST_SUMS
        and top + sums + LANES < len(pool.weights)
        and heaviest < TABLE_WEIGHTS
        and (sums <= _MOST_RANKED or heaviest < _WEIGHTS_A_SUM * sums)
    )


@helper
def join(
    pool: Pool, table: np.ndarray, left: Span, right: Span, top: int, capacity: int
) -> tuple[int, int]:
    """Write the joined list to the pool from `top` on. Give its end and its cost."""
    is_small = _sums(left, right) <= _MOST_RANKED
    end, cost = _mark_sums(pool, table, left, right, top, capacity, not is_small)
    weights, profits = raw(pool.weights), raw(pool.profits)
    if is_small:
        for padding in range(end, end + LANES):
            weights[padding] = MAX_COUNT
        for state in range(top, end):
            place = top - 1
            for window in range(top, end, LANES):
                place += count_bits(wide_at_most(pool.weights, window, weights[state]))
            profits[place] = weights[state]
        for state in range(top, end):
            weights[state] = profits[state]
        return end, cost
    for first in range(0, _heaviest(pool, left, right, capacity) + 1, BYTE_LANES):
        marked = nonzero_bytes(table, first)
        while marked:
            weights[top] = profits[top] = first + lowest_bit(marked)
            top, marked = top + 1, marked & marked - 1
    return end, cost


@inlined
def can_end(task: Task, workspace: Workspace, top: int) -> bool:
    """Whether `cost_to_end` applies to the last round."""
    pool, blocks = pool_in(workspace), carve(Arrays, workspace)
    first, second = states_of(blocks, 4), states_of(blocks, 5)
    later = top + _sums(first, second)
    return applies(pool, first, second, top, task.capacity) and applies(
        pool, states_of(blocks, 6), states_of(blocks, 7), later, task.capacity
    )


@helper
def cost_to_end(task: Task, workspace: Workspace, top: int) -> int:
    """Of the last round and the finish, for which the two lists need no order.

    No bound exceeds the capacity. So if a pair fills it, the filter empties the left list.
    Otherwise it keeps the left states that some right one is too heavy for, and the right states
    that fit beside some left one. The finish then costs what `rounds._finish_cost` says.
    """
    pool, blocks, capacity = pool_in(workspace), carve(Arrays, workspace), task.capacity
    first, second = states_of(blocks, 4), states_of(blocks, 5)
    third, fourth = states_of(blocks, 6), states_of(blocks, 7)
    table, has_filter = table_in(workspace), task.variant != PARTIAL
    middle, cost = _mark_sums(pool, table, first, second, top, capacity, False)
    end, more = _mark_sums(pool, table, third, fourth, middle, capacity, has_filter)
    left, right = pool.weights[top:middle], pool.weights[middle:end]
    if not (len(left) and len(right)):
        return cost + more
    left_most, right_most = _greatest(left), _greatest(right)
    left_from, right_up_to = 0, capacity
    if has_filter:
        is_filled = False
        for state in range(len(left)):
            rest = capacity - raw(left)[state]
            is_filled |= (rest <= right_most) & (raw(table)[min(rest, right_most)] != 0)
        left_from, right_up_to = capacity - right_most + 1, capacity - left[0]
        if is_filled or left_most < left_from or right[0] > right_up_to:
            return cost + more
    steps = _between(left, left_from, capacity - right[0])
    return cost + more + steps + _between(right, capacity - left_most + 1, right_up_to)


@inlined
def _mark_sums(
    pool: Pool, table: np.ndarray, left: Span, right: Span, top: int, capacity: int, clear_all: bool
) -> tuple[int, int]:
    """Mark the distinct sums in the table, and list their weights from `top` on, with the lightest
    first. Give the end of that list, and the cost of the join. Unless `clear_all` is set, the
    table's other entries may hold anything."""
    leaf_of = raw(table)
    weights, others = raw(pool.weights), raw(pool.weights[right.start :])
    states, partners = left.end - left.start, right.end - right.start
    heaviest = _heaviest(pool, left, right, capacity)
    if clear_all or heaviest < BYTE_LANES * states * partners:
        for weight in range(heaviest + BYTE_LANES):
            leaf_of[weight] = 0
    else:
        for state in range(left.start, left.end):
            for partner in range(partners):
                leaf_of[min(weights[state] + others[partner], heaviest)] = 0
    leaves = raw(_LEAVES[states * (states - 1) // 2 :])
    cost, end, fitting, differing_bits = states * partners, top, 0, 0
    for state in range(states):
        weight, depth = weights[left.start + state], bit_length(leaves[state]) - 1
        while partners and weight + others[partners - 1] > capacity:
            partners -= 1
        path = leaves[state] << 7 - depth  # a 1, and then each turn from the root
        for partner in range(partners):
            total = weight + others[partner]
            last, leaf_of[total] = leaf_of[total], path
            differing_bits += bit_length(path ^ last)
            weights[end] = total
            end += last == 0
        cost, fitting = cost + depth * partners, fitting + partners
    # Two paths start with one equal bit, and one for each shared node. A path and 0 have none.
    repeats = fitting - (end - top)
    return end, cost - (8 * fitting - differing_bits - repeats)


@view
def table_in(workspace: Workspace) -> np.ndarray:
    return as_bytes(carve(Arrays, workspace).last_leaves)


@inlined
def _sums(left: Span, right: Span) -> int:
    return (left.end - left.start) * (right.end - right.start)


@inlined
def _heaviest(pool: Pool, left: Span, right: Span, capacity: int) -> int:
    return min(pool.weights[left.end - 1] + pool.weights[right.end - 1], capacity)


@inlined
def _greatest(weights: Integers) -> int:
    greatest = 0
    for state in range(len(weights)):
        greatest = max(greatest, raw(weights)[state])
    return greatest


@inlined
def _between(weights: Integers, least: int, most: int) -> int:
    count = 0
    for state in range(len(weights)):
        count += (least <= raw(weights)[state]) & (raw(weights)[state] <= most)
    return count
