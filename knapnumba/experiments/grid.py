"""From lists of settings to the runs of a sweep, each with its own seed."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from knapnumba.checks import known_names, whole_number
from knapnumba.limits import MAX_SEED
from knapnumba.search.optimizers import check_taken, default_params, is_own, takes
from knapnumba.search.settings import ARGUMENTS, GENETIC_ONLY, PARAM, Settings, changed_settings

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
    changed = changed_settings(described)
    if is_own(settings.optimizer):
        defaults = default_params(settings.optimizer)
        changed = {name: value for name, value in changed.items() if not name.startswith(PARAM)}
        for name, value in (settings.params or {}).items():
            if name not in defaults or repr(value) != repr(defaults[name]):
                changed[PARAM + name] = value
    return Cell(settings, described, json.dumps(changed, sort_keys=True))


def axes_of(grid: Mapping[str, Any]) -> dict[str, Any]:
    """The grid with a list for each setting and each parameter, where it may have one value."""
    known_names(grid, ARGUMENTS)
    axes = {name: _values(name, values) for name, values in grid.items() if name != "params"}
    params = {} if grid.get("params") is None else grid["params"]
    check_taken(params, axes.get("optimizer", []))
    return axes | {"params": {name: _values(name, values) for name, values in params.items()}}


def expand(grid: Mapping[str, Any]) -> list[Cell]:
    """The distinct cells of the product. A parameter multiplies only the cells of the optimizers
    that take it, and the genetic settings do not multiply those of a user's optimizer."""
    axes, cells = axes_of(grid), dict[str, Cell]()
    params = axes.pop("params")
    for combination in _product(axes, 0):
        optimizer = combination.get("optimizer", "genetic")
        for name in GENETIC_ONLY if is_own(optimizer) else ():
            combination.pop(name, None)
        taken = {name: values for name, values in params.items() if takes(optimizer, name)}
        for given in _product(taken, len(cells)):
            cell = new_cell(Settings(**combination, params=given))
            cells[cell.key] = cell
    return list(cells.values())


def _product(axes: dict[str, list[Any]], other_cells: int) -> Iterator[dict[str, Any]]:
    if (size := math.prod(map(len, axes.values())) + other_cells) > MAX_CELLS:
        raise ValueError(f"the grid has {size:,} cells; a sweep can have {MAX_CELLS:,}")
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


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
