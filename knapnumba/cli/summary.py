"""What `evolve` says before and after a run."""

import statistics
import textwrap
from dataclasses import replace

from knapnumba.arrays import PROFIT, WEIGHT
from knapnumba.cli.console import show, show_table
from knapnumba.display.items import items_table
from knapnumba.display.text import counted, duration, fitness_text, shown
from knapnumba.evaluator.naming import AnySolver, identify
from knapnumba.instances.instance import Instance
from knapnumba.search.published import PAPER_RUNS, paper_figures, record_for
from knapnumba.search.result import Result
from knapnumba.search.settings import Settings, flag

_ENDINGS = {
    "target": "Target reached",
    "time-limit": "Time limit reached",
    "budget": "An instance exhausted the budget",
    "interrupted": "Interrupted",
    "finding": "Stopped",
    "error": "Failed",
    "returned": "The optimizer returned",
}
_MISSED = (None, "budget", "time-limit", "returned")  # the orderly endings short of a target
_FINDINGS = {"timeout": "Timed out", "crash": "Crashed", "wrong-answer": "Wrong answer"}
_MOST_LISTED = 60
_NOISE_FACTOR, _NOISE_MICROSECONDS = 1.5, 500  # two timings of one short run can differ so much


def headline(settings: Settings, seed: int) -> str:
    return (
        f"{settings.title}, "
        f"{counted(settings.items, 'item')}, {settings.optimizer_name} search, seed {seed}"
    )


def instances_of(result: Result) -> list[Instance]:
    return [
        Instance(items[:, WEIGHT], items[:, PROFIT], capacity, f"seed_{result.seed}_{rank}")
        for rank, (_, _, items, capacity) in enumerate(result.hardest, start=1)
    ]


def show_result(result: Result) -> None:
    best = instances_of(result)[0]
    show()
    if result.recipe:
        show(
            f"{counted(len(best.weights), 'item')}, capacity {best.capacity:,}, by this recipe:",
            "bold",
        )
        show(textwrap.indent(f"{result.recipe}\n", "  "))
    else:
        show_table(items_table(best))
    if len(best.weights) <= _MOST_LISTED:  # the order affects the count
        show(f"Weights in order: {' '.join(map(str, best.weights))}")
        if (best.weights != best.profits).any():
            show(f"Profits in order: {' '.join(map(str, best.profits))}")
        show()
    show(_outcome(result), "bold green" if result.exact or result.finding else "bold yellow")
    for line in _context(result):
        show(line)


def noise_warning(result: Result, first_times: list[int]) -> str | None:
    """For a search on times that ended about where it began."""
    if not first_times or result.stopped not in _MISSED:
        return None
    usual = statistics.median(first_times)
    if result.fitness > _NOISE_FACTOR * usual + _NOISE_MICROSECONDS:
        return None
    return (
        f"The search gained no more than noise: its first instances took about {usual / 1000:,.1f} "
        "ms, and it found none that is clearly slower."
    )


def _outcome(result: Result) -> str:
    if result.finding:
        return (
            f"{_FINDINGS[result.finding.kind]}: on this instance the solver {result.finding.detail}"
        )
    if result.unit == "microseconds":
        return f"About {result.fitness / 1000:,.1f} ms of CPU time, measured and so not exact"
    if result.unit == "millionths":
        ratio = fitness_text(result.fitness, unit=result.unit)
        return f"A ratio of {ratio} (exact)" if result.exact else f"A ratio of at least {ratio}"
    if result.exact:
        return f"{result.fitness:,} operations (exact)"
    return f"At least {result.fitness:,} operations (a lower bound)"


def _context(result: Result) -> list[str]:
    ending = f"{_ENDINGS[result.stopped]} after " if result.stopped else ""
    lines = [
        f"{ending}{counted(result.evaluations, 'evaluation')} in {duration(result.seconds)}, "
        f"seed {result.seed}"
    ]
    if len(result.settings.solvers) > 1 and result.stopped in (*_MISSED, "target"):
        lines.insert(0, ", ".join(_count_of(solver, result) for solver in result.settings.solvers))
    if result.settings.target and result.stopped in _MISSED:
        lines.append(f"The target of {shown(result.settings.target)} was not reached.")
    if result.exhausted == "items":
        lines.append("The count passes 64 bits; use fewer items.")
    elif result.exhausted:
        lines.append(f"This instance exhausts the budget; raise {flag(result.exhausted)}.")
    elif result.lower_bounds:
        lines.append(
            f"{counted(result.lower_bounds, 'evaluation')} gave only a lower bound; "
            "raise --max-work or --max-memory."
        )
    if result.unchecked:
        lines.append(
            f"{counted(result.unchecked, 'answer')} went unchecked: no optimum was proved within "
            "--max-work, --max-memory and --time-limit."
        )
    is_program = "format" in result.settings.as_dict()
    is_late = result.finding and result.finding.kind == "timeout"
    if is_program and is_late and result.evaluations == 1:
        lines.append("That was the first instance. If the program misread it, give its --layout.")
    if result.unit == "microseconds" and not result.finding:
        lines.append(
            "A counter would guide it better. A program prints one last on standard error, and a "
            "function returns (count, profit)."
        )
    settings = result.settings.as_dict()
    if paper := paper_figures(settings):
        search = "random" if settings["optimizer"] == "random" else "genetic"
        lines.append(
            f"The paper's {PAPER_RUNS} {search} runs: "
            f"min {paper.min:,}, median {paper.median:,.0f}, max {paper.max:,}"
        )
    if record := record_for(settings):
        beaten = result.fitness > record and not result.finding
        lines.append(f"The record: {record:,}{' (you have beaten it)' if beaten else ''}")
    return lines


def _count_of(solver: AnySolver, result: Result) -> str:
    alone = replace(result.settings.evaluator(1), solver=solver, versus=None, check=False)
    (count,), (exact,) = alone.measure([result.best], result.capacity)
    return f"{identify(solver)[0]} {fitness_text(int(count), exact=bool(exact))}"
