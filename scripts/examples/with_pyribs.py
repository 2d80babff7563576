"""A map of diverse hard instances: pyribs keeps the hardest for each pair of feature values."""

import sys

import numpy as np
from ribs.archives import GridArchive
from ribs.emitters import IsoLineEmitter
from ribs.schedulers import Scheduler

import knapnumba as kn

FEATURES = {"correlation": (-1, 1), "weight_variation": (0, 2)}


def fill_map(generations: int = 4_000) -> GridArchive:
    problem = kn.Problem("expknap", "uncorrelated", items=20)
    archive = GridArchive(
        solution_dim=len(problem.bounds), dims=[25, 25], ranges=list(FEATURES.values()), seed=1
    )
    first = problem.sample(200, np.random.default_rng(1))
    emitters = [
        IsoLineEmitter(archive, iso_sigma=step, initial_solutions=first, batch_size=50, seed=step)
        for step in (1, 30, 500)
    ]
    scheduler = Scheduler(archive, emitters)
    for _ in range(generations):
        genomes = scheduler.ask()  # the problem rounds them, and clips them to its bounds
        found = kn.features(problem.decode(genomes))
        measures = np.column_stack([found[name] for name in FEATURES])
        scheduler.tell(np.log10(problem(genomes)), measures)
    return archive


def draw(archive: GridArchive, path: str) -> None:
    from matplotlib.figure import Figure

    counts = np.full(archive.dims, np.nan)
    counts.flat[archive.data("index")] = archive.data("objective")
    figure = Figure((6, 4.2), layout="constrained")
    axes = figure.subplots()
    mesh = axes.pcolormesh(*archive.boundaries, counts.T)
    figure.colorbar(mesh, label="expknap's count", format=lambda power, _: f"{10**power:,.0f}")
    across, up = FEATURES
    axes.set(title="The hardest 20-item instance found in each cell", xlabel=across, ylabel=up)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    draw(fill_map(), sys.argv[1] if sys.argv[1:] else "map.png")
