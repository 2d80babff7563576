"""PyGAD: the arguments that make `pygad.GA` search for hard instances."""

from typing import Any

import numpy as np

from knapnumba.checks import require, whole_number
from knapnumba.limits import MAX_POPULATION_ITEMS
from knapnumba.search.problem import Problem

__all__ = ["arguments"]

require("pygad", "pygad")


def arguments(problem: Problem, *, population: int = 50, seed: int | None = None) -> dict[str, Any]:
    """For `pygad.GA(num_generations=..., **arguments(problem))`; change any entry first.

    They give a random first population, a fitness function that takes a whole generation, and the
    paper's crossover and mutation. PyGAD maximises.
    """
    population = whole_number("population", population, 2, MAX_POPULATION_ITEMS)
    rng = np.random.default_rng(seed)

    def fitness(ga: Any, genomes: Any, indices: Any) -> Any:
        return problem(genomes)

    def crossover(parents: Any, shape: tuple[int, int], ga: Any) -> Any:
        wanted = shape[0]
        return problem.crossover(parents[np.arange(wanted + wanted % 2) % len(parents)], rng)[
            :wanted
        ]

    def mutation(children: Any, ga: Any) -> Any:
        return problem.mutate(children, rng)

    return {
        "initial_population": problem.sample(population, rng),
        "gene_type": int,
        "fitness_func": fitness,
        "fitness_batch_size": population,
        "num_parents_mating": population,
        "parent_selection_type": "tournament",
        "K_tournament": min(8, population),
        "keep_elitism": -(-population // 5),
        "crossover_type": crossover,
        "mutation_type": mutation,
        "random_seed": None if seed is None else int(seed) % 2**32,  # it takes no larger one
    }
