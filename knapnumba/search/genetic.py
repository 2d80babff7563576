"""The genetic algorithm of Buzdalov and Shalyto (2014), section 4.

A generation has four steps, whose code is in `operators`: knock-out tournaments choose the parents,
pairs of them exchange runs of items, some children are mutated, and the elite of the old population
survives with the best of the children. `run_generations` repeats them in one compiled loop.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from knapnumba.arrays import Integers, Population
from knapnumba.compiled.draws import new_seeds
from knapnumba.compiled.jit import kernel
from knapnumba.engine.batch import Batch, new_batch
from knapnumba.engine.compiled_evaluator import CompiledEvaluator, count_batch, may_go_on
from knapnumba.instances.items import copy_instance
from knapnumba.instances.population import CapacityRule, fill_capacities
from knapnumba.instances.types import Rule
from knapnumba.search.operators import (
    SORTING_ROWS,
    elite_size,
    hold_tournaments,
    keep_the_best,
    mutate_some,
    swap_segments,
)

if TYPE_CHECKING:
    from knapnumba.search.problem import RunProblem

_MOST_GENERATIONS = 64  # between returns to Python, which then take about 1% of the time
_STREAMS = 3  # of random numbers in a generation, one for each of these
_SELECTION, _CROSSOVER, _MUTATION = range(_STREAMS)


class Rates(NamedTuple):
    win_probability: float
    crossover_rate: float
    mutation_rate: float
    mutation_repeat: float
    mutation_scale: float


class State(NamedTuple):
    population: Population
    fitness: Integers
    children: Batch
    elite: int
    # Room to work in.
    entrants: Integers
    parents: Integers
    sorting: Integers
    survivors: Population


def genetic_algorithm(
    problem: RunProblem,
    seed: int,
    population: int,
    tournament_size: int,
    elite_fraction: float,
    **rates: float,
) -> None:
    space, run, rng, size = problem.space, problem.run, np.random.default_rng(seed), population
    first = np.concatenate([problem.start, space.sample(max(size - len(problem.start), 0), rng)])
    fitness = problem.evaluate(first)
    fittest = fitness.argsort(kind="stable")[-size:] if len(first) > size else np.arange(size)
    state = _new_state(first[fittest], fitness[fittest], tournament_size, elite_fraction)
    rules = space.rule, space.capacity_rule, Rates(**rates)
    seeds, has_children = np.empty((0, _STREAMS), np.int64), False

    while left := problem.evaluations_left:
        if not len(seeds):
            seeds = new_seeds(rng, (16 * _MOST_GENERATIONS, _STREAMS))
        most = min(max(left // size, 1), _MOST_GENERATIONS)
        with run.compiled_evaluator(size, space.items) as evaluator:
            bred, is_counted = run_generations(
                state, has_children, *rules, seeds[:most], evaluator, run.tally.threshold
            )
        seeds, has_children = seeds[bred:], True
        run.add_evaluations((bred - 1) * size)  # none of these passed the threshold
        if is_counted:
            run.add_counted(state.children)
        else:
            state.children.counts[:] = problem.evaluate(state.children.population)


@kernel
def run_generations(
    state: State,
    has_children: bool,
    rule: Rule,
    capacity: CapacityRule,
    rates: Rates,
    seeds: Integers,
    evaluator: CompiledEvaluator,
    threshold: int,
) -> tuple[int, bool]:
    """Breed a generation for each row of `seeds`. Return early if one has a count above
    `threshold`, or could not be counted here. Give how many were bred, and whether the last was
    counted."""
    population, fitness, batch, elite, entrants, parents, sorting, survivors = state
    children, child_fitness = batch.population, batch.counts
    for generation in range(len(seeds)):
        if generation or has_children:
            keep_the_best(population, fitness, children, child_fitness, elite, sorting, survivors)
        streams = seeds[generation]
        hold_tournaments(fitness, rates.win_probability, entrants, parents, streams[_SELECTION:])
        for child in range(len(children)):
            copy_instance(population[parents[child]], children[child])
        swap_segments(rule, children, rates.crossover_rate, streams[_CROSSOVER:])
        rate, repeat, scale = rates.mutation_rate, rates.mutation_repeat, rates.mutation_scale
        mutate_some(rule, children, rate, repeat, scale, streams[_MUTATION:])

        fill_capacities(capacity, children, batch.capacities)
        is_counted, has_improved = count_batch(evaluator, batch), False
        for child in range(len(children)):
            has_improved |= child_fitness[child] > threshold
        if has_improved or not (is_counted and may_go_on(evaluator)):
            return generation + 1, is_counted
    return len(seeds), True


def _new_state(
    population: Population, fitness: Integers, tournament_size: int, elite_fraction: float
) -> State:
    size = len(population)
    return State(
        population=population,
        fitness=fitness,
        children=new_batch(np.empty_like(population), np.empty(size, np.int64)),
        elite=elite_size(elite_fraction, size),
        entrants=np.empty(tournament_size, np.int64),
        parents=np.empty(size, np.int64),
        sorting=np.empty((SORTING_ROWS, size), np.int64),
        survivors=np.empty_like(population),
    )
