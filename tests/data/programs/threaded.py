"""Correct; it maps its input, and recurses in a thread that needs more than 2 MiB of stack."""

import mmap
import sys
import threading
from functools import cache

n, c, *numbers = map(int, mmap.mmap(0, 0, access=mmap.ACCESS_READ).read().split())
sys.setrecursionlimit(10**6)


@cache
def best(item, room):
    if item >= n:
        return 0 if item == n + 15_000 else best(item + 1, 0)
    profit, weight = numbers[2 * item : 2 * item + 2]
    return max(best(item + 1, room), best(item + 1, room - weight) + profit if weight <= room else 0)


threading.Thread(target=lambda: print(best(0, c))).start()
