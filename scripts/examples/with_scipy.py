"""SciPy's differential evolution, which minimises and passes its genomes as columns."""

import numpy as np
from scipy.optimize import differential_evolution

import knapnumba as kn


def search() -> tuple[int, int]:
    problem = kn.Problem("expknap", "strong")
    first = problem.sample(50, np.random.default_rng(1))
    result = differential_evolution(
        lambda genomes: -problem(genomes.T),
        problem.bounds,
        init=first,
        maxiter=300,
        vectorized=True,
        updating="deferred",
        polish=False,
        seed=1,
    )
    return problem(first).max(), problem(result.x)


if __name__ == "__main__":
    print("first generation {:,}, best {:,}".format(*search()))
