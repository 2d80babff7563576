"""Counting a small ExpKnap subtree level by level, sixteen nodes at a time.

While the incumbent stands and the core does not grow, no node's test depends on the order of the
visits. So the count is the walk's, or else this gives up at the first node that would raise the
incumbent or look outside the core, and the caller walks on.
"""

from knapnumba.arrays import Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANE_MAX, LANES, compress, load, spread, store, take, where
from knapnumba.compiled.machine import count_bits, raw
from knapnumba.solvers.contract import Task, Workspace
from knapnumba.solvers.expknap.core import Items
from knapnumba.solvers.expknap.path import Node
from knapnumba.solvers.memo import UNKNOWN

_WIDEST_LEVEL = 2**13
_FIELD = _WIDEST_LEVEL + 3 * LANES
_EXCESS, _GAIN, _LEFT, _LEVEL = 0, _FIELD, 2 * _FIELD, 3 * _FIELD


@helper
def gain_limit(task: Task, workspace: Workspace) -> int:
    """All products in a small subtree fit a lane if its root's gain is smaller than this.

    No excess is larger than the heaviest item, and the gain moves by one profit a level.
    """
    heaviest = richest = 1
    for item in range(task.items):
        heaviest = max(heaviest, workspace.weights[item])
        richest = max(richest, workspace.profits[item])
    return LANE_MAX // heaviest - LANES * richest


@inlined
def is_small(node: Node, first: int, last: int) -> bool:
    """Whether the core's items that `node` has not decided fit one vector."""
    return (node.left - first + 1) + (last - node.right + 1) <= LANES


@helper
def count_below(
    items: Items, first: int, last: int, node: Node, gain: int, lanes: Narrow
) -> tuple[int, int]:
    """The nodes visited below a small `node` (or UNKNOWN), and the work done."""
    # The undecided items side by side. In level d, a node's right item is d + 1 after its left.
    on_left = node.left - first + 1
    undecided = on_left + last - node.right + 1
    for lane in range(undecided):
        item = first + lane if lane < on_left else node.right + lane - on_left
        raw(lanes)[lane], raw(lanes)[LANES + lane] = items.weights[item], items.profits[item]
    weights, profits = load(lanes, 0), load(lanes, LANES)

    level, next_level = 2 * LANES, 2 * LANES + _LEVEL
    store(lanes, level + _EXCESS, spread(node.excess))
    store(lanes, level + _GAIN, spread(gain))
    store(lanes, level + _LEFT, spread(on_left - 1))
    width, span, count, work = 1, 1, 0, 0
    while width:
        filled = next_level
        for at in range(level, level + width, LANES):
            live = (1 << min(level + width - at, LANES)) - 1
            excesses, gains = load(lanes, at + _EXCESS), load(lanes, at + _GAIN)
            lefts = load(lanes, at + _LEFT)
            heavy = excesses > 0
            item = where(heavy, lefts, lefts + span)
            weight, profit = take(weights, item), take(profits, item)
            promising = (gains * weight >= excesses * profit) & live
            child_excesses = where(heavy, excesses - weight, excesses + weight)
            child_gains = where(heavy, gains - profit, gains + profit)

            outside = ((item < 0) | (item >= undecided)) & live
            if outside | ((child_excesses <= 0) & (child_gains >= 0) & promising):
                return UNKNOWN, work

            # A promising node goes on past the item, and so does its new child.
            found = count_bits(promising)
            lefts = compress(promising, where(heavy, lefts - 1, lefts))
            store(lanes, filled + _EXCESS, compress(promising, excesses))
            store(lanes, filled + _GAIN, compress(promising, gains))
            store(lanes, filled + _LEFT, lefts)
            store(lanes, filled + found + _EXCESS, compress(promising, child_excesses))
            store(lanes, filled + found + _GAIN, compress(promising, child_gains))
            store(lanes, filled + found + _LEFT, lefts)
            filled += 2 * found
            count += found
            work += 2
        width, span = filled - next_level, span + 1
        level, next_level = next_level, level
        if width > _WIDEST_LEVEL // 2:
            return UNKNOWN, work
    return count, work
