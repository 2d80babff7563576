"""Which search settings matter in one problem, from all the runs that share a value.

A listed setting is judged among runs that agree in all the other listed settings. No two samples
agree in a sampled setting, so its range is cut into parts, and a cell counts once however many runs
it has. The parts of the other sampled settings are allowed for by least squares.
"""

from collections.abc import Iterable, Iterator
from itertools import permutations
from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from knapnumba.experiments.cells import CellRuns, value_order
from knapnumba.experiments.statistics import LEVEL, doubled_ranks
from knapnumba.experiments.strata import (
    Labels,
    Reals,
    centred,
    indicators,
    level_means,
    levels_differ,
)

_MOST_VALUES = 30  # a list of more numbers than this is treated as a sample
_MOST_PARTS, _CELLS_IN_A_PART = 5, 16

Mask = NDArray[np.bool_]


class Span(NamedTuple):
    """A part of a sampled range. Both its ends were run."""

    low: float
    high: float


class Levels(NamedTuple):
    values: list[Any]  # or spans, in order
    of_cell: Labels  # -1 for a cell whose optimizer ignores the setting


class Reversal(NamedTuple):
    """One value is clearly better than another, and clearly worse when `other` changes."""

    other: str
    better: tuple[Any, Any]
    where: tuple[Any, Any]  # the values of `other` at which each is the better
    p: float


class Effect(NamedTuple):
    setting: str
    levels: Levels
    best: Any
    worst: Any
    gain: float  # of the best over the worst, as a ratio of geometric means
    explained: float  # the share of the variance of the runs' ranks
    average_p: float  # all p-values are corrected
    reversal: Reversal | None

    @property
    def p(self) -> float:
        return min(self.average_p, self.reversal.p if self.reversal else 1)

    @property
    def matters(self) -> bool:
        return self.p < LEVEL


def effects_of(cells: list[CellRuns], settings: list[str], looks: int) -> list[Effect]:
    """The strongest first. `looks` is how often a race looked at the data, or else 1."""
    if not settings:
        return []
    runs = _Runs(cells, settings, looks)
    return sorted(map(runs.effect, settings), key=lambda one: (not one.matters, -one.explained))


def sampled_settings(cells: list[CellRuns], settings: list[str]) -> list[str]:
    drawn = {name for cell in cells for run in cell.runs for name in run.sampled}

    def is_sampled(name: str) -> bool:
        values = {cell.settings[name] for cell in cells if name in cell.settings}
        are_numbers = all(type(value) in (int, float) for value in values)
        return are_numbers and (name in drawn or len(values) > _MOST_VALUES)

    return list(filter(is_sampled, settings))


def outcomes(cell: CellRuns) -> list[int]:
    """Each run's fitness, or the evaluations that it spent on its way to the target."""
    if not cell.target:
        return cell.fitness
    return [min(-score, run.evaluations) for score, run in zip(cell.scores, cell.runs, strict=True)]


class _Runs:
    """A problem's runs as arrays."""

    def __init__(self, cells: list[CellRuns], settings: list[str], looks: int) -> None:
        self._sampled, self._looks = sampled_settings(cells, settings), looks
        parts = min(max(len(cells) // _CELLS_IN_A_PART, 2), _MOST_PARTS)
        self._levels, self._coarse = (
            {name: _levels(cells, name, most if name in self._sampled else 0) for name in settings}
            for most in (parts, 2)
        )
        self._sizes = np.array([len(cell.runs) for cell in cells])
        self._cell = np.repeat(np.arange(len(cells)), self._sizes)
        ranks = np.array(doubled_ranks([score for cell in cells for score in cell.scores]))
        logs = np.log(np.maximum([float(one) for cell in cells for one in outcomes(cell)], 1))
        self._values = np.column_stack([ranks / len(ranks), -logs if cells[0].target else logs])
        self._means = np.add.reduceat(self._values, self._sizes.cumsum() - self._sizes)
        self._means /= self._sizes[:, None]
        # A cell's later runs exist because its first were good, so a run meets only its own round.
        self._round = np.array([run.number * (looks > 1) for cell in cells for run in cell.runs])
        self._strata = {name: self._strata_for(name) for name in settings}
        counts = [len(levels.values) for levels in self._coarse.values()]
        self._reversal_tests = sum(comb(own, 2) * (sum(counts) - own) for own in counts) * looks

    def effect(self, name: str) -> Effect:
        levels = self._levels[name]
        uses = levels.of_cell >= 0
        values, labels, strata = self._units(name, levels.of_cell, uses)
        ranks, logs = level_means(values, labels, strata).T
        if not ranks.any():  # no stratum has two of its values
            ranks, logs = level_means(values, labels, np.zeros_like(strata)).T
        order = np.lexsort((logs, ranks.round(9)))
        worst, best = order[0], order[-1]
        # Every cell weighs the same, since a race gives more runs to the better ones.
        spread = np.cov(self._values[:, 0], aweights=1 / self._sizes[self._cell], ddof=0)
        explained = ranks[levels.of_cell[uses]].var() * uses.mean() / max(spread, 1e-12)
        # The reversals count as one more test.
        tests = (len(self._levels) + (len(self._levels) > 1)) * self._looks_for(name)
        return Effect(
            name,
            levels,
            levels.values[best],
            levels.values[worst],
            gain=float(np.exp(logs[best] - logs[worst])),
            explained=min(float(explained), 1.0),
            average_p=min(levels_differ(values[:, 0], labels, strata) * tests, 1.0),
            reversal=min(self._reversals(name), key=lambda one: one.p, default=None),
        )

    def _looks_for(self, name: str) -> int:
        """A race treats all cells alike, so a test that shuffles whole cells owes it nothing."""
        return 1 if name in self._sampled else self._looks

    def _units(self, name: str, levels: Labels, chosen: Mask) -> tuple[Reals, Labels, Labels]:
        """What is compared: the values, levels and strata of the chosen cells or of their runs."""
        strata = self._strata[name]
        if name not in self._sampled:
            runs = chosen[self._cell]
            cells = self._cell[runs]
            rounds = strata[cells] * (self._round.max() + 1) + self._round[runs]
            return self._values[runs], levels[cells], np.unique(rounds, return_inverse=True)[1]
        values, strata = self._means[chosen], strata[chosen]
        others = [self._levels[other].of_cell[chosen] for other in self._sampled if other != name]
        if others:
            design = centred(np.hstack([indicators(other + 1) for other in others]), strata)
            values = values - design @ np.linalg.lstsq(design, values, rcond=1e-9)[0]
        return values, levels[chosen], strata

    def _strata_for(self, name: str) -> Labels:
        """Optimizers have different settings, so they are compared over all of those. Samples are
        the same for each value of a listed setting, so they are its strata too."""
        others: Iterable[str] = () if name == "optimizer" else self._levels.keys() - {name}
        if name in self._sampled:
            others = set(others) - set(self._sampled)
        columns = [
            np.zeros_like(self._sizes),
            *(self._levels[one].of_cell for one in sorted(others)),
        ]
        return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()

    def _reversals(self, name: str) -> Iterator[Reversal]:
        own = self._coarse[name]
        for other, theirs in self._coarse.items():
            if other == name or name == "optimizer":
                continue
            places = {
                place: chosen
                for place in range(len(theirs.values))
                if (chosen := (theirs.of_cell == place) & (own.of_cell >= 0)).any()
            }
            means = {place: self._ranks_in(name, chosen) for place, chosen in places.items()}
            if not (found := _largest_reversal(means)):
                continue
            (first, second), p = found, 0.0
            better = int(np.nanargmax(means[first])), int(np.nanargmax(means[second]))
            for place in found:
                chosen = places[place] & np.isin(own.of_cell, better)
                values, labels, strata = self._units(name, own.of_cell == better[0], chosen)
                if p < LEVEL:
                    one = levels_differ(values[:, 0], labels.astype(np.intp), strata)
                    p = max(p, one * self._reversal_tests)
            if p < LEVEL:
                where = theirs.values[first], theirs.values[second]
                yield Reversal(other, (own.values[better[0]], own.values[better[1]]), where, p)

    def _ranks_in(self, name: str, chosen: Mask) -> Reals:
        """The mean rank of each level in the chosen cells, or NaN where they lack it."""
        own = self._coarse[name]
        values, labels, strata = self._units(name, own.of_cell, chosen)
        means, present = np.full(len(own.values), np.nan), np.unique(labels)
        means[present] = level_means(values[:, 0], labels, strata)[present]
        return means


def _largest_reversal(means: dict[int, Reals]) -> tuple[int, int] | None:
    """The two places whose best levels each lose the most at the other."""
    best = {place: np.nanargmax(own) for place, own in means.items()}

    def loss(pair: tuple[int, int]) -> float:
        losses = [
            means[here][best[here]] - means[here][best[there]] for here, there in permutations(pair)
        ]
        return float(np.nan_to_num(losses).min())

    pairs = [pair for pair in permutations(means, 2) if pair[0] < pair[1] and loss(pair) > 1e-9]
    return max(pairs, key=loss, default=None)


def _levels(cells: list[CellRuns], name: str, parts: int) -> Levels:
    """Its values, or with `parts`, that many spans with about as many cells in each."""
    used = sorted((cell.settings[name] for cell in cells if name in cell.settings), key=value_order)
    values = list(dict.fromkeys(used))
    place = {value: number for number, value in enumerate(values)}
    if parts:
        spans: dict[int, list[Any]] = {}
        for value, first in zip(values, np.searchsorted(used, values), strict=True):
            spans.setdefault(
                place[value] if len(values) <= parts else first * parts // len(used), []
            ).append(value)
        place = {value: number for number, span in enumerate(spans.values()) for value in span}
        values = [Span(span[0], span[-1]) for span in spans.values()]
    of_cell = [place[cell.settings[name]] if name in cell.settings else -1 for cell in cells]
    return Levels(values, np.array(of_cell))
