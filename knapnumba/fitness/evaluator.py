"""The public way from a population to its counts."""

import warnings
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knapnumba.arrays import Integers
from knapnumba.checks import one_of, whole_number
from knapnumba.evaluation.batch import Batch, Engine, never, new_batch
from knapnumba.evaluation.kernels import KernelEngine, plan_for
from knapnumba.evaluation.optimum import Budget
from knapnumba.evaluation.threads import checked_threads
from knapnumba.fitness.combined import CombinedEngine
from knapnumba.fitness.naming import AnySolver, check_solvers, is_built_in, parts_of, user_engine
from knapnumba.instances.population import as_capacities, as_population
from knapnumba.judging.answers import Checker
from knapnumba.limits import DEFAULT_MAX_MEMORY, DEFAULT_MAX_WORK, MAX_COUNT, MAX_MEMORY
from knapnumba.solvers import METHODS
from knapnumba.solvers.contract import EXACT, TIMED


class LowerBoundWarning(UserWarning):
    """Some of the counts just returned are lower bounds."""


class Counts(NamedTuple):
    counts: Integers
    exact: NDArray[np.bool_]  # where False, the count is a lower bound, or a program's CPU time


@dataclass(frozen=True, eq=False)
class Evaluator:
    """Counts a solver's operations on populations, keeping its memory and cache between calls.

    `solver` is a built-in name, "file.py:function", a function or a `Program`. `method="walk"`
    performs every counted operation, and "auto" gives the same counts by the fastest way. An
    instance that needs more than `max_work` steps or `max_memory` MiB gets a lower bound.
    `check` compares a user's solver with the true optimum, which it finds within that budget.

    Names joined as "a+b" give the least of their counts. With `versus`, the result is that count
    over this other solver's, in millionths.

    Several threads may call one evaluator. It pickles and copies as its settings alone.
    """

    solver: AnySolver = "expknap"
    _: KW_ONLY
    threads: int | None = None
    method: str = "auto"
    max_work: int = DEFAULT_MAX_WORK
    max_memory: int = DEFAULT_MAX_MEMORY
    check: bool = False
    versus: AnySolver | None = None

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        check_solvers(self.solver, self.versus, check=self.check)
        self.__dict__.update(
            threads=checked_threads(self.threads),
            max_work=whole_number("max_work", self.max_work, 1, MAX_COUNT),
            max_memory=whole_number("max_memory", self.max_memory, 1, MAX_MEMORY),
            _idle=[],
        )

    def __call__(self, population: ArrayLike, capacity: ArrayLike | None = None) -> Integers:
        """One int64 count for each individual of an (individuals, items, 2) population.

        `capacity` is one number, one for each individual, or None for half the total weight.
        Warns with `LowerBoundWarning` if any count is a lower bound; `measure` tells which.
        """
        batch, all_exact = self._run(population, capacity)
        if not all_exact and (bounds := np.isin(batch.statuses, (EXACT, TIMED), invert=True).sum()):
            message = (
                f"{bounds} of {len(batch.counts)} counts are lower bounds: max_work or max_memory "
                "ran out, or the count passed 64 bits. Evaluator.measure tells which."
            )
            warnings.warn(message, LowerBoundWarning, stacklevel=2)
        return batch.counts

    def measure(self, population: ArrayLike, capacity: ArrayLike | None = None) -> Counts:
        """The counts, and for each whether it is exact."""
        batch, _ = self._run(population, capacity)
        return Counts(batch.counts, batch.statuses == EXACT)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _idle=[])

    def _run(self, population: ArrayLike, capacity: ArrayLike | None) -> tuple[Batch, bool]:
        population = as_population(population)
        batch = new_batch(population, as_capacities(capacity, population))
        if not len(population):
            return batch, True
        idle: list[tuple[Engine, Checker | None]] = self.__dict__["_idle"]
        try:
            engine, checker = idle.pop()  # atomic, so concurrent callers never share one
        except IndexError:
            engine, checker = new_engine(self)
        all_exact = engine.fill(batch, never)
        if checker and checker.unchecked:
            message = (
                f"{checker.unchecked} of {len(population)} answers could not be checked: "
                "the optimum was not proved within max_work and max_memory"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=3)
            checker.unchecked = 0
        idle.append((engine, checker))  # not after an exception: its threads may still be running
        return batch, all_exact


def new_engine(evaluator: Evaluator) -> tuple[Engine, Checker | None]:
    """The engine, and what it checks answers with, if it does."""
    checker = Checker(Budget(evaluator.max_work, evaluator.max_memory)) if evaluator.check else None

    def engine_for(solver: AnySolver) -> Engine:
        if not is_built_in(solver):
            return user_engine(solver, evaluator.threads, checker, cache=evaluator.method == "auto")
        plan = plan_for(solver, evaluator.method, evaluator.max_work, evaluator.max_memory)
        return KernelEngine(plan, evaluator.threads)

    engines = list(map(engine_for, parts_of(evaluator.solver)))
    rivals = list(map(engine_for, parts_of(evaluator.versus)))
    return CombinedEngine(engines, rivals) if rivals or engines[1:] else engines[0], checker


def evaluate(
    population: ArrayLike,
    solver: AnySolver = "expknap",
    capacity: ArrayLike | None = None,
    threads: int | None = None,
    method: str = "auto",
    *,
    max_work: int = DEFAULT_MAX_WORK,
    max_memory: int = DEFAULT_MAX_MEMORY,
) -> Integers:
    """One int64 count for each individual of an (individuals, items, 2) population.

    This is one call of a new `Evaluator`; keep one of those for repeated calls.
    """
    evaluator = Evaluator(
        solver, threads=threads, method=method, max_work=max_work, max_memory=max_memory
    )
    return evaluator(population, capacity)
