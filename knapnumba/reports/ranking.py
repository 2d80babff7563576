"""One problem's cells in order, and the tests that say which of them differ."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, pairwise
from math import comb
from typing import NamedTuple

from knapnumba.display.text import settings_text
from knapnumba.experiments.cells import CellRuns, best_first, grouped, in_order, varying
from knapnumba.experiments.race import round_ends
from knapnumba.experiments.statistics import rank_sum
from knapnumba.reports.targets import Target, goal_for, time_to_target

LEVEL = 0.05

_MOST_VALUES_IN_PAIRS = 200  # past this, a setting's values meet only their neighbours


class Comparison(NamedTuple):
    first: CellRuns
    second: CellRuns
    a12: float
    p: float  # two-sided, and corrected for all the comparisons of the problem

    @property
    def first_wins(self) -> bool:
        return self.p < LEVEL and self.a12 > 0.5

    def better_first(self) -> "Comparison":
        if self.a12 >= 0.5:
            return self
        return Comparison(self.second, self.first, 1 - self.a12, self.p)


class Ranking:
    """All that a report says of one problem. It depends on that problem's runs alone.

    Attributes:
        cells: the best first, and those that a race dropped last.
        settings: the search settings that vary.
        comparisons: how many the p-values are corrected for, by Bonferroni's method.
        against_best: each other cell's comparison with the best.
        beaten, tied: the other cells, by whether the best is shown to be better.
        goal: the fitness that `reach` is about.
        reach: how often and how soon each cell gets there.
    """

    def __init__(self, title: str, cells: list[CellRuns], target: Target | None = None) -> None:
        self.title, self.settings = title, varying(cells)
        self.cells = sorted(best_first(cells), key=lambda cell: cell.was_dropped)
        self.best, *others = self.cells
        self.dropped = [cell for cell in others if cell.was_dropped]
        # The best was picked after seeing the data, so correct for all pairs, and a race's tests.
        self.comparisons = comb(len(cells), 2)
        if self.dropped:
            *looks, _ = round_ends(max(len(cell.runs) for cell in cells))
            self.comparisons += len(looks) * len(others)
        self.against_best = {cell: self._compare(self.best, cell) for cell in others}
        self.beaten = [cell for cell in others if self.against_best[cell].first_wins]
        self.tied = [cell for cell in others if not self.against_best[cell].first_wins]
        self.goal = goal_for(cells, target)
        self.reach = {cell: time_to_target(cell, self.goal) for cell in cells}

    def label(self, cell: CellRuns) -> str:
        return settings_text(cell.only(self.settings or ["optimizer"]))

    def verdict(self, cell: CellRuns) -> str:
        if cell is self.best:
            return "best"
        return "beaten" if self.against_best[cell].first_wins else "tied"

    @cached_property
    def by_setting(self) -> dict[str, list[Comparison]]:
        """The comparisons of cells that differ in only that setting."""
        found = {
            setting: [self._compare(*pair).better_first() for pair in self._pairs_in(setting)]
            for setting in self.settings
        }
        return {setting: comparisons for setting, comparisons in found.items() if comparisons}

    def _compare(self, first: CellRuns, second: CellRuns) -> Comparison:
        test = rank_sum(first.scores, second.scores)
        return Comparison(first, second, test.a12, min(test.p_two_sided * self.comparisons, 1.0))

    def _pairs_in(self, setting: str) -> Iterator[tuple[CellRuns, CellRuns]]:
        fixed = (
            [] if setting == "optimizer" else [name for name in self.settings if name != setting]
        )
        for line in grouped(self.cells, fixed):
            line = in_order(line, setting)
            is_long = len({cell.values([setting]) for cell in line}) > _MOST_VALUES_IN_PAIRS
            pairs = pairwise(line) if is_long else combinations(line, 2)
            yield from ((a, b) for a, b in pairs if a.values([setting]) != b.values([setting]))
