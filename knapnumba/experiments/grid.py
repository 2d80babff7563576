"""From lists of settings to the runs of a sweep, each with its own seed."""

import hashlib
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from knapnumba.checks import known_names, whole_number
from knapnumba.errors import InputError, InputTypeError
from knapnumba.experiments.samples import Range, draw, parse_range
from knapnumba.limits import MAX_SEED
from knapnumba.search.optimizers import AnyOptimizer, check_taken, default_params, is_own, takes
from knapnumba.search.settings import (
    ARGUMENTS,
    DEFAULTS,
    GENETIC_ONLY,
    PARAM,
    Settings,
    changed_settings,
    is_search_setting,
)

MAX_CELLS = 100_000
MAX_RUNS = 1_000_000
_SEED_BYTES = 6  # 15 digits, which a spreadsheet or a JSON reader keeps whole


class Cell(NamedTuple):
    """One combination of settings."""

    settings: Settings
    described: dict[str, Any]  # as stored
    key: str
    sampled: tuple[str, ...] = ()  # the settings that were drawn from a range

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


def expand(grid: Mapping[str, Any], samples: int | None = None, seed: int = 0) -> list[Cell]:
    """The distinct cells of the product of the lists, at each point that is drawn from the ranges.

    A parameter multiplies only the cells of the optimizers that take it, and the genetic settings
    do not multiply those of a user's optimizer. A range multiplies only those that use it.
    """
    axes, cells = axes_of(grid), dict[str, Cell]()
    axes |= {PARAM + name: values for name, values in axes.pop("params").items()}
    ranges = _ranges_in(axes, samples)
    points = draw(ranges, whole_number("samples", samples, 1, MAX_CELLS), seed) if ranges else [{}]
    lists = {name: values for name, values in axes.items() if name not in ranges}
    params = {name: lists.pop(name) for name in list(lists) if name.startswith(PARAM)}
    for combination in _product(lists, 1, 0):
        optimizer = combination.get("optimizer", "genetic")
        for name in GENETIC_ONLY if is_own(optimizer) else ():
            combination.pop(name, None)
        taken = {name: values for name, values in params.items() if _uses(optimizer, name)}
        sampled = tuple(name for name in ranges if _uses(optimizer, name))
        for given in _product(taken, len(points) if sampled else 1, len(cells)):
            for end in ("low", "high") if sampled else ():  # refused now, and not by a later sample
                _settings(combination | given | {one: getattr(ranges[one], end) for one in sampled})
            for point in points if sampled else [{}]:
                drawn = {name: point[name] for name in sampled}
                cell = new_cell(_settings(combination | given | drawn))
                cells[cell.key] = cell._replace(sampled=sampled)
    return list(cells.values())


def _ranges_in(axes: dict[str, list[Any]], samples: int | None) -> dict[str, Range]:
    defaults = dict(DEFAULTS)
    for optimizer in filter(is_own, axes.get("optimizer", [])):
        defaults |= {PARAM + name: value for name, value in default_params(optimizer).items()}
    ranges = {}
    for name, values in axes.items():
        # A range of capacities is one value, within which the recipe optimizer chooses.
        if name != "capacity" and (found := parse_range(name, values, defaults.get(name))):
            if not is_search_setting(name):
                raise InputError(f"{name} states the problem, so it takes a list and not a range")
            if samples is None:
                raise InputError(f"{name} is a range: say how many cells to draw, with --samples")
            ranges[name] = found
        elif name in GENETIC_ONLY and (texts := [one for one in values if isinstance(one, str)]):
            raise InputTypeError(f"{name} must be a number or a range LOW..HIGH, not {texts[0]!r}")
    if samples is not None and not ranges:
        raise InputError("--samples needs a range to draw from, as in --mutation-rate 0.02..0.9")
    return ranges


def _uses(optimizer: AnyOptimizer, name: str) -> bool:
    if name.startswith(PARAM):
        return takes(optimizer, name.removeprefix(PARAM))
    return optimizer == "genetic"


def _settings(values: dict[str, Any]) -> Settings:
    params = {name: values.pop(name) for name in list(values) if name.startswith(PARAM)}
    return Settings(**values, params={name.removeprefix(PARAM): params[name] for name in params})


def _product(axes: dict[str, list[Any]], points: int, other_cells: int) -> Iterator[dict[str, Any]]:
    if (size := math.prod(map(len, axes.values())) * points + other_cells) > MAX_CELLS:
        raise InputError(f"the grid has {size:,} cells; a sweep can have {MAX_CELLS:,}")
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def jobs_for(runs_of: list[tuple[Cell, int]], base_seed: int) -> list[Job]:
    """Every cell's first run, then every cell's second: a partial sweep is then an even one."""
    base_seed = whole_number("seed", base_seed, 0, MAX_SEED)
    runs_of = [(cell, whole_number("runs", runs, 1, MAX_RUNS)) for cell, runs in runs_of]
    if (size := sum(runs for _, runs in runs_of)) > MAX_RUNS:
        raise InputError(f"the sweep has {size:,} runs; it can have {MAX_RUNS:,}")
    jobs = [Job(cell, base_seed, number) for cell, runs in runs_of for number in range(runs)]
    return sorted(jobs, key=lambda job: job.number)


def _values(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    listed = [value for value, _ in zip(values, range(MAX_CELLS + 1), strict=False)]
    if not 0 < len(listed) <= MAX_CELLS:
        raise InputError(f"{name} must have 1 to {MAX_CELLS:,} values")
    return listed
