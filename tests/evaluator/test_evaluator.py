import copy
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import knapnumba as kn
from knapnumba.solvers import SOLVERS
from tests import reference
from tests.support import hopeless, run_python

POPULATION = kn.Space("strong", items=12, max_weight=100).sample(40, np.random.default_rng(0))
COUNTS = [reference.expknap(list(map(tuple, i.tolist())), i[:, 0].sum() // 2) for i in POPULATION]


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        read_only,
        lambda array: array.repeat(2, axis=1)[:, ::2],
        *(
            lambda a, kind=kind: a.astype(kind)
            for kind in ["i1", "u2", "u8", ">i8", "f2", "f8", "O"]
        ),
    ],
)
def test_any_spelling_of_a_population_works(convert):
    counts = kn.evaluate(convert(POPULATION))
    assert (counts.dtype, counts.tolist()) == (np.int64, COUNTS)


@pytest.mark.parametrize("empty", [[], np.zeros((0, 20, 2)), np.zeros((0, 0, 2), int)])
def test_an_empty_population_has_no_counts(empty):
    assert kn.evaluate(empty).shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"population": [[1, 2]]}, ValueError, "single instance"),
        ({"population": np.ones((2, 3, 3))}, ValueError, "shape"),
        ({"population": np.ones((2, 0, 2))}, ValueError, "items"),
        ({"population": [[[1, 2]], [[1, 2], [3, 4]]]}, ValueError, "ragged"),
        ({"population": [[[1, 2.5]]]}, ValueError, r"\[0, 0, 1\] is 2.5.*fractions"),
        ({"population": [[[np.nan, 2]]]}, ValueError, "NaN"),
        ({"population": [[[np.inf, 2]]]}, ValueError, "overflow"),
        ({"population": [[[0, 2]]]}, ValueError, "positive"),
        ({"population": [[[1, -2]]]}, ValueError, "positive"),
        ({"population": [[[4 * 10**18 + 1, 2]]]}, ValueError, "overflow"),
        ({"population": [[[1, 10**18]] * 19]}, ValueError, "profits add up to 19,000,"),
        ({"population": [[[10**30, 2]]]}, ValueError, "overflow"),
        ({"population": np.full((1, 1, 2), 2**64 - 1, np.uint64)}, ValueError, "overflow"),
        ({"population": [[["1", "2"]]]}, TypeError, "whole numbers"),
        ({"population": [[[None, 1]]]}, TypeError, "None"),
        ({"population": np.ma.masked_equal([[[1, 2]]], 2)}, ValueError, "masked"),
        ({"capacity": -1}, ValueError, "negative"),
        ({"capacity": 0.5}, ValueError, "fractions"),
        ({"capacity": 2**63}, ValueError, "at most"),
        ({"capacity": [1, 2]}, ValueError, "one for each"),
        ({"solver": "expnap"}, ValueError, "did you mean expknap"),
        ({"solver": 3}, TypeError, "solver"),
        ({"method": "run"}, ValueError, "method"),
        ({"threads": 0}, ValueError, "threads"),
        ({"max_work": 0}, ValueError, "max_work"),
        ({"max_memory": "1G"}, TypeError, "max_memory"),
    ],
)
def test_bad_input_names_its_cause(arguments, error, cause):
    with pytest.raises(error, match=cause):
        kn.evaluate(**{"population": POPULATION, **arguments})


def test_the_cache_tells_capacities_and_sizes_apart():
    evaluator, twice = kn.Evaluator("simplebranch"), POPULATION[[0, 0]]
    for population, capacity in [
        (twice, [200, 300]),
        (twice, 300),
        (twice[:, :9], 200),
        (twice, 2**63 - 1),
    ]:
        walked = kn.evaluate(population, "simplebranch", capacity, method="walk")
        assert evaluator(population, capacity).tolist() == walked.tolist()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", ["auto", "walk"])
def test_an_exhausted_budget_is_marked_as_a_lower_bound(solver, method):
    instance = hopeless(18)
    true = kn.evaluate([instance], solver)[0]
    evaluator = kn.Evaluator(solver, method=method, max_work=200)
    (count,), (exact,) = evaluator.measure([instance])
    assert 0 < count < true
    assert not exact
    with pytest.warns(kn.LowerBoundWarning, match="1 of 1"):
        assert evaluator([instance]) == count
    solution = kn.solve(*instance.T, solver=solver, method=method, max_work=200)
    assert (solution.exact, solution.optimal, solution.exhausted) == (False, False, "max_work")
    assert 0 < solution.weight <= instance[:, 0].sum() // 2


@pytest.mark.parametrize("solver", ["hardknap", "hardknap-part", "minknap", "combo"])
def test_exhausted_memory_is_named(solver):
    solution = kn.solve(*hopeless().T, solver=solver, max_memory=1)
    assert (solution.exact, solution.exhausted) == (False, "max_memory")


@pytest.mark.parametrize("solver", SOLVERS)
def test_lower_bounds_depend_on_neither_threads_nor_history(solver):
    population = np.array([hopeless(40) // shrink for shrink in (1, 10**5, 10**6, 10**7)])
    budget = {"max_work": 6_000_000, "max_memory": 4}
    alone = [kn.Evaluator(solver, threads=1, **budget).measure([one]) for one in population]
    assert not all(exact for _, exact in alone)
    used = kn.Evaluator(solver, threads=2, **budget)
    used.measure(population[::-1] + 1)
    together = used.measure(population)
    assert together.counts.tolist() == [counts[0] for counts, _ in alone]
    assert together.exact.tolist() == [exact[0] for _, exact in alone]


def test_a_batch_of_many_quotas_is_finished():
    population = kn.Space("subset").sample(3_000, np.random.default_rng(1))
    halves = [kn.evaluate(part, "hardknap-part", threads=1) for part in np.split(population, 30)]
    assert kn.evaluate(population, "hardknap-part").tolist() == np.concatenate(halves).tolist()


@pytest.mark.parametrize("solver", SOLVERS)
def test_solve_takes_zeros_and_no_items(solver):
    solution = kn.solve([0, 4, 3, 0, 2], [7, 5, 0, 0, 4], 4, solver)
    assert (solution.profit, solution.weight, solution.chosen.tolist()) == (12, 4, [0, 1])
    assert kn.solve([], [], 5, solver).profit == 0
    assert kn.solve([0, 1], [3, 9], 0, solver).chosen.tolist() == [0]


def test_solve_refuses_lists_of_different_lengths():
    with pytest.raises(ValueError, match="same length"):
        kn.solve([1, 2], [1], 1)


def test_it_pickles_and_copies_small():
    evaluator = kn.Evaluator("expknap", max_work=10**6)
    evaluator(POPULATION)
    assert len(pickle.dumps(evaluator)) < 500
    for twin in (pickle.loads(pickle.dumps(evaluator)), copy.deepcopy(evaluator)):
        assert (twin.max_work, twin(POPULATION).tolist()) == (10**6, COUNTS)


def test_it_changes_nothing_of_its_hosts(capfd):
    def state():
        return random.getstate(), np.random.get_state()[1].tolist(), numba.get_num_threads()  # noqa: NPY002

    population, before = POPULATION.copy(), state()
    kn.evaluate(population, threads=1)
    kn.evolve(evaluations=200, items=8)
    assert (population == POPULATION).all()
    assert state() == before
    assert capfd.readouterr() == ("", "")


def test_several_threads_can_share_one():
    evaluator = kn.Evaluator("expknap")
    with ThreadPoolExecutor(6) as pool:
        results = pool.map(
            lambda start: evaluator(POPULATION[start:]).tolist(), list(range(40)) * 5
        )
    assert list(results) == [COUNTS[start:] for start in range(40)] * 5


@pytest.mark.slow
@pytest.mark.parametrize("layer", ["omp", "workqueue"])
def test_threads_and_forks_are_safe_under_each_threading_layer(layer):
    if layer == "omp":
        pytest.importorskip("numba.np.ufunc.omppool", exc_type=ImportError)
    code = """
import multiprocessing, numba, numpy as np, knapnumba as kn
from concurrent.futures import ThreadPoolExecutor
population = kn.Space("strong").sample(300, np.random.default_rng(0))
evaluator = kn.Evaluator("expknap", method="walk")
expected = evaluator(population)
def same(_): return bool((evaluator(population) == expected).all())
with ThreadPoolExecutor(4) as threads:
    assert all(threads.map(same, range(12)))
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert all(pool.map_async(same, range(4)).get(120))
print(numba.threading_layer())
"""
    assert (
        run_python(code, NUMBA_THREADING_LAYER=layer, NUMBA_NUM_THREADS="2").stdout == f"{layer}\n"
    )
