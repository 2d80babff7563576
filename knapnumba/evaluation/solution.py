"""Solving one instance: the optimum and its items as well as the count."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import Integers
from knapnumba.checks import one_of, whole_number
from knapnumba.evaluation.batch import never, new_batch
from knapnumba.evaluation.kernels import KernelEngine, plan_for
from knapnumba.instances.population import as_integers
from knapnumba.limits import (
    DEFAULT_MAX_MEMORY,
    DEFAULT_MAX_WORK,
    MAX_COUNT,
    MAX_ITEMS,
    MAX_MEMORY,
    MAX_VALUE,
)
from knapnumba.solvers import METHODS, SOLVERS
from knapnumba.solvers.contract import EXACT, OUT_OF_MEMORY, OUT_OF_WORK

_BUDGETS = {OUT_OF_WORK: "max_work", OUT_OF_MEMORY: "max_memory"}


@dataclass(frozen=True, eq=False)
class Solution:
    """A packing, and what it cost the solver."""

    profit: int
    weight: int
    chosen: Integers  # indices in input order
    optimal: bool  # if not, the packing is the best found, not proved
    operations: int
    exact: bool  # if not, `operations` is a lower bound
    exhausted: str | None  # the budget that ran out: "max_work" or "max_memory"


def solve(
    weights: ArrayLike,
    profits: ArrayLike,
    capacity: int | None = None,
    solver: str = "expknap",
    *,
    method: str = "auto",
    max_work: int = DEFAULT_MAX_WORK,
    max_memory: int = DEFAULT_MAX_MEMORY,
) -> Solution:
    """Solve a 0-1 knapsack instance. A capacity of None is half the total weight.

    An item without profit is left out and one without weight is packed, before the solver
    starts; the count is that of the other items.
    """
    weights = as_integers(weights, "weights", 0, MAX_VALUE)
    profits = as_integers(profits, "profits", 0, MAX_VALUE)
    if weights.ndim != 1 or weights.shape != profits.shape:
        raise ValueError(
            "weights and profits must be flat and of the same length, "
            f"not of shapes {weights.shape} and {profits.shape}"
        )
    whole_number("the number of items", len(weights), 0, MAX_ITEMS)
    if capacity is None:
        capacity = int(weights.sum()) // 2
    capacity = whole_number("capacity", capacity, 0, MAX_COUNT)
    plan = plan_for(
        one_of("solver", solver, SOLVERS),
        one_of("method", method, METHODS),
        whole_number("max_work", max_work, 1, MAX_COUNT),
        whole_number("max_memory", max_memory, 1, MAX_MEMORY),
        trace=True,
    )
    engine = KernelEngine(plan, 1)

    contested = np.flatnonzero((weights > 0) & (profits > 0))
    instance = np.column_stack([weights[contested], profits[contested]])
    batch = new_batch(instance[np.newaxis], np.array([capacity], np.int64))
    engine.fill(batch, never)
    packed, status = contested[engine.chosen()], int(batch.statuses[0])
    if status in _BUDGETS:
        greedy = contested[_greedy(instance, capacity)]
        packed = max(packed, greedy, key=lambda chosen: int(profits[chosen].sum()))

    chosen = np.sort(np.append(packed, np.flatnonzero((weights == 0) & (profits > 0))))
    return Solution(
        profit=int(profits[chosen].sum()),
        weight=int(weights[chosen].sum()),
        chosen=chosen,
        optimal=status not in _BUDGETS,
        operations=int(batch.counts[0]),
        exact=status == EXACT,
        exhausted=_BUDGETS.get(status),
    )


def solve_somehow(weights: Integers, profits: Integers, capacity: int, **options: Any) -> Solution:
    """ExpKnap's solution, with HardKnap's packing if ExpKnap runs out of budget and that is
    better: each is quick on much of what defeats the other. The count stays ExpKnap's."""
    first = solve(weights, profits, capacity, "expknap", **options)
    if first.optimal:
        return first
    second = solve(weights, profits, capacity, "hardknap", **options)
    if not second.optimal and second.profit <= first.profit:
        return first
    return replace(second, operations=first.operations, exact=False, exhausted=first.exhausted)


def _greedy(instance: Integers, capacity: int) -> Integers:
    """A fair packing, for a solver that was stopped before it had one."""
    weights, profits = instance.T
    order = np.argsort(weights / profits, kind="stable")
    order = order[weights[order] <= capacity]
    return order[np.cumsum(weights[order]) <= capacity]
