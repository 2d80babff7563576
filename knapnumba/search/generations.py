"""The generations of Buzdalov and Shalyto's genetic algorithm (2014), as one compiled loop."""

from typing import NamedTuple

from knapnumba.arrays import Integers, Population
from knapnumba.compiled.jit import kernel
from knapnumba.engine.batch import Batch
from knapnumba.engine.compiled_evaluator import CompiledEvaluator, count_batch, may_go_on
from knapnumba.instances.items import copy_instance
from knapnumba.instances.population import CapacityRule, fill_capacities
from knapnumba.instances.types import Rule
from knapnumba.search.operators import hold_tournaments, keep_the_best, mutate_some, swap_segments

STREAMS = 3  # of random numbers in a generation, one for each of these
_SELECTION, _CROSSOVER, _MUTATION = range(STREAMS)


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
