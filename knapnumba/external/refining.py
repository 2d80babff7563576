"""Making a failure more useful: by naming the layout that the program reads, or by shrinking it."""

import re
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

# Any fair heuristic solves these, and no two layouts give the same answers to both.
_SIMPLEST = [([2, 4, 13], [9, 7, 3], 8), ([11, 3, 1, 14], [2, 8, 6, 5], 6)]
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
) -> Iterator[tuple[Cases, Failure]]:
    """Yield ever more useful forms of a wrong answer or a crash. For a program that passes the
    simplest instances only in another layout, the kind becomes "layout"."""
    if failure.kind not in ("wrong-answer", "crash"):
        return
    if isinstance(solver, Program) and statement.can_probe_layouts:
        check = statement.check if checks_answers else None
        if diagnosed := _diagnose(failure, solver, statement, check, should_stop):
            yield cases, diagnosed
            return
    yield from shrink(cases, failure, failure_on, statement, should_stop)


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

    def passes(variant: Program, check: Check | None, probe: Cases) -> bool:
        judge = Judge(ProgramRunner(variant), check, statement.lock)
        failed = judge.failure_on(probe, should_stop)
        judge.runner.clean_up()
        return not failed

    own = [passes(replace(program, timeout=timeout), own_check, probe) for probe in probes]
    if all(own):
        return None
    for layout in _other_layouts(program.layout or "", constraints):
        other = Program(program.command, layout=layout, timeout=timeout)
        is_the_one = all(passes(other, statement.check, probe) for probe in probes)
        if should_stop():
            break
        if is_the_one:
            advice = f'{FAILS_THE_SIMPLEST}: it passes them with --layout "{layout}"'
            return replace(failure, kind="layout", detail=f"{failure.detail}. {advice}")
    return None if any(own) else replace(failure, detail=f"{failure.detail}. {FAILS_THE_SIMPLEST}")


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
    return constraints.fit(
        np.add(weights, lighter), np.add(profits, poorer), capacity + 2 * lighter
    )
