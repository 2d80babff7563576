"""Solving one instance: the optimum and its items as well as the count."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from knapnumba.arrays import Integers
from knapnumba.checks import one_of, whole_number
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.engine.optimum import Budget, Packing, better, optimum, pack
from knapnumba.errors import InputError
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
from knapnumba.public import abridged, public
from knapnumba.solvers import METHODS, SOLVERS
from knapnumba.solvers.contract import EXACT, EXHAUSTED


@public
@dataclass(frozen=True, eq=False)
class Solution:
    """A packing, and what it cost the solver. `solve` gives one.

    Attributes:
        profit, weight: The packing's totals.
        chosen: The indices of its items, as an int64 array.
        optimal: If False, the packing is the best found, and not proved.
        operations: The solver's count.
        exact: If False, `operations` is a lower bound.
        exhausted: The budget that ran out, "max_work" or "max_memory", or None.

    Examples:
        >>> kn.solve([4, 3, 5], [9, 5, 8], 8)
        Solution(profit=14, weight=7, chosen=[0, 1], optimal=True, operations=3, exact=True)
    """

    profit: int
    weight: int
    chosen: Integers
    optimal: bool
    operations: int
    exact: bool
    exhausted: str | None

    def __repr__(self) -> str:
        values = vars(self) | {"chosen": abridged(self.chosen), "exhausted": None}
        shown = (f"{name}={value}" for name, value in values.items() if value is not None)
        return f"Solution({', '.join(shown)})"


@public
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
    """Solve one 0-1 knapsack instance.

    An item without profit is left out and one without weight is packed, before the solver
    starts. The count is that of the other items.

    Args:
        weights, profits: Whole numbers, each of shape (items,).
        capacity: By default, half the total weight.
        solver: A built-in solver's name. Without one the count is ExpKnap's, and if that runs out
            of budget, the cheapest exact method finds the optimum. If none can, HardKnap is tried
            too, and the best packing of them all is given.
        method, max_work, max_memory: As for `Evaluator`.

    Returns:
        A `Solution`, with the optimum, its items and the count.

    Examples:
        >>> solution = kn.solve(weights=[4, 3, 5], profits=[9, 5, 8], capacity=8)
        >>> solution.profit, solution.chosen
        (14, array([0, 1]))
    """
    weights = as_integers(weights, "weights", 0, MAX_TOTAL)
    profits = as_integers(profits, "profits", 0, MAX_TOTAL)
    if weights.ndim != 1 or weights.shape != profits.shape:
        raise InputError(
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
    method = one_of("method", method, METHODS)

    def pack_with(name: str) -> Packing:
        plan = plan_for(name, method, max_work, max_memory, trace=True)
        return pack(weights, profits, capacity, KernelEngine(plan, 1))

    best = counted = pack_with(name)
    if solver is None and not best.is_optimal:
        best = better(optimum(weights, profits, capacity, Budget(max_work, max_memory)), best)
    if solver is None and not best.is_optimal:
        # HardKnap has good packings early on much of what defeats the others.
        best = better(best, pack_with("hardknap"))
    return Solution(
        profit=best.profit,
        weight=int(weights[best.chosen].sum()),
        chosen=best.chosen.copy(),
        optimal=best.is_optimal,
        operations=counted.operations,
        exact=counted.status == EXACT,
        exhausted=None if counted.is_optimal else EXHAUSTED[counted.status],
    )
