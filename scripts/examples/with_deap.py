"""DEAP's simple evolutionary algorithm, with the paper's operators."""

import random

from deap import algorithms

import knapnumba as kn
from knapnumba.integrations.deap import toolbox


def search(problem: kn.Problem, seed: int, size: int = 50, mutation_rate: float = 0.1) -> None:
    random.seed(seed)
    box, generations = toolbox(problem), problem.evaluations_left
    algorithms.eaSimple(box.population(size), box, 1.0, mutation_rate, generations, verbose=False)


if __name__ == "__main__":
    print(kn.evolve("expknap", "strong", search, evaluations=3_000, seed=1))
