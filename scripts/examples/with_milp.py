"""SciPy's MILP solver as a solver to test. It is native code, so run it with --isolate."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def best_profit(weights: np.ndarray, profits: np.ndarray, capacity: int) -> int:
    fits = LinearConstraint(weights, ub=capacity)
    found = milp(-profits, constraints=fits, integrality=1, bounds=Bounds(0, 1))
    return int(profits[found.x > 0.5].sum())
