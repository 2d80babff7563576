"""A time is noisy, so those on which a search's result rests are measured again."""

import statistics
from collections.abc import Callable, Sequence

import numpy as np

from knapnumba.engine.batch import Batch, Engine, ShouldStop, new_batch
from knapnumba.instances.constraints import Case
from knapnumba.search.tally import Tally
from knapnumba.solvers.contract import PENDING, TIMED

_TIMINGS = 5
_ORDINARY = 9  # so many of a search's first instances show what an ordinary one takes


class TimingEngine:
    """Notes the first times. It replaces one that reaches the target by its median, and goes on
    if that falls short. `is_over` ends that timing."""

    def __init__(
        self, engine: Engine, timer: Callable[[], Engine], target: int | None, is_over: ShouldStop
    ) -> None:
        self._engine, self._new_timer, self._target, self._is_over = engine, timer, target, is_over
        self.first_times: list[int] = []

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        all_exact = self._engine.evaluate(batch, should_stop)
        wanted = _ORDINARY - len(self.first_times)
        self.first_times += batch.counts[batch.statuses == TIMED][:wanted].tolist()
        while self._target and (head := batch.up_to(self._target)) and head.statuses[-1] == TIMED:
            row = len(head.counts) - 1
            case = Case(batch.population[row], int(batch.capacities[row]))
            (times,) = _times([case], self._new_timer(), self._is_over)
            batch.counts[row] = statistics.median_low(times or [batch.counts[row]])
            if batch.counts[row] >= self._target:
                break
            self._engine.evaluate(batch, should_stop)
        return all_exact


def retimed(tally: Tally, engine: Engine, should_stop: ShouldStop) -> Tally:
    """The tally with its hardest instances in order of their median times. Any that there is no
    time for keeps the time that it had."""
    cases = [Case(scored.instance, scored.capacity) for scored in tally.hardest]
    timed = [
        old._replace(fitness=statistics.median_low(times or [old.fitness]))
        for old, times in zip(tally.hardest, _times(cases, engine, should_stop), strict=True)
    ]
    timed.sort(key=lambda scored: -scored.fitness)
    genes = tally.best_genes if timed[0].instance is tally.hardest[0].instance else None
    return tally._replace(hardest=tuple(timed), best_genes=genes)


def _times(cases: Sequence[Case], engine: Engine, should_stop: ShouldStop) -> list[list[int]]:
    """Each is timed alone, in rounds."""
    times: list[list[int]] = [[] for _ in cases]
    for _ in range(_TIMINGS):
        for case, own in zip(cases, times, strict=True):
            if should_stop():
                return times
            engine.evaluate(batch := batch_of(case), should_stop)
            if batch.statuses[0] != PENDING:
                own.append(int(batch.counts[0]))
    return times


def batch_of(case: Case) -> Batch:
    return new_batch(case.items[np.newaxis], np.array([case.capacity], np.int64))
