"""Adaptive search: hill climbing with structured moves, and restarts that learn from the climbs.

Each step takes the best of some mutated copies, and accepts ties so as to cross plateaus. A climb
ends after many evaluations without a gain. The best climb so far may go on for longer, by as many
as it took to reach its last gain. The next climb starts from new structured instances, or from a
strongly perturbed copy of one of the best local optima.
"""

import numpy as np

from knapnumba.arrays import Integers, Population
from knapnumba.compiled.draws import new_stream
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_POPULATION_ITEMS
from knapnumba.search.moves import add_structure, apply_moves
from knapnumba.search.problem import Problem

_OFFSPRING, _FRESH_STARTS, _PERTURBED_STARTS = 32, 128, 4
_CLIMB_REPEAT, _PERTURB_REPEAT = 0.4, 0.93  # the chance of one more move
_PATIENCE = 2_000  # evaluations without a gain
_KEPT_OPTIMA = 8


def adaptive_search(problem: Problem, seed: int) -> None:
    space, rng, optima = problem.space, np.random.default_rng(seed), dict[int, Integers]()
    population = problem.start if len(problem.start) else _fresh(space, rng)
    while problem.evaluations_left:
        reached, instance = _climb(problem, rng, population, max(optima, default=0))
        optima[reached] = instance
        best_first = sorted(optima, reverse=True)[:_KEPT_OPTIMA]
        optima = {reached: optima[reached] for reached in best_first}
        if len(optima) < 2 or rng.random() < 0.5:
            population = _fresh(space, rng)
        else:
            chosen = optima[best_first[int(rng.random() ** 2 * len(best_first))]]
            population = _changed(space, rng, chosen, _PERTURBED_STARTS, _PERTURB_REPEAT)


def _climb(
    problem: Problem, rng: np.random.Generator, population: Population, record: int
) -> tuple[int, Integers]:
    """Climb from the best of `population`. Give the fitness reached, and its instance."""
    reached, position = -1, population[0]
    spent = last_gain = 0
    while spent - last_gain < _PATIENCE + last_gain * (reached >= record):
        fitness = problem.evaluate(population)
        spent += len(population)
        best = fitness.argmax()
        if fitness[best] > reached:
            last_gain = spent
        if fitness[best] >= reached:
            reached, position = int(fitness[best]), population[best].copy()
        population = _changed(problem.space, rng, position, _OFFSPRING, _CLIMB_REPEAT)
    return reached, position


def _fresh(space: Space, rng: np.random.Generator) -> Population:
    population = space.sample(_affordable(_FRESH_STARTS, space), rng)
    add_structure(space.rule, population, new_stream(rng))
    return population


def _changed(
    space: Space, rng: np.random.Generator, instance: Integers, copies: int, repeat: float
) -> Population:
    children = instance[np.newaxis].repeat(_affordable(copies, space), axis=0)
    apply_moves(space.rule, children, repeat, new_stream(rng))
    return children


def _affordable(individuals: int, space: Space) -> int:
    return min(individuals, MAX_POPULATION_ITEMS // space.items)
