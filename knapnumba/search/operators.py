"""The paper's genetic operators, each acting on a whole population.

They leave their input as it is, and all their randomness comes from the generator passed in.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import WEIGHT, Integers, Population
from knapnumba.checks import real_number, whole_number
from knapnumba.compiled.draws import below, new_stream, normal, uniform
from knapnumba.compiled.jit import as_kernel, helper, inlined
from knapnumba.compiled.machine import either
from knapnumba.compiled.sorting import argsort
from knapnumba.instances.items import (
    copy_instance,
    fill_two_runs,
    first_run,
    offset_of,
    place_item,
    swap_items,
)
from knapnumba.instances.population import PopulationLike, as_integers, as_population
from knapnumba.instances.space import Space
from knapnumba.instances.types import Rule
from knapnumba.limits import MAX_COUNT, MAX_POPULATION_ITEMS, MAX_VALUE
from knapnumba.public import public

SORTING_ROWS = 3
_MOST_ENTRANTS = 1024
REAL_PARAMETERS = {
    "win_probability": 1.0,
    "crossover_rate": 1.0,
    "mutation_rate": 1.0,
    "mutation_repeat": 0.999,  # at 1, a mutation would never end
    "mutation_scale": 1000.0,
    "elite_fraction": 1.0,
}


@public
def select(
    fitness: ArrayLike,
    count: int,
    rng: np.random.Generator,
    *,
    tournament_size: int = 8,
    win_probability: float = 0.9,
) -> Integers:
    """Choose parents by the paper's knock-out tournaments.

    Args:
        fitness: A count for each individual, of shape (individuals,).
        count: How many parents to choose.
        rng: The source of all randomness.
        tournament_size: The entrants in one knock-out, drawn with replacement; a power of two.
        win_probability: The chance that the fitter wins a match.

    Returns:
        The parents' indices, of shape (count,).

    Examples:
        >>> kn.select([10, 90, 20], 5, np.random.default_rng(1))
        array([1, 1, 1, 1, 1])
    """
    fitness = _as_fitness(fitness)
    winners = np.empty(whole_number("count", count, 0, MAX_POPULATION_ITEMS), np.int64)
    if len(winners) and not len(fitness):
        raise ValueError("cannot select from an empty population")
    entrants = np.empty(checked_tournament_size(tournament_size), np.int64)
    chance = checked_parameter("win_probability", win_probability)
    _hold_tournaments(fitness, chance, entrants, winners, new_stream(rng))
    return winners


@public
def crossover(
    parents: PopulationLike, space: Space, rng: np.random.Generator, *, crossover_rate: float = 1.0
) -> Population:
    """Let each pair of neighbouring parents exchange runs of items.

    The two runs have the same random length, and each has its own random start. A parent without
    a partner is copied.

    Args:
        parents: An array (individuals, items, 2).
        space: The `Space` that they are in.
        rng: The source of all randomness.
        crossover_rate: The chance that a pair is crossed.

    Returns:
        The children, as a new array of the same shape.

    Examples:
        >>> parents = [[(1, 1)] * 4, [(2, 2)] * 4]
        >>> kn.crossover(parents, kn.Space(items=4), np.random.default_rng(1))[..., 0].tolist()
        [[1, 2, 2, 2], [1, 1, 1, 2]]
    """
    children = space.checked(parents).copy()
    rate = checked_parameter("crossover_rate", crossover_rate)
    _swap_segments(space.rule, children, rate, new_stream(rng))
    return children


@public
def mutate(
    population: PopulationLike,
    space: Space,
    rng: np.random.Generator,
    *,
    mutation_rate: float = 0.1,
    mutation_repeat: float = 0.5,
    mutation_scale: float = 1 / 3,
) -> Population:
    """Move random items of some individuals by a normal step, within their space.

    Args:
        population: An array (individuals, items, 2).
        space: The `Space` that it is in.
        rng: The source of all randomness.
        mutation_rate: The chance that an individual has an item moved.
        mutation_repeat: The chance that another item follows, and so on.
        mutation_scale: The deviation of a step, as a share of the value's limit.

    Returns:
        A new array of the same shape.

    Examples:
        >>> space, rng = kn.Space("subset", items=3), np.random.default_rng(1)
        >>> kn.mutate([[(5000, 5000)] * 3], space, rng, mutation_rate=1)[0, :, 0]
        array([5000, 5000, 3065])
    """
    mutants = space.checked(population).copy()
    rate = checked_parameter("mutation_rate", mutation_rate)
    repeat = checked_parameter("mutation_repeat", mutation_repeat)
    scale = checked_parameter("mutation_scale", mutation_scale)
    _mutate_some(space.rule, mutants, rate, repeat, scale, new_stream(rng))
    return mutants


@public
def survive(
    population: PopulationLike,
    fitness: ArrayLike,
    children: PopulationLike,
    child_fitness: ArrayLike,
    *,
    elite_fraction: float = 0.2,
) -> tuple[Population, Integers]:
    """Form the next population from the best of the old one and the best of its children.

    Args:
        population, children: Arrays (individuals, items, 2) of the same shape.
        fitness, child_fitness: Their counts, each of shape (individuals,).
        elite_fraction: The share of the next population that comes from the old one.

    Returns:
        The next population and its fitness. The old come first, and each part is in order of
        rising fitness. Among equals, the later survives.

    Examples:
        >>> old, new = np.ones((2, 4, 3, 2), int)
        >>> kn.survive(old, [5, 9, 1, 2], new, [3, 8, 4, 6], elite_fraction=0.25)[1]
        array([9, 4, 6, 8])
    """
    population, children = as_population(population), as_population(children)
    fitness, child_fitness = _as_fitness(fitness), _as_fitness(child_fitness)
    if not population.shape == children.shape or not len(population) == len(fitness) == len(
        child_fitness
    ):
        raise ValueError("population and children must have one shape, and a fitness for each")
    share = checked_parameter("elite_fraction", elite_fraction)
    elite = elite_size(share, len(fitness))
    sorting = np.empty((SORTING_ROWS, len(fitness)), np.int64)
    population, fitness = population.copy(), fitness.copy()
    _keep_the_best(population, fitness, children, child_fitness, elite, sorting, population.copy())
    return population, fitness


def elite_size(elite_fraction: float, individuals: int) -> int:
    return math.ceil(elite_fraction * individuals - 1e-9)  # 0.14 * 50 is a hair above 7


def checked_parameter(name: str, value: object) -> float:
    return real_number(name, value, 0.0, REAL_PARAMETERS[name])


def checked_tournament_size(value: object) -> int:
    size = whole_number("tournament_size", value, 1, _MOST_ENTRANTS)
    if size & (size - 1):
        raise ValueError(f"tournament_size must be a power of two, not {size}")
    return size


def _as_fitness(fitness: ArrayLike) -> Integers:
    checked = as_integers(fitness, "fitness", 0, MAX_COUNT)
    if checked.ndim != 1:
        raise ValueError(f"fitness must have one value for each individual, not {checked.shape}")
    return checked


@helper
def hold_tournaments(
    fitness: Integers, chance: float, entrants: Integers, winners: Integers, stream: Integers
) -> None:
    for tournament in range(len(winners)):
        left = len(entrants)
        for place in range(left):
            entrants[place] = below(stream, len(fitness))
        while left > 1:
            left //= 2
            for match in range(left):
                one, other = entrants[2 * match], entrants[2 * match + 1]
                fitter_wins = uniform(stream) < chance
                entrants[match] = either((fitness[one] > fitness[other]) == fitter_wins, one, other)
        winners[tournament] = entrants[0]


@helper
def swap_segments(rule: Rule, children: Population, rate: float, stream: Integers) -> None:
    items = children.shape[1]
    for second in range(1, len(children), 2):
        if items == 1 or uniform(stream) >= rate:
            continue
        length = 1 + below(stream, items - 1)
        one = children[second - 1, below(stream, items - length + 1) :]
        other = children[second, below(stream, items - length + 1) :]
        for item in range(length):
            swap_items(one[item], other[item])
        if rule.two_kinds:
            for child in range(second - 1, second + 1):
                fill_two_runs(children[child], first_run(children[child]))


@helper
def mutate_some(
    rule: Rule, mutants: Population, rate: float, repeat: float, scale: float, stream: Integers
) -> None:
    for row in range(len(mutants)):
        chance = rate
        while uniform(stream) < chance:
            instance, item = mutants[row], below(stream, mutants.shape[1])
            if rule.two_kinds:
                _mutate_run(rule, instance, item, scale, stream)
            else:
                _step(rule, instance[item], scale, stream)
            chance = repeat


@helper
def _step(rule: Rule, item: Integers, scale: float, stream: Integers) -> None:
    """As in the paper's experiments, a step is truncated toward zero."""
    weight, offset = item[WEIGHT], offset_of(rule, item)
    weight += _whole(normal(stream) * scale * rule.data_range / rule.stride) * rule.stride
    if rule.band_high > rule.band_low:
        offset += _whole(normal(stream) * scale * (rule.band_high - rule.band_low + 1))
    place_item(rule, item, weight, offset)


@inlined
def _whole(step: float) -> int:
    return int(min(max(step, -2.0 * MAX_VALUE), 2.0 * MAX_VALUE))


@helper
def _mutate_run(rule: Rule, instance: Integers, item: int, scale: float, stream: Integers) -> None:
    """An item of a two-items instance takes all its copies along, or the runs' lengths change."""
    copies, last = first_run(instance), len(instance) - 1
    if below(stream, 3):
        _step(rule, instance[0 if item < copies else last], scale, stream)
    else:
        copies = 1 + below(stream, last)
    fill_two_runs(instance, copies)


@helper
def keep_the_best(
    population: Population,
    fitness: Integers,
    children: Population,
    child_fitness: Integers,
    elite: int,
    sorting: Integers,
    survivors: Population,
) -> None:
    """Replace the population and its fitness. `sorting` and `survivors` are room to work in."""
    size, old, new, spare = len(fitness), sorting[0], sorting[1], sorting[2]
    argsort(fitness, old, spare)
    argsort(child_fitness, new, spare)
    for place in range(elite):
        row = old[size - elite + place]
        copy_instance(population[row], survivors[place])
        spare[place] = fitness[row]
    for place in range(size):
        copy_instance(
            survivors[place] if place < elite else children[new[place]], population[place]
        )
        fitness[place] = spare[place] if place < elite else child_fitness[new[place]]


_hold_tournaments, _swap_segments = as_kernel(hold_tournaments), as_kernel(swap_segments)
_mutate_some, _keep_the_best = as_kernel(mutate_some), as_kernel(keep_the_best)
