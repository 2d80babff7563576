"""A report's tables as plain text cells, for the terminal, the page and the spreadsheet."""

import csv
import io
import statistics
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from knapnumba.experiments.statistics import SIGNIFICANCE, Comparison, Sample, comparisons, varying
from knapnumba.experiments.store import StoredRun
from knapnumba.limits import RATIO_SCALE

_RUN_COLUMNS = ["seed", "fitness", "exact", "unit", "lower_bounds", "seconds", "stopped"]


class Table(NamedTuple):
    title: str
    labels: list[str]  # the headers of the text columns, which come first
    figures: list[str]  # and of the columns to align right
    rows: list[list[str]]
    note: str = ""


def heading(setting: str) -> str:
    return "type" if setting == "instance_type" else setting


def shown(value: Any) -> str:
    if value is None:
        return "-"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def label(sample: Sample, settings: list[str]) -> str:
    """A cell in a few words. A name speaks for itself; a number needs its setting."""
    values = [(name, sample.settings.get(name)) for name in settings or ["solver", "instance_type"]]
    return " ".join(
        value if isinstance(value, str) else f"{name}={shown(value)}" for name, value in values
    )


def fitness_text(fitness: int | Fraction, *, exact: bool = True, unit: str = "operations") -> str:
    """A lower bound or a time never looks like an exact count."""
    digits = f"{round(fitness):,}"
    if unit == "millionths":
        ratio = float(fitness / RATIO_SCALE)
        digits = f"{ratio:,.{1 if ratio >= 100 else 3 if ratio >= 0.1 else 6}f}x"
    return f"~{digits} µs" if unit == "microseconds" else digits if exact else f"≥{digits}"


def sample_figures(sample: Sample) -> dict[str, str]:
    values = list(map(Fraction, sample.fitness))
    exact, unit = not sample.has_lower_bounds, sample.runs[0].unit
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
    return {"runs": str(len(values)), **texts, "deviation": deviation}


def report_tables(samples: list[Sample]) -> list[Table]:
    settings = varying(samples)
    tables = [summary_table(samples)]
    for family, members in groupby(comparisons(samples), key=lambda found: found.family):
        tables.append(_comparison_table(family, list(members), settings))
    return tables


def summary_table(samples: list[Sample]) -> Table:
    settings = varying(samples) or ["solver", "instance_type", "optimizer"]
    figures = [sample_figures(sample) for sample in samples]
    rows = [
        [*(shown(sample.settings.get(name)) for name in settings), *values.values()]
        for sample, values in zip(samples, figures, strict=True)
    ]
    notes = []
    if any(sample.has_lower_bounds for sample in samples):
        notes.append("≥ marks a cell in which some run's count is only a lower bound.")
    findings = Counter(run.finding["kind"] for s in samples for run in s.runs if run.finding)
    notes += [f"{count} runs ended early on a {kind}." for kind, count in findings.items()]
    if unchecked := sum(run.unchecked for sample in samples for run in sample.runs):
        notes.append(f"{unchecked:,} answers went unchecked, as no optimum was proved.")
    labels = list(map(heading, settings))
    return Table("Best fitness of a run", labels, list(figures[0]), rows, " ".join(notes))


def _comparison_table(family: str, members: list[Comparison], settings: list[str]) -> Table:
    others = [name for name in settings if name != members[0].setting]
    rows = [
        [
            *(shown(found.first.settings.get(name)) for name in others),
            claim(found),
            p_text(found),
            _significance(found),
        ]
        for found in members
    ]
    sides = "two-sided" if members[0].two_sided else "one-sided"
    title = f"{family}: Wilcoxon rank-sum, {sides}"
    return Table(title, [*map(heading, others), "claim"], ["p", f"p < {SIGNIFICANCE}"], rows)


def claim(found: Comparison) -> str:
    first, second = found.first.settings[found.setting], found.second.settings[found.setting]
    return f"{first} {'≠' if found.two_sided else '>'} {second}"


def p_text(found: Comparison) -> str:
    bounded = found.first.has_lower_bounds or found.second.has_lower_bounds
    return f"{found.p_value:.2g}" + " (of bounds)" * bounded


def _significance(found: Comparison) -> str:
    if found.p_value < SIGNIFICANCE:
        return "yes"
    return "no" if found.has_enough_runs else "too few runs"


def kinds_of(weights: Iterable[Any], profits: Iterable[Any]) -> list[tuple[int, Any, Any]]:
    """(copies, weight, profit) for each kind of item, in order of first appearance."""
    kinds = Counter(zip(weights, profits, strict=True))
    return [(copies, weight, profit) for (weight, profit), copies in kinds.items()]


def runs_as_csv(runs: list[StoredRun]) -> str:
    """A row for each run."""
    rows = [
        {
            **{
                heading(name): run.settings[name]
                for name in ("solver", "instance_type", "optimizer")
            },
            **{name: getattr(run, name) for name in _RUN_COLUMNS},
            "evaluations_made": run.evaluations,
            "finding": run.finding and run.finding["kind"],
            "base_seed": run.base_seed,
            "run": run.number,
            **{heading(name): value for name, value in run.settings.items()},
            "unchecked": run.unchecked,
        }
        for run in runs
    ]
    return as_csv(rows)


def as_csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from taking a solver's name for a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
