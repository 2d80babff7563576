"""PyGAD, with the paper's operators."""

import pygad

import knapnumba as kn
from knapnumba.integrations.pygad import arguments


def search() -> tuple[int, int]:
    ga = pygad.GA(num_generations=60, **arguments(kn.Problem("expknap", "strong"), seed=1))
    ga.run()
    return int(ga.best_solutions_fitness[0]), int(max(ga.best_solutions_fitness))


if __name__ == "__main__":
    print("first generation {:,}, best {:,}".format(*search()))
