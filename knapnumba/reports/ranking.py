"""Which settings are best: each solver and type's cells in order, and tests between cells."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from knapnumba.reports.samples import GENETIC_ONLY, SOLVER, Sample, grouped, in_order, varying
from knapnumba.reports.statistics import holm, rank_sums
from knapnumba.reports.targets import BEST_FOUND, Target, reaches

LEVEL = 0.05
_CONTEST = (*SOLVER, "instance_type")

_MOST_VALUES_IN_PAIRS = 200  # past this, a setting's values meet only their neighbours

Pair = tuple[Sample, Sample]


class Comparison(NamedTuple):
    first: Sample
    second: Sample
    a12: float
    p: float  # two-sided, and adjusted for all the comparisons of the ranking

    @property
    def is_significant(self) -> bool:
        return self.p < LEVEL

    def reversed(self) -> "Comparison":
        return Comparison(self.second, self.first, 1 - self.a12, self.p)


class Ranking:
    """All that a report says of a sweep.

    Attributes:
        settings: those that vary.
        contests: the cells of each solver and type, the best first.
        reach: for each cell.
        by_setting: the comparisons of cells that differ in only that setting, the better first.
        against_best: each other cell's comparison with the best of its contest, which is first.
        tests: how many distinct pairs those two hold.
    """

    def __init__(self, samples: list[Sample], target: Target = BEST_FOUND) -> None:
        self.samples, self.settings = samples, varying(samples)
        self.reach = reaches(samples, target)
        self.contests = list(map(self._best_first, grouped(samples, _CONTEST)))
        lines = {setting: list(self._pairs_in(setting)) for setting in self.settings}
        leads = [(best, other) for best, *others in self.contests for other in others]
        made = _compare([*leads, *(pair for pairs in lines.values() for pair in pairs)])
        self.tests = len(made)
        self.against_best = {other: made[frozenset((best, other))] for best, other in leads}
        self.by_setting = {
            setting: [
                found if found.a12 >= 0.5 else found.reversed()
                for found in (made[frozenset(pair)] for pair in pairs)
            ]
            for setting, pairs in lines.items()
            if pairs
        }

    def title(self, sample: Sample) -> str:
        """Its solver and type."""
        solver, versus, kind = sample.values(["solver", "versus", "instance_type"])
        hashes = sample.label(name for name in self.settings if name.endswith("_hash"))
        return f"{solver}{f' over {versus}' if versus else ''} on {kind} {hashes}".rstrip()

    def _best_first(self, cells: list[Sample]) -> list[Sample]:
        """By the mean rank of their runs, which agrees with the test. Where cells share a
        ceiling, the one that gets there soonest is first."""
        pooled = sorted(score for cell in cells for score in cell.scores)

        def merit(cell: Sample) -> tuple[Fraction, float]:
            ranks = sum(bisect_left(pooled, s) + bisect_right(pooled, s) for s in cell.scores)
            return Fraction(ranks, len(cell.runs)), -(self.reach[cell].evaluations or math.inf)

        return sorted(cells, key=merit, reverse=True)

    def _pairs_in(self, setting: str) -> Iterator[Pair]:
        free = {setting, *(GENETIC_ONLY if setting == "optimizer" else ())}
        for line in grouped(self.samples, [name for name in self.settings if name not in free]):
            line = in_order(line, setting)
            is_long = len({cell.values([setting]) for cell in line}) > _MOST_VALUES_IN_PAIRS
            pairs = pairwise(line) if is_long else combinations(line, 2)
            yield from ((a, b) for a, b in pairs if a.values([setting]) != b.values([setting]))


def _compare(pairs: list[Pair]) -> dict[frozenset[Sample], Comparison]:
    """Each pair once, in the order in which it first comes."""
    distinct: dict[frozenset[Sample], Pair] = {}
    for pair in pairs:
        distinct.setdefault(frozenset(pair), pair)
    tests = rank_sums([(a.scores, b.scores) for a, b in distinct.values()], two_sided=True)
    adjusted = holm([test.p for test in tests])
    return {
        key: Comparison(*pair, test.a12, p)
        for (key, pair), test, p in zip(distinct.items(), tests, adjusted, strict=True)
    }
