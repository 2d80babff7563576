"""PyGAD, with the paper's operators."""

import pygad

import knapnumba as kn
from knapnumba.integrations.pygad import arguments


def search(problem: kn.Problem, seed: int, size: int = 50) -> None:
    options = arguments(problem, population=size, seed=seed)
    pygad.GA(num_generations=problem.evaluations_left, **options).run()


if __name__ == "__main__":
    print(kn.evolve("expknap", "strong", search, evaluations=3_000, seed=1))
