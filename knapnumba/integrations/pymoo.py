"""pymoo: the problem, and the paper's operators."""

from typing import Any

import numpy as np

from knapnumba.checks import require
from knapnumba.errors import InputTypeError
from knapnumba.search.problem import Problem

require("pymoo", "pymoo")

from pymoo.core.crossover import Crossover  # noqa: E402
from pymoo.core.mutation import Mutation  # noqa: E402
from pymoo.core.problem import Problem as BaseProblem  # noqa: E402

__all__ = ["PaperCrossover", "PaperMutation", "PymooProblem"]


class PymooProblem(BaseProblem):
    """pymoo minimises, so the objective is the count negated."""

    def __init__(self, problem: Problem) -> None:
        lower, upper = problem.bounds.T
        super().__init__(n_var=len(lower), n_obj=1, xl=lower, xu=upper, vtype=int)
        self.problem = problem

    def _evaluate(self, genomes: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = -self.problem(genomes)


class _PaperOperator:
    problem: Problem | None = None  # older pickles have none

    def _ours(self, solved: BaseProblem) -> Problem:
        problem: Any = self.problem or getattr(solved, "problem", None)
        if not hasattr(problem, "mutate"):
            raise InputTypeError(
                f"{type(solved).__name__} is no PymooProblem, so say whose genomes it has: "
                f"{type(self).__name__}(problem=kn.Problem(...))"
            )
        return problem


class PaperCrossover(_PaperOperator, Crossover):
    """With a pymoo problem of your own, give the `Problem` whose genomes it has."""

    def __init__(self, crossover_rate: float = 1.0, *, problem: Problem | None = None) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=crossover_rate)
        self.problem = problem

    def _do(self, problem: BaseProblem, parents: Any, *args: Any, **kwargs: Any) -> Any:
        pairs = parents.swapaxes(0, 1)  # pymoo has (parent, mating, gene)
        children = self._ours(problem).crossover(pairs.reshape(-1, problem.n_var), _rng(kwargs))
        return children.reshape(pairs.shape).swapaxes(0, 1)


class PaperMutation(_PaperOperator, Mutation):
    """With a pymoo problem of your own, give the `Problem` whose genomes it has."""

    def __init__(self, mutation_rate: float = 0.1, *, problem: Problem | None = None) -> None:
        super().__init__(prob=1.0)
        self.mutation_rate, self.problem = mutation_rate, problem

    def _do(self, problem: BaseProblem, genomes: Any, *args: Any, **kwargs: Any) -> Any:
        return self._ours(problem).mutate(genomes, _rng(kwargs), mutation_rate=self.mutation_rate)


def _rng(arguments: dict[str, Any]) -> np.random.Generator:
    return np.random.default_rng(arguments.get("random_state"))
