"""One problem's cells in order, and the tests that say which of them differ."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import combinations, pairwise
from math import comb
from typing import NamedTuple

from knapnumba.display.text import settings_text
from knapnumba.experiments.cells import CellRuns, best_first, grouped, in_order, varying
from knapnumba.experiments.race import round_ends
from knapnumba.experiments.statistics import LEVEL, least_p, rank_sum
from knapnumba.reports.effects import Effect, effects_of, sampled_settings
from knapnumba.reports.targets import Target, goal_for, time_to_target

_LARGE_A12 = 0.71  # as Vargha and Delaney have it
_MOST_VALUES_IN_PAIRS = 200  # past this, a setting's values meet only their neighbours


class Comparison(NamedTuple):
    first: CellRuns
    second: CellRuns
    a12: float
    p: float  # two-sided, and corrected for all the comparisons of the problem
    plain_p: float  # not corrected

    @property
    def first_wins(self) -> bool:
        return self.p < LEVEL and self.a12 > 0.5

    @property
    def second_wins(self) -> bool:
        return self.p < LEVEL and self.a12 < 0.5

    def better_first(self) -> "Comparison":
        if self.a12 >= 0.5:
            return self
        return Comparison(self.second, self.first, 1 - self.a12, self.p, self.plain_p)


class Ranking:
    """All that a report says of one problem. It depends on that problem's runs alone.

    Attributes:
        cells: the best first, and those that a race dropped last.
        settings: the search settings that vary.
        comparisons: how many the p-values are corrected for, by Bonferroni's method.
        against_best: each other cell's comparison with the best.
        rivals: the cells that clearly beat the best. There are some only if every cell is beaten.
        beaten, tied: the other cells, by whether the best is shown to be better.
        goal: the fitness that `reach` is about.
        reach: how often and how soon each cell gets there.
    """

    def __init__(self, title: str, cells: list[CellRuns], target: Target | None = None) -> None:
        self.title, self.settings, self.goal = title, varying(cells), goal_for(cells, target)
        if target:
            cells = [replace(cell, goal=self.goal.fitness) for cell in cells]
        self.reach = {cell: time_to_target(cell, self.goal) for cell in cells}
        is_raced = any(cell.was_dropped for cell in cells)
        self.looks = len(list(round_ends(max(len(cell.runs) for cell in cells)))) if is_raced else 1
        # The best was picked after seeing the data, so correct for all pairs, and a race's tests.
        self.comparisons = comb(len(cells), 2) + (self.looks - 1) * (len(cells) - 1)
        order = sorted(best_first(cells), key=lambda cell: cell.was_dropped)
        self.best, self.against_best = self._choose(order)
        others = list(self.against_best)
        self.cells = [self.best, *others]
        self.dropped = [cell for cell in others if cell.was_dropped]
        self.beaten = [cell for cell in others if self.against_best[cell].first_wins]
        self.tied = [cell for cell in others if not self.against_best[cell].first_wins]
        self.rivals = [cell for cell in others if self.against_best[cell].second_wins]

    @property
    def is_unreached(self) -> bool:
        """Whether the cells race to a target that no run reached."""
        return bool(self.best.target) and not any(reach.runs for reach in self.reach.values())

    @property
    def has_effects(self) -> bool:
        """Whether they are worth testing. With one listed setting, the best cell says it all."""
        return (len(self.settings) > 1 or bool(self.sampled)) and not self.is_unreached

    @property
    def shows_effects(self) -> bool:
        return self.has_effects and any(effect.matters for effect in self.effects)

    @cached_property
    def effects(self) -> list[Effect]:
        return effects_of(self.cells, self.settings, self.looks)

    @cached_property
    def sampled(self) -> list[str]:
        return sampled_settings(self.cells, self.settings)

    def label(self, cell: CellRuns) -> str:
        return settings_text(cell.only(self.settings or ["optimizer"]))

    def verdict(self, cell: CellRuns) -> str:
        if cell is self.best:
            return "best"
        return "beaten" if self.against_best[cell].first_wins else "tied"

    def standing(self, cell: CellRuns) -> str:
        """The verdict for a reader, who would take "tied" to mean that the cells are alike."""
        if self.is_unreached:
            return "missed"
        if cell is self.best:
            return "first" if self.rivals else "best"
        found = self.against_best[cell]
        if found.first_wins or found.second_wins:
            return "beaten" if found.first_wins else "better"
        if cell.was_dropped:
            return "dropped"
        is_hopeless = least_p(len(self.best.runs), len(cell.runs)) * self.comparisons >= LEVEL
        is_suspect = found.a12 >= _LARGE_A12 and found.plain_p < LEVEL
        return "unclear" if is_hopeless or is_suspect else "tied"

    @cached_property
    def by_setting(self) -> dict[str, list[Comparison]]:
        """The comparisons of cells that differ in only that setting."""
        found = {
            setting: [self._compare(*pair).better_first() for pair in self._pairs_in(setting)]
            for setting in self.settings
        }
        return {setting: comparisons for setting, comparisons in found.items() if comparisons}

    def _choose(self, order: list[CellRuns]) -> tuple[CellRuns, dict[CellRuns, Comparison]]:
        """The cell that wins most pairs of runs against every other, or else the first that none
        clearly beats. The mean rank alone would favour a steady cell over a better one."""

        def outdoes(one: CellRuns, other: CellRuns) -> bool:
            return rank_sum(one.scores, other.scores, exact=False).a12 > 0.5

        def tests(best: CellRuns) -> dict[CellRuns, Comparison]:
            return {cell: self._compare(best, cell) for cell in order if cell is not best}

        racing = [cell for cell in order if not cell.was_dropped] or order
        champion = reduce(lambda best, cell: cell if outdoes(cell, best) else best, racing)
        is_clear = champion is order[0] or not any(outdoes(cell, champion) for cell in racing)
        for best in dict.fromkeys([champion, *order] if is_clear else order):
            against = tests(best)
            if not any(found.second_wins for found in against.values()):
                return best, against
        return order[0], tests(order[0])

    def _compare(self, first: CellRuns, second: CellRuns) -> Comparison:
        test = rank_sum(first.scores, second.scores)
        return Comparison(
            first, second, test.a12, min(test.p_two_sided * self.comparisons, 1.0), test.p_two_sided
        )

    def _pairs_in(self, setting: str) -> Iterator[tuple[CellRuns, CellRuns]]:
        fixed = (
            [] if setting == "optimizer" else [name for name in self.settings if name != setting]
        )
        for line in grouped(self.cells, fixed):
            line = in_order(line, setting)
            is_long = len({cell.values([setting]) for cell in line}) > _MOST_VALUES_IN_PAIRS
            pairs = pairwise(line) if is_long else combinations(line, 2)
            yield from ((a, b) for a, b in pairs if a.values([setting]) != b.values([setting]))
