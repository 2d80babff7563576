"""The result and the cost of a join from one sort, in place of all its merges.

The halving of the left list forms a tree. The result at a node of that tree is the undominated
sums of its part with the right list, whatever merges led there, and the cost needs only the
lengths of those results. Take all sums by rising weight, the more profitable first: a sum is in a
node's result exactly when it is more profitable than every earlier sum under that node. So keep
each node's best profit in a vector lane, and test a sum against all its ancestors at once.
"""

import numpy as np

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import (
    LANE_MAX,
    LANES,
    Lanes,
    lane_sum,
    load,
    maximum,
    spread,
    store,
    where,
)
from knapnumba.compiled.machine import bit_length
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.hardknap.blocks import DIGITS, Arrays, Pool, Span, pool_in
from knapnumba.solvers.scratch import carve

_MOST_LEFT = 64
_FEWEST_SUMS, MOST_SUMS = 96, 2**16

# A sum is one word that sorts rightly: its weight, its profit negated, and its left state.
_PROFIT_SHIFT, _WEIGHT_SHIFT = 8, 40


def _ancestors(states: int, state: int) -> tuple[int, int, int]:
    """A left state's ancestors as lane masks: those in the upper four levels of the tree, those
    below, and which of the sixteen subtrees those are in."""
    masks, subtree = [0, 0], 0
    start, end, depth, node = 0, states, 0, 1
    while end - start > 1:
        if depth == 4:
            subtree, node = node - LANES, 1
        masks[depth // 4] |= 1 << (node - 1)
        middle = (start + end) // 2
        start, end = (start, middle) if state < middle else (middle, end)
        depth, node = depth + 1, 2 * node + (state >= middle)
    return masks[0], masks[1], subtree


_UPPER, _LOWER, _SUBTREE = np.array(
    [_ancestors(states, state) for states in range(_MOST_LEFT + 1) for state in range(states)],
    np.uint16,
).T.copy()


@inlined
def applies(pool: Pool, left: Span, right: Span, top: int) -> bool:
    """Whether the join is large enough to gain, and its numbers small enough to pack."""
    states = left.end - left.start
    sums = states * (right.end - right.start)
    return (
        4 <= states <= _MOST_LEFT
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
    upper, lower, subtrees = raw(_UPPER[first:]), raw(_LOWER[first:]), raw(_SUBTREE[first:])
    fitting = _sorted_sums(pool, left, right, top, capacity, arrays)

    for subtree in range(LANES):
        store(arrays.lower_best, subtree * LANES, spread(-1))
    lengths, upper_best, root_best, end = spread(0), spread(-1), -1, top
    for at in range(top, top + fitting):
        word = weights[at]
        state, profit = word & (1 << _PROFIT_SHIFT) - 1, ~word >> _PROFIT_SHIFT & LANE_MAX
        upper_best, lengths = _enter(profit, upper[state], upper_best, lengths)
        if states > LANES:
            row = subtrees[state] * LANES
            lower_best, lengths = _enter(
                profit, lower[state], load(arrays.lower_best, row), lengths
            )
            store(arrays.lower_best, row, lower_best)
        weights[end], profits[end] = word >> _WEIGHT_SHIFT, profit
        end += profit > root_best
        root_best = max(root_best, profit)
    # Forming each sum costs one, and merges read every result but the root's: the leaves' too.
    return end, states * (right.end - right.start) + fitting + lane_sum(lengths) - (end - top)


@inlined
def _enter(profit: int, nodes: int, best: Lanes, lengths: Lanes) -> tuple[Lanes, Lanes]:
    """Offer a sum to the results of these nodes."""
    raised = where(nodes, maximum(best, spread(profit)), best)
    return raised, where(raised > best, lengths + 1, lengths)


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
