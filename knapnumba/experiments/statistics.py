"""Runs grouped by cell, and the rank-sum tests between cells that the paper makes."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from knapnumba.experiments.store import StoredRun

SIGNIFICANCE = 0.001

OPTIMIZERS, TYPES, VARIANTS = "Optimizers", "Among random tests", "Full against partial"


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one cell."""

    settings: dict[str, Any]
    runs: list[StoredRun]

    @property
    def fitness(self) -> list[int]:
        return [run.fitness for run in self.runs]

    @property
    def hardest(self) -> StoredRun:
        return max(self.runs, key=lambda run: (run.finding is not None, run.fitness))

    @property
    def has_lower_bounds(self) -> bool:
        return any(not run.exact and run.unit != "microseconds" for run in self.runs)


class Comparison(NamedTuple):
    """Two cells that differ in one setting. One-sided, the claim is that `first` is harder."""

    family: str
    setting: str
    first: Sample
    second: Sample
    two_sided: bool

    @property
    def p_value(self) -> float:
        return rank_sum(self.first.fitness, self.second.fitness, two_sided=self.two_sided)

    @property
    def has_enough_runs(self) -> bool:
        """Whether samples of these sizes, wholly apart and without ties, would be significant."""
        low, high = len(self.second.runs), len(self.second.runs) + len(self.first.runs)
        return rank_sum(range(low, high), range(low), two_sided=self.two_sided) < SIGNIFICANCE


def rank_sum(first: Sequence[int], second: Sequence[int], *, two_sided: bool = False) -> float:
    """Wilcoxon's test as R runs it with ties: normal approximation, tie and continuity correction.

    Samples that are all one value give 1, where R gives no answer.
    """
    from scipy.stats import mannwhitneyu  # takes half a second, which most commands need not pay

    # Ranks first, because counts above 2**53 would tie as floats.
    values, ranks = np.unique(np.array([*first, *second]), return_inverse=True)
    if len(values) == 1:
        return 1.0
    alternative = "two-sided" if two_sided else "greater"
    test = mannwhitneyu(
        ranks[: len(first)], ranks[len(first) :], alternative=alternative, method="asymptotic"
    )
    return float(test.pvalue)


def samples_of(runs: list[StoredRun]) -> list[Sample]:
    samples: dict[str, Sample] = {}
    for run in runs:
        samples.setdefault(_key(run.settings), Sample(run.settings, [])).runs.append(run)
    return list(samples.values())


def varying(samples: list[Sample]) -> list[str]:
    """The settings that differ between cells; a solver's hash only if its name does not tell."""
    names = dict.fromkeys(name for sample in samples for name in sample.settings)

    def kinds(*wanted: str) -> int:
        return len({tuple(sample.settings.get(name) for name in wanted) for sample in samples})

    for role in ("solver", "versus"):
        if kinds(role, f"{role}_hash") == kinds(role):
            names.pop(f"{role}_hash", None)
    return [name for name in names if kinds(name) > 1]


def comparisons(samples: list[Sample]) -> list[Comparison]:
    by_settings = {_key(sample.settings): sample for sample in samples}
    found = [
        Comparison(family, setting, sample, other, family == VARIANTS)
        for sample in samples
        for family, setting, value in _rivals(sample.settings)
        if (other := by_settings.get(_key(sample.settings | {setting: value})))
    ]
    return sorted(found, key=lambda found: (OPTIMIZERS, TYPES, VARIANTS).index(found.family))


def _rivals(settings: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The changes of one setting that a cell is tested against."""
    solver, kind, optimizer = settings["solver"], settings["instance_type"], settings["optimizer"]
    if weaker := {"genetic": "random", "adaptive": "genetic", "recipe": "adaptive"}.get(optimizer):
        yield OPTIMIZERS, "optimizer", weaker
    if optimizer == "random" and kind in ("strong", "subset"):
        yield TYPES, "instance_type", "uncorrelated"
        harder, easier = ("strong", "subset") if solver == "simplebranch" else ("subset", "strong")
        if kind == harder:
            yield TYPES, "instance_type", easier
    if solver in ("expknap", "hardknap"):
        yield VARIANTS, "solver", f"{solver}-part"


def _key(settings: dict[str, Any]) -> str:
    return json.dumps(settings, sort_keys=True)
