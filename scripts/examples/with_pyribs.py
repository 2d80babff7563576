"""Diverse hard instances: pyribs keeps the hardest for each pair of feature values."""

import sys

import numpy as np
from ribs.archives import GridArchive
from ribs.emitters import IsoLineEmitter
from ribs.schedulers import Scheduler

import knapnumba as kn

FEATURES = {"correlation": (-1, 1), "weight_variation": (0, 2)}
CELLS = 25  # for each feature


def search(problem: kn.Problem, seed: int) -> np.ndarray:
    rng, ranges = np.random.default_rng(seed), list(FEATURES.values())
    archive = GridArchive(
        solution_dim=len(problem.bounds), dims=[CELLS, CELLS], ranges=ranges, seed=seed
    )
    first = problem.sample(200, rng)
    emitters = [
        IsoLineEmitter(
            archive, iso_sigma=step, initial_solutions=first, batch_size=50, seed=seed + step
        )
        for step in (1, 30, 500)
    ]
    scheduler = Scheduler(archive, emitters)
    # A batch that is too large for the run would end this function before it returns the map.
    while len(genomes := scheduler.ask()) <= problem.evaluations_left:
        scheduler.tell(np.log1p(problem(genomes)), measures(problem.decode(genomes)))
    return problem.decode(archive.data("solution"))


def measures(population: np.ndarray) -> np.ndarray:
    found = kn.features(population)
    return np.column_stack([found[name] for name in FEATURES])


def draw(result: kn.Result, path: str) -> None:
    from matplotlib.figure import Figure
    from scipy.stats import binned_statistic_2d

    places = measures(np.array([one.instance for one in result.hardest]))
    powers = np.log10([max(one.fitness, 1) for one in result.hardest])
    cells = binned_statistic_2d(*places.T, powers, "max", CELLS, list(FEATURES.values()))
    figure = Figure((6, 4.2), layout="constrained")
    axes = figure.subplots()
    mesh = axes.pcolormesh(cells.x_edge, cells.y_edge, cells.statistic.T)
    figure.colorbar(mesh, label="expknap's count", format=lambda power, _: f"{10**power:,.0f}")
    across, up = FEATURES
    axes.set(title="The hardest 20-item instance found in each cell", xlabel=across, ylabel=up)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    result = kn.evolve("expknap", "uncorrelated", search, evaluations=600_000, seed=1)
    print(result, f"and {len(result.hardest) - 1} more instances")
    draw(result, sys.argv[1] if sys.argv[1:] else "map.png")
