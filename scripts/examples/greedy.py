"""A wrong contest solution: it packs the most efficient items first, and never looks back."""

import sys

_, room, *numbers = map(int, sys.stdin.read().split())
items = zip(numbers[::2], numbers[1::2], strict=True)
total = 0
for profit, weight in sorted(items, key=lambda item: -item[0] / item[1]):
    if weight <= room:
        room, total = room - weight, total + profit
print(total)
