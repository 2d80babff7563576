"""Telling a program that is wrong from one that reads another layout."""

import math
import threading
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from knapnumba.engine.optimum import optimum
from knapnumba.external.outcomes import failure_in
from knapnumba.external.programs import Program, ProgramRunner
from knapnumba.instances.constraints import Case, Constraints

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


class Diagnosis(NamedTuple):
    """Of a program that fails the simplest instances."""

    layout: str | None  # in which it passes them

    def __str__(self) -> str:
        cause = "It fails the simplest instances too, so the command or the layout may be the cause"
        return f'{cause}: it passes them with --layout "{self.layout}"' if self.layout else cause


def diagnose(
    program: Program,
    constraints: Constraints,
    cancel: threading.Event,
    *,
    with_answers: bool,
    seconds: float = math.inf,
) -> Diagnosis | None:
    """None if it passes them. Without answers, only a crash is a failure in its own layout.
    No other layout is tried past `seconds`."""
    deadline = time.perf_counter() + seconds
    cases = [case for simple in _SIMPLEST if (case := _moved_into(constraints, *simple))]
    timeout = min(program.timeout, _PROBE_SECONDS)
    own = [_passes(replace(program, timeout=timeout), c, cancel, with_answers) for c in cases]
    if all(own):
        return None
    for layout in _WITHOUT_PROFITS * constraints.is_subset_sum + _COMMON:
        if time.perf_counter() > deadline:
            break
        other = Program(program.command, layout=layout, timeout=timeout)
        if all(_passes(other, case, cancel, True) for case in cases):
            return None if cancel.is_set() else Diagnosis(layout)
    return None if any(own) else Diagnosis(None)


def _moved_into(
    constraints: Constraints, weights: list[int], profits: list[int], capacity: int
) -> Case | None:
    lighter, poorer = (
        max(low - 1, 0) for low, _ in (constraints.usable_weight, constraints.profit)
    )
    return constraints.fit(
        np.add(weights, lighter), np.add(profits, poorer), capacity + 2 * lighter
    )


def _passes(program: Program, case: Case, cancel: threading.Event, with_answer: bool) -> bool:
    runner = ProgramRunner(program)
    outcome = runner.run(case, cancel)
    runner.clean_up()
    if outcome.cause == "cancelled":
        return True
    if failure_in(outcome, runner.limits):
        return False
    weights, profits = case.items.T
    return not with_answer or outcome.answer == optimum(weights, profits, case.capacity).profit
