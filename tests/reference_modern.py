"""Plain twins of minknap and combo, on lists of tuples and exact fractions."""

from fractions import Fraction
from itertools import accumulate
from math import floor, gcd, inf
from typing import NamedTuple


class Item(NamedTuple):
    weight: int
    profit: int
    tie: int


def scramble(position):
    bits = (position + 1) * 2654435761 % 2**32
    bits = (bits ^ bits >> 15) * 2246822519 % 2**32
    return bits ^ bits >> 13


def in_order(items):
    return sorted(items, key=lambda item: (-Fraction(item.profit, item.weight), item.tie))


def how_many_fit(values, limit):
    return sum(total <= limit for total in accumulate(values))


def relaxed(items, capacity):
    """The linear bound of sorted items, and how many of them fit whole."""
    whole = how_many_fit([item.weight for item in items], capacity)
    room = capacity - sum(item.weight for item in items[:whole])
    part = sum(Fraction(room * item.profit, item.weight) for item in items[whole : whole + 1])
    return sum(item.profit for item in items[:whole]) + part, whole


class Run:
    """States are (weight, profit, number of items)."""

    def __init__(self, items, capacity, solver, best=0, remedies=("pair", "bound", "divide")):
        self.solver, is_combo = solver, solver != "minknap"
        self.items = items = in_order(item for item in items if item.weight <= capacity)
        self.capacity, self.best, self.packed, self.count = capacity, best, None, 0
        ceiling, self.stop = relaxed(items, capacity)
        self.ceiling, self.unused, self.used = floor(ceiling), list(remedies) * is_combo, []
        before = items[: self.stop]
        self.first = sum(i.weight for i in before), sum(i.profit for i in before), self.stop
        self.states = [self.first]
        self.lefts, self.rights = list(range(self.stop))[::-1], list(range(self.stop, len(items)))
        if self.rights and is_combo:
            self.start_core()
        elif self.rights:
            room, self.best = capacity, -1
            for item in items:
                if item.weight <= room:
                    room, self.best = room - item.weight, self.best + item.profit
        self.prune()
        while self.goes_on():
            for side in (self.rights, self.lefts):
                if side and self.goes_on():
                    place = side[0]
                    if self.cheap(place) and (is_combo or self.thorough(place)):
                        self.merge(place)
                    else:
                        side.remove(place)
                    self.prune()
            if self.goes_on():
                for remedy, length in (("pair", 10_000), ("bound", 2_000), ("divide", 1_000)):
                    if remedy in self.unused and len(self.states) > length:
                        self.unused.remove(remedy)
                        self.used.append(remedy)
                        getattr(self, remedy)()

    def goes_on(self):
        return self.states and self.best < self.ceiling and (self.lefts or self.rights)

    def shifted(self, place, states):
        (weight, profit, _), sign = self.items[place], 1 if place >= self.stop else -1
        return [(w + sign * weight, p + sign * profit, k + sign) for w, p, k in states]

    def merge(self, place):
        self.count += len(self.states)
        (self.rights if place >= self.stop else self.lefts).remove(place)
        merged = []
        for state in sorted(self.states + self.shifted(place, self.states), key=lambda s: s[0]):
            if not merged or state[1] > merged[-1][1]:
                merged[len(merged) - (merged != [] and merged[-1][0] == state[0]) :] = [state]
        self.states = merged

    def promising(self, state, rate):
        return (state[1] - self.best - 1) * rate[0] + (self.capacity - state[0]) * rate[1] >= 0

    def hopeful(self, state):
        if state[0] <= self.capacity:
            return self.promising(state, self.items[self.rights[0]] if self.rights else (1, 0))
        return self.promising(state, self.items[self.lefts[0]] if self.lefts else (0, 1))

    def best_fitting(self, states):
        return max((s for s in states if s[0] <= self.capacity), default=(0, -inf, 0))

    def prune(self):
        _, profit, packed = self.best_fitting(self.states)
        if profit > self.best:
            self.best, self.packed = profit, packed
        self.states = list(filter(self.hopeful, self.states))
        if self.solver == "combo-guarded":
            removable = sum(self.items[place].weight for place in self.lefts)
            self.states = [state for state in self.states if state[0] - removable <= self.capacity]

    def cheap(self, place):
        return self.promising(*self.shifted(place, [self.first]), self.items[self.stop])

    def thorough(self, place):
        moved = self.shifted(place, self.states)
        stays = any((state[0] <= self.capacity) == (place >= self.stop) for state in moved)
        return stays or any(map(self.hopeful, moved))

    def start_core(self):
        items, stop, room = self.items, self.stop, self.capacity - self.first[0]

        def poorest_left(weight):
            heavy = sorted(place for place in self.lefts if items[place].weight >= weight)
            return min(heavy, key=lambda place: items[place].profit, default=None)

        def richest_right(weight):
            light = [place for place in self.rights if items[place].weight <= weight]
            return max(light, key=lambda place: items[place].profit, default=None)

        pair = sum(item.weight for item in items[stop : stop + 2]) if items[stop + 1 :] else inf
        for rule in [
            lambda: stop,
            lambda: stop - 1,
            lambda: stop + 1,
            lambda: poorest_left(items[stop].weight - room),
            lambda: richest_right(room + items[stop - 1].weight),
            lambda: poorest_left(pair - room),
            lambda: richest_right(room),
            lambda: 0,
            lambda: len(items) - 1,
        ]:
            if rule() in self.lefts + self.rights:
                self.merge(rule())

    def divide(self):
        passing = [place for place in range(len(self.items)) if self.cheap(place)]
        fixed = sum(self.items[place].weight for place in range(self.stop) if place not in passing)
        divisor = gcd(*(self.items[place].weight for place in [self.stop, *passing]))
        self.capacity = fixed + (self.capacity - fixed) // divisor * divisor

    def pair(self):
        for side in (self.rights, self.lefts):
            sums = [self.best_fitting(self.shifted(place, self.states))[1] for place in side]
            if max(sums, default=-inf) > self.best:
                self.merge(side[sums.index(max(sums))])
                self.prune()

    def bound(self):
        weights, stop = sorted(item.weight for item in self.items), self.stop
        if weights[-1] * len(weights) > 4 * 10**18:
            return
        most = how_many_fit(weights, self.capacity)
        least = 1 + how_many_fit(sorted((i.profit for i in self.items), reverse=True), self.best)
        more, no_more = (stop + 1, -weights[-1], 0), (stop, 0, weights[-1])
        for applies, cases in [
            (least == stop + 1, [more]),
            (most == stop, [no_more]),
            (most == stop + 1, [more, no_more]),
            (least == stop, [no_more, more]),
        ]:
            if applies:
                answer = max([self.case(*case) for case in cases])
                self.ceiling = max(min(self.ceiling, answer), self.best)
                return

    def changed(self, extra, limit):
        items = [item._replace(weight=item.weight + extra) for item in self.items]
        banked = [item for item in items if item.weight <= 0]
        capacity = self.capacity + extra * limit - sum(item.weight for item in banked)
        rest = in_order(item for item in items if item.weight > 0)
        return rest, capacity, sum(item.profit for item in banked), len(banked)

    def case(self, limit, low, high):
        lowest, best_extra = floor(relaxed(self.items, self.capacity)[0]), 0
        while low <= high:
            extra = (low + high) // 2
            items, capacity, profit, packed = self.changed(extra, limit)
            if capacity < 0:
                return self.best
            bound, whole = relaxed(items, capacity)
            if profit + bound < lowest:
                lowest, best_extra = profit + bound, extra
            room = capacity - sum(item.weight for item in items[:whole])
            weight = items[whole].weight if whole < len(items) else 0
            if (room + limit - packed - whole) * weight > room * (weight + 1):
                high = extra - 1
            else:
                low = extra + 1
        if floor(lowest) <= self.best or best_extra == 0:
            return floor(lowest)
        items, capacity, profit, packed = self.changed(best_extra, limit)
        sub = Run(items, capacity, self.solver, self.best - profit, ("pair", "divide"))
        self.count += sub.count
        self.used.append("sub-solve")
        if sub.packed is not None and packed + sub.packed == limit:
            self.best = sub.best + profit
            self.used.append("feasible sub-solve")
        return sub.best + profit


def run(items, capacity, solver):
    return Run([Item(*item, scramble(at)) for at, item in enumerate(items)], capacity, solver)
