"""Search over recipes, which works at sizes where changing single items does not.

An ascent starts from random recipes in a small space. It climbs there until it stalls, takes its
best recipes to the next larger space, and so on to the real one (see `ladder`). After each climb it
probes the real space, and it is dropped if it is well behind an earlier ascent.

Every evaluation draws a new instance, and a recipe scores the lesser of two. So the search finds
hard classes, and not lucky orders of items.
"""

from collections.abc import Generator
from itertools import cycle
from random import Random

import numpy as np

from knapnumba.arrays import Population
from knapnumba.engine.batch import Batch
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_POPULATION_ITEMS
from knapnumba.recipes.changes import changed, random_genes
from knapnumba.recipes.drawing import draw
from knapnumba.recipes.genes import Genes, bare_numbers
from knapnumba.search.ladder import rungs_to
from knapnumba.search.proposal import Proposal
from knapnumba.search.settings import Settings
from knapnumba.solvers.contract import EXHAUSTED

Elite = dict[Genes, int]  # with their scores, the best first

_OPENING, _FRESH, _ELITE, _PROMOTED, _PROBES = 4, 200, 12, 4, 2
_BROOD, _SMALLEST_BROOD = 32, 8
_PATIENCE, _PATIENCE_A_RUNG = 500, 0.4  # evaluations without a gain, and its share one rung up
_GAIN, _WELL_BEHIND = 1.03, 0.5
# A climb also ends on this many evaluations or operations, or on a share of all so far, so that a
# short run gets to the real space too. Measuring time would keep a seed from repeating a run.
_EVALUATIONS_A_CLIMB, _OPERATIONS_A_CLIMB = 100, 2 * 10**9


def recipe_search(
    settings: Settings, rng: np.random.Generator, start: Population
) -> Generator[Proposal, Batch, None]:
    search = _Search(settings, rng)
    if len(start):
        lows, highs = settings.space.capacity_range(start)
        yield Proposal(start, lows + (highs - lows) // 4 * 2)  # of the same parity
    yield from search.measure(search.fresh(_OPENING), settings.space)  # so that there is a result
    for first in cycle(range(max(len(search.rungs) - 2, 1))):
        yield from search.ascend(first)


class _Search:
    def __init__(self, settings: Settings, rng: np.random.Generator) -> None:
        self.rungs = rungs_to(settings.space)
        self._rng, self._dice = rng, Random(int(rng.integers(2**62)))
        self._may_move_capacity = isinstance(settings.capacity, str)
        self._records = dict.fromkeys(self.rungs, 0)
        self._is_at_budget, self._evaluations, self._operations = False, 0, 0

    def fresh(self, count: int) -> list[Genes]:
        return [random_genes(self._dice) for _ in range(count)]

    def ascend(self, first: int) -> Generator[Proposal, Batch, None]:
        recipes, patience = self.fresh(min(_FRESH, self._longest_climb() // 2)), _PATIENCE
        for space in self.rungs[first:-1]:
            elite = yield from self.climb(recipes, space, patience)
            recipes, patience = list(elite)[:_PROMOTED], round(patience * _PATIENCE_A_RUNG)
            probes = yield from self.measure(recipes[:_PROBES], self.rungs[-1])
            leads_here = max(elite.values()) >= self._records[space]
            if not leads_here and max(probes) < _WELL_BEHIND * self._records[self.rungs[-1]]:
                return
            self._records[space] = max(self._records[space], *elite.values())
            self._records[self.rungs[-1]] = max(self._records[self.rungs[-1]], min(probes))
        elite = yield from self.climb(recipes, self.rungs[-1], patience)
        self._records[self.rungs[-1]] = max(self._records[self.rungs[-1]], *elite.values())

    def climb(
        self, recipes: list[Genes], space: Space, patience: int
    ) -> Generator[Proposal, Batch, Elite]:
        elite: Elite = {}
        spent = last_gain = height = 0
        brood, self._is_at_budget = min(max(patience // 8, _SMALLEST_BROOD), _BROOD), False
        longest = self._longest_climb()
        deadline = self._operations + max(self._operations // 4, _OPERATIONS_A_CLIMB)
        while True:
            elite = yield from self._enter(recipes, space, elite)
            spent += len(recipes)
            if max(elite.values()) > _GAIN * height:
                last_gain, height = spent, max(elite.values())
            has_stalled = spent - last_gain >= patience or spent >= longest
            is_overdue = self._operations > deadline and len(self.rungs) > 1
            if has_stalled or is_overdue or self._is_at_budget:
                return elite
            parents = list(elite)
            recipes = [
                changed(
                    parents[int(self._dice.random() ** 3 * len(parents))],
                    self._dice,
                    may_move_capacity=self._may_move_capacity,
                )
                for _ in range(brood)
            ]

    def measure(self, recipes: list[Genes], space: Space) -> Generator[Proposal, Batch, list[int]]:
        counts, most = [], MAX_POPULATION_ITEMS // space.items
        for first in range(0, len(recipes), most):
            some = recipes[first : first + most]
            batch = yield Proposal(*draw(some, space, self._rng), some, space is not self.rungs[-1])
            counts += batch.counts.tolist()
            self._evaluations += len(some)
            self._operations += sum(batch.counts.tolist())
            self._is_at_budget |= batch.statuses[batch.counts.argmax()] in EXHAUSTED
        return counts

    def _longest_climb(self) -> int:
        return max(self._evaluations, _EVALUATIONS_A_CLIMB)

    def _enter(
        self, recipes: list[Genes], space: Space, elite: Elite
    ) -> Generator[Proposal, Batch, Elite]:
        """Only those that would rank well are drawn a second time."""
        counts = yield from self.measure(recipes, space)
        bar = min(elite.values()) if len(elite) == _ELITE else -1
        ranked = sorted(zip(counts, recipes, strict=True), key=lambda entry: -entry[0])
        hopeful = [(count, genes) for count, genes in ranked if count > bar][:_PROMOTED]
        again = yield from self.measure([genes for _, genes in hopeful], space)
        known, scores = {bare_numbers(genes): genes for genes in elite}, dict(elite)
        for (one, genes), other in zip(hopeful, again, strict=True):
            scores[known.setdefault(bare_numbers(genes), genes)] = min(one, other)
        return dict(sorted(scores.items(), key=lambda entry: -entry[1])[:_ELITE])
