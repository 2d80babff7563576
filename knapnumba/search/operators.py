"""The paper's genetic operators, each acting on a whole population.

They leave their input as it is, and all their randomness comes from the generator passed in.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import WEIGHT, Integers, Population
from knapnumba.checks import real_number, whole_number
from knapnumba.compiled.draws import below, new_stream, normal, uniform
from knapnumba.compiled.jit import helper, inlined, kernel
from knapnumba.compiled.machine import either
from knapnumba.instances.items import (
    copy_item,
    fill_two_runs,
    first_run,
    offset_of,
    place_item,
    swap_items,
)
from knapnumba.instances.population import as_integers, as_population
from knapnumba.instances.space import Space
from knapnumba.instances.types import Rule
from knapnumba.limits import MAX_COUNT, MAX_POPULATION_ITEMS, MAX_VALUE

_MOST_ENTRANTS = 1024
REAL_PARAMETERS = {
    "win_probability": 1.0,
    "crossover_rate": 1.0,
    "mutation_rate": 1.0,
    "mutation_repeat": 0.999,  # at 1, a mutation would never end
    "mutation_scale": 1000.0,
    "elite_fraction": 1.0,
}


def select(
    fitness: ArrayLike,
    count: int,
    rng: np.random.Generator,
    *,
    tournament_size: int = 8,
    win_probability: float = 0.9,
) -> Integers:
    """The indices of `count` parents. Each wins a knock-out among entrants drawn with
    replacement, in whose matches the fitter wins with `win_probability`."""
    fitness = _as_fitness(fitness)
    winners = np.empty(whole_number("count", count, 0, MAX_POPULATION_ITEMS), np.int64)
    if len(winners) and not len(fitness):
        raise ValueError("cannot select from an empty population")
    entrants = np.empty(checked_tournament_size(tournament_size), np.int64)
    chance = checked_parameter("win_probability", win_probability)
    _hold_tournaments(fitness, chance, entrants, winners, new_stream(rng))
    return winners


def crossover(
    parents: ArrayLike, space: Space, rng: np.random.Generator, *, crossover_rate: float = 1.0
) -> Population:
    """Children, two for each pair of neighbouring parents; an odd one out is copied.

    A pair exchanges runs of items of the same random length, each from its own random start.
    """
    children = space.checked(parents).copy()
    rate = checked_parameter("crossover_rate", crossover_rate)
    _exchange_runs(space.rule, children, rate, new_stream(rng))
    return children


def mutate(
    population: ArrayLike,
    space: Space,
    rng: np.random.Generator,
    *,
    mutation_rate: float = 0.1,
    mutation_repeat: float = 0.5,
    mutation_scale: float = 1 / 3,
) -> Population:
    """A copy in which each individual is mutated with probability `mutation_rate`.

    A random item takes a normal step whose deviation is `mutation_scale` of its limit, and with
    probability `mutation_repeat` so does another, and so on.
    """
    mutants = space.checked(population).copy()
    rate = checked_parameter("mutation_rate", mutation_rate)
    repeat = checked_parameter("mutation_repeat", mutation_repeat)
    scale = checked_parameter("mutation_scale", mutation_scale)
    _mutate_some(space.rule, mutants, rate, repeat, scale, new_stream(rng))
    return mutants


def survive(
    population: ArrayLike,
    fitness: ArrayLike,
    children: ArrayLike,
    child_fitness: ArrayLike,
    *,
    elite_fraction: float = 0.2,
) -> tuple[Population, Integers]:
    """The next population and its fitness: the best of the old, then the best of the children.

    Each part is in order of rising fitness, and among equals the later survives.
    """
    population, children = as_population(population), as_population(children)
    fitness, child_fitness = _as_fitness(fitness), _as_fitness(child_fitness)
    if not population.shape == children.shape or not len(population) == len(fitness) == len(
        child_fitness
    ):
        raise ValueError("population and children must have one shape, and a fitness for each")
    share = checked_parameter("elite_fraction", elite_fraction)
    elite = math.ceil(share * len(population) - 1e-9)  # 0.14 * 50 is a hair above 7
    survivors, survivor_fitness = np.empty_like(population), np.empty_like(fitness)
    best_old = fitness.argsort(kind="stable")[len(fitness) - elite :]
    best_new = child_fitness.argsort(kind="stable")[elite:]
    _gather(population, fitness, best_old, survivors, survivor_fitness, 0)
    _gather(children, child_fitness, best_new, survivors, survivor_fitness, elite)
    return survivors, survivor_fitness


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


@kernel
def _hold_tournaments(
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


@kernel
def _exchange_runs(rule: Rule, children: Population, rate: float, stream: Integers) -> None:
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


@kernel
def _mutate_some(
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


@kernel
def _gather(
    population: Population,
    fitness: Integers,
    rows: Integers,
    out: Population,
    out_fitness: Integers,
    first: int,
) -> None:
    for place in range(len(rows)):
        source, target = population[rows[place]], out[first + place]
        for item in range(len(source)):
            copy_item(source[item], target[item])
        out_fitness[first + place] = fitness[rows[place]]
