"""Search over recipes, which works at sizes where changing single items does not.

Each attempt starts from random recipes in a small space, and climbs there until it stalls. It then
takes its best recipes to the next larger space, and so on up to the real one (see `stages`). After
each stage it tries them in the real space, and gives up if they are far behind an earlier attempt.

Every evaluation draws a new instance, and a recipe's score is the lesser of two counts. So the
search finds hard classes, and not lucky orders of items.
"""

from itertools import cycle
from random import Random

import numpy as np

from knapnumba.engine.batch import Batch, new_batch
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_POPULATION_ITEMS
from knapnumba.recipes.changes import changed, random_genes
from knapnumba.recipes.drawing import draw
from knapnumba.recipes.genes import Genes, comparison_key
from knapnumba.search.accounts import Run
from knapnumba.search.problem import RunProblem
from knapnumba.search.stages import stages_to
from knapnumba.search.tally import Entry
from knapnumba.solvers.contract import EXHAUSTED

Elite = dict[Genes, int]  # with their scores, the best first

_OPENING, _FRESH, _ELITE, _PROMOTED, _PROBES = 4, 200, 12, 4, 2
_MOST_OFFSPRING, _FEWEST_OFFSPRING = 32, 8
_PATIENCE = 500  # evaluations without a gain
_PATIENCE_DECAY = 0.4  # the factor by which that shrinks at each larger stage
_GAIN, _WELL_BEHIND = 1.03, 0.5
# So that a short run reaches the real space too, a climb's length is limited. The limits start at
# these and grow with the search. A limit on time would keep a seed from repeating its run.
_EVALUATIONS_A_CLIMB, _OPERATIONS_A_CLIMB = 100, 2 * 10**9


def recipe_search(problem: RunProblem, seed: int) -> None:
    space, search = problem.space, _Search(problem.run, problem.space, np.random.default_rng(seed))
    if len(problem.start):
        lows, highs = space.capacity_range(problem.start)
        middles = lows + (highs - lows) // 4 * 2  # of the same parity
        search.evaluate(Entry(new_batch(problem.start, middles)))
    search.measure(search.fresh(_OPENING), space)  # so that there is a result
    for first in cycle(range(max(len(search.stages) - 2, 1))):
        search.run_stages(first)


class _Search:
    def __init__(self, run: Run, space: Space, rng: np.random.Generator) -> None:
        self._run, self.stages = run, stages_to(space)
        self._rng, self._random = rng, Random(int(rng.integers(2**62)))
        self._may_move_capacity = isinstance(space.capacity, str)
        self._records = dict.fromkeys(self.stages, 0)
        self._is_at_budget, self._evaluations, self._operations = False, 0, 0

    def fresh(self, count: int) -> list[Genes]:
        return [random_genes(self._random) for _ in range(count)]

    def run_stages(self, first: int) -> None:
        recipes, patience = self.fresh(min(_FRESH, self._longest_climb() // 2)), _PATIENCE
        for space in self.stages[first:-1]:
            elite = self.climb(recipes, space, patience)
            recipes, patience = list(elite)[:_PROMOTED], round(patience * _PATIENCE_DECAY)
            probes = self.measure(recipes[:_PROBES], self.stages[-1])
            leads_here = max(elite.values()) >= self._records[space]
            if not leads_here and max(probes) < _WELL_BEHIND * self._records[self.stages[-1]]:
                return
            self._records[space] = max(self._records[space], *elite.values())
            self._records[self.stages[-1]] = max(self._records[self.stages[-1]], min(probes))
        elite = self.climb(recipes, self.stages[-1], patience)
        self._records[self.stages[-1]] = max(self._records[self.stages[-1]], *elite.values())

    def climb(self, recipes: list[Genes], space: Space, patience: int) -> Elite:
        elite: Elite = {}
        spent = last_gain = best_score = 0
        offspring = min(max(patience // 8, _FEWEST_OFFSPRING), _MOST_OFFSPRING)
        self._is_at_budget = False
        longest = self._longest_climb()
        deadline = self._operations + max(self._operations // 4, _OPERATIONS_A_CLIMB)
        while True:
            elite = self._enter(recipes, space, elite)
            spent += len(recipes)
            if max(elite.values()) > _GAIN * best_score:
                last_gain, best_score = spent, max(elite.values())
            has_stalled = spent - last_gain >= patience or spent >= longest
            is_overdue = self._operations > deadline and len(self.stages) > 1
            if has_stalled or is_overdue or self._is_at_budget:
                return elite
            parents = list(elite)
            recipes = [
                changed(
                    parents[int(self._random.random() ** 3 * len(parents))],
                    self._random,
                    may_move_capacity=self._may_move_capacity,
                )
                for _ in range(offspring)
            ]

    def measure(self, recipes: list[Genes], space: Space) -> list[int]:
        counts, most = [], MAX_POPULATION_ITEMS // space.items
        for first in range(0, len(recipes), most):
            some = recipes[first : first + most]
            drawn = new_batch(*draw(some, space, self._rng))
            batch = self.evaluate(Entry(drawn, some, is_trial=space is not self.stages[-1]))
            counts += batch.counts.tolist()
            self._evaluations += len(some)
            self._operations += sum(batch.counts.tolist())
            self._is_at_budget |= batch.statuses[batch.counts.argmax()] in EXHAUSTED
        return counts

    def evaluate(self, entry: Entry) -> Batch:
        self._run.evaluate(entry)
        if self._run.tally.best_status in EXHAUSTED:  # harder instances would get the same bound
            self._run.end("budget")
        return entry.batch

    def _longest_climb(self) -> int:
        return max(self._evaluations, _EVALUATIONS_A_CLIMB)

    def _enter(self, recipes: list[Genes], space: Space, elite: Elite) -> Elite:
        """Only those that would rank well are drawn a second time."""
        counts = self.measure(recipes, space)
        threshold = min(elite.values()) if len(elite) == _ELITE else -1
        ranked = sorted(zip(counts, recipes, strict=True), key=lambda entry: -entry[0])
        hopeful = [(count, genes) for count, genes in ranked if count > threshold][:_PROMOTED]
        again = self.measure([genes for _, genes in hopeful], space)
        known, scores = {comparison_key(genes): genes for genes in elite}, dict(elite)
        for (one, genes), other in zip(hopeful, again, strict=True):
            scores[known.setdefault(comparison_key(genes), genes)] = min(one, other)
        return dict(sorted(scores.items(), key=lambda entry: -entry[1])[:_ELITE])
