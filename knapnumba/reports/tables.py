"""A sweep's tables as cells of plain text, for the terminal and the page."""

import math
import statistics
from collections import Counter
from fractions import Fraction

from knapnumba.display.text import Table, counted, fitness_text, heading, settings_text, shown
from knapnumba.experiments.cells import CellRuns, varying
from knapnumba.experiments.statistics import LEVEL
from knapnumba.reports.across import Growth, Overall
from knapnumba.reports.ranking import Comparison, Ranking
from knapnumba.reports.targets import FAILURE

_BAR_WIDTH = 32


def cell_figures(cell: CellRuns) -> dict[str, str]:
    exact, unit, runs = not cell.has_lower_bounds, cell.unit, f"{len(cell.runs):,}"
    values = list(map(Fraction, cell.measured))
    if not values:
        return {"runs": runs, **dict.fromkeys(["min", "max", "median", "mean", "deviation"], "-")}
    figures = {
        "min": min(values),
        "max": max(values),
        "median": statistics.median(values),
        "mean": statistics.mean(values),
    }
    texts = {name: fitness_text(value, exact=exact, unit=unit) for name, value in figures.items()}
    deviation = "-"
    if len(values) > 1 and exact:
        spread = Fraction(statistics.stdev(values))
        deviation = (
            fitness_text(spread, unit=unit) if unit == "millionths" else f"{float(spread):,.1f}"
        )
    return {"runs": runs, **texts, "deviation": deviation}


def ranking_table(ranking: Ranking, most: int | None = None) -> Table:
    """One problem, the best cell first. Its answer serves as its title."""
    figures, cells = [], ranking.cells[:most]
    for cell in cells:
        reach, found, own = ranking.reach[cell], ranking.against_best.get(cell), cell_figures(cell)
        ends_early = cell.settings["target"] is not None
        row = {} if ends_early else {name: own[name] for name in ("runs", "median", "max")}
        if ranking.goal.is_worth_showing:
            row = {name: text for name, text in row.items() if name == "median"}
            row["reached"] = f"{reach.runs:,}/{own['runs']}"
            row["median evaluations"] = shown(reach.evaluations)
        row["A12"], row["p"] = (f"{found.a12:.2f}", p_text(found)) if found else ("-", "-")
        row["verdict"] = ranking.standing(cell)
        if cell.was_dropped and row["verdict"] != "dropped":
            row["verdict"] = f"dropped, {row['verdict']}"
        figures.append(row)
    table, hidden = _table("", cells, ranking.settings, figures), len(ranking.cells) - len(cells)
    return table._replace(note=f"And {hidden:,} more, which --all shows.") if hidden else table


def summary_table(cells: list[CellRuns]) -> Table:
    """In the order given, so it may hold several problems."""
    settings = varying(cells) or ["solver", "instance_type", "optimizer"]
    figures = [cell_figures(cell) | {"seconds": _seconds_text(cell)} for cell in cells]
    return _table("The best fitness of each run, and its mean time", cells, settings, figures)


def comparison_table(ranking: Ranking, setting: str) -> Table:
    """The cells that differ in only this setting, the clearest difference first."""
    others = [name for name in ranking.settings if name != setting]
    rows = [
        [
            *(shown((found.second.settings | found.first.settings).get(name)) for name in others),
            f"{shown(found.first.settings.get(setting))} {'>' if found.first_wins else '~'} "
            + shown(found.second.settings.get(setting)),
            f"{found.a12:.2f}",
            p_text(found),
        ]
        for found in sorted(ranking.by_setting[setting], key=lambda found: (found.p, -found.a12))
    ]
    differing = sum(found.first_wins for found in ranking.by_setting[setting])
    title = (
        f"{ranking.title}, changing only {heading(setting)}: "
        f"a difference (>) in {differing:,} of {counted(len(rows), 'pair')}"
    )
    return Table(title, [*map(heading, others), heading(setting)], ["A12", "p"], rows)


def overall_table(overall: Overall) -> Table:
    ranked = zip(overall.cells, overall.mean_ranks, strict=True)
    rows = [[settings_text(cell), f"{rank:.2f}"] for cell, rank in ranked]
    return Table("", ["setting"], ["mean rank"], rows)


def growth_table(growth: Growth) -> Table:
    """Its bars have a log scale, from the power of ten below the least value."""
    start = math.ceil(math.log10(min(growth.worst))) - 1
    scale = _BAR_WIDTH / (math.log10(max(growth.worst)) - start)
    rows = [
        [
            f"{items:,}",
            "█" * math.ceil(scale * (math.log10(worst) - start) - 1e-9),
            fitness_text(worst, exact=exact, unit=growth.unit),
        ]
        for items, worst, exact in zip(growth.items, growth.worst, growth.exact, strict=True)
    ]
    return Table("", ["items", "log scale"], ["worst case found"], rows)


def key_to_tables(rankings: list[Ranking]) -> str:
    cells = [cell for ranking in rankings for cell in ranking.cells]
    notes, runs = [], [run for cell in cells for run in cell.runs]
    if any(cell.has_lower_bounds for cell in cells):
        notes.append("≥ marks a cell in which some run's count is only a lower bound.")
    findings = Counter((run.settings["solver"], run.finding["kind"]) for run in runs if run.finding)
    notes += [
        f"{counted(n, 'run')} ended early on a {kind} of {solver}."
        for (solver, kind), n in findings.items()
    ]
    if unchecked := sum(run.unchecked for run in runs):
        notes.append(f"{counted(unchecked, 'answer')} went unchecked, as no optimum was proved.")
    if compared := [ranking for ranking in rankings if ranking.settings]:
        measures = dict.fromkeys(
            "reaches the target sooner" if one.best.target else "ends higher" for one in compared
        )
        notes.append(
            f"A12 is the chance that a run of the best setting {' or '.join(measures)} than a run "
            "of this one. p is from "
            "the rank-sum test, corrected for all pairs of settings in the problem. A setting is "
            f"beaten where p < {LEVEL}."
        )
    if any("unclear" in map(ranking.standing, ranking.cells) for ranking in compared):
        notes.append("An unclear one has too few runs to judge.")
    return " ".join(notes)


def p_text(found: Comparison) -> str:
    is_bounded = found.first.has_lower_bounds or found.second.has_lower_bounds
    return f"{found.p:.2g} (lower bounds)" if is_bounded else f"{found.p:.2g}"


def goal_text(ranking: Ranking) -> str:
    goal = ranking.goal
    if goal.fitness == FAILURE:
        return "a failure"
    return fitness_text(goal.fitness, exact=goal.exact, unit=ranking.best.unit)


def _seconds_text(cell: CellRuns) -> str:
    seconds = statistics.mean(run.seconds for run in cell.runs)
    return f"{seconds:,.{3 if seconds < 1 else 1}f}"


def _table(
    title: str, cells: list[CellRuns], settings: list[str], figures: list[dict[str, str]]
) -> Table:
    rows = [
        [*map(shown, cell.values(settings)), *values.values()]
        for cell, values in zip(cells, figures, strict=True)
    ]
    return Table(title, list(map(heading, settings)), list(figures[0]), rows)
