"""Rows as CSV."""

import csv
import io
from typing import Any

from knapnumba.experiments.store import StoredRun
from knapnumba.reports.text import heading

_RUN_COLUMNS = ["seed", "fitness", "exact", "unit", "lower_bounds", "seconds", "stopped"]


def run_row(run: StoredRun) -> dict[str, Any]:
    return {
        **{heading(name): run.settings[name] for name in ("solver", "instance_type", "optimizer")},
        **{name: getattr(run, name) for name in _RUN_COLUMNS},
        "evaluations_made": run.evaluations,
        "finding": run.finding and run.finding["kind"],
        "base_seed": run.base_seed,
        "run": run.number,
        **{heading(name): value for name, value in run.settings.items()},
        "unchecked": run.unchecked,
    }


def as_csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    columns = dict.fromkeys(name for row in rows for name in row)
    # Last, after the settings that only some runs have, which scripts may read by position.
    writer = csv.DictWriter(text, sorted(columns, key=lambda name: name == "unchecked"))
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from taking a solver's name for a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
