"""Slow, obvious twins of the solvers: recursive, on Python's unbounded integers.

Each takes a list of (weight, profit) and a capacity, and gives the count.
"""

from fractions import Fraction
from functools import cache

from tests import reference_modern


def optimum(items, capacity):
    best = {0: 0}
    for weight, profit in items:
        for load, value in list(best.items()):
            if load + weight <= capacity:
                best[load + weight] = max(best.get(load + weight, 0), value + profit)
    return max(best.values())


def by_efficiency(items):
    return sorted(items, key=lambda item: -Fraction(item[1], item[0]))


def weight_of(items):
    return sum(weight for weight, _ in items)


def profit_of(items):
    return sum(profit for _, profit in items)


def simplebranch(items, capacity, memoize=lambda visit: visit):
    items = by_efficiency(items)

    @memoize
    def visit(depth, room, profit, best):
        if depth == len(items):
            return 1, profit
        nodes, (weight, gain) = 1, items[depth]
        if weight <= room:
            below, best = visit(depth + 1, room - weight, profit + gain, best)
            nodes += below
        if weight_of(items[depth:]) > room and profit + profit_of(items[depth + 1 :]) > best:
            below, best = visit(depth + 1, room, profit, best)
            nodes += below
        return nodes, best

    return visit(0, capacity, 0, -1)[0]


class ExpKnap:
    def __init__(self, items, capacity, partial):
        self.capacity, size = capacity, len(items)
        self.items = [(0, 1), *(by_efficiency(items) if partial else items), (1, 0)]
        self.above, self.below = [(0, 0)], [(size + 1, size + 1)]
        self.first, self.last = (0, size + 1) if partial else self.narrow(1, size, 0)
        self.stop = next(b for b in range(size + 1) if weight_of(self.items[: b + 1]) > capacity)
        packed = self.items[1 : self.stop]
        self.weight, self.profit = weight_of(packed), profit_of(packed)
        stop_weight, stop_profit = self.items[self.stop]
        changes = [(0, 0)]
        if not partial:
            changes += self.items[self.stop + 1 :]
            changes += [(stop_weight - weight, stop_profit - profit) for weight, profit in packed]
        self.start = self.profit + max(p for w, p in changes if self.weight + w <= capacity)

    def better(self, one, other):
        return one[1] * other[0] > other[1] * one[0]

    def swap(self, i, j):
        self.items[i], self.items[j] = self.items[j], self.items[i]

    def narrow(self, a, e, before):
        m = (a + e) // 2
        for i, j in [(a, m), (m, e), (a, m)]:
            if self.better(self.items[j], self.items[i]):
                self.swap(i, j)
        if e - a + 1 <= 3:
            return a, e
        pivot, f, t = self.items[m], a, e
        while f <= t:
            f, t = f + 1, t - 1
            while self.better(self.items[f], pivot):
                f += 1
            while self.better(pivot, self.items[t]):
                t -= 1
            if f < t:
                self.swap(f, t)
        after = before + weight_of(self.items[a:f])
        if after > self.capacity:
            self.below.append((f, e))
            return self.narrow(a, f - 1, before)
        self.above.append((a, f - 1))
        return self.narrow(f, e, after)

    def hopeless(self, position, sign, best):
        (weight, profit), (stop_weight, stop_profit) = self.items[position], self.items[self.stop]
        room = self.capacity - self.weight - sign * weight
        return (best + 1 - self.profit - sign * profit) * stop_weight > room * stop_profit

    def grow_right(self, best):
        (a, e), d = self.below.pop(), self.last + 1
        while a <= e:
            if self.hopeless(a, 1, best):
                self.swap(a, e)
                e -= 1
            else:
                self.swap(a, d)
                a, d = a + 1, d + 1
        if d == self.last + 1:
            self.swap(d, a)
            d += 1
        self.last = self.narrow(self.last + 1, d - 1, self.capacity)[1]

    def grow_left(self, best):
        (a, e), d = self.above.pop(), self.first - 1
        while a <= e:
            if self.hopeless(e, -1, best):
                self.swap(a, e)
                a += 1
            else:
                self.swap(e, d)
                e, d = e - 1, d - 1
        if d == self.first - 1:
            self.swap(d, e)
            d -= 1
        self.first = self.narrow(d + 1, self.first - 1, 0)[0]

    def count(self, memoize):
        @memoize
        def visit(x, y, left, right, best):
            nodes, fits = 1, x <= self.capacity
            if fits:
                best = max(best, y)
            sign, k = (1, right) if fits else (-1, left)
            while True:
                if k > self.last:
                    self.grow_right(best)
                if k < self.first:
                    self.grow_left(best)
                weight, profit = self.items[k]
                if (y - best - 1) * weight < (x - self.capacity) * profit:
                    return nodes, best
                bounds = (left, k + 1) if fits else (k - 1, right)
                below, best = visit(x + sign * weight, y + sign * profit, *bounds, best)
                nodes, k = nodes + below, k + sign

        return visit(self.weight, self.profit, self.stop - 1, self.stop, self.start)[0]


def expknap(items, capacity, memoize=lambda visit: visit, partial=False):
    return 0 if weight_of(items) <= capacity else ExpKnap(items, capacity, partial).count(memoize)


def join(left, right, capacity):
    if len(left) <= 1:
        sums = [(w + u, p + v) for w, p in left for u, v in right]
        return [state for state in sums if state[0] <= capacity], len(sums)
    one, one_cost = join(left[: len(left) // 2], right, capacity)
    other, other_cost = join(left[len(left) // 2 :], right, capacity)
    merged = []
    for weight, profit in sorted(one + other, key=lambda state: (state[0], -state[1])):
        if not merged or profit > merged[-1][1]:
            merged.append((weight, profit))
    return merged, one_cost + other_cost + len(one) + len(other)


def bound(blocks, i, state, capacity):
    """The state's bound, and the profit that it reaches."""

    def base(t):
        return [state, *(item for j in range(t) if j != i for item in blocks[j][0])]

    choices = range(i + 1, len(blocks)) if weight_of(base(i)) <= capacity else range(i)
    if not choices:
        return float("inf"), 0
    t = max(t for t in choices if weight_of(base(t)) <= capacity)
    x, y = weight_of(base(t)), profit_of(base(t))
    light = [(u, v) for u, v in blocks[t][1] if u <= capacity - x]
    heavy = [(u, v) for u, v in blocks[t][1] if u > capacity - x]
    sides = [(light, blocks[t + 1][0][0] if t + 1 < len(blocks) else (1, 0))]
    sides += [(heavy, blocks[t - 1][0][-1])] if t else []
    bounds = [
        (y * w - x * p + max((v * w + (capacity - u) * p for u, v in states), default=0)) // w
        for states, (w, p) in sides
    ]
    return max(0, *bounds), max((y + v for _, v in light), default=0)


def hardknap(items, capacity, partial=False):
    if weight_of(items) <= capacity:
        return 0
    blocks = [
        ([item], [(0, 0), item][: 1 + (item[0] <= capacity)]) for item in by_efficiency(items)
    ]
    cost = best = 0

    def paired(blocks):
        nonlocal cost
        for (left_items, left), (right_items, right) in zip(blocks[::2], blocks[1::2], strict=True):
            states, spent = join(left, right, capacity)
            cost += spent
            yield left_items + right_items, states

    extra = len(items) - 2 ** (len(items).bit_length() - 1)
    head, tail = extra // 2 * 2, len(items) - (extra + 1) // 2 * 2
    blocks = [*paired(blocks[:head]), *blocks[head:tail], *paired(blocks[tail:])]
    while True:
        if not partial:
            bounds = [
                {state: bound(blocks, i, state, capacity) for state in states}
                for i, (_, states) in enumerate(blocks)
            ]
            best = max([best, *(reached for block in bounds for _, reached in block.values())])
            blocks = [
                (members, [state for state in states if bounds[i][state][0] > best])
                for i, (members, states) in enumerate(blocks)
            ]
        if len(blocks) <= 2:
            break
        blocks = list(paired(blocks))
    if len(blocks) == 2:
        left, right = list(blocks[0][1]), list(blocks[1][1])
        while left and right:
            cost += 1
            left.pop(0) if left[0][0] + right[-1][0] <= capacity else right.pop()
    return cost


COUNTS = {
    "simplebranch": simplebranch,
    "expknap": expknap,
    "expknap-part": lambda *given: expknap(*given, partial=True),
    "hardknap": hardknap,
    "hardknap-part": lambda *given: hardknap(*given, partial=True),
    "minknap": lambda *given: reference_modern.run(*given, "minknap").count,
    "combo": lambda *given: reference_modern.run(*given, "combo").count,
    "combo-guarded": lambda *given: reference_modern.run(*given, "combo-guarded").count,
}


def big_count(solver, items, capacity):
    """For trees too large to walk: the same recursion, as a function of its arguments alone."""
    return COUNTS[solver](items, capacity, cache)
