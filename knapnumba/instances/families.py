"""Making instances: the types of a search, and the families that are not made item by item."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from knapnumba.arrays import WEIGHT, Population
from knapnumba.checks import one_of, real_number, whole_number
from knapnumba.errors import InputError
from knapnumba.instances.capacity import Capacity, as_fraction
from knapnumba.instances.instance import Instance, check_totals
from knapnumba.instances.space import Space
from knapnumba.instances.types import FAMILIES, PAPER_TYPES, SPANNERS, TYPES, Jooken
from knapnumba.limits import MAX_ITEMS, MAX_VALUE

_MOST_CHVATAL, _JOOKEN_CAPACITY = 49, 10**6


def generate(
    family: str,
    count: int,
    seed: int,
    capacity: Capacity | None = None,
    jooken: Jooken | None = None,
    **sizes: int,
) -> list[Instance]:
    """`count` instances. `sizes` are the other arguments of `Space`.

    Without a capacity, the paper's types and Chvátal's get half the total weight. Pisinger's get
    his series: instance i of S has i / (S + 1) of the total, and at least the largest weight.
    A range is covered evenly.
    """
    one_of("type", family, FAMILIES)
    if family == "jooken" and capacity is None:
        capacity = _JOOKEN_CAPACITY
    item_type = family if family in TYPES else SPANNERS.get(family, "uncorrelated")
    space = Space(item_type, capacity=0.5 if capacity is None else capacity, **sizes)
    count, rng = checked_count(count, space.items), np.random.default_rng(seed)
    if family == "chvatal":
        population = _chvatal(space.items, count)
    elif family == "jooken":
        population = _jooken(space, jooken or Jooken(), count, rng)
    elif family in SPANNERS:
        population = _spanner(space, count, rng)
    else:
        population = space.sample(count, rng)

    capacities = []
    for index, (low, high) in enumerate(np.transpose(space.capacity_range(population)).tolist()):
        chosen = low + (high - low) * index // max(count - 1, 1)
        if capacity is None and family not in (*PAPER_TYPES, "chvatal"):
            weights = population[index, :, WEIGHT]
            chosen = max((index + 1) * int(weights.sum()) // (count + 1), int(weights.max()))
        capacities.append(chosen | (space.rule.needs_odd_capacity))
    return named_instances(family, seed, population, capacities)


def unused_sizes(family: str) -> set[str]:
    """The arguments of `Space` that make no difference to the family."""
    is_used = {
        "difference": family == "strong",
        "max_profit": SPANNERS.get(family, family) in PAPER_TYPES,
        "max_weight": family not in ("chvatal", "jooken"),
    }
    return {name for name, used in is_used.items() if not used}


def checked_count(count: int, items: int) -> int:
    return whole_number("count", count, 1, max(MAX_ITEMS // (items + 8), 1))


def named_instances(
    family: str, seed: int, population: Population, capacities: list[int]
) -> list[Instance]:
    return [
        Instance(weights, profits, capacities[index], f"{family}_{len(weights)}_{seed}_{index + 1}")
        for index, (weights, profits) in enumerate(population.swapaxes(1, 2))
    ]


def heavy_group_size(shape: Jooken, items: int) -> int:
    """The items in each of Jooken's groups but the last."""
    return (items - int(as_fraction(shape.fraction) * items)) // (shape.groups - 1)


def _jooken(space: Space, shape: Jooken, count: int, rng: np.random.Generator) -> Population:
    """Groups of items near a half, a quarter and so on of the capacity, and a last of tiny ones."""
    if not isinstance(space.capacity, int):
        raise InputError(f"jooken's items follow from a fixed capacity, not {space.capacity}")
    groups = whole_number("groups", shape.groups, 2, 63)
    real_number("fraction", shape.fraction, 0, 1)
    epsilon = Fraction(str(real_number("epsilon", shape.epsilon, 0, 0.5)))
    noise = whole_number("noise", shape.noise, 1, MAX_VALUE)
    bases = [int((Fraction(1, 2**group) + epsilon) * space.capacity) for group in range(1, groups)]
    bases = np.repeat(bases, heavy_group_size(shape, space.items)).tolist()
    population = rng.integers(1, noise + 1, (count, space.items, 2))
    population[:, : len(bases)] += np.array(bases, np.int64)[:, np.newaxis]
    return population


def _spanner(space: Space, count: int, rng: np.random.Generator) -> Population:
    """Each item is one of two small base items times 1 to 10 (Pisinger, 2005)."""
    bases = -(-replace(space, items=2).sample(count, rng) // 5)
    picks = rng.integers(2, size=(count, space.items, 1))
    population = np.take_along_axis(bases, picks, axis=1) * rng.integers(1, 11, picks.shape)
    check_totals(population.swapaxes(1, 2), "max_weight is too large: the spanner's items")
    return population


def _chvatal(items: int, count: int) -> Population:
    """The subset sums of Chvátal (1980), which defeat a wide class of solvers."""
    shift = (2 * items).bit_length() - 1
    if items > _MOST_CHVATAL:
        raise InputError(f"chvatal can have at most {_MOST_CHVATAL} items, or its totals overflow")
    values = 2 ** (shift + items + 1) + 2 ** (shift + np.arange(1, items + 1)) + 1
    return np.tile(values[:, np.newaxis], (count, 1, 2))
