"""What a run remembers of the batches it has evaluated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from knapnumba.engine.batch import Batch
from knapnumba.recipes.genes import Genes
from knapnumba.search.result import Scored
from knapnumba.solvers.contract import EXACT, FAILED, PENDING, STOPPED, TIMED


class Entry(NamedTuple):
    """A batch as the accounts get it."""

    batch: Batch
    genes: Sequence[Genes] = ()  # of each individual, if it was drawn from a recipe
    is_trial: bool = False  # of a smaller space, so not a candidate for the result


class Tally(NamedTuple):
    """Immutable, so that a Ctrl-C can never find it half updated."""

    keep: int
    evaluations: int = 0
    lower_bounds: int = 0
    timed: bool = False
    hardest: tuple[Scored, ...] = ()
    history: tuple[tuple[int, int], ...] = ()
    best_status: int = PENDING
    best_genes: Genes | None = None

    @property
    def threshold(self) -> int:
        """A count must be above this to be among the hardest."""
        return self.hardest[-1].fitness if len(self.hardest) == self.keep else -1

    def after(self, entry: Entry, *, all_exact: bool) -> "Tally":
        """The tally with this batch, finished or not, added."""
        keep, evaluations, lower_bounds, timed, hardest, history, status, genes = self
        batch = entry.batch
        if all_exact:
            counts, finished = batch.counts, len(batch.counts)
        else:
            batch = batch.snapshot()
            # A stopped row has a valid lower bound, but is no evaluation made.
            per_status = np.bincount(batch.statuses, minlength=PENDING + 1).tolist()
            counts = np.where(np.isin(batch.statuses, (PENDING, FAILED)), -1, batch.counts)
            finished = len(counts) - sum(per_status[kind] for kind in (PENDING, FAILED, STOPPED))
            lower_bounds += finished - per_status[EXACT] - per_status[TIMED]
            timed |= per_status[TIMED] > 0

        threshold, best = self.threshold, int(counts.argmax())
        if counts[best] > threshold and not entry.is_trial:
            if not hardest or counts[best] > hardest[0].fitness:
                status = int(batch.statuses[best])
                genes = entry.genes[best] if entry.genes else None
            running = np.maximum.accumulate(np.append(history[-1][1] if history else -1, counts))
            for row in np.flatnonzero(running[1:] > running[:-1]).tolist():
                history += ((evaluations + min(row + 1, finished), int(counts[row])),)
            rows = np.flatnonzero(counts > threshold)
            rows = rows[np.argsort(-counts[rows], kind="stable")]
            hardest = merged(hardest, batch, rows.tolist(), keep)
        evaluations += finished
        return Tally(keep, evaluations, lower_bounds, timed, hardest, history, status, genes)


def merged(
    hardest: tuple[Scored, ...], batch: Batch, rows: list[int], keep: int
) -> tuple[Scored, ...]:
    """Add the distinct ones among `rows`, as far as `keep` of them. Ties go to the earlier."""
    distinct = {(scored.instance.tobytes(), scored.capacity): scored for scored in hardest}
    for row in rows:
        instance, capacity = batch.population[row], int(batch.capacities[row])
        if (key := (instance.tobytes(), capacity)) not in distinct:
            exact = bool(batch.statuses[row] == EXACT)
            distinct[key] = Scored(int(batch.counts[row]), exact, instance.copy(), capacity)
            if len(distinct) == len(hardest) + keep:
                break
    return tuple(sorted(distinct.values(), key=lambda scored: -scored.fitness)[:keep])
