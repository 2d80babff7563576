"""CMA-ES from the package cmaes, which minimises. It searches the unit cube, and is restarted."""

import numpy as np
from cmaes import CMA

import knapnumba as kn


def search(problem: kn.Problem, seed: int, size: int = 50, sigma: float = 0.3) -> None:
    rng, (lower, upper) = np.random.default_rng(seed), problem.bounds.T
    while problem.evaluations_left:
        mean, own_seed = rng.random(len(lower)), int(rng.integers(2**32))
        cma = CMA(mean, sigma, seed=own_seed, population_size=size)
        while not cma.should_stop():
            points = np.array([cma.ask() for _ in range(size)])
            counts = problem(lower + points * (upper - lower))  # rounded, and clipped to the bounds
            cma.tell(list(zip(points, -counts, strict=True)))


if __name__ == "__main__":
    print(kn.evolve("expknap", "strong", search, evaluations=5_000, seed=1))
