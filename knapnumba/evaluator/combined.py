"""A fitness from several solvers: the least of their counts, or its ratio to another count."""

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.engine.batch import Batch, Engine, ShouldStop, new_batch
from knapnumba.errors import InputError
from knapnumba.limits import MAX_COUNT, RATIO_SCALE
from knapnumba.solvers.contract import EXACT, FAILED, PENDING, SATURATED, STOPPED, TIMED


class CombinedEngine:
    """The fitness is the least count of `engines`, divided by the least of any `denominators`.

    It is exact or a lower bound, as a count is. If the denominator is only a lower bound, the ratio
    is given as at least 0.
    """

    def __init__(self, engines: list[Engine], denominators: list[Engine]) -> None:
        self._engines, self._denominators = engines, denominators

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        parts = [new_batch(batch.population, batch.capacities) for _ in self._engines]
        denominators = [new_batch(batch.population, batch.capacities) for _ in self._denominators]
        try:
            if _evaluate_in_turn(self._engines, parts, should_stop):
                _evaluate_in_turn(self._denominators, denominators, should_stop)
        finally:  # a Ctrl-C keeps what is known
            counts, statuses = _least(parts)
            if self._denominators:
                counts, statuses = _ratio(counts, statuses, *_least(denominators))
            batch.counts[:], batch.statuses[:] = counts, statuses
        return bool((statuses == EXACT).all())


def _evaluate_in_turn(engines: list[Engine], parts: list[Batch], should_stop: ShouldStop) -> bool:
    """Tell whether all finished. A solver need not run past the least count so far."""
    for place, (engine, part) in enumerate(zip(engines, parts, strict=True)):
        if place:
            part = part._replace(ceilings=np.min([done.counts for done in parts[:place]], axis=0))
        engine.evaluate(part, should_stop)
        if TIMED in part.statuses:
            raise InputError("a program needs a counter to be set against other solvers")
        if PENDING in part.statuses or STOPPED in part.statuses:
            return False
    return True


def _least(parts: list[Batch]) -> tuple[Integers, Integers]:
    """The least is exact if its own count is: the others are at least as large."""
    parts = [part.snapshot() for part in parts]
    statuses = np.array([part.statuses for part in parts])
    is_missing = np.isin(statuses, (PENDING, FAILED, TIMED))
    counts = np.where(is_missing, 0, [part.counts for part in parts])
    least = counts.min(axis=0)
    status = np.where(counts == least, statuses, PENDING).min(axis=0)
    return least, np.where((is_missing | (statuses == STOPPED)).any(axis=0), STOPPED, status)


def _ratio(
    counts: Integers, statuses: Integers, rival_counts: Integers, rival_statuses: Integers
) -> tuple[Integers, Integers]:
    scaled = counts.astype(object) * RATIO_SCALE // np.maximum(rival_counts, 1).astype(object)
    scaled[rival_statuses != EXACT] = 0
    statuses = np.maximum(np.maximum(statuses, rival_statuses), (scaled >= MAX_COUNT) * SATURATED)
    return np.minimum(scaled, MAX_COUNT).astype(np.int64), statuses
