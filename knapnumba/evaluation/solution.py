"""Solving one instance: the optimum and its items as well as the count."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from knapnumba.arrays import Integers
from knapnumba.checks import one_of, whole_number
from knapnumba.evaluation.kernels import KernelEngine, plan_for
from knapnumba.evaluation.optimum import Budget, optimum, pack
from knapnumba.instances.instance import check_totals
from knapnumba.instances.population import as_integers
from knapnumba.limits import (
    DEFAULT_MAX_MEMORY,
    DEFAULT_MAX_WORK,
    MAX_COUNT,
    MAX_ITEMS,
    MAX_MEMORY,
    MAX_TOTAL,
)
from knapnumba.solvers import METHODS, SOLVERS
from knapnumba.solvers.contract import EXACT, EXHAUSTED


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
    solver: str | None = None,
    *,
    method: str = "auto",
    max_work: int = DEFAULT_MAX_WORK,
    max_memory: int = DEFAULT_MAX_MEMORY,
) -> Solution:
    """Solve a 0-1 knapsack instance. A capacity of None is half the total weight.

    With no `solver` the count is ExpKnap's, and if that runs out of budget, the cheapest sure
    method finds the optimum.

    An item without profit is left out and one without weight is packed, before the solver
    starts; the count is that of the other items.
    """
    weights = as_integers(weights, "weights", 0, MAX_TOTAL)
    profits = as_integers(profits, "profits", 0, MAX_TOTAL)
    if weights.ndim != 1 or weights.shape != profits.shape:
        raise ValueError(
            "weights and profits must be flat and of the same length, "
            f"not of shapes {weights.shape} and {profits.shape}"
        )
    whole_number("the number of items", len(weights), 0, MAX_ITEMS)
    check_totals(weights, "the weights")
    check_totals(profits, "the profits")
    if capacity is None:
        capacity = int(weights.sum()) // 2
    capacity = whole_number("capacity", capacity, 0, MAX_COUNT)
    name = one_of("solver", "expknap" if solver is None else solver, SOLVERS)
    max_work = whole_number("max_work", max_work, 1, MAX_COUNT)
    max_memory = whole_number("max_memory", max_memory, 1, MAX_MEMORY)
    plan = plan_for(name, one_of("method", method, METHODS), max_work, max_memory, trace=True)

    best = counted = pack(weights, profits, capacity, KernelEngine(plan, 1))
    if solver is None and not counted.is_optimal:
        other = optimum(weights, profits, capacity, Budget(max_work, max_memory))
        best = other if other.profit >= counted.profit else counted
    return Solution(
        profit=best.profit,
        weight=int(weights[best.chosen].sum()),
        chosen=best.chosen.copy(),
        optimal=best.is_optimal,
        operations=counted.operations,
        exact=counted.status == EXACT,
        exhausted=None if counted.is_optimal else EXHAUSTED[counted.status],
    )
