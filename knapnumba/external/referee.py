"""What is done about somebody's solver once a search has ended."""

import statistics
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from knapnumba.engine.batch import (
    Batch,
    BrokenSolver,
    Engine,
    Failure,
    ShouldStop,
    new_batch,
)
from knapnumba.external.layouts import diagnose
from knapnumba.external.programs import Program
from knapnumba.external.shrinking import SHRINKABLE, shrink
from knapnumba.instances.constraints import Case, Constraints
from knapnumba.instances.space import Space

FINALISTS = 5  # a time is noisy, so this many are kept to be measured again

_TIMINGS = 5


def refine(
    finding: Failure, solver: object, engine: Engine, space: Space, should_stop: ShouldStop
) -> Iterator[Failure]:
    """Yield ever more useful forms of a finding. Raise BrokenSolver if it is no discovery."""
    if finding.kind not in SHRINKABLE:
        return
    constraints, is_crash = Constraints.within(space), finding.kind == "crash"
    if isinstance(solver, Program):
        diagnosis = diagnose(solver, constraints, threading.Event(), with_answers=not is_crash)
        if diagnosis:
            finding = replace(finding, detail=f"{finding.detail}. {diagnosis}")
            if is_crash or diagnosis.layout:
                raise BrokenSolver(finding)
            yield finding
            return

    def failure_on(case: Case) -> Failure | None:
        try:
            engine.fill(_alone(case), should_stop)
        except Exception as error:  # a function's own exception carries its finding too
            return finding_in(error)
        return None

    yield from shrink(finding, failure_on, constraints, should_stop)


def finding_in(error: Exception) -> Failure | None:
    finding = getattr(error, "finding", None)
    return finding if isinstance(finding, Failure) else None


def median_times(
    cases: Sequence[Case], engine: Engine, should_stop: ShouldStop, until: float
) -> list[int]:
    """Each is timed alone, in rounds. After the first, none begins past `until`."""
    times: list[list[int]] = [[] for _ in cases]
    for _ in range(_TIMINGS):
        for case, own in zip(cases, times, strict=True):
            engine.fill(batch := _alone(case), should_stop)
            own.append(int(batch.counts[0]))
        if time.perf_counter() > until:
            break
    return list(map(statistics.median_low, times))


def _alone(case: Case) -> Batch:
    return new_batch(case.items[np.newaxis], np.array([case.capacity], np.int64))
