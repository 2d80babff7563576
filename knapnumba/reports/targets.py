"""How often, and how soon, a cell's runs reach a target."""

import re
from dataclasses import fields
from fractions import Fraction
from math import ceil
from statistics import median
from typing import NamedTuple

from knapnumba.experiments.store import StoredRun
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_COUNT, RATIO_SCALE
from knapnumba.reports.samples import SOLVER, Sample, grouped, score

_PROBLEM = (*SOLVER, *(part.name for part in fields(Space)))


class Target(NamedTuple):
    """A fitness, or a share of the best that was found."""

    value: Fraction
    is_share: bool


BEST_FOUND = Target(Fraction(1), is_share=True)


class Reach(NamedTuple):
    target: int | None  # None is breaking the solver
    exact: bool  # if not, the target comes from a lower bound
    runs: int  # that reached it
    evaluations: int | None  # the median among those


def parse_target(text: str) -> Target:
    """It takes figures as a report prints them, such as 3,000 and 2.5x."""
    is_share = text.endswith("%")
    digits = re.sub(r"_|,(?=\d{3}\b)", "", text.removesuffix("%" if is_share else "x"))
    try:
        value = float(digits)
    except ValueError:
        value = 0
    if not 0 < value <= MAX_COUNT:
        raise ValueError(
            f"--target takes a fitness, or a share of the best as in 99%, not {text!r}"
        )
    return Target(Fraction(digits) / (100 if is_share else 1), is_share)


def reaches(samples: list[Sample], target: Target) -> dict[Sample, Reach]:
    """The best found is that of the same solver on instances of the same type and size."""
    found = {}
    for rivals in grouped(samples, _PROBLEM):
        best = max((run for sample in rivals for run in sample.runs), key=score)
        scale = best.fitness if target.is_share else RATIO_SCALE if best.unit == "millionths" else 1
        fitness = None if best.finding and target.is_share else ceil(target.value * scale)
        exact = best.exact or not target.is_share
        for sample in rivals:
            spent = [when for run in sample.runs if (when := _when(run, fitness)) is not None]
            found[sample] = Reach(
                fitness, exact, len(spent), ceil(median(spent)) if spent else None
            )
    return found


def _when(run: StoredRun, target: int | None) -> int | None:
    """Breaking the solver reaches every target."""
    if target is None:
        return run.evaluations if run.finding else None
    if run.fitness < target and not run.finding:  # a time in the history may have been noise
        return None
    return next((made for made, fitness in run.history if fitness >= target), run.evaluations)
