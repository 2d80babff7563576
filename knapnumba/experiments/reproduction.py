"""The paper's experiment as a sweep."""

import time
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from knapnumba.experiments.grid import Cell, Job, expand, jobs_for
from knapnumba.experiments.sweep import run_job
from knapnumba.search.published import PAPER_RUNS, cell_name
from knapnumba.solvers import PAPER_SOLVERS

TWO_ITEMS_RUNS, TWO_ITEMS_EVALUATIONS = 10, 100_000

_PILOT_EVALUATIONS = {"random": 1_000, "genetic": 8_000}


def paper_jobs(
    runs: int, evaluations: int, seed: int, in_full: Collection[tuple[str, ...]] = ()
) -> list[Job]:
    """The 30 cells and the two-items study. The cells `in_full` get at least the paper's runs."""
    solvers = list(PAPER_SOLVERS)
    table = expand(
        {
            "solver": solvers,
            "optimizer": ["random", "genetic"],
            "instance_type": ["uncorrelated", "strong", "subset"],
            "evaluations": evaluations,
        }
    )
    two_items = expand(
        {
            "solver": solvers,
            "optimizer": "random",
            "instance_type": "two-items",
            "evaluations": min(evaluations, TWO_ITEMS_EVALUATIONS),
        }
    )

    def runs_for(cell: Cell) -> int:
        return max(runs, PAPER_RUNS) if cell_name(cell.described) in in_full else runs

    runs_of = [(cell, runs_for(cell)) for cell in table]
    runs_of += [(cell, min(runs_for(cell), TWO_ITEMS_RUNS)) for cell in two_items]
    return jobs_for(runs_of, seed)


def estimate_seconds(jobs: list[Job]) -> float:
    """CPU time, from a short run of each cell. It is too high, because later generations hit the
    cache more often."""
    seconds = 0.0
    runs = Counter(job.cell.key for job in jobs)
    for cell in {job.cell.key: job.cell for job in jobs}.values():
        wanted = cell.settings.evaluations
        pilot = min(wanted, _PILOT_EVALUATIONS[cell.settings.optimizer_name])
        began = time.perf_counter()
        run_job(replace(cell.settings, evaluations=pilot), 0)
        seconds += (time.perf_counter() - began) * wanted / pilot * runs[cell.key]
    return seconds
