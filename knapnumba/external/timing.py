"""Measuring the times of a search's finalists again."""

import statistics
import time
from collections.abc import Sequence

import numpy as np

from knapnumba.engine.batch import (
    Batch,
    Engine,
    ShouldStop,
    new_batch,
)
from knapnumba.instances.constraints import Case

FINALISTS = 5  # a time is noisy, so this many are kept to be measured again

_TIMINGS = 5


def median_times(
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
