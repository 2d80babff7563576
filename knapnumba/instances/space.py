"""The set of instances that a search ranges over."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapnumba.arrays import Integers, Population
from knapnumba.checks import one_of, whole_number
from knapnumba.compiled.draws import new_stream
from knapnumba.compiled.jit import kernel
from knapnumba.errors import InputError
from knapnumba.instances.capacity import Capacity, as_fraction, checked_capacity, ends_of
from knapnumba.instances.items import conform_population, draw_population, first_outside
from knapnumba.instances.population import (
    CapacityRule,
    PopulationLike,
    as_population,
    capacities_by,
    fill_capacities,
)
from knapnumba.instances.types import (
    CEILING,
    CIRCLE,
    DIAGONAL,
    FLAT,
    MULTIPLE,
    PAPER_LIMIT,
    PAPER_TYPES,
    TYPES,
    Ranges,
    Rule,
)
from knapnumba.limits import MAX_ITEMS, MAX_POPULATION_ITEMS, MAX_TOTAL, MAX_VALUE
from knapnumba.public import call_text, public


@public
@dataclass(frozen=True)
class Space:
    """All instances of one type and size. The defaults are the paper's.

    Args:
        instance_type: "uncorrelated", "strong", "subset", or another type of `evolve`.
        items: How many an instance has.
        max_weight: The largest weight.
        max_profit: The largest profit. It is 10,000 by default, or for "strong" and "subset" the
            largest weight if that is more.
        difference: Profit less weight in the "strong" type.
        capacity: A whole number, or a fraction between 0 and 1 of each instance's total weight.

    Examples:
        >>> space = kn.Space("subset", items=3, max_weight=99)
        >>> population = space.sample(2, np.random.default_rng(1))
        >>> population.shape, space.contains(population), space.capacities(population)
        ((2, 3, 2), array([ True,  True]), array([90, 80]))
    """

    instance_type: str = "uncorrelated"
    _: KW_ONLY
    items: int = 20
    max_weight: int = PAPER_LIMIT
    max_profit: int = None  # type: ignore[assignment]  # see __post_init__
    difference: int = 5
    capacity: Capacity = 0.5

    def __post_init__(self) -> None:
        one_of("type", self.instance_type, TYPES)
        if self.max_profit is None:
            default = default_max_profit(self.instance_type, self.max_weight)
            object.__setattr__(self, "max_profit", default)
        for name, least, most in [
            ("items", 1, MAX_ITEMS),
            ("max_weight", 1, MAX_VALUE),
            ("max_profit", 1, MAX_VALUE),
            ("difference", -MAX_VALUE, MAX_VALUE),
        ]:
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least, most))
        object.__setattr__(self, "capacity", checked_capacity(self.capacity))
        self._check_rule()

    def sample(self, individuals: int, rng: np.random.Generator) -> Population:
        """New random instances, as an array (individuals, items, 2)."""
        most = MAX_POPULATION_ITEMS // self.items
        shape = (whole_number("individuals", individuals, 0, most), self.items, 2)
        population = np.empty(shape, np.int64)
        draw_population(self.rule, population, new_stream(rng))
        return population

    def conform(self, population: PopulationLike) -> Population:
        """A copy with each instance moved into the space. Those already in it do not change."""
        conformed = self.checked(population).copy()
        conform_population(self.rule, conformed)
        return conformed

    def contains(self, population: PopulationLike) -> NDArray[np.bool_]:
        """Whether each instance is in the space."""
        population = self.checked(population)
        return np.all(self.conform(population) == population, axis=(1, 2))

    def capacities(self, population: PopulationLike) -> Integers:
        """The capacity of each instance."""
        if isinstance(self.capacity, str):
            raise InputError(f"only the recipe optimizer chooses within capacity {self.capacity}")
        return capacities_by(self.capacity_rule, self.checked(population))

    __repr__ = call_text

    def __getstate__(self) -> dict[str, Any]:
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles also hold derived attributes in outdated forms, which are ignored."""
        vars(self).update({part.name: state[part.name] for part in fields(self)})

    # The rest is for the package's own searches and generators, and is not public.

    def capacity_range(self, population: Population) -> tuple[Integers, Integers]:
        """The least and the greatest capacity that each instance may have."""
        lows, highs = (capacities_by(end, population) for end in self._ends)
        return (
            (lows | 1, np.maximum(highs - 1, lows) | 1)
            if self.rule.needs_odd_capacity
            else (lows, highs)
        )

    def checked(self, population: PopulationLike) -> Population:
        """The population as an array, which must have this space's number of items."""
        checked = as_population(population)
        if not len(checked):
            return checked.reshape(0, self.items, 2)
        if checked.shape[1] != self.items:
            raise InputError(f"the instances have {checked.shape[1]} items, not {self.items}")
        return checked

    def admitted(self, population: PopulationLike) -> tuple[Population, Integers]:
        """The population as an array, and its capacities. All of it must be in the space."""
        if isinstance(self.capacity, str):
            self.capacities(population)  # refuses the range
        checked = self.checked(population)
        capacities = np.empty(len(checked), np.int64)
        if (row := _admit(self.rule, self.capacity_rule, checked, capacities)) >= 0:
            (nearest,) = self.conform(checked[row : row + 1])
            item = (nearest != checked[row]).any(axis=1).argmax()
            raise InputError(
                f"population[{row}, {item}] is {checked[row, item].tolist()}, which is outside "
                f"{self}. Its method conform moves a population into the space."
            )
        return checked, capacities

    def check_layout(self, layout: str | None) -> None:
        """Refuse before a search what could not be written after it."""
        is_subset_sum = self.rule.curve == DIAGONAL and not (
            self.rule.band_low or self.rule.band_high
        )
        if layout is not None and "p" not in layout and not is_subset_sum:
            raise InputError(
                f"--layout has no p, so it holds subset sums, not {self.instance_type}"
            )

    @cached_property
    def rule(self) -> Rule:
        """What an item may be."""
        ranges = Ranges(self.max_weight, self.max_profit, self.difference)
        return Rule(*map(int, TYPES[self.instance_type](ranges)))

    @cached_property
    def capacity_rule(self) -> CapacityRule:
        """Of a capacity that is no range."""
        return self._ends[0]._replace(odd=int(self.rule.needs_odd_capacity))

    @cached_property
    def _ends(self) -> list[CapacityRule]:
        return [
            CapacityRule(end)
            if isinstance(end, int)
            else CapacityRule(0, *as_fraction(end).as_integer_ratio())
            for end in ends_of(self.capacity)
        ]

    def _highest_profit(self) -> int:
        rule = self.rule
        return (
            rule.band_high
            + {
                FLAT: 0,
                DIAGONAL: rule.heaviest,
                MULTIPLE: rule.heaviest + 3 * (rule.data_range // 10),
                CEILING: (rule.heaviest + 2) // 3 * 3,
                CIRCLE: rule.heaviest * 7 // 6,
            }[rule.curve]
        )

    def _check_rule(self) -> None:
        rule, name = self.rule, self.instance_type
        if rule.lightest > rule.heaviest:
            raise InputError(
                f"no {name} item exists with max_weight {self.max_weight}, "
                f"max_profit {self.max_profit} and difference {self.difference}"
            )
        for limit, highest in (
            ("max_weight", rule.heaviest),
            ("max_profit", self._highest_profit()),
        ):
            if highest > largest_value(self.items):
                raise InputError(
                    f"{limit if name in PAPER_TYPES else 'max_weight'} is too large: among "
                    f"{self.items:,} {name} items, a value must be at most "
                    f"{largest_value(self.items):,}, so that no total overflows"
                )
        if rule.two_kinds and self.items < 2:
            raise InputError(f"type {name} needs at least 2 items")
        if rule.needs_odd_capacity and isinstance(self.capacity, int) and self.capacity % 2 == 0:
            raise InputError(f"type {name} needs an odd capacity, not {self.capacity}")


@kernel
def _admit(rule: Rule, capacity: CapacityRule, population: Population, out: Integers) -> int:
    """Both steps in one call, since a call costs as much as either on a small batch."""
    fill_capacities(capacity, population, out)
    return first_outside(rule, population)


def default_max_profit(instance_type: str, max_weight: int) -> int:
    """Where profit is tied to weight, the paper's limit must not cap a raised `max_weight`."""
    is_tied = instance_type in ("strong", "subset") and isinstance(max_weight, Real)
    return max(max_weight, PAPER_LIMIT) if is_tied else PAPER_LIMIT


def largest_value(items: int) -> int:
    return min(MAX_VALUE, MAX_TOTAL // items)
