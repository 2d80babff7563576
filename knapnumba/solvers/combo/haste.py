"""Putting off the pruning of turns that merge nothing.

Pruning gets stricter with each turn, so doing it once before the next merge leaves the same states
as doing it in every turn. The work, though, is then known only roughly, and it decides where a
budget ends. So a job that puts pruning off gets a small part of its budget. If that is not enough,
it is counted again without haste.
"""

from knapnumba.compiled.jit import inlined
from knapnumba.solvers.combo.arrays import Level

SHARE_OF_BUDGET = 8  # the work of a list and of its table differ by less than this factor

_LONGEST_LIST = 1_000  # a longer one calls for combo's remedies
_MOST_TURNS = 32  # in a row, as only pruning shows that no state is left


@inlined
def may_put_off(level: Level) -> bool:
    """Only where many turns merge nothing, which spares hard instances a second count."""
    job, run = level.job, level.run
    return (
        run.right - run.left > run.merges * 3 // 2
        and (run.length <= _LONGEST_LIST or not job.is_combo)
        and run.put_off < _MOST_TURNS
        and job.work < job.hasty_work
    )


@inlined
def put_off(level: Level) -> None:
    level.job.max_work = level.job.hasty_work
    level.job.work += level.run.length // 4
    level.run.put_off += 1


@inlined
def work_left(level: Level) -> int:
    """At least this much would be left of the whole budget, had nothing been put off."""
    job = level.job
    return (job.max_work - job.work) * (SHARE_OF_BUDGET if job.max_work == job.hasty_work else 1)
