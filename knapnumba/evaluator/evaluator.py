"""The public way from a population to its counts."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numba.extending import typeof_impl
from numpy.typing import ArrayLike

from knapnumba.arrays import Integers
from knapnumba.checks import one_of, whole_number
from knapnumba.engine.batch import Batch, Counts, Engine, never, new_batch
from knapnumba.engine.inline import Slots, new_slots
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.engine.threads import checked_threads
from knapnumba.errors import InputTypeError
from knapnumba.evaluator.combined import CombinedEngine
from knapnumba.evaluator.in_numba import EvaluatorType
from knapnumba.evaluator.naming import AnySolver, check_solvers, is_built_in, parts_of, user_engine
from knapnumba.instances.population import PopulationLike, by_size, in_input_order
from knapnumba.limits import DEFAULT_MAX_MEMORY, DEFAULT_MAX_WORK, MAX_COUNT, MAX_MEMORY
from knapnumba.public import call_text, public, warn_caller
from knapnumba.solvers import METHODS
from knapnumba.solvers.contract import EXACT, TIMED

if TYPE_CHECKING:
    from knapnumba.external.answers import OptimumCheck


@public
class LowerBoundWarning(UserWarning):
    """Some of the counts just returned are lower bounds. `Evaluator.measure` tells which.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     counts = kn.evaluate(kn.read_instances("record:expknap/subset"), max_work=10)
        >>> caught[0].category is kn.LowerBoundWarning
        True
    """


@public
@dataclass(frozen=True, eq=False)
class Evaluator:
    """Counts a solver's operations on populations, keeping its memory and cache between calls.

    Several threads may call one evaluator, and it pickles and copies as its settings alone. An
    evaluator of one built-in solver can also be an argument of your own `@njit` function, in which
    `measure` works on arrays.

    Args:
        solver: A built-in solver's name, "file.py:function", a function, a `Program` or an
            `Isolated`. Names joined as "a+b" give the least of their counts.
        threads: How many to use at most. The default is one for each core.
        method: "auto" counts in the fastest way, and "walk" performs every counted operation.
            The counts are the same.
        max_work: An instance that needs more steps than this gets a lower bound.
        max_memory: So does one that needs more MiB than this.
        check: Compare your own solver's answers with the optimum, found within that budget.
        versus: Another solver. The result is then the ratio to its count, in millionths.

    Examples:
        >>> evaluator = kn.Evaluator("hardknap")
        >>> population = kn.Space("strong").sample(3, np.random.default_rng(1))
        >>> evaluator(population)
        array([12813,  6461, 11670])
        >>> evaluator.measure(population).exact
        array([ True,  True,  True])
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

    def __call__(self, population: PopulationLike, capacity: ArrayLike | None = None) -> Integers:
        """An int64 array with a count for each individual. The arguments are those of `evaluate`.

        It warns with `LowerBoundWarning` if any count is a lower bound.
        """
        counts, statuses = self._run(population, capacity)
        is_all_exact = not np.count_nonzero(statuses)
        if not is_all_exact and (bounds := np.isin(statuses, (EXACT, TIMED), invert=True).sum()):
            message = (
                f"{bounds} of {len(counts)} counts are lower bounds: max_work or max_memory "
                "ran out, or the count passed 64 bits. Evaluator.measure tells which."
            )
            warn_caller(message, LowerBoundWarning)
        return counts

    def measure(self, population: PopulationLike, capacity: ArrayLike | None = None) -> Counts:
        """The pair `(counts, exact)` of an int64 and a bool array, each of shape (individuals,).

        Where `exact` is False, the count is a lower bound, or a program's CPU time.
        """
        counts, statuses = self._run(population, capacity)
        return Counts(counts, statuses == EXACT)

    __repr__ = call_text

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _idle=[])

    @cached_property
    def _slots(self) -> Slots:
        """Its memory for calls from compiled code."""
        if not is_built_in(self.solver) or self.versus is not None:
            raise InputTypeError(
                f"compiled code can use an Evaluator of one built-in solver, but not {self}. "
                "Call your own njit solver directly, and pass one Evaluator for each built-in one."
            )
        return new_slots(plan_for(self.solver, self.method, self.max_work, self.max_memory))

    def _run(
        self, population: PopulationLike, capacity: ArrayLike | None
    ) -> tuple[Integers, Integers]:
        """The counts and their statuses."""
        groups = by_size(population, capacity)
        batches = [new_batch(group.population, group.capacities) for group in groups]
        for batch in batches:
            if len(batch.counts):
                self._fill(batch)
        return (
            in_input_order(groups, [batch.counts for batch in batches]),
            in_input_order(groups, [batch.statuses for batch in batches]),
        )

    def _fill(self, batch: Batch) -> None:
        idle: list[tuple[Engine, OptimumCheck | None]] = self.__dict__["_idle"]
        try:
            engine, checker = idle.pop()  # atomic, so concurrent callers never share one
        except IndexError:
            engine, checker = new_engine(self)
        engine.evaluate(batch, never)
        if checker and checker.unchecked:
            message = (
                f"{checker.unchecked} of {len(batch.counts)} answers could not be checked: "
                "the optimum was not proved within max_work and max_memory"
            )
            warn_caller(message, RuntimeWarning)
            checker.unchecked = 0
        idle.append((engine, checker))  # not after an exception: its threads may still be running


@typeof_impl.register(Evaluator)
def _numba_type(evaluator: Evaluator, context: Any) -> EvaluatorType:
    if context.purpose.name == "constant":
        raise InputTypeError(
            "pass the Evaluator to your njit function as an argument, not as a global"
        )
    return EvaluatorType(evaluator._slots)


def new_engine(evaluator: Evaluator) -> tuple[Engine, OptimumCheck | None]:
    """The engine, and what it checks answers with, if it does."""
    checker = None
    if evaluator.check:
        from knapnumba.external.answers import OptimumCheck

        checker = OptimumCheck(evaluator.max_work, evaluator.max_memory)

    def engine_for(solver: AnySolver) -> Engine:
        if not is_built_in(solver):
            return user_engine(solver, evaluator.threads, checker, cache=evaluator.method == "auto")
        plan = plan_for(solver, evaluator.method, evaluator.max_work, evaluator.max_memory)
        return KernelEngine(plan, evaluator.threads)

    engines = list(map(engine_for, parts_of(evaluator.solver)))
    denominators = list(map(engine_for, parts_of(evaluator.versus)))
    is_combined = len(engines) > 1 or denominators
    return CombinedEngine(engines, denominators) if is_combined else engines[0], checker


@public
def evaluate(
    population: PopulationLike,
    solver: AnySolver = "expknap",
    capacity: ArrayLike | None = None,
    threads: int | None = None,
    method: str = "auto",
    *,
    max_work: int = DEFAULT_MAX_WORK,
    max_memory: int = DEFAULT_MAX_MEMORY,
) -> Integers:
    """Count the operations that a solver spends on each instance.

    This is one call of a new `Evaluator`, which explains the other arguments. For repeated calls,
    keep one of those.

    Args:
        population: An integer array (individuals, items, 2) of weights and profits, or a list of
            `Instance`s of any sizes.
        solver: A built-in solver's name, or your own solver.
        capacity: One number, or one for each individual. By default it is an `Instance`'s own,
            and for an array half the total weight.

    Returns:
        An int64 array of shape (individuals,).

    Examples:
        >>> kn.evaluate([[(4, 9), (3, 5), (5, 8)]], "simplebranch", capacity=8)
        array([5])
        >>> kn.evaluate(kn.read_instances("record:expknap/subset"), "expknap")
        array([699051])
    """
    evaluator = Evaluator(
        solver, threads=threads, method=method, max_work=max_work, max_memory=max_memory
    )
    return evaluator(population, capacity)
