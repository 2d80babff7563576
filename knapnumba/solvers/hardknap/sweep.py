"""The result and the cost of a join from one sort, in place of all its merges.

The halving of the left list forms a tree. The result at a node of that tree is the undominated
sums of its part with the right list, whatever merges led there, and the cost needs only the
lengths of those results. Take all sums by rising weight, the more profitable first: a sum is in a
node's result exactly when it is more profitable than every earlier sum under that node. So keep
each node's best profit, and test a sum against its ancestors: the upper ones at once, in lanes.
"""

import numpy as np

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import (
    LANE_MAX,
    LANES,
    lane_sum,
    maximum,
    spread,
    where,
)
from knapnumba.compiled.machine import bit_length
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.hardknap.blocks import (
    DIGITS,
    MOST_LEFT,
    Arrays,
    Pool,
    Span,
    path_to,
    pool_in,
)
from knapnumba.solvers.scratch import carve

_FEWEST_SUMS, MOST_SUMS = 96, 2**16

# A sum is one word that sorts rightly: its weight, its profit negated, and its left state.
_PROFIT_SHIFT, _WEIGHT_SHIFT = 8, 40


def _ancestors(states: int, state: int) -> tuple[int, int, int]:
    """A left state's ancestors, numbered as a heap: a lane mask of those in the upper four levels
    of the tree, and the two below those, each 0 if there is none."""
    *path, _ = path_to(states, state)
    fifth, sixth, *_ = *path[4:], 0, 0
    return sum(1 << node for node in path[:4]), fifth, sixth


_UPPER, _FIFTH, _SIXTH = np.array(
    [_ancestors(states, state) for states in range(MOST_LEFT + 1) for state in range(states)],
    np.uint16,
).T.copy()


@inlined
def applies(pool: Pool, left: Span, right: Span, top: int) -> bool:
    """Whether the join is large enough to gain, and its numbers small enough to pack."""
    states = left.end - left.start
    sums = states * (right.end - right.start)
    return (
        4 <= states <= MOST_LEFT
        and _FEWEST_SUMS <= sums <= MOST_SUMS
        and top + sums <= len(pool.weights)
        and pool.weights[left.end - 1] + pool.weights[right.end - 1] < DIGITS**2
        and pool.profits[left.end - 1] + pool.profits[right.end - 1] < LANE_MAX
    )


@helper
def join(workspace: Workspace, left: Span, right: Span, top: int, capacity: int) -> tuple[int, int]:
    """Write the joined list to the pool from `top` on. Give its end and its cost."""
    pool, arrays = pool_in(workspace), carve(Arrays, workspace)
    weights, profits = raw(pool.weights), raw(pool.profits)
    states = left.end - left.start
    first = states * (states - 1) // 2
    upper, fifth, sixth = raw(_UPPER[first:]), raw(_FIFTH[first:]), raw(_SIXTH[first:])
    fitting = _sorted_sums(pool, left, right, top, capacity, arrays)

    for node in range(MOST_LEFT):
        raw(arrays.lower_best)[node] = -1 if node else LANE_MAX
    upper_lengths, upper_best, lower_lengths, root_best, end = spread(0), spread(-1), 0, -1, top
    for at in range(top, top + fitting):
        word = weights[at]
        state, profit = word & (1 << _PROFIT_SHIFT) - 1, ~word >> _PROFIT_SHIFT & LANE_MAX
        raised = where(upper[state], maximum(upper_best, spread(profit)), upper_best)
        upper_lengths = where(raised > upper_best, upper_lengths + 1, upper_lengths)
        upper_best = raised
        if states > LANES:
            lower_lengths += _enters(arrays.lower_best, fifth[state], profit)
            lower_lengths += _enters(arrays.lower_best, sixth[state], profit)
        weights[end], profits[end] = word >> _WEIGHT_SHIFT, profit
        end += profit > root_best
        root_best = max(root_best, profit)
    # Forming each sum costs one, and merges read every result but the root's: the leaves' too.
    merged = fitting + lane_sum(upper_lengths) + lower_lengths - (end - top)
    return end, states * (right.end - right.start) + merged


@inlined
def _enters(best: Narrow, node: int, profit: int) -> bool:
    """Offer a sum to this node's result."""
    before = raw(best)[node]
    raw(best)[node] = max(before, profit)
    return profit > before


@inlined
def _sorted_sums(
    pool: Pool, left: Span, right: Span, top: int, capacity: int, arrays: Arrays
) -> int:
    """Sort the sums that fit into pool.weights from `top` on, and give their number."""
    weights, profits = raw(pool.weights), raw(pool.profits)
    sums, spare = pool.weights[top:], pool.profits[top:]
    heaviest = min(capacity, weights[left.end - 1] + weights[right.end - 1])
    bits = (bit_length(heaviest) + 1) // 2
    low_digits, high_digits = arrays.low_digits[: 1 << bits], arrays.high_digits[: 1 << bits]
    for digit in range(1 << bits):
        low_digits[digit] = high_digits[digit] = 0

    for other in range(right.start, right.end):
        spare[other - right.start] = _pack(weights[other], -profits[other])
    size, partners = 0, right.end - right.start
    for state in range(left.start, left.end):
        while partners and weights[state] + weights[right.start + partners - 1] > capacity:
            partners -= 1
        word = _pack(weights[state], LANE_MAX - profits[state]) + state - left.start
        for partner in range(partners):
            total = word + raw(spare)[partner]
            raw(sums)[size + partner] = total
            raw(low_digits)[total >> _WEIGHT_SHIFT & (1 << bits) - 1] += 1
            raw(high_digits)[total >> _WEIGHT_SHIFT + bits] += 1
        size += partners

    _distribute(sums[:size], spare, low_digits, _WEIGHT_SHIFT)
    _distribute(spare[:size], sums, high_digits, _WEIGHT_SHIFT + bits)
    words = raw(sums)
    for at in range(1, size):  # an insertion sort settles the few sums of equal weight
        word, place = words[at], at
        if words[place - 1] > word:
            while place and words[place - 1] > word:
                words[place] = words[place - 1]
                place -= 1
            words[place] = word
    return size


@inlined
def _distribute(words: Integers, target: Integers, digit_counts: Narrow, shift: int) -> None:
    """One stable pass of a radix sort."""
    places, place = raw(digit_counts), 0
    for digit in range(len(digit_counts)):
        places[digit], place = place, place + places[digit]
    for at in range(len(words)):
        word = raw(words)[at]
        digit = word >> shift & len(digit_counts) - 1
        place = places[digit]
        raw(target)[place] = word
        places[digit] = place + 1


@inlined
def _pack(weight: int, negated_profit: int) -> int:
    return (weight << _WEIGHT_SHIFT) + (negated_profit << _PROFIT_SHIFT)
