"""The figures to compare a run with: the paper's Table 1, and the hardest instances known.

Table 1 is from M. Buzdalov and A. Shalyto, "Worst-Case Execution Time Test Generation for
Solutions of the Knapsack Problem Using a Genetic Algorithm" (BIC-TA 2014).
"""

import csv
import json
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from knapnumba.instances.space import Space
from knapnumba.records import record_files
from knapnumba.search.settings import DEFAULTS, changed_settings, is_search_setting

PAPER_RUNS = 100

_CELL = ("solver", "instance_type", "optimizer")
_HARMLESS = {"method", "max_work", "max_memory", "time_limit"}
_DEFINES_THE_FITNESS = [*(part.name for part in fields(Space)), "versus"]


class Figures(NamedTuple):
    """The best counts of the paper's 100 runs in one cell."""

    min: int
    max: int
    median: float
    mean: float
    deviation: float


@cache
def table_1() -> dict[tuple[str, ...], Figures]:
    """By solver, type and optimizer."""
    with Path(__file__).with_name("table1.csv").open(newline="") as file:
        _, *rows = csv.reader(file)
    return {tuple(row[:3]): Figures(int(row[3]), int(row[4]), *map(float, row[5:])) for row in rows}


def cell_name(settings: dict[str, Any]) -> tuple[str, ...]:
    return tuple(settings[name] for name in _CELL)


def paper_figures(settings: dict[str, Any]) -> Figures | None:
    """The paper's cell, if these are its settings. Adaptive search and a user's own optimizer are
    set against the genetic algorithm."""
    is_own = "optimizer_hash" in settings
    changed = changed_settings(settings).keys() - {*_CELL, *_HARMLESS}
    if any(not (is_own and is_search_setting(name)) for name in changed):
        return None
    solver, kind, optimizer = cell_name(settings)
    return table_1().get(
        (solver, kind, "genetic" if is_own or optimizer == "adaptive" else optimizer)
    )


def record_for(settings: dict[str, Any]) -> int | None:
    """The count of the record for this solver on these instances."""
    for path in record_files().values():
        record = json.loads(path.read_text())
        if set(record["solver"].split("+")) != set(str(settings["solver"]).split("+")):
            continue
        theirs = DEFAULTS | {"instance_type": record["type"]} | record.get("settings", {})
        if all(settings.get(name) == theirs[name] for name in _DEFINES_THE_FITNESS):
            return record["fitness"]
    return None
