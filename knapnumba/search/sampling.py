"""Random search: the whole budget goes on new instances."""

import numpy as np

from knapnumba.arrays import Optimizer, Population
from knapnumba.search.settings import Settings

_ITEMS_PER_BATCH = 20_000  # enough to hide the cost of a call, and still within the CPU's cache
_FEWEST_PER_BATCH = 8


def random_search(settings: Settings, rng: np.random.Generator, start: Population) -> Optimizer:
    if len(start):
        yield start
    size = max(_ITEMS_PER_BATCH // settings.items, _FEWEST_PER_BATCH)
    while True:
        yield settings.space.sample(min(size, settings.evaluations), rng)
