"""A time is noisy, so those on which a search's result rests are measured again."""

import statistics
import time
from collections.abc import Callable, Sequence

import numpy as np

from knapnumba.engine.batch import Batch, Engine, ShouldStop, never, new_batch
from knapnumba.instances.constraints import Case
from knapnumba.search.tally import Tally
from knapnumba.solvers.contract import TIMED

_TIMINGS = 5


class ConfirmingEngine:
    """Replaces a time that reaches the target by its median, and goes on if that falls short."""

    def __init__(
        self, engine: Engine, new_timer: Callable[[], Engine], target: int, until: float
    ) -> None:
        self._engine, self._new_timer, self._target, self._until = engine, new_timer, target, until

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        all_exact = self._engine.evaluate(batch, should_stop)
        while (head := batch.up_to(self._target)) and head.statuses[-1] == TIMED:
            row = len(head.counts) - 1
            case = Case(batch.population[row], int(batch.capacities[row]))
            (batch.counts[row],) = _median_times([case], self._new_timer(), never, self._until)
            if batch.counts[row] >= self._target:
                break
            self._engine.evaluate(batch, should_stop)
        return all_exact


def retimed(tally: Tally, engine: Engine, should_stop: ShouldStop, until: float) -> Tally:
    """The tally with its hardest instances in order of their median times."""
    cases = [Case(scored.instance, scored.capacity) for scored in tally.hardest]
    times = _median_times(cases, engine, should_stop, until)
    timed = [old._replace(fitness=new) for old, new in zip(tally.hardest, times, strict=True)]
    timed.sort(key=lambda scored: -scored.fitness)
    genes = tally.best_genes if timed[0].instance is tally.hardest[0].instance else None
    return tally._replace(hardest=tuple(timed), best_genes=genes)


def _median_times(
    cases: Sequence[Case], engine: Engine, should_stop: ShouldStop, until: float
) -> list[int]:
    """Each is timed alone, in rounds. After the first, none begins past `until`."""
    times: list[list[int]] = [[] for _ in cases]
    for _ in range(_TIMINGS):
        for case, own in zip(cases, times, strict=True):
            engine.evaluate(batch := batch_of(case), should_stop)
            own.append(int(batch.counts[0]))
        if time.perf_counter() > until:
            break
    return list(map(statistics.median_low, times))


def batch_of(case: Case) -> Batch:
    return new_batch(case.items[np.newaxis], np.array([case.capacity], np.int64))
