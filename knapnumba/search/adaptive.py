"""Adaptive search: hill climbing with structured moves, and restarts that learn from the climbs.

A climb takes the best of a brood of changed copies, and accepts ties so as to cross plateaus.
It ends when it stalls, and the leading climb gets as long again as it has needed so far. The next
starts from new structured instances, or from one of the best summits, shaken hard.
"""

from collections.abc import Generator

import numpy as np

from knapnumba.arrays import Integers, Optimizer, Population
from knapnumba.compiled.draws import new_stream
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_POPULATION_ITEMS
from knapnumba.search.moves import add_structure, apply_moves
from knapnumba.search.settings import Settings

_BROOD, _FRESH_STARTS, _SHAKEN_STARTS = 32, 128, 4
_CLIMB_REPEAT, _SHAKE_REPEAT = 0.4, 0.93  # the chance of one more move
_PATIENCE = 2_000  # evaluations without a gain
_SUMMITS = 8


def adaptive_search(settings: Settings, rng: np.random.Generator, start: Population) -> Optimizer:
    space, summits = settings.space, dict[int, Integers]()
    population = start if len(start) else _fresh(space, rng)
    while True:
        height, summit = yield from _climb(space, rng, population, max(summits, default=0))
        summits[height] = summit
        heights = sorted(summits, reverse=True)[:_SUMMITS]
        summits = {height: summits[height] for height in heights}
        if len(summits) < 2 or rng.random() < 0.5:
            population = _fresh(space, rng)
        else:
            chosen = summits[heights[int(rng.random() ** 2 * len(heights))]]
            population = _changed(space, rng, chosen, _SHAKEN_STARTS, _SHAKE_REPEAT)


def _climb(
    space: Space, rng: np.random.Generator, population: Population, record: int
) -> Generator[Population, Integers, tuple[int, Integers]]:
    """Climb from the best of `population`. Give the height reached, and the instance there."""
    height, position = -1, population[0]
    spent = last_gain = 0
    while spent - last_gain < _PATIENCE + last_gain * (height >= record):
        fitness = yield population
        spent += len(population)
        best = fitness.argmax()
        if fitness[best] > height:
            last_gain = spent
        if fitness[best] >= height:
            height, position = int(fitness[best]), population[best].copy()
        population = _changed(space, rng, position, _BROOD, _CLIMB_REPEAT)
    return height, position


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
