"""A sweep's runs grouped by cell, and its cells by problem.

A cell is one combination of settings. The search settings say how to search, and all the others
state the problem: what is searched for, and within what budget. Only the cells of one problem are
ever ranked against each other.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from statistics import median_low
from typing import Any

from knapnumba.experiments.statistics import doubled_ranks
from knapnumba.experiments.store import StoredRun
from knapnumba.instances.space import default_max_profit
from knapnumba.limits import MAX_COUNT
from knapnumba.search.settings import (
    DEFAULTS,
    GENETIC_ONLY,
    PARAM,
    is_search_setting,
    target_fitness,
)

# What is stored about a user's function or program beside its name.
_DETAILS = {
    "solver": ("solver_hash", "format", "columns", "layout", "isolated", "timeout"),
    "versus": ("versus_hash",),
    "optimizer": ("optimizer_hash",),
}
NEVER = MAX_COUNT  # the evaluations that a run needs for a target that it misses


@dataclass(frozen=True, eq=False)
class CellRuns:
    """The runs of one cell. It lacks the settings that its optimizer ignores."""

    settings: dict[str, Any]
    runs: list[StoredRun]
    unit: str
    goal: int | None = None  # a target that a report judges it by, in place of its runs' own

    @property
    def fitness(self) -> list[int]:
        return [run.fitness for run in self.runs]

    @property
    def measured(self) -> list[int]:
        """The runs' fitness, without the timed runs that failed before anything was measured."""
        return [run.fitness for run in self.runs if run.history or self.unit != "microseconds"]

    @property
    def target(self) -> int | None:
        """The fitness that its runs race to, if any."""
        return self.goal or target_fitness(self.settings["target"], self.settings["versus"])

    @cached_property
    def scores(self) -> list[int]:
        """What its runs are ranked by: the higher, the better."""
        if self.target is None:
            return list(map(hardness, self.runs))
        return [-evaluations_to(self.target, run) for run in self.runs]

    @cached_property
    def has_lower_bounds(self) -> bool:
        return self.unit != "microseconds" and not all(run.exact for run in self.runs)

    @cached_property
    def was_dropped(self) -> bool:
        """By a race, and given no runs since."""
        series = defaultdict(list)
        for run in self.runs:
            series[run.base_seed, *run.settings.items()].append(run)
        return all(max(own, key=lambda run: run.number).dropped for own in series.values())

    def hardest(self, keep: int = 1) -> list[StoredRun]:
        """The best runs whose instances differ."""
        distinct: dict[tuple[int, ...], StoredRun] = {}
        for run in sorted(self.runs, key=hardness, reverse=True):
            distinct.setdefault((run.capacity, *run.weights, *run.profits), run)
        return list(distinct.values())[:keep]

    def values(self, names: Iterable[str]) -> tuple[Any, ...]:
        return tuple(map(self.settings.get, names))

    def uses(self, name: str) -> bool:
        return name in self.settings or not is_search_setting(name)

    @cached_property
    def search(self) -> tuple[tuple[str, Any], ...]:
        """Its search settings, which are the same for this cell of any problem."""
        return tuple(sorted(one for one in self.settings.items() if is_search_setting(one[0])))

    def only(self, names: Iterable[str]) -> dict[str, Any]:
        """These of its settings."""
        return {name: self.settings.get(name) for name in names if self.uses(name)}


def hardness(run: StoredRun) -> int:
    """A run that broke its solver outranks every count."""
    return MAX_COUNT if run.finding else run.fitness


def evaluations_to(target: int, run: StoredRun) -> int:
    """Breaking the solver reaches every target."""
    if hardness(run) < target:  # a time in the history may have been noise
        return NEVER
    return next((made for made, fitness in run.history if fitness >= target), run.evaluations)


def effective_settings(run: StoredRun) -> dict[str, Any]:
    """Without those that its optimizer ignores, and with any that were added since it was made."""
    settings = DEFAULTS | run.settings
    ignored = () if settings["optimizer"] == "genetic" else GENETIC_ONLY
    return {name: value for name, value in settings.items() if name not in ignored}


def problem_of(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if not is_search_setting(name)}


def cells_of(runs: list[StoredRun]) -> list[CellRuns]:
    """In the order in which they were swept. Those that differ only in settings that their
    optimizer ignores are one."""
    cells: dict[tuple[tuple[str, Any], ...], list[StoredRun]] = defaultdict(list)
    for run in runs:
        cells[tuple(effective_settings(run).items())].append(run)

    # A run that broke its solver at once measured nothing, so its unit says nothing.
    def solver_of(run: StoredRun) -> tuple[Any, ...]:
        return tuple(map(run.settings.get, ("solver", "solver_hash", "versus", "versus_hash")))

    usual = {solver_of(run): run.unit for run in runs if run.history}

    def unit_of(own: list[StoredRun]) -> str:
        measured = (run.unit for run in own if run.history)
        return next(measured, usual.get(solver_of(own[0]), own[0].unit))

    return [CellRuns(dict(settings), own, unit_of(own)) for settings, own in cells.items()]


def problems_of(cells: list[CellRuns]) -> list[list[CellRuns]]:
    return grouped(cells, {name for cell in cells for name in problem_of(cell.settings)})


def best_first(cells: list[CellRuns]) -> list[CellRuns]:
    """By the mean rank of their runs, which agrees with the rank-sum test. Of equals, the one
    with the higher fitness is first, and then the one that reaches it sooner."""
    ranks = mean_ranks(cells)

    def merit(cell: CellRuns) -> tuple[Fraction, int, int]:
        typical = median_low(map(hardness, cell.runs))
        return ranks[cell], typical, -median_low(evaluations_to(typical, run) for run in cell.runs)

    return sorted(cells, key=merit, reverse=True)


def mean_ranks(cells: list[CellRuns]) -> dict[CellRuns, Fraction]:
    """Of each cell's runs among all the runs, from 1 for the worst."""
    ranks = iter(doubled_ranks([score for cell in cells for score in cell.scores]))
    return {
        cell: Fraction(sum(next(ranks) for _ in cell.runs), 2 * len(cell.runs)) for cell in cells
    }


def grouped(cells: Iterable[CellRuns], names: Collection[str]) -> list[list[CellRuns]]:
    """The cells that agree in these settings, and in their unit."""
    groups = defaultdict(list)
    for cell in cells:
        groups[cell.unit, cell.values(names)].append(cell)
    return list(groups.values())


def varying(cells: list[CellRuns]) -> list[str]:
    """The settings that differ between cells, but for those that only follow from another."""

    def kinds(name: str) -> int:
        return len({cell.settings.get(name) for cell in cells if cell.uses(name)})

    def follows(name: str, leader: str) -> bool:
        using = [cell for cell in cells if cell.uses(name)]
        pairs = {cell.values([leader, name]) for cell in using}
        return len(pairs) == len(dict(pairs))

    names = dict.fromkeys(name for cell in cells for name in cell.settings)
    following = {
        name for role, details in _DETAILS.items() for name in details if follows(name, role)
    }
    following |= {name for name in names if name.startswith(PARAM) and follows(name, "optimizer")}
    limits = {cell.values(["max_profit", "instance_type", "max_weight"]) for cell in cells}
    if all(max_profit == default_max_profit(*others) for max_profit, *others in limits):
        following.add("max_profit")
    return [name for name in names if name not in following and kinds(name) > 1]


def in_order(cells: list[CellRuns], setting: str) -> list[CellRuns]:
    """By that setting. Cells that ignore it come last."""
    return sorted(
        cells,
        key=lambda cell: (setting not in cell.settings, value_order(cell.settings.get(setting))),
    )


def value_order(value: Any) -> tuple[Any, ...]:
    """A parameter's values may be of several types."""
    return value is None, isinstance(value, str), value
