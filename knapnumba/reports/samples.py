"""Runs grouped by cell, and cells grouped by their settings."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from knapnumba.experiments.store import StoredRun
from knapnumba.instances.space import default_max_profit
from knapnumba.limits import MAX_COUNT
from knapnumba.reports.text import heading, shown
from knapnumba.search.settings import DEFAULTS

# What is stored about a user's solver beside its name.
DETAILS = {
    "solver": ("solver_hash", "format", "columns", "layout", "isolated", "timeout"),
    "versus": ("versus_hash",),
}


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one cell."""

    settings: dict[str, Any]
    runs: list[StoredRun]

    @property
    def fitness(self) -> list[int]:
        return [run.fitness for run in self.runs]

    @cached_property
    def scores(self) -> list[int]:
        return list(map(score, self.runs))

    @property
    def unit(self) -> str:
        return self.runs[0].unit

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

    def label(self, names: Iterable[str]) -> str:
        """The cell in a few words. A name speaks for itself; other values need their setting."""
        return " ".join(
            shown(value)
            if name in ("solver", "instance_type", "optimizer")
            else f"{heading(name)}={shown(value)}"
            for name in names
            for value in [self.settings.get(name)]
        )


def score(run: StoredRun) -> int:
    """What runs are ranked by. One that broke its solver outranks every count."""
    return MAX_COUNT if run.finding else run.fitness


def samples_of(runs: list[StoredRun]) -> list[Sample]:
    samples: dict[frozenset[Any], Sample] = {}
    for run in runs:
        settings = DEFAULTS | run.settings  # an older store lacks the settings added since
        samples.setdefault(frozenset(settings.items()), Sample(settings, [])).runs.append(run)
    return list(samples.values())


def grouped(samples: Iterable[Sample], names: Collection[str]) -> list[list[Sample]]:
    """The cells that agree in these settings, and in their unit."""
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.unit, sample.values(names)].append(sample)
    return list(groups.values())


def varying(samples: list[Sample]) -> list[str]:
    """The settings that differ between cells, but for those that only follow from another."""

    def kinds(*names: str) -> int:
        return len({sample.values(names) for sample in samples})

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
