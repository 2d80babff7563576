"""What the engines that run one instance at a time share: a cache, and checking answers."""

from collections import OrderedDict

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.evaluation.batch import Finding, SolverFailure
from knapnumba.evaluation.solution import solve_somehow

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


def check_answer(instance: Integers, capacity: int, answer: int) -> None:
    """Raise SolverFailure if `answer` is provably not the optimum."""
    best = solve_somehow(instance[:, WEIGHT], instance[:, PROFIT], capacity)
    if answer < best.profit or (best.optimal and answer != best.profit):
        truth = "the optimum is" if best.optimal else "there is a packing worth"
        detail = f"answered {answer}, but {truth} {best.profit}"
        raise SolverFailure(Finding("wrong-answer", detail, instance.copy(), capacity))
    if not best.optimal:
        raise ValueError("cannot check the answer: no built-in solver finishes; use fewer items")
