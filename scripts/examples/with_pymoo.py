"""pymoo's genetic algorithm, with its own operators for integers or with the paper's."""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize

import knapnumba as kn
from knapnumba.integrations.pymoo import PaperCrossover, PaperMutation, PymooProblem


def search(problem: kn.Problem, seed: int, size: int = 50, operators: str = "pymoo") -> None:
    whole = {"vtype": float, "repair": RoundingRepair()}
    crossover, mutation = {
        "pymoo": (SBX(**whole), PM(**whole)),
        "paper": (PaperCrossover(), PaperMutation()),
    }[operators]
    algorithm = GA(pop_size=size, crossover=crossover, mutation=mutation)
    minimize(PymooProblem(problem), algorithm, ("n_eval", problem.evaluations_left), seed=seed)


if __name__ == "__main__":
    print(kn.evolve("expknap", "strong", search, evaluations=3_000, seed=1))
