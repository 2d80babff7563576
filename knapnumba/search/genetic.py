"""The genetic optimizer: a first population, and then `run_generations` for as long as it may."""

from collections.abc import Generator
from functools import partial

import numpy as np

from knapnumba.arrays import Integers, Population
from knapnumba.compiled.draws import new_seeds
from knapnumba.engine.batch import new_batch
from knapnumba.engine.compiled_evaluator import CompiledEvaluator
from knapnumba.search.generations import STREAMS, Rates, State, run_generations
from knapnumba.search.operators import SORTING_ROWS, elite_size
from knapnumba.search.proposal import GenerationLoop, LoopResult
from knapnumba.search.settings import Settings

_MOST_GENERATIONS = 64  # between returns to Python, which then take about 1% of the time


def genetic_algorithm(
    settings: Settings, rng: np.random.Generator, start: Population
) -> Generator[Population | GenerationLoop, Integers, None]:
    space, size = settings.space, settings.population
    population = np.concatenate([start, space.sample(max(size - len(start), 0), rng)])
    fitness = yield population
    fittest = fitness.argsort(kind="stable")[-size:] if len(population) > size else np.arange(size)
    state = _new_state(population[fittest], fitness[fittest], settings)
    rates = Rates(*(getattr(settings, name) for name in Rates._fields))
    seeds, has_children = np.empty((0, STREAMS), np.int64), False

    def breed(evaluator: CompiledEvaluator, most_evaluations: int, threshold: int) -> LoopResult:
        nonlocal seeds, has_children
        if not len(seeds):
            seeds = new_seeds(rng, (16 * _MOST_GENERATIONS, STREAMS))
        most = max(min(most_evaluations // size, _MOST_GENERATIONS), 1)
        loop = partial(run_generations, state, has_children, space.rule, space.capacity_rule, rates)
        made, is_counted = loop(seeds[:most], evaluator, threshold)
        seeds, has_children = seeds[made:], True
        return LoopResult((made - 1) * size, state.children, is_counted)

    while True:
        state.children.counts[:] = yield GenerationLoop(size, breed)


def _new_state(population: Population, fitness: Integers, settings: Settings) -> State:
    size = len(population)
    return State(
        population=population,
        fitness=fitness,
        children=new_batch(np.empty_like(population), np.empty(size, np.int64)),
        elite=elite_size(settings.elite_fraction, size),
        entrants=np.empty(settings.tournament_size, np.int64),
        parents=np.empty(size, np.int64),
        sorting=np.empty((SORTING_ROWS, size), np.int64),
        survivors=np.empty_like(population),
    )
