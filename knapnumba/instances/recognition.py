"""Telling the type of an instance from its numbers."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.instances.instance import Instance
from knapnumba.instances.space import Space, largest_value
from knapnumba.instances.types import PAPER_TYPES

# The narrowest first. Pisinger's other classes are `strong` or `subset` with some difference.
_RECOGNISED = (
    "subset",
    "strong",
    "two-items",
    "profit-ceiling",
    "circle",
    "multiple-strong",
    "almost-strong",
    "weak",
    "similar-weights",
)
_FEWEST_ITEMS = 3  # fewer fit most types by chance


def space_like(instance: Instance, instance_type: str | None = None) -> Space:
    """The instances of its size and range: of `instance_type`, or else of its own narrowest type.

    Items without weight or profit say nothing about the type.
    """
    items = np.column_stack([instance.weights, instance.profits])
    useful = items[items.min(axis=1) > 0]
    candidates = [instance_type] if instance_type else list(_RECOGNISED)
    if not instance_type and instance.capacity % 2 and not (useful[:, 0] % 2).any():
        candidates = ["even-odd", "even-odd-strong", *candidates]
    for name in candidates if len(useful) >= _FEWEST_ITEMS else ():
        for sizes in _sizes(name, useful):
            with suppress(ValueError):  # no such space
                if Space(name, items=len(useful), **sizes).contains([useful])[0]:
                    return Space(name, items=len(items), **sizes)
    count = max(len(items), 1)
    heaviest, max_profit = np.minimum(items.max(axis=0, initial=1), largest_value(count)).tolist()
    if instance_type in ("strong", "subset"):
        return Space(instance_type, items=count, max_weight=heaviest)
    return Space(
        instance_type or "uncorrelated", items=count, max_weight=heaviest, max_profit=max_profit
    )


def _sizes(name: str, items: Integers) -> Iterator[dict[str, int]]:
    """Guesses at the options with which that type would hold the items."""
    (heaviest, max_profit), excess = items.max(axis=0).tolist(), int(items[0, 1] - items[0, 0])
    if name in PAPER_TYPES:
        yield {"max_weight": heaviest, "max_profit": max_profit, "difference": excess}
        return
    # Pisinger's range R shapes his rules, and is a round number.
    largest = max_profit if name == "similar-weights" else heaviest
    step = 10 ** (len(str(largest)) - 1)
    for data_range in (largest, -(-largest // step) * step, 10 * step, 10 * excess):
        if data_range <= 2 * largest:
            yield {"max_weight": data_range}
