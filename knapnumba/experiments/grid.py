"""From lists of settings to the runs of a sweep, each with its own seed."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

from knapnumba.checks import known_names, whole_number
from knapnumba.limits import MAX_SEED
from knapnumba.search.settings import NAMES, Settings, changed_settings

MAX_CELLS = 100_000
MAX_RUNS = 1_000_000
_SEED_BYTES = 6  # 15 digits, which a spreadsheet or a JSON reader keeps whole


class Cell(NamedTuple):
    """One combination of settings."""

    settings: Settings
    described: dict[str, Any]  # as stored
    key: str

    @property
    def seed_key(self) -> str:
        """The key without the hash of the code that a program reaches, as it was before 0.3."""
        return re.sub(r'(_hash": "\w+)-\w+', r"\1", self.key)


class Job(NamedTuple):
    """One run of a cell."""

    cell: Cell
    base_seed: int
    number: int

    @property
    def seed(self) -> int:
        identity = f"{self.base_seed} {self.cell.seed_key} {self.number}"
        return int.from_bytes(hashlib.sha256(identity.encode()).digest()[:_SEED_BYTES])


def new_cell(settings: Settings) -> Cell:
    described = settings.as_dict()
    # Defaults stay out of the key, so that a setting added later changes no seed or store.
    return Cell(settings, described, json.dumps(changed_settings(described), sort_keys=True))


def expand(grid: Mapping[str, Any]) -> list[Cell]:
    """The distinct cells of the product. Each value of `grid` is a list, or a single value."""
    known_names(grid, NAMES)
    axes = {name: _values(name, values) for name, values in grid.items()}
    if (size := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise ValueError(f"the grid has {size:,} cells; a sweep can have {MAX_CELLS:,}")
    combinations = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    cells = (new_cell(Settings(**combination)) for combination in combinations)
    return list({cell.key: cell for cell in cells}.values())


def jobs_for(runs_of: list[tuple[Cell, int]], base_seed: int) -> list[Job]:
    """Every cell's first run, then every cell's second: a partial sweep is then an even one."""
    base_seed = whole_number("seed", base_seed, 0, MAX_SEED)
    runs_of = [(cell, whole_number("runs", runs, 1, MAX_RUNS)) for cell, runs in runs_of]
    if (size := sum(runs for _, runs in runs_of)) > MAX_RUNS:
        raise ValueError(f"the sweep has {size:,} runs; it can have {MAX_RUNS:,}")
    jobs = [Job(cell, base_seed, number) for cell, runs in runs_of for number in range(runs)]
    return sorted(jobs, key=lambda job: job.number)


def _values(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    listed = [value for value, _ in zip(values, range(MAX_CELLS + 1), strict=False)]
    if not 0 < len(listed) <= MAX_CELLS:
        raise ValueError(f"{name} must have 1 to {MAX_CELLS:,} values")
    return listed
