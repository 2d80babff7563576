"""What a problem allows: a range for each number, and perhaps a type."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.checks import range_ends, whole_number
from knapnumba.errors import InputError
from knapnumba.instances.capacity import ends_of
from knapnumba.instances.instance import Instance
from knapnumba.instances.items import conform_population
from knapnumba.instances.space import Space
from knapnumba.instances.types import DIAGONAL, FLAT, Rule
from knapnumba.limits import MAX_CAPACITY, MAX_VALUE


class Range(NamedTuple):
    low: int
    high: int

    def clip(self, value: int) -> int:
        return min(max(value, self.low), self.high)


class Case(NamedTuple):
    items: Integers  # (items, 2); zeros are allowed
    capacity: int

    @property
    def key(self) -> tuple[bytes, int]:
        return self.items.tobytes(), self.capacity

    def as_instance(self) -> Instance:
        return Instance(self.items[:, WEIGHT], self.items[:, PROFIT], self.capacity)


Cases = tuple[Case, ...]  # one input of a program; most layouts hold a single case


def key_of(cases: Cases) -> tuple[tuple[bytes, int], ...]:
    return tuple(case.key for case in cases)


def checked_range(name: str, given: object, most: int) -> Range:
    """From "LOW..HIGH", in which 1e9 is a number, from a pair, or from one number."""
    ends = range_ends(given)
    try:
        numbers: list[Any] = [Decimal(end) if isinstance(end, str) else end for end in ends]
        if len(numbers) not in (1, 2) or any(number % 1 for number in numbers):
            raise InvalidOperation
    except (ArithmeticError, TypeError):
        raise InputError(
            f"{name} must be a range LOW..HIGH of whole numbers, not {given!r}"
        ) from None
    low, high = (whole_number(name, int(number), 0, most) for number in (numbers[0], numbers[-1]))
    if low > high:
        raise InputError(f"{name} must have its lower end first, not {given!r}")
    return Range(low, high)


@dataclass(frozen=True)
class Constraints:
    items: Range
    weight: Range
    profit: Range
    capacity: Range
    rule: Rule | None = None  # of the type, if it is not uncorrelated
    cases: Range = Range(1, 1)  # in one input
    weights_fit: bool = False  # no weight is above the capacity
    capacity_is_half: bool = False  # of the total weight, whatever capacity is asked for

    @classmethod
    def within(cls, space: Space) -> "Constraints":
        """The space's instances, and those of its type with fewer items or less capacity."""
        most_capacity = ends_of(space.capacity)[1]
        return cls(
            Range(1 + space.rule.two_kinds, space.items),
            Range(space.rule.lightest, space.rule.heaviest),
            Range(1, MAX_VALUE),
            Range(1, most_capacity if isinstance(most_capacity, int) else MAX_CAPACITY),
            space.rule,
        )

    @property
    def is_subset_sum(self) -> bool:
        rule = self.rule
        return bool(rule and rule.curve == DIAGONAL and rule.band_low == rule.band_high == 0)

    @cached_property
    def usable_weight(self) -> Range:
        """Where profit follows weight, the range of profits narrows that of weights."""
        if self.rule is None or self.rule.curve == FLAT:
            return self.weight
        offset = (self.rule.band_low + self.rule.band_high) // 2
        ends = (self.weight.clip(end - offset) for end in self.profit)
        return Range(*ends)

    def refit(self, items: Integers, capacity: int) -> Case | None:
        return self.fit(items[:, WEIGHT], items[:, PROFIT], capacity)

    def fit(self, weights: ArrayLike, profits: ArrayLike, capacity: int) -> Case | None:
        """The nearest case that is allowed, if one is found. Missing items are copies."""
        lightest, heaviest = self.usable_weight
        capacity = self.capacity.clip(int(capacity))
        if self.weights_fit:
            capacity = max(capacity, lightest)
            heaviest = min(heaviest, capacity)
        items = np.column_stack(
            [np.clip(weights, lightest, heaviest), np.clip(profits, *self.profit)]
        )
        items = np.resize(items.astype(np.int64), (self.items.clip(len(items)), 2))
        if self.rule and self.rule.needs_odd_capacity and capacity % 2 == 0:
            capacity += 1 if capacity < self.capacity.high else -1
        if self.is_subset_sum and self.rule and self.rule.stride == 1:  # zeros too
            items[:, PROFIT] = items[:, WEIGHT]
        elif self.rule and len(items):
            conform_population(self.rule, items[np.newaxis])
        if self.capacity_is_half:
            capacity = int(items[:, WEIGHT].sum()) // 2
        ranged = (items[:, WEIGHT], self.weight), (items[:, PROFIT], self.profit)
        for values, allowed in (*ranged, (np.array([capacity]), self.capacity)):
            if ((values < allowed.low) | (values > allowed.high)).any():
                return None
        if self.weights_fit and items[:, WEIGHT].max(initial=0) > capacity:
            return None
        return Case(items, capacity)
