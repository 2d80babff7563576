"""The operators of `genetic`, for callers in Python. Each acts on a whole population.

They check their input and leave it as it is. All their randomness comes from the generator given.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import Integers, Population
from knapnumba.checks import real_number, whole_number
from knapnumba.compiled.draws import new_stream
from knapnumba.compiled.jit import as_kernel
from knapnumba.errors import InputError
from knapnumba.instances.population import PopulationLike, as_integers, as_population
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_COUNT, MAX_POPULATION_ITEMS
from knapnumba.public import public
from knapnumba.search import genetic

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
        raise InputError("cannot select from an empty population")
    entrants = np.empty(checked_tournament_size(tournament_size), np.int64)
    chance = checked_parameter("win_probability", win_probability)
    _select(fitness, chance, entrants, winners, new_stream(rng))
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
    _crossover(space.rule, children, rate, new_stream(rng))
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
    _mutate(space.rule, mutants, rate, repeat, scale, new_stream(rng))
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
        raise InputError("population and children must have one shape, and a fitness for each")
    share = checked_parameter("elite_fraction", elite_fraction)
    elite = genetic.elite_size(share, len(fitness))
    sorting = np.empty((genetic.SORTING_ROWS, len(fitness)), np.int64)
    population, fitness = population.copy(), fitness.copy()
    _survive(population, fitness, children, child_fitness, elite, sorting, population.copy())
    return population, fitness


def checked_parameter(name: str, value: object) -> float:
    return real_number(name, value, 0.0, REAL_PARAMETERS[name])


def checked_tournament_size(value: object) -> int:
    size = whole_number("tournament_size", value, 1, _MOST_ENTRANTS)
    if size & (size - 1):
        raise InputError(f"tournament_size must be a power of two, not {size}")
    return size


def _as_fitness(fitness: ArrayLike) -> Integers:
    checked = as_integers(fitness, "fitness", 0, MAX_COUNT)
    if checked.ndim != 1:
        raise InputError(f"fitness must have one value for each individual, not {checked.shape}")
    return checked


_select, _crossover = as_kernel(genetic.select), as_kernel(genetic.crossover)
_mutate, _survive = as_kernel(genetic.mutate), as_kernel(genetic.survive)
