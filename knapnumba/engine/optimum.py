"""The optimum of one instance, by the cheapest exact method. Whatever needs one gets it here."""

import hashlib
import threading
from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.engine.batch import ShouldStop, never, new_batch
from knapnumba.engine.driver import WORDS_PER_MIB
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.instances.greedy import greedy_order
from knapnumba.limits import DEFAULT_MAX_MEMORY, DEFAULT_MAX_WORK, MAX_COUNT
from knapnumba.solvers.contract import EXACT, PENDING, SATURATED, STOPPED
from knapnumba.solvers.exact.bitset import bitset_cost
from knapnumba.solvers.exact.halves import halves_cost
from knapnumba.solvers.exact.table import table_cost

_SHARE_FOR_A_TRY, _SORTS_IN_A_TRY = 10, 16
_REMEMBERED_BYTES = 2**26


class Budget(NamedTuple):
    max_work: int
    max_memory: int


DEFAULT_BUDGET = Budget(DEFAULT_MAX_WORK, DEFAULT_MAX_MEMORY)


class Packing(NamedTuple):
    profit: int
    chosen: Integers  # indices in input order
    is_optimal: bool  # if not, it is the best that was found
    operations: int
    status: int


def pack(
    weights: Integers,
    profits: Integers,
    capacity: int,
    engine: KernelEngine,
    should_stop: ShouldStop = never,
) -> Packing:
    """Run a tracing engine. Items without profit are left out and those without weight packed,
    before it starts."""
    nontrivial = np.flatnonzero((weights > 0) & (profits > 0))
    instance = np.column_stack([weights[nontrivial], profits[nontrivial]])
    batch = new_batch(instance[np.newaxis], np.array([capacity], np.int64))
    engine.evaluate(batch, should_stop)
    status = int(batch.statuses[0])
    packed = nontrivial[:0] if status in (PENDING, STOPPED) else nontrivial[engine.chosen()]
    is_optimal = status in (EXACT, SATURATED)
    if not is_optimal:
        greedy = nontrivial[_greedy(instance, capacity)]
        packed = max(packed, greedy, key=lambda chosen: int(profits[chosen].sum()))
    chosen = np.sort(np.append(packed, np.flatnonzero((weights == 0) & (profits > 0))))
    return Packing(int(profits[chosen].sum()), chosen, is_optimal, int(batch.counts[0]), status)


def optimum(
    weights: Integers,
    profits: Integers,
    capacity: int,
    budget: Budget = DEFAULT_BUDGET,
    should_stop: ShouldStop = never,
) -> Packing:
    """The best packing that the budget finds. Recent instances are not solved again."""
    content = hashlib.sha256(weights.tobytes() + profits.tobytes()).digest(), capacity
    attempt = *content, budget
    if known := _recent.get(content) or _recent.get(attempt):
        return known

    best = None
    profits = np.where(weights <= capacity, profits, 0)
    capacity = min(capacity, int(weights[profits > 0].sum()))
    for method, work in _attempts(weights, profits, capacity, *budget):
        engine = KernelEngine(plan_for(method, "auto", work, budget.max_memory, trace=True), 1)
        found = pack(weights, profits, capacity, engine, should_stop)
        best = found if best is None else better(found, best)
        if found.status in (PENDING, STOPPED):
            return best
        if found.is_optimal:
            break
    assert best
    _recent.put(content if best.is_optimal else attempt, best)
    return best


def better(one: Packing, other: Packing) -> Packing:
    """The packing with more profit, or else the one that is proved, or else the first."""
    return max(one, other, key=lambda packing: (packing.profit, packing.is_optimal))


def _attempts(
    weights: Integers, profits: Integers, capacity: int, max_work: int, max_memory: int
) -> list[tuple[str, int]]:
    """Methods with their budgets. combo is mostly far quicker, so it gets a short try first."""
    nontrivial = (weights > 0) & (profits > 0)
    items = int(np.count_nonzero(nontrivial))
    costs = {
        "table over capacities": table_cost(items, capacity),
        "table over profits": table_cost(items, int(profits[weights > 0].sum())),
        "meeting in the middle": halves_cost(items),
    }
    if np.array_equal(weights[nontrivial], profits[nontrivial]):
        costs["bitset of sums"] = bitset_cost(items, capacity)
    affordable = [
        (work, method)
        for method, (work, words) in costs.items()
        if work <= max_work and words <= max_memory * WORDS_PER_MIB
    ]
    if not affordable:
        return [("combo-guarded", max_work)]
    work, method = min(affordable)
    a_try = work // _SHARE_FOR_A_TRY
    is_worth_it = a_try > _SORTS_IN_A_TRY * items * items.bit_length()
    tries = [("combo-guarded", a_try)] if is_worth_it else []
    return [*tries, (method, MAX_COUNT)]


def _greedy(instance: Integers, capacity: int) -> Integers:
    """A fair packing, for a solver that was stopped before it had one."""
    weights, profits = instance.T
    fitting = np.flatnonzero(weights <= capacity)
    order, packed = greedy_order(weights[fitting], profits[fitting], capacity)
    return fitting[order[:packed]]


class _Recent:
    def __init__(self) -> None:
        self._packings: OrderedDict[object, Packing] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()

    def get(self, key: object) -> Packing | None:
        return self._packings.get(key)

    def put(self, key: object, packing: Packing) -> None:
        packing.chosen.flags.writeable = False
        with self._lock:
            if self._packings.setdefault(key, packing) is packing:
                self._bytes += packing.chosen.nbytes + 512
            while self._bytes > _REMEMBERED_BYTES:
                self._bytes -= self._packings.popitem(last=False)[1].chosen.nbytes + 512


_recent = _Recent()
