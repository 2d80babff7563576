"""A contest-style solution: branch and bound with the fractional bound.

It reads "n capacity" and then "profit weight" lines, and prints the optimum. The count of nodes on
standard error is the one line added for knapnumba.
"""

import sys


def solve(items: list[tuple[int, int]], capacity: int) -> tuple[int, int]:
    items = sorted(items, key=lambda item: -item[0] / item[1])
    best = nodes = 0

    def bound(depth: int, room: int, value: int) -> int:
        for profit, weight in items[depth:]:
            if weight > room:
                return value + profit * room // weight
            room, value = room - weight, value + profit
        return value

    def visit(depth: int, room: int, value: int) -> None:
        nonlocal best, nodes
        nodes += 1
        best = max(best, value)
        if depth < len(items) and bound(depth, room, value) > best:
            profit, weight = items[depth]
            if weight <= room:
                visit(depth + 1, room - weight, value + profit)
            visit(depth + 1, room, value)

    visit(0, capacity, 0)
    return best, nodes


if __name__ == "__main__":
    _, capacity, *numbers = map(int, sys.stdin.read().split())
    best, nodes = solve(list(zip(numbers[::2], numbers[1::2], strict=True)), capacity)
    print(best)
    print(nodes, file=sys.stderr)
