"""Names for the array types, and for the last axis of a population."""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Narrow = NDArray[np.int32]
Population = Integers  # (individuals, items, 2)

WEIGHT, PROFIT = 0, 1
