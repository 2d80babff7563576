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
from knapnumba.compiled.lanes import LANE_MAX, LANES, load, maximum, spread, store, where
from knapnumba.compiled.machine import bit_length, count_bits, raw
from knapnumba.solvers.hardknap.blocks import Pool, Span

_MOST_LEFT = 64
_FEWEST_SUMS, _MOST_SUMS = 96, 2**16

# A sum is one word that sorts rightly: its weight, its profit negated, and its left state.
_PROFIT_SHIFT, _WEIGHT_SHIFT = 8, 40
_WEIGHT_BITS = 22
_DIGITS = 2 ** (_WEIGHT_BITS // 2)


def _ancestors(states: int, state: int) -> int:
    """A left state's ancestors as lane masks: 16 bits for the top four levels of the tree, 16 for
    the levels below, and then which of the sixteen subtrees those are in."""
    masks, subtree = [0, 0], 0
    start, end, depth, node = 0, states, 0, 1
    while end - start > 1:
        if depth == 4:
            subtree, node = node - LANES, 1
        masks[depth // 4] |= 1 << (node - 1)
        middle = (start + end) // 2
        start, end = (start, middle) if state < middle else (middle, end)
        depth, node = depth + 1, 2 * node + (state >= middle)
    return masks[0] | masks[1] << LANES | subtree << 2 * LANES


_ANCESTORS = np.array(
    [_ancestors(states, state) for states in range(_MOST_LEFT + 1) for state in range(states)]
)


@inlined
def applies(pool: Pool, left: Span, right: Span, top: int) -> bool:
    """Whether the join is large enough to gain, and its numbers small enough to pack."""
    states = left.end - left.start
    sums = states * (right.end - right.start)
    return (
        4 <= states <= _MOST_LEFT
        and _FEWEST_SUMS <= sums <= _MOST_SUMS
        and top + sums <= len(pool.weights)
        and pool.weights[left.end - 1] + pool.weights[right.end - 1] < 1 << _WEIGHT_BITS
        and pool.profits[left.end - 1] + pool.profits[right.end - 1] < LANE_MAX
    )


@helper
def join(
    pool: Pool, left: Span, right: Span, top: int, capacity: int, lanes: Narrow
) -> tuple[int, int]:
    """Write the joined list to the pool from `top` on. Give its end and its cost."""
    weights, profits = raw(pool.weights), raw(pool.profits)
    states = left.end - left.start
    ancestors = raw(_ANCESTORS[states * (states - 1) // 2 :])
    fitting = _sorted_sums(pool, left, right, top, capacity, lanes)
    # Forming the sums costs one each, and the fitting ones are the leaves' results.
    cost = states * (right.end - right.start) + fitting

    if states > LANES:
        for subtree in range(LANES):
            store(lanes, subtree * LANES, spread(-1))
        for at in range(top, top + fitting):
            nodes, profit = (
                ancestors[_left_state(weights[at])] >> LANES,
                spread(_profit(weights[at])),
            )
            row = (nodes >> LANES) * LANES
            best = load(lanes, row)
            cost += count_bits((profit > best) & nodes)
            store(lanes, row, where(nodes, maximum(best, profit), best))

    best, end = spread(-1), top
    for at in range(top, top + fitting):
        word = weights[at]
        nodes, profit = ancestors[_left_state(word)], spread(_profit(word))
        survives_in = (profit > best) & nodes
        best = where(nodes, maximum(best, profit), best)
        cost += count_bits(survives_in)
        weights[end], profits[end] = word >> _WEIGHT_SHIFT, _profit(word)
        end += survives_in & 1
    return end, cost - (end - top)  # no merge reads the root's result


@inlined
def _sorted_sums(
    pool: Pool, left: Span, right: Span, top: int, capacity: int, lanes: Narrow
) -> int:
    """Sort the sums that fit into pool.weights from `top` on, and give their number."""
    weights, profits = raw(pool.weights), raw(pool.profits)
    sums, spare = pool.weights[top:], pool.profits[top:]
    heaviest = min(capacity, weights[left.end - 1] + weights[right.end - 1])
    bits = (bit_length(heaviest) + 1) // 2
    low_digits, high_digits = lanes[: 1 << bits], lanes[_DIGITS : _DIGITS + (1 << bits)]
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


@inlined
def _profit(word: int) -> int:
    return ~word >> _PROFIT_SHIFT & LANE_MAX


@inlined
def _left_state(word: int) -> int:
    return word & (1 << _PROFIT_SHIFT) - 1
