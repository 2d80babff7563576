"""Smaller spaces on which to try a recipe before the real one, where a trial may take seconds."""

import math
from contextlib import suppress
from dataclasses import replace

from knapnumba.instances.capacity import Capacity, ends_of
from knapnumba.instances.space import Space
from knapnumba.instances.types import PAPER_TYPES

_FEWEST_ITEMS, _LEAST_MAX_WEIGHT = 40, 4_000
_STEP = 20  # about how many times the cost of the stage below
_MOST_STAGES = 4
_KEPT_RESIDUES = 120


def stages_to(space: Space) -> list[Space]:
    """From the smallest to the space itself. The cost is taken to be a dynamic program's."""
    fewer = max(space.items / _FEWEST_ITEMS, 1)
    # In Pisinger's classes the largest weight shapes the rule, so a smaller one is another type.
    lighter = (
        max(space.max_weight / _LEAST_MAX_WEIGHT, 1) if space.instance_type in PAPER_TYPES else 1
    )
    below = min(round(math.log(fewer**2 * lighter, _STEP)), _MOST_STAGES)
    stages = []
    for stage in range(below):
        reduction = 1 - stage / below
        with suppress(ValueError):  # such as a strong type's difference that no longer fits
            stages.append(_shrunk(space, fewer**-reduction, lighter**-reduction))
    return [*stages, space]


def _shrunk(space: Space, items: float, values: float) -> Space:
    return replace(
        space,
        items=round(space.items * items),
        max_weight=round(space.max_weight * values),
        max_profit=max(round(space.max_profit * values), min(space.max_profit, _LEAST_MAX_WEIGHT)),
        capacity=_shrunk_capacity(space, items, values),
    )


def _shrunk_capacity(space: Space, items: float, values: float) -> Capacity:
    """Scale a fixed capacity with the number of items, but not below two of the heaviest. Then
    scale it with the weights, keeping its remainders by small divisors."""

    def shrunk(end: int | float) -> int | float:
        if isinstance(end, float):
            return end
        target = round(min(end, max(end * items, 2 * space.rule.heaviest)) * values)
        return min(max(target, 1) + (end - max(target, 1)) % _KEPT_RESIDUES, end)

    return "..".join(map(str, sorted(map(shrunk, ends_of(space.capacity)))))
