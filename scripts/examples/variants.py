"""Six variants of the knapsack problem: `python3 variants.py NAME reference|faulty|validator`.

The input is the number of items and the capacity, and then the items, each with its weight first.
A function's docstring is the fault that it has when asked to. STATEMENTS has the options of
`knapnumba stress` for each.
"""

import sys
from collections import Counter

Numbers = list[int]


def ways_to_pay(coins: Numbers, _: Numbers, amount: int, faulty: bool) -> int:
    """The array of coins is one short."""
    ways = [1] + [0] * amount
    for coin in coins[: 24 if faulty else None]:
        for paid in range(amount + 1 - coin):
            ways[paid + coin] += ways[paid]
    return ways[amount]


def best_in_order(weights: Numbers, profits: Numbers, capacity: int, faulty: bool) -> int:
    """It combines at most eight different weights."""
    packings = [(0, 0, 0)] * (capacity + 1)  # the profit, the kinds of weight, and the last kind
    for weight, profit in zip(weights, profits, strict=True):
        for room in range(capacity, weight - 1, -1):
            total, kinds, last = packings[room - weight]
            better = total + profit, kinds + (last != weight), weight
            if better > packings[room] and not (faulty and better[1] > 8):
                packings[room] = better
    return packings[capacity][0]


def count_sums(weights: Numbers, _: Numbers, capacity: int, faulty: bool) -> int:
    """The array of weights is one short."""
    sums = 1
    for weight in weights[: 99 if faulty else None]:
        sums |= sums << weight
    return (sums % (2 << capacity)).bit_count()


def best_in_band(weights: Numbers, profits: Numbers, capacity: int, faulty: bool) -> int:
    """The table has room for an excess of 2 for each item, where the band allows 3."""
    best = {(0, 0): 0}  # by the number of items, and their excess over the first weight
    for weight, profit in zip(weights, profits, strict=True):
        for (count, excess), total in list(best.items()):
            key = count + 1, excess + weight - weights[0]
            if key[0] * weights[0] + key[1] <= capacity and not (faulty and key[1] > 2 * 40):
                best[key] = max(best.get(key, 0), total + profit)
    return max(best.values())


def count_subsets(weights: Numbers, _: Numbers, capacity: int, faulty: bool) -> int:
    """It counts in 32 bits."""
    halves = Counter([0]), Counter([0])
    for index, weight in enumerate(weights):
        half = halves[index % 2]
        half.update(
            {load + weight: ways for load, ways in half.items() if load + weight <= capacity}
        )
    count = sum(ways * halves[1][capacity - load] for load, ways in halves[0].items())
    return count % 2**32 if faulty else count


def least_cost(weights: Numbers, costs: Numbers, amount: int, faulty: bool) -> int:
    """The table of costs is one short."""
    covered = [0] * (30 * 100 + 1 - faulty)  # the most that each cost can buy
    for weight, cost in zip(weights, costs, strict=True):
        covered[cost:] = map(max, covered[cost:], [old + weight for old in covered])
    return next((cost for cost, most in enumerate(covered) if most >= amount), -1)


def _ranges(items: int, weight: str, profit: int | None, capacity: str) -> dict[str, object]:
    ranges = {"items": (1, items), "weight": f"1..{weight}", "capacity": f"1..{capacity}"}
    if profit is None:
        return ranges | {"layout": "n c / {w}"}
    return ranges | {"layout": "n c / {w p /}", "profit": (1, profit)}


# For each: the solution, what the statement promises of the weights and capacity, and its ranges.
STATEMENTS = {
    "coins": (
        ways_to_pay,
        lambda w, c: w == sorted(set(w)) and ways_to_pay(w, [], c, faulty=False) < 2**31,
        _ranges(25, "5000", None, "5000"),
    ),
    "rising": (best_in_order, lambda w, _: w == sorted(w), _ranges(50, "1000", 1000, "2000")),
    "distinct": (count_sums, lambda w, _: len(set(w)) == len(w), _ranges(100, "1e4", None, "1e5")),
    "band": (
        best_in_band,
        lambda w, _: all(w[0] <= weight <= w[0] + 3 for weight in w),
        _ranges(40, "1e9", 10**7, "1e9"),
    ),
    "subsets": (count_subsets, None, _ranges(36, "1e9", None, "1e9")),
    "cover": (least_cost, lambda w, c: sum(w) >= c, _ranges(30, "1e6", 100, "1e7")),
}

if __name__ == "__main__":
    (solve, is_legal, options), role = STATEMENTS[sys.argv[1]], sys.argv[2]
    _, capacity, *numbers = map(int, sys.stdin.read().split())
    weights, profits = (numbers[::2], numbers[1::2]) if "profit" in options else (numbers, numbers)
    if role == "validator":
        sys.exit(is_legal is not None and not is_legal(weights, capacity))
    print(solve(weights, profits, capacity, role == "faulty"))
