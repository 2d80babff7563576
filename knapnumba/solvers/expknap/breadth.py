"""Counting a small ExpKnap subtree level by level, sixteen nodes at a time.

While the incumbent stands and the core does not grow, no node's test depends on the order of the
visits. So the count is the walk's, or else this gives up at the first node that would raise the
incumbent or look at an item not at hand, and the caller walks on.

Every node of a level has passed the same number of items. A lane holds its excess times 16 plus
how many of those were on the left, and a second vector holds its gain.
"""

from typing import NamedTuple

import numpy as np

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import (
    CAN_PERMUTE,
    LANE_MAX,
    LANES,
    Lanes,
    first_lanes,
    load,
    spread,
    store,
    store_where,
    take,
    where,
)
from knapnumba.compiled.machine import count_bits
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import Task, Workspace
from knapnumba.solvers.expknap.arrays import LEVEL_WORDS, MOST_LANE_ITEMS, WIDEST_LEVEL, Arrays
from knapnumba.solvers.expknap.path import Node
from knapnumba.solvers.memo import UNKNOWN
from knapnumba.solvers.scratch import carve

_SHIFT, _MOST_SAMPLED = 4, 32
_ALL, _LAST_LANE = 2**LANES - 1, 2 ** (LANES - 1)
_ABSENT = -1  # the weight of an item that is not at hand
_TAKING = np.array([0xAAAA, 0xCCCC, 0xF0F0, 0xFF00])  # lane i follows the path that i's bits spell


class Window(NamedTuple):
    """The next items on each side, nearest first. Weights are shifted as an excess is."""

    left_weights: Lanes
    left_profits: Lanes
    right_weights: Lanes
    right_profits: Lanes


class Survey(NamedTuple):
    """Which subtrees of an instance to count here."""

    reach: int  # those with at most this many undecided items ...
    gain_limit: int  # ... whose root's gain is smaller than this, so that all numbers fit a lane
    is_hopeful: bool  # most of the tree is within reach, or items repeat


@helper
def survey(task: Task, workspace: Workspace) -> Survey:
    """The fewer kinds of item there are, the more is better left to the memo."""
    weights, profits = raw(workspace.weights), raw(workspace.profits)
    heaviest = richest = 0
    for item in range(task.items):
        heaviest, richest = max(heaviest, weights[item]), max(richest, profits[item])
    sampled, kinds = min(task.items, _MOST_SAMPLED), 0
    stride = task.items // sampled
    for item in range(sampled):
        is_new = True
        for earlier in range(item):
            is_new &= weights[earlier * stride] != weights[item * stride]
        kinds += is_new
    reach = min(max(20 * kinds // sampled, 4), 17)
    is_hopeful = (CAN_PERMUTE and task.items <= reach + 7) or 2 * kinds <= sampled
    if task.items > MOST_LANE_ITEMS or heaviest >= LANE_MAX >> _SHIFT + 2:
        return Survey(0, 0, is_hopeful)
    # No excess is larger than the heaviest item, and the gain moves by one profit a level.
    return Survey(reach, LANE_MAX // heaviest - reach * min(richest, LANE_MAX), is_hopeful)


@inlined
def reaches(survey: Survey, task: Task, node: Node, gain: int) -> bool:
    undecided = node.left + task.items + 1 - node.right
    return undecided <= survey.reach and abs(gain) < survey.gain_limit


@helper
def copy_core(workspace: Workspace, first: int, last: int) -> None:
    """Put the core at hand. A guard gets no weight, which is never promising."""
    arrays = carve(Arrays, workspace)
    for item in range(first, last + 1):
        weight, profit = arrays.weights[item] if arrays.profits[item] else 0, arrays.profits[item]
        mirrored = MOST_LANE_ITEMS + 1 - item
        arrays.right_weights[item] = arrays.left_weights[mirrored] = weight << _SHIFT
        arrays.right_profits[item] = arrays.left_profits[mirrored] = profit
    store(arrays.right_weights, last + 1, spread(_ABSENT))
    store(arrays.left_weights, MOST_LANE_ITEMS + 2 - first, spread(_ABSENT))


@helper
def count_below(workspace: Workspace, node: Node, gain: int) -> tuple[int, int]:
    """The nodes visited below a promising node (or UNKNOWN), and the work done."""
    arrays, mirrored = carve(Arrays, workspace), MOST_LANE_ITEMS + 1 - node.left
    window = Window(
        where(_LAST_LANE, spread(_ABSENT), load(arrays.left_weights, mirrored)),
        load(arrays.left_profits, mirrored),
        where(_LAST_LANE, spread(_ABSENT), load(arrays.right_weights, node.right)),
        load(arrays.right_profits, node.right),
    )

    # The first levels have few nodes, so they stay in one vector, each in several lanes.
    states, gains = spread(node.excess << _SHIFT), spread(gain)
    live, count = _ALL, 0
    for depth in range(len(_TAKING)):
        live, trouble, states, children, child_gains = _advance(window, depth, live, states, gains)
        if trouble:
            return UNKNOWN, depth
        count += count_bits(live & (1 << (1 << depth)) - 1)
        states = where(_TAKING[depth], children, states)
        gains = where(_TAKING[depth], child_gains, gains)

    level, next_level = 0, LEVEL_WORDS
    store_where(arrays.states, level, live, states)
    store_where(arrays.gains, level, live, gains)
    width, depth, work = count_bits(live), len(_TAKING), len(_TAKING)
    while width:
        filled = next_level
        for at in range(level, level + width, LANES):
            live, gains = first_lanes(level + width - at), load(arrays.gains, at)
            promising, trouble, states, children, child_gains = _advance(
                window, depth, live, load(arrays.states, at), gains
            )
            if trouble:
                return UNKNOWN, work
            found = count_bits(promising)
            store_where(arrays.states, filled, promising, states)
            store_where(arrays.states, filled + found, promising, children)
            store_where(arrays.gains, filled, promising, gains)
            store_where(arrays.gains, filled + found, promising, child_gains)
            filled += 2 * found
            work += 1
        width, depth = filled - next_level, depth + 1
        count += width // 2
        level, next_level = next_level, level
        if width > WIDEST_LEVEL // 2:
            return UNKNOWN, work
    return count, work


@inlined
def _advance(
    window: Window, depth: int, live: int, states: Lanes, gains: Lanes
) -> tuple[int, int, Lanes, Lanes, Lanes]:
    """Test each node's next item. Give the lanes that are promising and those that need the
    walk, the nodes moved past the item, and their children with their gains."""
    heavy = states >= LANES
    on_right = spread(depth) - states  # `take` reads only the low four bits
    weights = where(heavy, take(window.left_weights, states), take(window.right_weights, on_right))
    passed = where(heavy, states + 1, states)
    children = where(heavy, passed - weights, passed + weights)
    profits = where(heavy, take(window.left_profits, states), take(window.right_profits, on_right))
    promising = (weights > 0) & live & (gains * (weights >> _SHIFT) >= (states >> _SHIFT) * profits)
    child_gains = where(heavy, gains - profits, gains + profits)
    trouble = ((weights < 0) & live) | ((child_gains >= 0) & (children < LANES) & promising)
    return promising, trouble, passed, children, child_gains
