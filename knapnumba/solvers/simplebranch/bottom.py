"""Counting SimpleBranch's last twelve levels by table.

A node is visited exactly when the weight it packs is within the room, and the profit it forgoes
is below the slack (see `fast`). Both only grow along a path, so a node that passes both tests has
ancestors that do, and nodes can be tested without walking to them.

The 510 nodes of the last eight levels are the bits of one vector, in visiting order. Sort the 256
subsets of those items by weight, and keep for each rank the nodes that pack no more; do the same
for forgone profit. A subtree is then two rank searches and an AND. A visited leaf is a better
solution. The four levels above are few enough to test directly, sixteen subtrees in a row.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import (
    LANE_MAX,
    LANES,
    Lanes,
    count_lane_bits,
    count_less,
    lane_sum,
    load,
    spread,
    store,
    where,
)
from knapnumba.compiled.machine import bit_length, count_bits, either
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import SPARE_COLUMNS, Workspace
from knapnumba.solvers.memo import UNKNOWN

LOW_LEVELS, HIGH_LEVELS = 8, 4
LEVELS = LOW_LEVELS + HIGH_LEVELS
BUILDING_COST, COUNTING_COST = 500, 16

_SUBSETS = 2**LOW_LEVELS
SUBSET_ROWS = -(-2 * _SUBSETS // SPARE_COLUMNS)
_FEW_ROOTS = 5
_WORD_BITS = 32
_WORD = 2**_WORD_BITS - 1


def _nodes(levels: int) -> list[tuple[int, int]]:
    """The sets of items (packed, forgone) of all nodes below a root, in visiting order."""
    paths = [f"{path:0{depth}b}" for depth in range(1, levels + 1) for path in range(2**depth)]
    forgone = [(int(path[::-1], 2), 2 ** len(path) - 1) for path in sorted(paths)]
    return [(decided - left_out, left_out) for left_out, decided in forgone]


def _as_vectors(members: np.ndarray) -> Narrow:
    """Each row of booleans, one for each low node, as the bits of a vector."""
    padded = np.pad(members, ((0, 0), (0, LANES * _WORD_BITS - members.shape[1])))
    return np.packbits(padded, axis=1, bitorder="little").view("<i4").astype(np.int32).ravel()


_PACKED, _FORGONE = np.array(_nodes(LOW_LEVELS), np.int32).T.copy()
_NODES_PACKING = _as_vectors(np.arange(_SUBSETS)[:, None] == _PACKED)
_NODES_FORGOING = _as_vectors(np.arange(_SUBSETS)[:, None] == _FORGONE)
_LEAVES = _as_vectors(np.array([_PACKED + _FORGONE == _SUBSETS - 1]))

# The high nodes with the leaves first: those are the roots of the low subtrees.
_HIGH_NODES = sorted(_nodes(HIGH_LEVELS), key=lambda node: -sum(node))
_HIGH_PACKED, _HIGH_FORGONE = np.array(_HIGH_NODES, np.int32).T.copy()

_HIGH, _PIVOTS, _SUMS, _NODES, _BOUNDS, _RANKS, HALF_WORDS = accumulate(
    [0, 2 * LANES, LANES, _SUBSETS, (_SUBSETS + 1) * LANES, LANES, LANES]
)


class Table(NamedTuple):
    """Each half has, at the offsets above: the high nodes' sums, every sixteenth low sum, all the
    low sums rising, for each rank the low nodes that rank lower, and room for `_rank_roots`."""

    by_weight: Narrow
    by_profit: Narrow


@helper
def build_table(table: Table, workspace: Workspace, items: int, scratch: Integers) -> None:
    """Tabulate the last LEVELS items. The instance's totals must fit a lane."""
    first = items - LEVELS
    _build_half(table.by_weight, workspace.weights[first:], _HIGH_PACKED, _NODES_PACKING, scratch)
    _build_half(table.by_profit, workspace.profits[first:], _HIGH_FORGONE, _NODES_FORGOING, scratch)


@helper
def _build_half(
    half: Narrow, values: Integers, high_sets: Narrow, nodes_of: Narrow, scratch: Integers
) -> None:
    half[_PIVOTS - 2] = half[_PIVOTS - 1] = LANE_MAX  # there are 30 high nodes, in 32 lanes
    for node in range(len(high_sets)):
        half[_HIGH + node] = _sum_of(values, high_sets[node], HIGH_LEVELS)

    # Each item doubles the sorted list of (sum, subset) words: merge it with itself plus the item.
    subsets, merged = raw(scratch), raw(scratch[_SUBSETS:])
    subsets[0] = 0
    for level in range(LOW_LEVELS):
        item, size = values[HIGH_LEVELS + level] * _SUBSETS + (1 << level), 1 << level
        without, within = 0, 0
        for place in range(size):
            skip, add = subsets[without], subsets[within] + item
            merged[place] = min(skip, add)
            without += skip < add
            within += skip > add
        whole = subsets[size - 1] + item
        for place in range(size):  # the upper half holds the complements of the lower
            merged[2 * size - 1 - place] = whole - merged[place]
        subsets, merged = merged, subsets

    nodes = spread(0)
    store(half, _NODES, nodes)
    for place in range(_SUBSETS):
        raw(half)[_SUMS + place] = subsets[place] >> LOW_LEVELS
        nodes = nodes | load(nodes_of, (subsets[place] & (_SUBSETS - 1)) * LANES)
        store(half, _NODES + (place + 1) * LANES, nodes)
    for pivot in range(LANES - 1):
        half[_PIVOTS + pivot] = half[_SUMS + (pivot + 1) * LANES]
    half[_SUMS - 1] = LANE_MAX


@inlined
def _sum_of(values: Integers, subset: int, levels: int) -> int:
    total = 0
    for level in range(levels):
        total += either(subset >> level & 1, values[level], 0)
    return total


@inlined
def _nodes_below(half: Narrow, bound: int) -> int:
    """Where the vector of the low nodes with a sum below `bound` is."""
    lower = LANES * count_less(load(half, _PIVOTS), bound)
    lower += count_less(load(half, _SUMS + lower), bound)
    return _NODES + lower * LANES


@inlined
def _rank_roots(half: Narrow, roots: int, bound: int) -> None:
    """For each root, count the low sums that keep it below `bound`; none if it is not visited.

    Each stage takes all the roots, as one root's whole search is a long chain of waits.
    """
    bounds = where(roots, spread(bound) - load(half, _HIGH), spread(0))
    store(half, _BOUNDS, bounds)
    lower = spread(0)
    for pivot in range(LANES - 1):
        lower = where(bounds > raw(half)[_PIVOTS + pivot], lower + LANES, lower)
    store(half, _RANKS, lower)
    for root in range(LANES):
        sums = load(half, _SUMS + raw(half)[_RANKS + root])
        raw(half)[_RANKS + root] += count_less(sums, raw(half)[_BOUNDS + root])


@inlined
def _has_leaf(nodes: Lanes) -> bool:
    return ((nodes & load(_LEAVES, 0)) != 0) > 0


@inlined
def count_all_levels(table: Table, room: int, slack: int) -> int:
    """The nodes visited below a root LEVELS from the bottom; UNKNOWN if one is a leaf."""
    by_weight, by_profit = table
    roots = (load(by_weight, _HIGH) <= room) & (load(by_profit, _HIGH) < slack)
    above = (load(by_weight, _HIGH + LANES) <= room) & (load(by_profit, _HIGH + LANES) < slack)
    count = count_bits(roots) + count_bits(above)
    counts = seen = spread(0)
    if count_bits(roots) > _FEW_ROOTS:
        _rank_roots(by_weight, roots, room + 1)
        _rank_roots(by_profit, roots, slack)
        for root in range(LANES):
            fitting = load(by_weight, _NODES + raw(by_weight)[_RANKS + root] * LANES)
            visited = fitting & load(by_profit, _NODES + raw(by_profit)[_RANKS + root] * LANES)
            counts, seen = counts + count_lane_bits(visited), seen | visited
        roots = 0
    while roots:
        root, roots = _HIGH + bit_length(roots & -roots) - 1, roots & (roots - 1)
        fitting = load(by_weight, _nodes_below(by_weight, room + 1 - raw(by_weight)[root]))
        visited = fitting & load(by_profit, _nodes_below(by_profit, slack - raw(by_profit)[root]))
        counts, seen = counts + count_lane_bits(visited), seen | visited
    return UNKNOWN if _has_leaf(seen) else count + lane_sum(counts)


@inlined
def search_low_levels(
    table: Table, profits: Integers, room: int, slack: int
) -> tuple[int, int, int]:
    """Search below a root LOW_LEVELS from the bottom, whose items have these profits.

    Gives the nodes visited, the slack left, and the set packed by the last leaf (or UNKNOWN).
    Each leaf lowers the slack, for the nodes after it only.
    """
    by_weight, by_profit = table
    fitting, hopeful = _nodes_below(by_weight, room + 1), _nodes_below(by_profit, slack)
    all_visited = load(by_weight, fitting) & load(by_profit, hopeful)
    if not _has_leaf(all_visited):
        return lane_sum(count_lane_bits(all_visited)), slack, UNKNOWN

    count, best = 0, UNKNOWN
    for word in range(LANES):
        ahead = _WORD
        while ahead:
            visited = by_weight[fitting + word] & by_profit[hopeful + word] & ahead
            leaves = visited & _LEAVES[word]
            up_to_first_leaf = leaves ^ (leaves - 1)
            count += count_bits(visited & up_to_first_leaf)
            ahead &= ~up_to_first_leaf
            if leaves:
                leaf = word * _WORD_BITS + bit_length(up_to_first_leaf) - 1
                best, slack = _PACKED[leaf], _sum_of(profits, _FORGONE[leaf], LOW_LEVELS)
                hopeful = _nodes_below(by_profit, slack)
    return count, slack, best
