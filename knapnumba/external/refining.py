"""Making a failure more useful: by naming the layout that the program reads, or by shrinking it."""

import math
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from knapnumba.engine.batch import BrokenSolver, Engine, Failure, ShouldStop, failure_in
from knapnumba.external.judge import Check, Judge, SharedExclusiveLock
from knapnumba.external.programs import Program, ProgramRunner
from knapnumba.external.shrinking import shrink
from knapnumba.external.statement import Statement
from knapnumba.external.timing import batch_of
from knapnumba.instances.constraints import Case, Cases, Constraints
from knapnumba.instances.space import Space

FAILS_THE_SIMPLEST = (
    "It fails the simplest instances too, so the command or the layout may be the cause"
)

_HEADS = ("n c /", "c n /")
_BODIES = ("{p w /}", "{w p /}", "{w} / {p}", "{p} / {w}")
_COMMON = [
    *(f"{head} {body}" for head in _HEADS for body in _BODIES),
    *(f"n / {body} c" for body in ("{p w /}", "{w p /}", "{w} / {p} /", "{p} / {w} /")),
    "n / {i p w /} c",
]
_WITHOUT_PROFITS = [*(f"{head} {{w}}" for head in _HEADS), "n / {w} / c"]

# Each item fits, and any fair heuristic finds the optimum. A program that reads one of the usual
# layouts gets each of them wrong in every other one.
_SIMPLEST = [([2, 4, 6], [5, 6, 3], 7), ([9, 2, 3, 4], [3, 6, 8, 5], 10), ([3, 7, 4], [6, 2, 8], 8)]
_PROBE_SECONDS = 2.0


def refine(
    cases: Cases,
    failure: Failure,
    solver: object,
    failure_on: Callable[[Cases], Failure | None],
    statement: Statement,
    should_stop: ShouldStop,
    *,
    checks_answers: bool = True,
    seconds_to_shrink: float = math.inf,
) -> Iterator[tuple[Cases, Failure]]:
    """Yield ever more useful forms of a failure. For a program that passes the simplest instances
    only in another layout, the kind becomes "layout". A timeout is not shrunk."""
    if failure.kind == "memory":
        return
    is_timeout = failure.kind == "timeout"
    if isinstance(solver, Program) and statement.can_probe_layouts:
        check = statement.check if checks_answers else None
        diagnosed = _diagnose(failure, solver, statement, check, should_stop)
        if diagnosed and (diagnosed.kind == "layout" or not is_timeout):
            yield cases, diagnosed
            return
    if not is_timeout:
        end = time.perf_counter() + seconds_to_shrink
        yield from shrink(
            cases,
            failure,
            failure_on,
            statement,
            lambda: should_stop() or time.perf_counter() > end,
        )


def refine_in_search(
    failure: Failure, solver: object, space: Space, engine: Engine, should_stop: ShouldStop
) -> Iterator[Failure]:
    """As `refine`. It raises BrokenSolver if the solver fails the simplest instances too."""

    def failure_on(cases: Cases) -> Failure | None:
        try:
            engine.evaluate(batch_of(*cases), should_stop)
        except Exception as error:
            return failure_in(error)
        return None

    statement = Statement(Constraints.within(space), SharedExclusiveLock())
    cases, is_crash = (Case(failure.instance, failure.capacity),), failure.kind == "crash"
    for _, better in refine(
        cases, failure, solver, failure_on, statement, should_stop, checks_answers=not is_crash
    ):
        if better.kind == "layout" or (is_crash and FAILS_THE_SIMPLEST in better.detail):
            raise BrokenSolver(replace(better, kind=failure.kind))
        yield better


def _diagnose(
    failure: Failure,
    program: Program,
    statement: Statement,
    own_check: Check | None,
    should_stop: ShouldStop,
) -> Failure | None:
    """None if the program passes some of the simplest instances, and no layout is to blame."""
    constraints, timeout = statement.constraints, min(program.timeout, _PROBE_SECONDS)
    simplest = filter(None, (_moved_into(constraints, *simple) for simple in _SIMPLEST))
    probes = [(case,) * constraints.cases.low for case in simplest]
    probes = [probe for probe in probes if statement.allows(probe, should_stop)]

    def failures(variant: Program, check: Check | None) -> Iterator[str]:
        """The kind for each probe, or nothing for a pass. A timeout is not waited for twice."""
        judge, kind = Judge(ProgramRunner(variant), check, statement.lock), ""
        for probe in probes:
            if kind != "timeout":
                failed = judge.failure_on(probe, should_stop)
                judge.runner.clean_up()
                kind = failed.kind if failed else ""
            yield kind

    own = list(failures(replace(program, timeout=timeout), own_check))
    if not any(own):
        return None
    hung_on = set()  # the first fields of layouts: a program hangs if it misreads the item count
    for layout in _other_layouts(program.layout or "", constraints):
        if (first_field := layout.rpartition("[")[2][0]) in hung_on:
            continue
        other = Program(program.command, layout=layout, timeout=timeout)
        kind = next(filter(None, failures(other, statement.check)), "")
        hung_on |= {first_field} if kind == "timeout" else set()
        if should_stop():
            break
        if not kind:
            advice = f'{FAILS_THE_SIMPLEST}: it passes them with --layout "{layout}"'
            return replace(failure, kind="layout", detail=f"{failure.detail}. {advice}")
    return replace(failure, detail=f"{failure.detail}. {FAILS_THE_SIMPLEST}") if all(own) else None


def _other_layouts(own: str, constraints: Constraints) -> list[str]:
    """The layouts to try. They keep whatever the program's own layout has outside its brackets."""
    layouts = [*_WITHOUT_PROFITS, *_COMMON] if constraints.is_subset_sum else _COMMON
    return [re.sub(r"\[.*\]", f"[{one}]", own) if "[" in own else one for one in layouts]


def _moved_into(
    constraints: Constraints, weights: list[int], profits: list[int], capacity: int
) -> Case | None:
    lighter, poorer = (
        max(low - 1, 0) for low, _ in (constraints.usable_weight, constraints.profit)
    )
    room = constraints.capacity.clip(capacity + (len(weights) - 1) * lighter)
    return constraints.fit(
        np.minimum(np.add(weights, lighter), room), np.add(profits, poorer), room
    )
