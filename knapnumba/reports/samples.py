"""Runs grouped by cell, and cells grouped by their settings."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from knapnumba.experiments.store import StoredRun
from knapnumba.instances.space import default_max_profit
from knapnumba.limits import MAX_COUNT
from knapnumba.reports.text import heading, shown
from knapnumba.search.settings import DEFAULTS, GENETIC, Settings

# What is stored about a user's solver beside its name.
DETAILS = {
    "solver": ("solver_hash", "format", "columns", "layout", "isolated", "timeout"),
    "versus": ("versus_hash",),
}
SOLVER = ("solver", "solver_hash", "versus", "versus_hash")
GENETIC_ONLY = {one.name for one in fields(Settings) if one.metadata["group"] == GENETIC}


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one cell. It lacks the settings that its optimizer ignores."""

    settings: dict[str, Any]
    runs: list[StoredRun]
    unit: str

    @property
    def fitness(self) -> list[int]:
        return [run.fitness for run in self.runs]

    @cached_property
    def scores(self) -> list[int]:
        return list(map(score, self.runs))

    @cached_property
    def has_lower_bounds(self) -> bool:
        return self.unit != "microseconds" and not all(run.exact for run in self.runs)

    def hardest(self, keep: int = 1) -> list[StoredRun]:
        """The best runs whose instances differ."""
        distinct: dict[tuple[int, ...], StoredRun] = {}
        for run in sorted(self.runs, key=score, reverse=True):
            distinct.setdefault((run.capacity, *run.weights, *run.profits), run)
        return list(distinct.values())[:keep]

    def values(self, names: Iterable[str]) -> tuple[Any, ...]:
        return tuple(map(self.settings.get, names))

    def heeds(self, name: str) -> bool:
        return name in self.settings or name not in GENETIC_ONLY

    def label(self, names: Iterable[str]) -> str:
        """The cell in a few words. A name speaks for itself; other values need their setting."""
        return " ".join(
            shown(value)
            if name in ("solver", "instance_type", "optimizer")
            else f"{heading(name)}={shown(value)}"
            for name in filter(self.heeds, names)
            for value in [self.settings.get(name)]
        )


def score(run: StoredRun) -> int:
    """What runs are ranked by. One that broke its solver outranks every count."""
    return MAX_COUNT if run.finding else run.fitness


def samples_of(runs: list[StoredRun]) -> list[Sample]:
    """Cells that differ only in settings that their optimizer ignores are one."""
    cells: dict[tuple[tuple[str, Any], ...], list[StoredRun]] = defaultdict(list)
    for run in runs:
        settings = DEFAULTS | run.settings  # an older store lacks the settings added since
        ignored = () if settings["optimizer"] == "genetic" else GENETIC_ONLY
        cells[tuple(item for item in settings.items() if item[0] not in ignored)].append(run)

    # A run that broke its solver at once measured nothing, so its unit says nothing.
    def solver_of(run: StoredRun) -> tuple[Any, ...]:
        return tuple(map(run.settings.get, SOLVER))

    usual = {solver_of(run): run.unit for run in runs if run.history}

    def unit_of(own: list[StoredRun]) -> str:
        measured = (run.unit for run in own if run.history)
        return next(measured, usual.get(solver_of(own[0]), own[0].unit))

    return [Sample(dict(settings), own, unit_of(own)) for settings, own in cells.items()]


def grouped(samples: Iterable[Sample], names: Collection[str]) -> list[list[Sample]]:
    """The cells that agree in these settings, and in their unit."""
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.unit, sample.values(names)].append(sample)
    return list(groups.values())


def varying(samples: list[Sample]) -> list[str]:
    """The settings that differ between cells, but for those that only follow from another."""

    def kinds(*names: str) -> int:
        return len({sample.values(names) for sample in samples if sample.heeds(names[0])})

    following = {
        detail
        for role, details in DETAILS.items()
        for detail in details
        if kinds(role, detail) == kinds(role)
    }
    limits = {sample.values(["max_profit", "instance_type", "max_weight"]) for sample in samples}
    if all(max_profit == default_max_profit(*others) for max_profit, *others in limits):
        following.add("max_profit")
    names = dict.fromkeys(name for sample in samples for name in sample.settings)
    return [name for name in names if name not in following and kinds(name) > 1]


def in_order(samples: list[Sample], setting: str) -> list[Sample]:
    """By that setting if it is a number, and otherwise as they were swept."""
    if all(isinstance(sample.settings.get(setting), int | float) for sample in samples):
        return sorted(samples, key=lambda sample: sample.settings[setting])
    return samples
