"""The genetic algorithm of Buzdalov and Shalyto (2014)."""

import numpy as np

from knapnumba.arrays import Optimizer, Population
from knapnumba.search.operators import crossover, mutate, select, survive
from knapnumba.search.settings import Settings


def genetic_algorithm(settings: Settings, rng: np.random.Generator, start: Population) -> Optimizer:
    space, size = settings.space, settings.population
    population = np.concatenate([start, space.sample(max(size - len(start), 0), rng)])
    fitness = yield population
    if len(population) > size:
        fittest = fitness.argsort(kind="stable")[-size:]
        population, fitness = population[fittest], fitness[fittest]
    while True:
        parents = select(
            fitness,
            size,
            rng,
            tournament_size=settings.tournament_size,
            win_probability=settings.win_probability,
        )
        children = crossover(
            population.take(parents, axis=0), space, rng, crossover_rate=settings.crossover_rate
        )
        children = mutate(
            children,
            space,
            rng,
            mutation_rate=settings.mutation_rate,
            mutation_repeat=settings.mutation_repeat,
            mutation_scale=settings.mutation_scale,
        )
        child_fitness = yield children
        population, fitness = survive(
            population, fitness, children, child_fitness, elite_fraction=settings.elite_fraction
        )
