"""Engines for a function `(weights, profits, capacity)` that gives a count, or (count, profit)."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import is_jitted

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.checks import whole_number
from knapnumba.engine.batch import Batch, Engine, Failure, ShouldStop, SolverFailure
from knapnumba.engine.dispatch import solver_address
from knapnumba.engine.driver import Plan
from knapnumba.engine.kernels import KernelEngine
from knapnumba.errors import InputError, InputTypeError
from knapnumba.external.answers import CountCache, OptimumCheck
from knapnumba.external.loading import function_name, load_function
from knapnumba.instances.constraints import Case
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import EXACT, PENDING, Outcome, Task, Workspace

_ASSUMED_WORK = 1_000  # unknown, but taken to be worth caching


def function_engine(
    solver: str | Callable[..., Any],
    threads: int | None,
    checker: OptimumCheck | None,
    *,
    cache: bool,
) -> Engine:
    function = load_function(solver)
    if is_jitted(function) and not checker:
        return JittedEngine(function, threads, cache=cache)
    return FunctionEngine(function, checker, cache=cache)


class FunctionEngine:
    """Calls a function from Python, one instance after another."""

    def __init__(
        self, function: Callable[..., Any], checker: OptimumCheck | None, *, cache: bool
    ) -> None:
        self._function = function
        self._cache = CountCache(enabled=cache)
        self._checker = checker

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        for row, instance in enumerate(batch.population):
            if row and should_stop():
                return False
            capacity = int(batch.capacities[row])
            count, answer = self._cache.get(instance, capacity), None
            if count is None:
                count, profit = call(self._function, instance, capacity)
                answer = _required(profit) if self._checker else None
            batch.counts[row], batch.statuses[row] = count, EXACT
            if answer is not None:  # after the row is filled in, so that a Ctrl-C does not lose it
                self._check(batch, row, answer, should_stop)
            self._cache.put(instance, capacity, count)
        return True

    def _check(self, batch: Batch, row: int, answer: int, should_stop: ShouldStop) -> None:
        case = Case(batch.population[row].copy(), int(batch.capacities[row]))
        if self._checker and (fault := self._checker.fault_in(answer, case, should_stop)):
            batch.statuses[row] = PENDING
            raise SolverFailure(Failure(fault.kind, fault.detail, *case))


class JittedEngine(KernelEngine):
    """Runs an njit function in the same prange driver as the built-in solvers, or serially if it
    is parallel itself: the workqueue layer aborts on one parallel region inside another."""

    _polls_for_a_stop = False

    def __init__(self, function: Any, threads: int | None, *, cache: bool) -> None:
        self._function, self._kernel = function, _as_kernel(function)
        super().__init__(Plan(solver_address(self._kernel), fast=int(cache)), threads)
        self._is_parallel_inside = _calls_in_parallel(self._kernel)

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        self._prepare(batch.population.shape[1])
        return self._finish_watched(batch, should_stop)

    def _raise_failure(self, batch: Batch, row: int) -> None:
        """An exception cannot leave prange, so let the function raise it again here."""
        call(self._function, batch.population[row], int(batch.capacities[row]))
        raise RuntimeError(f"{function_name(self._function)} failed, but not when run again")


def call(function: Callable[..., Any], instance: Integers, capacity: int) -> tuple[int, Any]:
    """The count, and the profit or None."""
    weights, profits = instance[:, WEIGHT].copy(), instance[:, PROFIT].copy()
    try:
        try:
            returned = function(weights, profits, capacity)
        except SystemExit as exit_call:
            raise RuntimeError(f"the solver called exit({exit_call.code!r})") from exit_call
    except Exception as error:
        # The user's own exception goes on, carrying the instance as a SolverFailure does.
        vars(error)["finding"] = Failure(
            "crash", f"raised {error!r}", instance.copy(), capacity, signature=type(error).__name__
        )
        error.add_note(
            f"raised by the solver {function_name(function)} on "
            f"weights={instance[:, WEIGHT].tolist()}, profits={instance[:, PROFIT].tolist()}, "
            f"capacity={capacity}"
        )
        raise
    is_pair = isinstance(returned, tuple | list) and len(returned) == 2
    count, profit = returned if is_pair else (returned, None)
    name = f"the count that {function_name(function)} returns"
    return whole_number(name, count, 0, MAX_COUNT), profit


def _required(profit: Any) -> int:
    if profit is None:
        raise InputError("check needs the solver to return (count, profit), not only a count")
    return whole_number("the profit that the solver returns", profit, -MAX_COUNT, MAX_COUNT)


@lru_cache(maxsize=16)
def _as_kernel(function: Any) -> Any:
    """Wrap the function in the solvers' contract."""
    given = (types.int64[::1], types.int64[::1], types.int64)
    try:
        returned = function.typingctx.resolve_function_type(types.Dispatcher(function), given, {})
        result = returned.return_type
    except Exception as error:
        raise InputTypeError(
            f"Numba cannot compile {function_name(function)}(weights, profits, capacity) "
            f"for two int64 arrays and an integer: {error}"
        ) from error
    is_pair = isinstance(result, types.BaseTuple) and len(result) == 2
    if not isinstance(result[0] if is_pair else result, types.Integer | types.Float):
        raise InputTypeError(f"{function_name(function)} must return a count, not {result}")
    count_of = njit(lambda value: value[0]) if is_pair else njit(lambda value: value)

    def solver(task: Task, workspace: Workspace) -> Outcome:
        weights, profits = workspace.weights[: task.items], workspace.profits[: task.items]
        count = count_of(function(weights.copy(), profits.copy(), task.capacity))
        if not (count >= 0 and np.int64(count) >= 0 and np.int64(count) == count):
            raise InputError("not a count")
        return Outcome(np.int64(count), _ASSUMED_WORK, EXACT)  # type: ignore[arg-type]

    return njit(solver, nogil=True)


@lru_cache(maxsize=16)
def _calls_in_parallel(kernel: Any) -> bool:
    """The linked code also shows a prange in any function that the solver calls."""
    return any("numba_parallel_for" in code for code in kernel.inspect_llvm().values())
