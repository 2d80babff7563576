"""The greedy packing of one instance, for heuristics. The solvers order their items exactly."""

import numpy as np

from knapnumba.arrays import Integers


def greedy_order(weights: Integers, profits: Integers, capacity: int) -> tuple[Integers, int]:
    """The items by falling profit per weight, and how many of them come before the break item."""
    order = np.argsort(weights / np.maximum(profits, 1e-9), kind="stable")
    return order, int(np.searchsorted(weights[order].cumsum(), capacity, side="right"))
