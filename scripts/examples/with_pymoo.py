"""pymoo's genetic algorithm, with the paper's operators."""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import knapnumba as kn
from knapnumba.integrations.pymoo import PaperCrossover, PaperMutation, PymooProblem


def search() -> tuple[int, int]:
    problem = PymooProblem(kn.Problem("expknap", "strong"))
    algorithm = GA(pop_size=50, crossover=PaperCrossover(), mutation=PaperMutation())
    result = minimize(problem, algorithm, ("n_gen", 40), seed=1, save_history=True)
    return int(-result.history[0].opt[0].F[0]), int(-result.F[0])


if __name__ == "__main__":
    print("first generation {:,}, best {:,}".format(*search()))
