"""DEAP: a toolbox that evaluates a whole generation in one call."""

import random
from collections.abc import Callable, Iterable, MutableSequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from knapnumba.checks import require
from knapnumba.search.problem import Problem

__all__ = ["toolbox"]

_base, _tools = require("deap.base", "deap"), require("deap.tools", "deap")


class _Fitness(_base.Fitness):  # type: ignore[name-defined]
    weights = (1.0,)


class _Individual(list[int]):
    def __init__(self, genes: Iterable[int] = ()) -> None:
        super().__init__(genes)
        self.fitness = _Fitness()

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Individual":
        """DEAP clones every child, and copying gene by gene would cost more than evaluating it."""
        twin = memo[id(self)] = list.__new__(type(self))
        twin.extend(self)
        for name, value in vars(self).items():
            setattr(twin, name, deepcopy(value, memo))
        return twin


def toolbox(problem: Problem) -> Any:
    """A toolbox with `individual`, `population`, `evaluate`, `map`, `mate`, `mutate` and `select`.

    Its fitness maximises. As DEAP's own operators do, these draw from the `random` module, and
    leave the chance of a crossover or a mutation to the algorithm.
    """
    box = _base.Toolbox()
    box.register("individual", _individual, problem)
    box.register("population", _tools.initRepeat, list, box.individual)
    box.register("evaluate", _evaluate, problem)
    box.register("map", _map, problem)
    box.register("mate", _mate, problem)
    box.register("mutate", _mutate, problem)
    box.register("select", _tools.selTournament, tournsize=8)
    return box


def _rng() -> np.random.Generator:
    return np.random.default_rng(random.getrandbits(64))


def _individual(problem: Problem) -> _Individual:
    return _Individual(problem.sample(1, _rng())[0].tolist())


def _evaluate(problem: Problem, individual: MutableSequence[int]) -> tuple[int]:
    return (problem(individual),)


def _map(problem: Problem, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
    if isinstance(function, partial) and (function.func, function.args) == (_evaluate, (problem,)):
        return [(count,) for count in problem(list(iterables[0])).tolist()]
    return list(map(function, *iterables))


def _mate(problem: Problem, first: Any, second: Any) -> tuple[Any, Any]:
    first[:], second[:] = problem.crossover([first, second], _rng()).tolist()
    return first, second


def _mutate(problem: Problem, individual: Any) -> tuple[Any]:
    individual[:] = problem.mutate(individual, _rng(), mutation_rate=1.0).tolist()
    return (individual,)
