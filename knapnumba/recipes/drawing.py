"""Drawing a population: one instance from each of several recipes."""

from collections.abc import Sequence
from dataclasses import replace
from math import lcm

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.compiled.draws import below, new_stream
from knapnumba.compiled.jit import kernel
from knapnumba.instances.items import conform_population, swap_items
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_VALUE
from knapnumba.recipes.genes import Genes, resolve, sizes_of, weight_range


def draw(
    recipes: Sequence[Genes], space: Space, rng: np.random.Generator
) -> tuple[Population, Integers]:
    """The instances, shuffled and moved into the space, and their capacities."""
    groups, slopes = [], []
    for genes in recipes:
        for size, group in zip(sizes_of(genes, space.items), genes.groups, strict=True):
            weights = *weight_range(group, space), group.divisor, group.residue
            profits = (
                resolve(group.offset, space),
                resolve(group.noise, space),
                group.profit_divisor,
            )
            groups.append((size, *weights, *profits))
            slopes.append(group.slope)
    population = np.empty((len(recipes), space.items, 2), np.int64)
    stream = new_stream(rng)
    _draw_items(np.array(groups, np.int64), np.array(slopes), population.reshape(-1, 2), stream)
    _shuffle(population, stream)
    conform_population(space.rule, population)

    lows, highs = (ends.tolist() for ends in space.capacity_range(population))
    capacities = list(map(_capacity, recipes, lows, highs))
    return population, np.array(capacities, np.int64) | (space.rule.needs_odd_capacity)


def modulus_of(genes: Genes) -> int:
    return lcm(*(group.divisor for group in genes.groups))


def keeping_remainder(genes: Genes, own: Space, other: Space) -> tuple[Genes, Space]:
    """Adjust the genes and a new space, to keep the capacity's remainder by the divisors."""
    if isinstance(own.capacity, float) or other.capacity == own.capacity:
        return genes, other
    modulus = modulus_of(genes)
    if isinstance(own.capacity, int):
        modulus = lcm(modulus, *(group.profit_divisor for group in genes.groups))
        genes = genes._replace(shortfall=-own.capacity % modulus)
    if not isinstance(other.capacity, int):
        return genes, other
    excess = (other.capacity + genes.shortfall) % modulus
    is_allowed = excess <= other.capacity // 100 and not (
        other.rule.needs_odd_capacity and excess % 2
    )
    return genes, replace(other, capacity=other.capacity - excess) if is_allowed else other


def _capacity(genes: Genes, low: int, high: int) -> int:
    capacity, modulus = min(low + round(genes.place * (high - low)), high), modulus_of(genes)
    lower = capacity - (capacity + genes.shortfall) % modulus
    return next((near for near in (lower, lower + modulus) if low <= near <= high), capacity)


@kernel
def _draw_items(groups: Integers, slopes: np.ndarray, items: Integers, stream: Integers) -> None:
    first, most = 0, MAX_VALUE
    for place in range(len(groups)):
        size, lightest, heaviest, divisor, residue, offset, noise, multiple = groups[place]
        for item in range(first, first + size):
            weight = lightest + below(stream, heaviest - lightest + 1)
            weight -= (weight - residue) % divisor
            weight += divisor * (weight < 1)
            on_line = weight if slopes[place] == 1 else round(min(slopes[place] * weight, most))
            profit = max(on_line + offset + below(stream, noise + 1), 1)
            items[item, WEIGHT], items[item, PROFIT] = weight, profit + -profit % multiple
        first += size


@kernel
def _shuffle(population: Population, stream: Integers) -> None:
    for row in range(len(population)):
        for item in range(1, population.shape[1]):
            swap_items(population[row, item], population[row, below(stream, item + 1)])
