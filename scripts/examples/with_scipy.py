"""SciPy's differential evolution, which minimises and passes its genomes as columns."""

import numpy as np
from scipy.optimize import differential_evolution

import knapnumba as kn


def search(problem: kn.Problem, seed: int, size: int = 50, strategy: str = "best1bin") -> None:
    rng = np.random.default_rng(seed)
    while problem.evaluations_left:  # it stops when its population has converged, so restart it
        differential_evolution(
            lambda genomes: -problem(genomes.T),
            problem.bounds,
            strategy=strategy,
            init=problem.sample(size, rng),
            vectorized=True,
            updating="deferred",
            polish=False,
            seed=rng,
        )


if __name__ == "__main__":
    print(kn.evolve("expknap", "strong", search, evaluations=15_000, seed=1))
