"""What the engines that run one instance at a time share: a cache, and checking answers."""

import threading
from collections import OrderedDict

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.engine.batch import Batch, Failure, ShouldStop, SolverFailure
from knapnumba.engine.optimum import Budget, optimum
from knapnumba.solvers.contract import PENDING

_CACHE_BYTES = 2**24


class CountCache:
    """The most recently used counts, by whole instance."""

    def __init__(self, *, enabled: bool) -> None:
        self._enabled = enabled
        self._counts: OrderedDict[tuple[bytes, int], int] = OrderedDict()

    def get(self, instance: Integers, capacity: int) -> int | None:
        key = (instance.tobytes(), capacity)
        if key in self._counts:
            self._counts.move_to_end(key)
        return self._counts.get(key)

    def put(self, instance: Integers, capacity: int, count: int) -> None:
        if self._enabled:
            self._counts[instance.tobytes(), capacity] = count
            if len(self._counts) * (instance.nbytes + 256) > _CACHE_BYTES:
                self._counts.popitem(last=False)


def wrong_answer(answer: object, best: int, *, is_optimal: bool = True) -> tuple[str, str]:
    truth = "the optimum is" if is_optimal else "there is a packing worth"
    return "wrong-answer", f"answered {answer}, but {truth} {best}"


class Checker:
    """Compares answers with the optimum. Several threads may use one."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._lock = budget, threading.Lock()
        self.unchecked = 0  # answers for which no optimum was proved

    def check(self, batch: Batch, row: int, answer: int, should_stop: ShouldStop) -> None:
        """Raise SolverFailure if `answer` is provably not the optimum, and take the row back.

        The row is filled in first, so that a time limit can end a check without losing it.
        """
        instance, capacity = batch.population[row], int(batch.capacities[row])
        self._add_unchecked(1)  # it stays so after a Ctrl-C
        best = optimum(
            instance[:, WEIGHT], instance[:, PROFIT], capacity, self._budget, should_stop
        )
        if not best.is_optimal and answer >= best.profit:
            return
        self._add_unchecked(-1)
        if answer != best.profit:
            batch.statuses[row] = PENDING
            failure = wrong_answer(answer, best.profit, is_optimal=best.is_optimal)
            raise SolverFailure(Failure(*failure, instance.copy(), capacity))

    def _add_unchecked(self, answers: int) -> None:
        with self._lock:
            self.unchecked += answers
