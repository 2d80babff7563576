"""Submissions to a contest problem, two right and the rest faulty: `python3 submissions.py NAME`.

The input is the capacity and the number of items, then a weight and a profit for each item. There
are up to 100 items, weights and the capacity go up to 1e5, and profits up to 1e9.
"""

import math
import struct
import sys
from functools import cache

Items = list[tuple[int, int]]


def table(items: Items, capacity: int) -> int:
    best = [0] * (capacity + 1)
    for weight, profit in items:
        pairs = zip(best[weight:], best, strict=False)
        best[weight:] = [old if old > new + profit else new + profit for old, new in pairs]
    return best[capacity]


def vectors(items: Items, capacity: int) -> int:
    import numpy as np

    best = np.zeros(capacity + 1, np.int64)
    for weight, profit in (item for item in items if item[0] <= capacity):
        best[weight:] = np.maximum(best[weight:], best[: capacity + 1 - weight] + profit)
    return int(best[-1])


def _by_efficiency(items: Items, capacity: int) -> Items:
    fitting = (item for item in items if item[0] <= capacity)
    return sorted(fitting, key=lambda item: -item[1] / item[0])


def greedy(items: Items, capacity: int) -> int:
    total = 0
    for weight, profit in _by_efficiency(items, capacity):
        if weight <= capacity:
            capacity, total = capacity - weight, total + profit
    return total


def int32(items: Items, capacity: int) -> int:
    return (table(items, capacity) + 2**31) % 2**32 - 2**31


def float32(items: Items, capacity: int) -> int:
    return int(struct.unpack("f", struct.pack("f", table(items, capacity)))[0])


def never_full(items: Items, capacity: int) -> int:
    return table(items, capacity - 1)


def distinct_items(items: Items, capacity: int) -> int:
    return table(list(set(items)), capacity)


def common_divisor(items: Items, capacity: int) -> int:
    """It rounds the capacity the wrong way."""
    divisor = math.gcd(*(weight for weight, _ in items))
    return table([(weight // divisor, profit) for weight, profit in items], -(-capacity // divisor))


def short_array(items: Items, capacity: int) -> int:
    answers = [0] * 100_000
    answers[capacity] = table(items, capacity)
    return answers[capacity]


def something_fits(items: Items, capacity: int) -> int:
    return max(table(items, capacity), max(p for weight, p in items if weight <= capacity))


def branch_and_bound(items: Items, capacity: int, nodes: float = math.inf) -> int:
    items, best, stack = _by_efficiency(items, capacity), 0, [(0, capacity, 0)]
    while stack and (nodes := nodes - 1) > 0:
        first, room, total = stack.pop()
        best, bound, left = max(best, total), total, room
        for weight, profit in items[first:]:
            bound += profit * min(left, weight) // weight
            if (left := left - weight) <= 0:
                break
        if bound > best:
            weight, profit = items[first]
            stack.append((first + 1, room, total))
            stack += [(first + 1, room - weight, total + profit)] * (weight <= room)
    return best


def stops_early(items: Items, capacity: int) -> int:
    return branch_and_bound(items, capacity, nodes=100_000)


def near_the_break(items: Items, capacity: int) -> int:
    """It packs greedily up to 30 items before the break item, and ignores those 30 after it."""
    items, packed, room = _by_efficiency(items, capacity), 0, capacity
    while packed < len(items) and items[packed][0] <= room:
        packed, room = packed + 1, room - items[packed][0]
    fixed = items[: max(packed - 30, 0)]
    room = capacity - sum(weight for weight, _ in fixed)
    return sum(profit for _, profit in fixed) + table(items[len(fixed) : packed + 30], room)


def beam(items: Items, capacity: int) -> int:
    """It keeps the 2,000 most profitable of the undominated states."""
    states = [(0, 0)]
    for weight, profit in _by_efficiency(items, capacity):
        moved = [
            (load + weight, loss - profit) for load, loss in states if load + weight <= capacity
        ]
        merged, states = sorted(states + moved), []
        for state in merged:
            states += [state] * (not states or state[1] < states[-1][1])
        states = states[-2_000:]
    return -states[-1][1]


def memoised(items: Items, capacity: int) -> int:
    @cache
    def best(first: int, room: int) -> int:
        if first == len(items):
            return 0
        weight, profit = items[first]
        return max(
            best(first + 1, room), best(first + 1, room - weight) + profit if weight <= room else 0
        )

    return best(0, capacity)


CORRECT = [table, vectors]
FAULTY = [greedy, int32, float32, never_full, distinct_items, common_divisor, short_array]
FAULTY += [something_fits, branch_and_bound, stops_early, near_the_break, beam, memoised]

if __name__ == "__main__":
    (solve,) = (one for one in CORRECT + FAULTY if one.__name__ == sys.argv[1])
    capacity, _, *numbers = map(int, sys.stdin.read().split())
    print(solve(list(zip(numbers[::2], numbers[1::2], strict=True)), capacity))
