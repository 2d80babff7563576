"""The genetic algorithm of Buzdalov and Shalyto (2014), section 4.

An individual is a list of items, and its fitness is the solver's count. `run_generations` is the
loop, and the four operators follow it in order: `select`, `crossover`, `mutate` and `survive`.
Their docstrings give the paper's values, which are the defaults. `docs/method.md` has the rest.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from knapnumba.arrays import WEIGHT, Integers, Population
from knapnumba.compiled.draws import below, new_seeds, normal, uniform
from knapnumba.compiled.jit import helper, inlined, kernel
from knapnumba.compiled.machine import either
from knapnumba.compiled.sorting import argsort
from knapnumba.engine.batch import Batch, new_batch
from knapnumba.engine.compiled_evaluator import CompiledEvaluator, count_batch, may_go_on
from knapnumba.instances.items import (
    copy_instance,
    fill_two_runs,
    first_run,
    offset_of,
    place_item,
    swap_items,
)
from knapnumba.instances.population import CapacityRule, fill_capacities
from knapnumba.instances.types import Rule
from knapnumba.limits import MAX_VALUE

if TYPE_CHECKING:
    from knapnumba.search.problem import RunProblem

SORTING_ROWS = 3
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
    """Start from a random population (of 50), and breed until the evaluations are used up."""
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
    """Breed a generation for each row of `seeds`.

    It returns early if a child counts more than `threshold`, or needs Python to be counted. The
    result is the number of generations bred, and whether the last one was counted.
    """
    population, fitness, batch, elite, entrants, parents, sorting, survivors = state
    children, child_fitness = batch.population, batch.counts
    for generation in range(len(seeds)):
        if generation or has_children:  # the last step waits, as Python may count the children
            survive(population, fitness, children, child_fitness, elite, sorting, survivors)
        streams = seeds[generation]
        select(fitness, rates.win_probability, entrants, parents, streams[_SELECTION:])
        for child in range(len(children)):
            copy_instance(population[parents[child]], children[child])
        crossover(rule, children, rates.crossover_rate, streams[_CROSSOVER:])
        rate, repeat, scale = rates.mutation_rate, rates.mutation_repeat, rates.mutation_scale
        mutate(rule, children, rate, repeat, scale, streams[_MUTATION:])

        fill_capacities(capacity, children, batch.capacities)
        is_counted, has_improved = count_batch(evaluator, batch), False
        for child in range(len(children)):
            has_improved |= child_fitness[child] > threshold
        if has_improved or not (is_counted and may_go_on(evaluator)):
            return generation + 1, is_counted
    return len(seeds), True


@helper
def select(
    fitness: Integers, chance: float, entrants: Integers, winners: Integers, stream: Integers
) -> None:
    """Each parent wins a knock-out among entrants (8) that are drawn with replacement.

    The fitter of a match wins it by a `chance` (0.9).
    """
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
def crossover(rule: Rule, children: Population, rate: float, stream: Integers) -> None:
    """Each pair of parents (at a `rate` of 1) exchanges two runs of items of one random length.

    Unlike in two-point crossover, each run has its own start, so items can change their place.
    """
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
def mutate(
    rule: Rule, mutants: Population, rate: float, repeat: float, scale: float, stream: Integers
) -> None:
    """Move a random item of a child (at a `rate` of 0.1), and `repeat` that by a chance (0.5)."""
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
    """Add a normal step, whose deviation is a `scale` (1/3) of the range, and stay in the type.

    The step is truncated toward zero, as in the paper's experiments. Its text rounds down.
    """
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
def survive(
    population: Population,
    fitness: Integers,
    children: Population,
    child_fitness: Integers,
    elite: int,
    sorting: Integers,
    survivors: Population,
) -> None:
    """Keep the `elite` (10) best of the population, and replace the rest by the best children.

    Among equals the later one survives. `sorting` and `survivors` are room to work in.
    """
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


def elite_size(elite_fraction: float, individuals: int) -> int:
    return math.ceil(elite_fraction * individuals - 1e-9)  # 0.14 * 50 is a hair above 7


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
