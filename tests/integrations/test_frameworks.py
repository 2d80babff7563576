import copy
import random
import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.instances.types import TYPES
from tests.support import EXAMPLES, run_python


@pytest.mark.slow
@pytest.mark.parametrize("framework", ["scipy", "optuna", "deap", "pymoo", "pygad", "cmaes"])
def test_each_example_runs_alone_and_clearly_beats_its_first_generation(framework, monkeypatch):
    results, evolve = [], kn.evolve
    monkeypatch.setattr(
        kn, "evolve", lambda *given, **named: results.append(evolve(*given, **named))
    )
    runpy.run_path(str(EXAMPLES / f"with_{framework}.py"), run_name="__main__")
    (result,) = results
    first = max(fitness for made, fitness in result.history if made <= 50)
    assert (result.stopped, result.evaluations) == (None, result.settings.evaluations)
    assert result.fitness > 2 * first > 0


@pytest.mark.slow
def test_the_compiled_example_clearly_beats_its_first_instance():
    first, best = runpy.run_path(str(EXAMPLES / "with_numba.py"))["search"]()
    assert best > 2 * first > 0


@pytest.mark.parametrize("kind", TYPES)
def test_genomes_round_trip_and_score_as_instances(kind):
    problem = kn.Problem("expknap", kind, items=9, capacity=0.4)
    population = problem.space.sample(30, np.random.default_rng(0))
    genomes, (lower, upper) = problem.encode(population), problem.bounds.T
    assert ((lower <= genomes) & (genomes <= upper)).all()
    assert problem.decode(np.asfortranarray(genomes + 0.3)).tolist() == population.tolist()
    counts = kn.evaluate(population, "expknap", problem.space.capacities(population))
    assert copy.deepcopy(problem)(genomes).tolist() == counts.tolist()
    assert problem(problem.encode(population[3]).tolist()) == counts[3]
    assert problem([]).shape == (0,)


@given(st.sampled_from(list(TYPES)), st.data())
def test_any_genome_decodes_into_the_type(kind, data):
    problem = kn.Problem("expknap", kind, items=3)
    genes = len(problem.bounds)
    genome = data.draw(st.lists(st.floats(allow_nan=False), min_size=genes, max_size=genes))
    assert problem.space.contains([problem.decode(genome)]).all()


@pytest.mark.parametrize(
    ("genomes", "cause"), [(np.ones((20, 3)), "shape"), ([np.nan] * 20, "NaN")]
)
def test_bad_genomes_are_refused(genomes, cause):
    with pytest.raises(ValueError, match=cause):
        kn.Problem()(genomes)


def test_deap_evaluates_a_generation_in_one_call(monkeypatch):
    from knapnumba.integrations.deap import toolbox

    problem, sizes, score = kn.Problem(items=8), [], kn.Problem.__call__
    box = toolbox(problem)
    random.seed(1)
    population = box.population(7)
    expected = [box.evaluate(individual) for individual in population]
    monkeypatch.setattr(kn.Problem, "__call__", lambda p, x: sizes.append(len(x)) or score(p, x))
    assert box.map(box.evaluate, population) == expected
    assert (box.map(box.evaluate, []), box.map(len, population[:1]), sizes) == ([], [8], [7, 0])


def test_deaps_clones_keep_a_users_attributes_and_so_their_parents():
    from deap import base, tools

    from knapnumba.integrations.deap import toolbox

    class Two(base.Fitness):
        weights = (1.0, -1.0)

    box, history = toolbox(kn.Problem(items=4)), tools.History()
    box.decorate("mate", history.decorator)
    parents = box.population(2)
    history.update(parents)
    parents[0].fitness, parents[0].steps = Two((3, 4)), [0.5]
    first, _ = box.mate(*map(box.clone, parents))
    assert history.genealogy_tree[first.history_index] == (1, 2)
    assert (first.fitness.values, first.steps) == ((3, 4), [0.5])
    assert first.steps is not parents[0].steps


def test_the_pymoo_operators_serve_a_users_own_problem_with_two_objectives():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    from knapnumba.integrations.pymoo import PaperCrossover, PaperMutation

    ours = kn.Problem("expknap", "uncorrelated", items=8)

    class HardAndLight(Problem):
        def _evaluate(self, genomes, out):
            out["F"] = np.column_stack([-ours(genomes), genomes.sum(axis=1)])

    def front(generations, **given):
        operators = {"crossover": PaperCrossover(**given), "mutation": PaperMutation(**given)}
        algorithm = NSGA2(20, sampling=ours.sample(20, np.random.default_rng(1)), **operators)
        problem = HardAndLight(n_var=16, n_obj=2, xl=ours.bounds[:, 0], xu=ours.bounds[:, 1])
        return minimize(problem, algorithm, ("n_gen", generations), seed=1).F

    assert (front(15, problem=ours).min(axis=0) < front(1).min(axis=0)).all()
    with pytest.raises(TypeError, match=r"PaperCrossover\(problem="):
        front(2)


@pytest.mark.parametrize(("population", "seed"), [(2, 1), (4, 1), (7, 2**48 - 1)])
def test_pygad_evolves_small_populations_from_any_seed(population, seed):
    import pygad

    from knapnumba.integrations.pygad import arguments

    problem = kn.Problem("simplebranch", "uncorrelated", items=12)
    ga = pygad.GA(num_generations=60, **arguments(problem, population=population, seed=seed))
    ga.run()
    assert max(ga.best_solutions_fitness) > ga.best_solutions_fitness[0]


@pytest.mark.slow
@pytest.mark.parametrize("framework", ["deap", "pymoo", "pygad"])
def test_a_missing_framework_names_its_extra(framework):
    code = f"""
import sys
sys.modules["{framework}"] = None
try:
    import knapnumba.integrations.{framework}
except ImportError as error:
    print(error)
"""
    assert f'pip install ".[{framework}]"' in run_python(code).stdout


@pytest.mark.slow
def test_pyribs_fills_a_map_with_hard_instances(tmp_path):
    example = runpy.run_path(str(EXAMPLES / "with_pyribs.py"))
    first, later = (
        kn.evolve("expknap", "uncorrelated", example["search"], evaluations=made, seed=1)
        for made in (700, 23_000)
    )
    assert len(later.hardest) > 2 * len(first.hardest) > 2
    assert later.fitness > 10 * first.fitness
    example["draw"](later, tmp_path / "map.png")
    assert (tmp_path / "map.png").stat().st_size > 10_000
