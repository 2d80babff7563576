"""Making instances: the types of a search, and the families that are not made item by item."""

from dataclasses import replace

import numpy as np

from knapnumba.arrays import WEIGHT, Population
from knapnumba.checks import one_of, whole_number
from knapnumba.instances.instance import Instance, check_totals
from knapnumba.instances.space import Space
from knapnumba.instances.types import FAMILIES, PAPER_TYPES, SPANNERS
from knapnumba.limits import MAX_ITEMS

_MOST_CHVATAL = 49


def generate(
    family: str, count: int, seed: int, capacity: int | float | None = None, **sizes: int
) -> list[Instance]:
    """`count` instances. `sizes` are the other arguments of `Space`.

    Without a capacity, the paper's types and Chvátal's get half the total weight. Pisinger's get
    his series: instance i of S has i / (S + 1) of the total, and at least the largest weight.
    """
    one_of("type", family, FAMILIES)
    item_type = "uncorrelated" if family == "chvatal" else SPANNERS.get(family, family)
    space = Space(item_type, capacity=0.5 if capacity is None else capacity, **sizes)
    count = whole_number("count", count, 1, max(MAX_ITEMS // (space.items + 8), 1))
    rng = np.random.default_rng(seed)
    if family == "chvatal":
        population = _chvatal(space.items, count)
    elif family in SPANNERS:
        population = _spanner(space, count, rng)
    else:
        population = space.sample(count, rng)

    capacities = space.capacities(population).tolist()
    if capacity is None and family not in (*PAPER_TYPES, "chvatal"):
        for place, weights in enumerate(population[:, :, WEIGHT]):
            share = (place + 1) * int(weights.sum()) // (count + 1)
            capacities[place] = max(share, int(weights.max())) | (space._rule.stride == 2)
    return [
        Instance(weights, profits, capacities[place], f"{family}_{space.items}_{seed}_{place + 1}")
        for place, (weights, profits) in enumerate(population.swapaxes(1, 2))
    ]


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
        raise ValueError(f"chvatal can have at most {_MOST_CHVATAL} items, or its totals overflow")
    values = 2 ** (shift + items + 1) + 2 ** (shift + np.arange(1, items + 1)) + 1
    return np.tile(values[:, np.newaxis], (count, 1, 2))
