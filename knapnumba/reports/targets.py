"""How often, and how soon, a cell's runs reach a target."""

import re
from fractions import Fraction
from math import ceil
from statistics import median_low
from typing import NamedTuple

from knapnumba.errors import InputError
from knapnumba.experiments.cells import NEVER, CellRuns, evaluations_to, hardness
from knapnumba.limits import MAX_COUNT, RATIO_SCALE

FAILURE = MAX_COUNT  # the goal that only a run which breaks its solver reaches


class Target(NamedTuple):
    """As the user asks for it: a fitness, or a share of the best that was found."""

    value: Fraction
    is_share: bool
    is_ratio: bool


class Goal(NamedTuple):
    """A target as the fitness that it means in one problem."""

    fitness: int
    exact: bool  # if not, it comes from a lower bound
    is_worth_showing: bool  # it was asked for, or is the median of two cells or more


class TimeToTarget(NamedTuple):
    runs: int  # that reached the goal
    evaluations: int | None  # the median; None if most runs never got there


def parse_target(text: str) -> Target:
    """It takes figures as a report prints them, such as 3,000 and 2.5x."""
    is_share = text.endswith("%")
    digits = re.sub(r"_|,(?=\d{3}\b)", "", text.removesuffix("%" if is_share else "x"))
    try:
        value = float(digits)
    except ValueError:
        value = 0
    if not 0 < value <= MAX_COUNT:
        raise InputError(
            f"--target takes a fitness, or a share of the best as in 99%, not {text!r}"
        )
    return Target(Fraction(digits) / (100 if is_share else 1), is_share, text.endswith("x"))


def goal_for(cells: list[CellRuns], target: Target | None) -> Goal:
    """By default, the target that the runs had, or else the best that they found."""
    if target is None and cells[0].target:
        return Goal(cells[0].target, exact=True, is_worth_showing=True)
    best = max((run for cell in cells for run in cell.runs), key=hardness)
    if target and not target.is_share:
        if target.is_ratio and best.unit != "millionths":
            raise InputError(
                f"--target {float(target.value):g}x is a ratio, which only runs with --versus "
                f"have. These are in {best.unit}: give a fitness, or a share as in 99%."
            )
        scale = RATIO_SCALE if best.unit == "millionths" else 1
        return Goal(ceil(target.value * scale), exact=True, is_worth_showing=True)
    if best.finding:
        return Goal(FAILURE, exact=True, is_worth_showing=True)
    if target:
        return Goal(ceil(target.value * best.fitness), best.exact, is_worth_showing=True)
    repeated = (cell.fitness for cell in cells if len(cell.runs) > 1)
    at_the_ceiling = sum(median_low(fitness) == best.fitness for fitness in repeated)
    return Goal(best.fitness, best.exact, is_worth_showing=at_the_ceiling > 1)


def time_to_target(cell: CellRuns, goal: Goal) -> TimeToTarget:
    needed = [evaluations_to(goal.fitness, run) for run in cell.runs]
    typical = median_low(needed)
    return TimeToTarget(len(needed) - needed.count(NEVER), None if typical == NEVER else typical)
