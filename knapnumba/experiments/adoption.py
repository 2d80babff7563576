"""Deciding whether an older store's runs of a program are runs of today's program.

Before format 3, a cell's key left out the classes and modules that a program reaches. File times
can show that one of them has changed, but not that none has, because a copy of a store is younger
than any edit. So the program must also repeat each run's count on that run's hardest instance.
"""

from collections import defaultdict

import numpy as np

from knapnumba.display.text import counted
from knapnumba.engine.batch import SolverFailure
from knapnumba.evaluator.evaluator import Evaluator
from knapnumba.experiments.grid import Cell, Job
from knapnumba.experiments.store import Store, StoredRun
from knapnumba.external.programs import Program, reached_files


def adopt_older_runs(store: Store, jobs: list[Job]) -> str | None:
    """Give the jobs' cells the older runs that are theirs, and a note on any that are in doubt."""
    keys, cells = store.keys(), {job.cell.key: job.cell for job in jobs}.values()
    heirs = [cell for cell in cells if cell.key not in keys and cell.seed_key in keys]
    older, doubts = defaultdict(list), defaultdict[str, int](int)
    for (key, _, _), run in store.runs().items() if heirs else ():
        older[key].append(run)
    for cell in heirs:
        runs = older[cell.seed_key]
        if doubt := runs and _doubt(cell, runs, store.last_written()):
            doubts[doubt] += len(runs)
        else:
            store.rename(cell.seed_key, cell)
    notes = (
        f"The store keeps {counted(runs, 'older run')} apart, "
        f"in case the program was edited: {why}."
        for why, runs in doubts.items()
    )
    return " ".join(notes) or None


def _doubt(cell: Cell, runs: list[StoredRun], last_written: float) -> str | None:
    programs = [part for part in cell.settings.solvers if isinstance(part, Program)]
    for file in sorted(file for program in programs for file in reached_files(program)):
        # Unlike mtime, ctime also shows an older build that was moved into place.
        if file.stat().st_ctime >= last_written:
            return f"{file.name} is newer"
    if any(run.unit == "microseconds" for run in runs):
        return "without a counter, nothing shows that it is the same"
    evaluator = cell.settings.evaluator(None)
    return None if all(_repeats(evaluator, run) for run in runs) else "it now gives other results"


def _repeats(evaluator: Evaluator, run: StoredRun) -> bool:
    try:
        (count,), _ = evaluator.measure([np.column_stack([run.weights, run.profits])], run.capacity)
    except SolverFailure as failure:
        return run.finding is not None and run.finding["kind"] == failure.finding.kind
    return run.finding is None and count == run.fitness
