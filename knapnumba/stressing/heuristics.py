"""Common wrong algorithms. Each gives the profit that it finds.

A trap is an input on which that is below the optimum. They are stronger than most submissions, so
what defeats them defeats those too.
"""

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.engine.optimum import Budget, optimum, pack
from knapnumba.instances.constraints import Case
from knapnumba.instances.greedy import greedy_order

QUICK = Budget(2_000_000, 64)

_MOST_SWAPS = 20


def greedy(case: Case) -> int:
    """The best of packing by efficiency, by profit and by weight, each followed by swaps."""
    weights, profits, _ = _by_efficiency(case)
    orders = np.arange(len(weights)), np.argsort(-profits), np.argsort(weights)
    return max(_with_swaps(weights[order], profits[order], case.capacity) for order in orders)


def core(case: Case, reach: int) -> int:
    """Exact among the items within `reach` of the break item, and greedy for the others."""
    weights, profits, middle = _by_efficiency(case)
    first, last = max(middle - reach, 0), middle + reach
    room = case.capacity - int(weights[:first].sum())
    inside = optimum(weights[first:last], profits[first:last], room, QUICK)
    return int(profits[:first].sum()) + inside.profit


def beam(case: Case, width: int) -> int:
    """A dynamic program that keeps only the most profitable of its undominated states."""
    loads = gains = np.zeros(1, np.int64)
    weights, profits, _ = _by_efficiency(case)
    for weight, profit in zip(weights, profits, strict=True):
        fits = np.searchsorted(loads, case.capacity - weight, side="right")
        loads = np.append(loads, loads[:fits] + weight)
        gains = np.append(gains, gains[:fits] + profit)
        order = np.argsort(loads, kind="stable")
        loads, gains = loads[order], gains[order]
        is_useful = np.append(True, gains[1:] > np.maximum.accumulate(gains)[:-1])
        is_useful[:-1] &= (loads[1:] > loads[:-1]) | (gains[1:] <= gains[:-1])
        loads, gains = loads[is_useful][-width:], gains[is_useful][-width:]
    return int(gains[-1])


def truncated_search(case: Case, work: int) -> int:
    """A branch and bound that gives up after so many steps."""
    weights, profits = case.items.T
    engine = KernelEngine(plan_for("expknap-part", "auto", work, 1, trace=True), 1)
    return pack(weights, profits, case.capacity, engine).profit


def _by_efficiency(case: Case) -> tuple[Integers, Integers, int]:
    """The items that could be packed, and the position of the break item among them."""
    weights, profits = case.items[case.items[:, 0] <= case.capacity].T
    order, packed = greedy_order(weights, profits, case.capacity)
    return weights[order], profits[order], packed


def _with_swaps(weights: Integers, profits: Integers, room: int) -> int:
    is_packed = np.zeros(len(weights), bool)
    for _ in range(_MOST_SWAPS):
        for item in np.flatnonzero(~is_packed & (weights <= room)):
            if weights[item] <= room:
                is_packed[item], room = True, room - int(weights[item])
        inside, outside = np.flatnonzero(is_packed)[-200:], np.flatnonzero(~is_packed)[:200]
        fits = weights[outside] - weights[inside, np.newaxis] <= room
        gains = np.where(fits, profits[outside] - profits[inside, np.newaxis], 0)
        if gains.max(initial=0) == 0:
            break
        leaves, enters = np.unravel_index(gains.argmax(), gains.shape)
        is_packed[inside[leaves]], is_packed[outside[enters]] = False, True
        room += int(weights[inside[leaves]] - weights[outside[enters]])
    return int(profits[is_packed].sum())
