"""What is done about somebody's solver once a search has ended."""

import statistics
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from knapnumba.evaluation.batch import (
    Batch,
    BrokenSolver,
    Engine,
    Finding,
    Watch,
    new_batch,
)
from knapnumba.instances.constraints import Case, Constraints
from knapnumba.instances.space import Space
from knapnumba.judging.layouts import diagnose
from knapnumba.judging.programs import Program
from knapnumba.judging.shrinking import SHRINKABLE, shrink

FINALISTS = 5  # a time is noisy, so this many are kept to be measured again

_TIMINGS = 5


def refine(
    finding: Finding, solver: object, engine: Engine, space: Space, watch: Watch
) -> Iterator[Finding]:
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

    def failure_on(case: Case) -> Finding | None:
        try:
            engine.fill(_alone(case), watch)
        except Exception as error:  # a function's own exception carries its finding too
            return finding_in(error)
        return None

    yield from shrink(finding, failure_on, constraints, watch)


def finding_in(error: Exception) -> Finding | None:
    finding = getattr(error, "finding", None)
    return finding if isinstance(finding, Finding) else None


def median_times(cases: Sequence[Case], engine: Engine, watch: Watch, until: float) -> list[int]:
    """Each is timed alone, in rounds. After the first, none begins past `until`."""
    times: list[list[int]] = [[] for _ in cases]
    for _ in range(_TIMINGS):
        for case, own in zip(cases, times, strict=True):
            engine.fill(batch := _alone(case), watch)
            own.append(int(batch.counts[0]))
        if time.perf_counter() > until:
            break
    return list(map(statistics.median_low, times))


def _alone(case: Case) -> Batch:
    return new_batch(case.items[np.newaxis], np.array([case.capacity], np.int64))
