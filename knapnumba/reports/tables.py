"""A sweep's tables as cells of plain text, for the terminal and the page."""

import statistics
from collections import Counter
from fractions import Fraction

from knapnumba.reports.ranking import LEVEL, Comparison, Ranking
from knapnumba.reports.samples import Sample, varying
from knapnumba.reports.targets import Reach
from knapnumba.reports.text import Table, counted, fitness_text, heading, shown


def sample_figures(sample: Sample) -> dict[str, str]:
    exact, unit, runs = not sample.has_lower_bounds, sample.unit, f"{len(sample.runs):,}"
    # A run that broke its solver at once has the fitness 0, which is a bound but no time.
    values = [Fraction(run.fitness) for run in sample.runs if run.history or unit != "microseconds"]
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


def summary_table(samples: list[Sample]) -> Table:
    settings = varying(samples) or ["solver", "instance_type", "optimizer"]
    figures = [sample_figures(sample) for sample in samples]
    return _table("Best fitness of a run", samples, settings, figures)._replace(
        note=" ".join(caveats(samples))
    )


def caveats(samples: list[Sample]) -> list[str]:
    notes, runs = [], [run for sample in samples for run in sample.runs]
    if any(sample.has_lower_bounds for sample in samples):
        notes.append("≥ marks a cell in which some run's count is only a lower bound.")
    findings = Counter((run.settings["solver"], run.finding["kind"]) for run in runs if run.finding)
    notes += [
        f"{counted(n, 'run')} ended early on a {kind} of {solver}."
        for (solver, kind), n in findings.items()
    ]
    if unchecked := sum(run.unchecked for run in runs):
        notes.append(f"{counted(unchecked, 'answer')} went unchecked, as no optimum was proved.")
    return notes


def contest_table(ranking: Ranking, cells: list[Sample]) -> Table:
    """One solver and type, the best cell first."""
    targets = {cell: target_text(cell, ranking.reach[cell]) for cell in cells}
    is_shared = len(set(targets.values())) == 1
    figures = []
    for cell in cells:
        reach, found = ranking.reach[cell], ranking.against_best.get(cell)
        figures.append(
            {
                "median": sample_figures(cell)["median"],
                "A12": f"{found.a12:.2f}" if found else "-",
                "p": p_text(found) if found else "-",
                **({} if is_shared else {"target": targets[cell]}),
                "reached": reached_text(cell, reach),
                "evaluations to target": shown(reach.evaluations),
                "seconds a run": _seconds_text(statistics.mean(run.seconds for run in cell.runs)),
            }
        )
    title = ranking.title(cells[0]) + f", target {targets[cells[0]]}" * is_shared
    return _table(title, cells, varying(cells), figures)


def comparison_table(ranking: Ranking, setting: str) -> Table:
    """The cells that differ in only this setting, the clearest difference first."""
    others = [name for name in ranking.settings if name != setting]
    rows = [
        [
            *(shown((found.second.settings | found.first.settings).get(name)) for name in others),
            f"{shown(found.first.settings.get(setting))} {'>' if found.is_significant else '~'} "
            + shown(found.second.settings.get(setting)),
            f"{found.a12:.2f}",
            p_text(found),
        ]
        for found in sorted(ranking.by_setting[setting], key=lambda found: (found.p, -found.a12))
    ]
    differing = sum(found.is_significant for found in ranking.by_setting[setting])
    pairs = counted(len(rows), "pair")
    title = f"Changing only {heading(setting)}: a difference in {differing:,} of {pairs}"
    return Table(title, [*map(heading, others), heading(setting)], ["A12", "p"], rows)


def key_to_tables(ranking: Ranking) -> str:
    notes = caveats(ranking.samples)
    if ranking.tests:
        notes.append(
            "A12 is the chance that a run of the better cell beats a run of the other; 0.5 is no "
            "difference. p is from the two-sided rank-sum test, corrected by Holm's method for "
            f"{counted(ranking.tests, 'comparison')}. Cells differ (>) where p < {LEVEL}, and "
            "otherwise cannot be told apart (~)."
        )
    return " ".join(notes)


def first_rows(table: Table, most: int, rest: str) -> Table:
    """`rest` says where the others are."""
    if len(table.rows) <= most:
        return table
    note = f"And {len(table.rows) - most:,} more{rest}. {table.note}".rstrip()
    return table._replace(rows=table.rows[:most], note=note)


def p_text(found: Comparison) -> str:
    bounded = found.first.has_lower_bounds or found.second.has_lower_bounds
    return f"{found.p:.2g}" + " (of bounds)" * bounded


def reached_text(cell: Sample, reach: Reach, of: str = "/") -> str:
    return f"{reach.runs:,}{of}{len(cell.runs):,}"


def target_text(cell: Sample, reach: Reach) -> str:
    if reach.target is None:
        return "a failure"
    return fitness_text(reach.target, exact=reach.exact, unit=cell.unit)


def _seconds_text(seconds: float) -> str:
    return f"{seconds:,.{3 if seconds < 1 else 1}f}"


def _table(
    title: str, cells: list[Sample], settings: list[str], figures: list[dict[str, str]]
) -> Table:
    rows = [
        [*map(shown, cell.values(settings)), *values.values()]
        for cell, values in zip(cells, figures, strict=True)
    ]
    return Table(title, list(map(heading, settings)), list(figures[0]), rows)
