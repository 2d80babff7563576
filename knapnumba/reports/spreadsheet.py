"""Rows as CSV."""

import csv
import io
from typing import Any

from knapnumba.display.text import heading
from knapnumba.experiments.store import StoredRun
from knapnumba.reports.records import outcome_record

# Last, after the settings that only some runs have, which scripts may read by position.
_LAST_COLUMNS = ("unchecked", "target", "version")


def run_row(run: StoredRun) -> dict[str, Any]:
    return {
        **{heading(name): run.settings[name] for name in ("solver", "instance_type", "optimizer")},
        **outcome_record(run),
        **{heading(name): value for name, value in run.settings.items()},
        "unchecked": run.unchecked,
        "version": run.version,
    }


def as_csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    columns = dict.fromkeys(name for row in rows for name in row)
    first = [name for name in columns if name not in _LAST_COLUMNS]
    writer = csv.DictWriter(text, first + [name for name in _LAST_COLUMNS if name in columns])
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from taking a solver's name for a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
