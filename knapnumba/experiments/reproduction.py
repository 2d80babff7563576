"""The paper's experiment as a sweep, and a verdict on each of its findings."""

import time
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from knapnumba.experiments.grid import Job, expand, jobs_for
from knapnumba.experiments.published import PAPER_RUNS, cell_name, table_1
from knapnumba.experiments.statistics import (
    OPTIMIZERS,
    SIGNIFICANCE,
    VARIANTS,
    Comparison,
    Sample,
    comparisons,
    rank_sum,
)
from knapnumba.experiments.sweep import run_job
from knapnumba.experiments.tables import Table, claim, fitness_text, p_text, sample_figures
from knapnumba.fitness.evaluator import evaluate
from knapnumba.search.settings import PAPER_EVALUATIONS
from knapnumba.solvers import PAPER_SOLVERS

HELD, FAILED, UNDECIDED = "held", "failed", "too few runs to tell"

_TWO_ITEMS_RUNS, _TWO_ITEMS_EVALUATIONS = 10, 100_000
_TWO_ITEMS_COUNTS = {
    "simplebranch": 1_048_576,
    "expknap": 541_348,
    "expknap-part": 541_348,
    "hardknap": 799,
    "hardknap-part": 803,
}
_EXAMPLE, _EXAMPLE_COUNT = [(9596, 9601)] + 19 * [(3030, 3035)], 512_278
_PILOT_EVALUATIONS = {"random": 1_000, "genetic": 8_000}


def paper_jobs(runs: int, evaluations: int, seed: int) -> list[Job]:
    """The 30 cells and the two-items study."""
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
            "evaluations": min(evaluations, _TWO_ITEMS_EVALUATIONS),
        }
    )
    runs_of = [(cell, runs) for cell in table]
    runs_of += [(cell, min(runs, _TWO_ITEMS_RUNS)) for cell in two_items]
    return jobs_for(runs_of, seed)


def estimate_seconds(jobs: list[Job]) -> float:
    """CPU time, from a short run of each cell. It errs high: a converged population repeats."""
    seconds = 0.0
    runs = Counter(job.cell.key for job in jobs)
    for cell in {job.cell.key: job.cell for job in jobs}.values():
        wanted = cell.settings.evaluations
        pilot = min(wanted, _PILOT_EVALUATIONS[cell.settings.optimizer])
        began = time.perf_counter()
        run_job(replace(cell.settings, evaluations=pilot), 0)
        seconds += (time.perf_counter() - began) * wanted / pilot * runs[cell.key]
    return seconds


def beside_the_paper(samples: list[Sample]) -> Table:
    rows, figures = [], ["min", "median", "max"]
    for sample in samples:
        if paper := table_1().get(cell_name(sample.settings)):
            ours = sample_figures(sample)
            rows.append(
                [*cell_name(sample.settings), ours["runs"], *(ours[name] for name in figures)]
            )
            theirs = (fitness_text(Fraction(getattr(paper, name))) for name in figures)
            rows.append(["", "", "", "paper", *theirs])
    note = f"The paper made {PAPER_RUNS} runs of {PAPER_EVALUATIONS:,} evaluations in each cell."
    labels = ["solver", "type", "optimizer"]
    return Table("Table 1, ours and the paper's", labels, ["runs", *figures], rows, note)


def verdicts(samples: list[Sample]) -> Table:
    rows = [_comparison_row(found) for found in comparisons(of_table_1(samples))]
    for sample in samples:
        if sample.settings["instance_type"] == "two-items":
            rows.append(_two_items_row(sample))
    count = int(evaluate([_EXAMPLE], "expknap")[0])
    finding = f"its example costs {_EXAMPLE_COUNT:,}"
    rows.append(["expknap", finding, HELD if count == _EXAMPLE_COUNT else FAILED, f"{count:,}"])
    totals = Counter(row[2] for row in rows)
    note = "; ".join(f"{verdict}: {totals[verdict]}" for verdict in (HELD, FAILED, UNDECIDED))
    return Table("The paper's findings", ["cell", "finding", "verdict"], ["evidence"], rows, note)


def of_table_1(samples: list[Sample]) -> list[Sample]:
    return [sample for sample in samples if cell_name(sample.settings) in table_1()]


def _paper_rejects(found: Comparison) -> bool:
    """Whether the paper found the difference significant."""
    solver, kind, optimizer = cell_name(found.first.settings)
    if found.family == OPTIMIZERS:
        return (solver, kind) != ("hardknap-part", "subset")
    if found.family == VARIANTS and solver == "expknap":
        return (kind, optimizer) == ("uncorrelated", "random")
    return True


def _comparison_row(found: Comparison) -> list[str]:
    """With fewer runs than the paper, a missing difference fails only if it is reversed."""
    significant = found.p_value < SIGNIFICANCE
    finding = claim(found)
    if not _paper_rejects(found):
        finding = f"not {finding}"
        verdict = FAILED if significant else HELD if found.has_enough_runs else UNDECIDED
    elif significant:
        verdict = HELD
    else:
        complete = min(len(found.first.runs), len(found.second.runs)) >= PAPER_RUNS
        opposite = rank_sum(found.second.fitness, found.first.fitness) < SIGNIFICANCE
        verdict = FAILED if complete or (opposite and not found.two_sided) else UNDECIDED
    differing = found.first.settings[found.setting]
    cell = " ".join(word for word in cell_name(found.first.settings) if word != differing)
    return [cell, finding, verdict, f"p = {p_text(found)}"]


def _two_items_row(sample: Sample) -> list[str]:
    solver = sample.settings["solver"]
    wanted, low, high = _TWO_ITEMS_COUNTS[solver], min(sample.fitness), max(sample.fitness)
    if low < wanted:
        full_length = sample.settings["evaluations"] == _TWO_ITEMS_EVALUATIONS
        verdict = FAILED if full_length else UNDECIDED
    else:
        verdict = HELD if len(sample.runs) >= _TWO_ITEMS_RUNS else UNDECIDED
    evidence = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    return [f"{solver} two-items", f"10 runs all reach {wanted:,}", verdict, evidence]
