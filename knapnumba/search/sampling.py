"""Random search, the paper's baseline: every evaluation goes on a new instance."""

import numpy as np

from knapnumba.search.problem import Problem

_ITEMS_PER_BATCH = 20_000  # enough to hide the cost of a call, and still within the CPU's cache
_FEWEST_PER_BATCH = 8


def random_search(problem: Problem, seed: int) -> None:
    space, rng = problem.space, np.random.default_rng(seed)
    size = min(max(_ITEMS_PER_BATCH // space.items, _FEWEST_PER_BATCH), problem.evaluations_left)
    problem.evaluate(problem.start)
    while problem.evaluations_left:
        problem.evaluate(space.sample(size, rng))
