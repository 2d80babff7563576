"""What the engines that run one instance at a time share: a cache, and checking answers."""

import threading
from collections import OrderedDict

from knapnumba.arrays import Integers
from knapnumba.engine.batch import ShouldStop
from knapnumba.engine.optimum import Budget, optimum
from knapnumba.external.outcomes import Fault, wrong_answer
from knapnumba.instances.constraints import Case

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


class OptimumCheck:
    """Compares answers with the optimum. Several threads may use one."""

    def __init__(self, max_work: int, max_memory: int) -> None:
        self._budget, self._lock = Budget(max_work, max_memory), threading.Lock()
        self.unchecked = 0  # answers for which no optimum was proved

    def fault_in(self, answer: int, case: Case, should_stop: ShouldStop) -> Fault | None:
        """There is one only if `answer` is provably not the optimum."""
        weights, profits = case.items.T
        self._add_unchecked(1)  # it stays so after a Ctrl-C
        best = optimum(weights, profits, case.capacity, self._budget, should_stop)
        if not best.is_optimal and answer >= best.profit:
            return None
        self._add_unchecked(-1)
        if answer == best.profit:
            return None
        return wrong_answer(answer, best.profit, is_optimal=best.is_optimal)

    def _add_unchecked(self, answers: int) -> None:
        with self._lock:
            self.unchecked += answers
