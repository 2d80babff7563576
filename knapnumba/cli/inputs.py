"""Reading the instances named on a command line."""

from typing import Any

import numpy as np

from knapnumba.arrays import Population
from knapnumba.checks import one_of
from knapnumba.cli.console import note
from knapnumba.cli.options import Style, flag
from knapnumba.experiments.published import record_files
from knapnumba.instances.formats import read_instances
from knapnumba.instances.instance import Instance
from knapnumba.instances.types import PAPER_TYPES
from knapnumba.search.settings import DEFAULTS

_RECORD = "record:"


def path_of(file: str) -> str:
    if not file.startswith(_RECORD):
        return file
    records = record_files()
    return str(records[one_of("record", file.removeprefix(_RECORD), records)])


def read(
    file: str, columns: str | None, layout: str | None, capacity: str | None = None
) -> list[Instance]:
    """Read a file, or `record:solver/type`, and tell what was assumed."""
    instances = read_instances(path_of(file), columns=columns, capacity=capacity, layout=layout)
    for assumption in dict.fromkeys(text for instance in instances for text in instance.notes):
        note(f"{file}: {assumption}")
    return instances


def starting_population(file: str, style: Style, settings: dict[str, Any]) -> Population:
    """The file's instances. Settings that were not given are fitted to them, with a note."""
    instances = read(file, style.columns, style.layout)
    if len({len(instance.weights) for instance in instances}) > 1:
        raise ValueError(f"{file}: starting instances must all have the same number of items")
    population = np.array([np.column_stack([one.weights, one.profits]) for one in instances])
    if not population.size or population.min() < 1:
        raise ValueError(
            f"{file}: starting instances need items, all of positive weight and profit"
        )

    if any(one.weight_decimals or one.profit_decimals for one in instances):
        note(
            f"{file}: a search needs whole numbers, so its results have the decimal points removed"
        )
    weights, profits = population[..., 0], population[..., 1]
    fitted = {
        "items": population.shape[1],
        "instance_type": "subset" if (weights == profits).all() else "uncorrelated",
        "max_weight": max(int(weights.max()), DEFAULTS["max_weight"]),
        "max_profit": max(int(profits.max()), DEFAULTS["max_profit"]),
    }
    if settings.get("instance_type", "subset") not in PAPER_TYPES:
        del fitted["max_weight"], fitted["max_profit"]  # R shapes the rule of a Pisinger class
    capacities = [instance.capacity for instance in instances]
    if capacities != (weights.sum(axis=1) // 2).tolist() and "capacity" not in settings:
        if len(set(capacities)) == 1:
            fitted["capacity"] = capacities[0]
        else:
            note(f"{file}: the capacities differ; using half the total weight (see --capacity)")
    for name, value in fitted.items():
        if name not in settings and value != DEFAULTS[name]:
            settings[name] = value
            note(f"{file}: using {flag(name)} {value}")
    return population
