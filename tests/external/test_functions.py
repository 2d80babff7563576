import sys
import time
from functools import partial

import numpy as np
import pytest
from numba import njit

import knapnumba as kn
from knapnumba.evaluator.naming import identify
from tests import reference

POPULATION = kn.Space(items=6).sample(60, np.random.default_rng(0))


def heavy_items(weights, profits, capacity):
    count = 0
    for item in range(len(weights)):
        count += profits[item] * (6 * weights[item] > capacity)
        weights[item] = 0  # must harm nobody
    return count


def with_profit(weights, profits, capacity):
    return weights[0], profits[0]


def fussy(weights, profits, capacity):
    if weights[0] > 9000:
        raise KeyError("too heavy")
    return 1


def greedy(weights, profits, capacity):
    total = 0
    for item in np.argsort(weights / profits):
        if weights[item] <= capacity:
            capacity, total = capacity - weights[item], total + profits[item]
    return 1, total


both_ways = pytest.mark.parametrize(
    "prepare", [lambda function: function, njit], ids=["python", "njit"]
)


@both_ways
def test_a_function_gets_each_instance_in_input_order(prepare):
    expected = [heavy_items(*one.T.copy(), one[:, 0].sum() // 2) for one in POPULATION]
    population = POPULATION.copy()
    assert kn.evaluate(population, prepare(heavy_items)).tolist() == expected
    assert kn.evaluate(population, prepare(with_profit)).tolist() == POPULATION[:, 0, 0].tolist()


@both_ways
def test_an_error_inside_is_raised_with_its_instance(prepare):
    with pytest.raises(KeyError, match="too heavy") as caught:
        kn.evolve(prepare(fussy), evaluations=500, seed=1)
    assert "weights=[9" in caught.value.__notes__[0]


@both_ways
@pytest.mark.parametrize(
    "function",
    [lambda w, p, c: -1, lambda w, p, c: 0.5, lambda w, p, c: None, lambda w, p, c: np.nan],
)
def test_what_is_not_a_count_is_refused(prepare, function):
    with pytest.raises((TypeError, ValueError), match="count"):
        kn.evaluate(POPULATION, prepare(function))


def test_a_file_is_loaded_and_known_by_its_content(tmp_path):
    path = tmp_path / "mine.py"
    results = []
    for factor in (1, 2):
        path.write_text(f"def cost(weights, profits, capacity): return {factor} * capacity")
        results.append(kn.evolve(f"{path}:cost", evaluations=100, seed=1).as_dict())
    assert results[1]["fitness"] == 2 * results[0]["fitness"] == 2 * results[0]["capacity"]
    assert results[0]["settings"]["solver_hash"] != results[1]["settings"]["solver_hash"]


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        ("x = 1", ":cost", "no function named cost"),
        ("def (", ":cost", "SyntaxError"),
        ("", "", "py:function"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, source, name, cause):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(ValueError, match=cause):
        kn.evaluate(POPULATION, f"{tmp_path / 'mine.py'}{name}")


def test_callables_differ_by_code_and_by_bound_values():
    def scaled(factor):
        return lambda weights, profits, capacity: factor * capacity

    variants = [
        scaled(1),
        scaled(2),
        lambda w, p, c: 1,
        lambda w, p, c: 2,
        partial(max, 1),
        partial(max, 2),
    ]
    assert len({identify(variant)[1] for variant in variants}) == len(variants)
    assert identify(scaled(1)) == identify(scaled(1))


class Scaled:
    def __init__(self, factor):
        self.factor, self.unpicklable = factor, lambda: None

    def run(self, weights, profits, capacity):
        return self.factor * TABLE[0]


TABLE = [1]


def test_callables_differ_by_what_they_hold_and_name(monkeypatch):
    variants = [
        partial(fussy, key=lambda: 1),
        partial(fussy, key=lambda: 2),
        Scaled(1).run,
        Scaled(2).run,
    ]
    digests = [identify(variant)[1] for variant in variants]
    assert identify(Scaled(1).run)[1] == digests[2]
    monkeypatch.setitem(globals(), "TABLE", [2])
    digests.append(identify(Scaled(1).run)[1])
    monkeypatch.setattr(Scaled, "helper", lambda self: 0, raising=False)
    assert len({*digests, identify(Scaled(1).run)[1]}) == 6


def test_a_file_can_import_its_neighbour_late(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())
    (tmp_path / "knapsack_neighbour.py").write_text("COUNT = 7")
    (tmp_path / "late.py").write_text(
        "def cost(w, p, c): return __import__('knapsack_neighbour').COUNT"
    )
    assert kn.evaluate(POPULATION[:1], f"{tmp_path / 'late.py'}:cost").tolist() == [7]


def test_a_slow_function_finishes_one_instance_despite_the_time_limit():
    result = kn.evolve(lambda w, p, c: time.sleep(0.05) or 3, time_limit=0.001)
    assert (result.fitness, result.evaluations, result.stopped) == (3, 1, "time-limit")


def test_check_finds_and_shrinks_a_wrong_answer():
    result = kn.evolve(greedy, "uncorrelated", check=True, seed=1)
    assert (result.finding.kind, result.stopped, result.exact) == ("wrong-answer", "finding", False)
    assert len(result.best) <= 3
    assert result.best.max() < 100
    assert greedy(*result.best.T, result.capacity)[1] < reference.optimum(
        result.best, result.capacity
    )


def test_check_needs_a_profit():
    with pytest.raises(ValueError, match=r"\(count, profit\)"):
        kn.evolve(heavy_items, check=True)
