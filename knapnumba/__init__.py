"""Find the inputs that make knapsack solvers slow.

The names in `__all__` are the public surface. They load on first use, since importing Numba
takes longer than `knapnumba --help` should.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from knapnumba import cores, forked_child  # noqa: F401  # they must precede OpenMP and any fork
from knapnumba.public import ReleasedPaths, _rebuild  # noqa: F401  # pickles name it here

if TYPE_CHECKING:
    from knapnumba.engine.batch import SolverFailure
    from knapnumba.engine.solution import Solution, solve
    from knapnumba.evaluator.evaluator import Evaluator, LowerBoundWarning, evaluate
    from knapnumba.experiments.store import read_store
    from knapnumba.experiments.sweep import sweep
    from knapnumba.external.isolated import Isolated
    from knapnumba.external.programs import Program
    from knapnumba.formats import read_instances, write_instances
    from knapnumba.instances.features import features
    from knapnumba.instances.instance import Instance
    from knapnumba.instances.space import Space
    from knapnumba.recipes.recipe import Recipe
    from knapnumba.reports.report import Report, report
    from knapnumba.search.evolve import evolve
    from knapnumba.search.operators import crossover, mutate, select, survive
    from knapnumba.search.problem import Problem
    from knapnumba.search.result import Result
    from knapnumba.stressing.result import StressResult
    from knapnumba.stressing.run import stress

sys.meta_path.append(ReleasedPaths())

__version__ = "0.4.0"

__all__ = [
    "Evaluator",
    "Instance",
    "Isolated",
    "LowerBoundWarning",
    "Problem",
    "Program",
    "Recipe",
    "Report",
    "Result",
    "Solution",
    "SolverFailure",
    "Space",
    "StressResult",
    "crossover",
    "evaluate",
    "evolve",
    "features",
    "mutate",
    "read_instances",
    "read_store",
    "report",
    "select",
    "solve",
    "stress",
    "survive",
    "sweep",
    "write_instances",
]

# Beside the public names, these are the parts of public objects that their pickles name.
_HOMES = {
    "engine.batch": ["BrokenSolver", "Counts", "Failure", "SolverFailure"],
    "engine.solution": ["Solution", "solve"],
    "experiments.store": ["StoredRun", "read_store"],
    "experiments.sweep": ["sweep"],
    "evaluator.evaluator": ["Evaluator", "LowerBoundWarning", "evaluate"],
    "instances.features": ["features"],
    "formats.reading": ["read_instances"],
    "formats.writing": ["write_instances"],
    "instances.instance": ["Instance"],
    "instances.space": ["Space"],
    "instances.types": ["Rule"],
    "search.problem": ["Problem"],
    "external.isolated": ["Isolated"],
    "external.programs": ["Program"],
    "recipes.genes": ["Genes", "Group", "Share"],
    "recipes.recipe": ["Recipe"],
    "reports.report": ["Report", "report"],
    "search.operators": ["crossover", "mutate", "select", "survive"],
    "search.result": ["Result", "Scored"],
    "search.accounts": ["Progress"],
    "search.evolve": ["evolve"],
    "search.settings": ["Settings"],
    "stressing.run": ["stress"],
    "stressing.scheduler": ["StressProgress"],
    "stressing.result": ["StressResult", "Test", "Verdict"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(import_module(f"{__name__}.{home}"), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
