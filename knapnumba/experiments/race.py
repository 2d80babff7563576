"""Racing: giving runs in rounds, and no more to a cell that its problem's leader has beaten.

A round is judged on its own runs and the earlier ones, whatever else the store holds. So a race
takes the same course with any workers, and after any interruption.
"""

from collections.abc import Iterator

from knapnumba.experiments.cells import best_first, cells_of, problems_of
from knapnumba.experiments.statistics import rank_sum
from knapnumba.experiments.store import StoredRun

_FIRST_ROUND = 5  # the fewest runs that can give a p below the level
_LEVEL = 0.01
_GROWTH, _SHORTEST_LAST_ROUND = 1.25, 0.1


def round_ends(runs: int) -> Iterator[int]:
    """How many runs a cell has after each round: 5, 6, 8, 10, 12, 15 and so on, and last `runs`."""
    end = _FIRST_ROUND
    while end <= runs * (1 - _SHORTEST_LAST_ROUND):
        yield end
        end = round(end * _GROWTH)
    yield runs


def beaten_runs(runs: list[StoredRun]) -> list[StoredRun]:
    """Those of the cells that should leave the race."""
    return [
        run
        for leader, *others in map(best_first, problems_of(cells_of(runs)))
        for cell in others
        if rank_sum(leader.scores, cell.scores).p_greater < _LEVEL
        for run in cell.runs
    ]
