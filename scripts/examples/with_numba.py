"""A (1+1) evolutionary algorithm in one compiled function."""

import numpy as np
from numba import njit

import knapnumba as kn


@njit
def one_plus_one(evaluator, parent, steps, rng):
    """`parent` is a population of one subset-sum instance, of shape (1, items, 2)."""
    first = best = evaluator.measure(parent).counts[0]
    for _ in range(steps):
        child = parent.copy()
        item = child[0, rng.integers(0, child.shape[1])]
        item[:] = min(max(item[0] + round(rng.normal(0, 3000)), 1), 10_000)
        count = evaluator.measure(child).counts[0]
        if count >= best:
            parent, best = child, count
    return first, best


def search():
    rng = np.random.default_rng(1)
    return one_plus_one(kn.Evaluator("expknap"), kn.Space("subset").sample(1, rng), 20_000, rng)


if __name__ == "__main__":
    print("first instance {:,}, best {:,}".format(*search()))
