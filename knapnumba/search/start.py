"""Starting a search from given instances."""

from collections.abc import Mapping, Sequence
from typing import Any

from knapnumba.arrays import PROFIT, WEIGHT, Population
from knapnumba.errors import InputError
from knapnumba.instances.instance import Instance
from knapnumba.instances.population import PopulationLike, as_population
from knapnumba.instances.space import Space, default_max_profit
from knapnumba.instances.types import PAPER_TYPES
from knapnumba.search.settings import DEFAULTS

CAPACITIES_DIFFER = (
    "the capacities differ, and a search has one rule for all: using half the total weight"
)


def fitted_settings(instances: Sequence[Instance], given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that were not given, and must differ from the default to hold the instances."""
    if len({len(instance.weights) for instance in instances}) > 1:
        raise InputError("starting instances must all have the same number of items")
    if not all(len(one.weights) and one.weights.all() and one.profits.all() for one in instances):
        raise InputError("starting instances need items, all of positive weight and profit")
    population = as_population(instances)
    weights, profits = population[..., WEIGHT], population[..., PROFIT]
    fitted = {
        "items": population.shape[1],
        "instance_type": "subset" if (weights == profits).all() else "uncorrelated",
    }
    if given.get("instance_type", "subset") in PAPER_TYPES:  # R shapes the rule of any other class
        fitted["max_weight"] = max(int(weights.max()), DEFAULTS["max_weight"])
        instance_type = given.get("instance_type", fitted["instance_type"])
        usual = default_max_profit(instance_type, given.get("max_weight", DEFAULTS["max_weight"]))
        if profits.max() > usual:  # a lower limit would cap the weights that were asked for
            fitted["max_profit"] = int(profits.max())
    if not _have_half_the_weight(instances) and not loses_capacities(instances, given):
        fitted["capacity"] = instances[0].capacity
    return {
        name: value
        for name, value in fitted.items()
        if name not in given and value != DEFAULTS[name]
    }


def checked_start(start: PopulationLike | None, space: Space) -> Population:
    population = space.checked([] if start is None else start)
    if len(population) and not (inside := space.contains(population)).all():
        raise InputError(
            f"starting instance {inside.argmin() + 1} is not of type {space.instance_type} "
            "within these limits; change the type, max_weight, max_profit or difference"
        )
    return population


def loses_capacities(instances: Sequence[Instance], given: Mapping[str, Any]) -> bool:
    differ = len({instance.capacity for instance in instances}) > 1
    return differ and "capacity" not in given and not _have_half_the_weight(instances)


def _have_half_the_weight(instances: Sequence[Instance]) -> bool:
    return all(one.capacity == int(one.weights.sum()) // 2 for one in instances)
