"""Pickle a release's public objects: run `python write.py FILE` with that release installed."""

import pickle
import sys
from pathlib import Path

import numpy as np

import knapnumba as kn
from knapnumba.integrations import deap, pymoo


def public_objects():
    population = kn.Space("strong", items=8).sample(3, np.random.default_rng(1))
    problem = kn.Problem("hardknap", "strong", items=8, capacity=0.4)
    problem(problem.encode(population))  # so that it holds what it derives
    try:
        kn.evaluate(population, kn.Program("false"))
    except kn.SolverFailure as error:
        failure = error
    objects = {name: getattr(kn, name) for name in kn.__all__} | {
        "evaluator": kn.Evaluator("hardknap", max_work=10**6),
        "problem": problem,
        "space": problem.space,
        "counts": problem.evaluator.measure(population),
        "instance": kn.Instance(np.array([4, 3]), np.array([9, 5]), 6, "two"),
        "solution": kn.solve([4, 3, 5], [9, 5, 8], 8),
        "result": kn.evolve("hardknap", "strong", items=8, evaluations=200, seed=1, keep=2),
        "runs": kn.sweep(solver="hardknap", items=8, evaluations=60, runs=1),
        "program": kn.Program("cat", timeout=3),
        "failure": failure,
        "deap": deap.toolbox(problem),
        "pymoo": pymoo.PymooProblem(problem),
    }
    if hasattr(kn, "stress"):
        found = kn.evolve("hardknap", "strong", "recipe", items=8, evaluations=50, seed=1)
        ranges = {"items": "1..3", "weight": "1..9", "profit": "1..9", "capacity": "1..9"}
        objects["recipe_result"], objects["isolated"] = found, kn.Isolated(max)
        objects["stress_result"] = kn.stress("false", **ranges, time_limit=5, seed=1)
    return objects


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(public_objects(), protocol=4))
