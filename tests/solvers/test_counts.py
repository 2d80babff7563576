"""The solvers against the paper's program, recursive twins and a dynamic program."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.solvers import PAPER_SOLVERS, SOLVERS
from tests import reference
from tests.support import data_rows

every_solver = pytest.mark.parametrize("solver", SOLVERS)


def check_solution(items, capacity, solver, method, count, optimum):
    weights, profits = np.array(items).T
    solution = kn.solve(weights, profits, capacity, solver, method=method)
    assert (solution.operations, solution.exact) == (count, True)
    assert solution.profit == profits[solution.chosen].sum() == optimum
    assert solution.weight == weights[solution.chosen].sum() <= capacity
    assert kn.evaluate([items], solver, capacity, method=method).tolist() == [count]


@pytest.mark.slow
@pytest.mark.parametrize("solver", PAPER_SOLVERS)
@pytest.mark.parametrize("table", ["small", "twenty", "large"])
def test_every_count_and_optimum_is_the_papers(solver, table):
    rows = [row for row in data_rows(table) if row[solver]]
    assert len(rows) > 50
    for row in rows:
        columns = (map(int, row[name].split()) for name in ("weights", "profits"))
        items, count = list(zip(*columns, strict=True)), int(row[solver])
        for method in ["auto", "walk"] if count < 10**7 else ["auto"]:
            check_solution(items, int(row["capacity"]), solver, method, count, int(row["optimum"]))


@st.composite
def instances(draw):
    value = st.integers(1, draw(st.sampled_from([3, 30, 10**4, 10**12, 3 * 10**17])))
    near = st.integers(-2, 2).map(lambda change: 3 * 10**17 + change)
    item = draw(
        st.sampled_from(
            [st.tuples(value, value), value.map(lambda w: (w, w)), st.tuples(near, near)]
        )
    )
    kinds = draw(st.lists(item, min_size=1, max_size=13))
    items = draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=13))
    total = reference.weight_of(items)
    return items, draw(st.just(total // 2) | st.integers(0, total + 1))


@pytest.mark.slow
@every_solver
@settings(max_examples=200)
@given(instances())
def test_both_methods_match_the_recursive_twin(solver, instance):
    count, optimum = reference.COUNTS[solver](*instance), reference.optimum(*instance)
    for method in ("auto", "walk"):
        check_solution(*instance, solver, method, count, optimum)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["simplebranch", "expknap", "expknap-part"])
@pytest.mark.parametrize("size", [36, 42, 50])
def test_counts_too_large_to_walk_match_big_integers(solver, size):
    rng = np.random.default_rng(size)
    counts = []
    for difference in (0, 0, 5, 5):
        weights = 2 * rng.choice(rng.integers(500, 5000, 3), size)
        items = [(weight, weight + difference) for weight in weights.tolist()]
        capacity = reference.weight_of(items) // 2 | 1
        counts.append(reference.big_count(solver, items, capacity))
        check_solution(
            items, capacity, solver, "auto", counts[-1], reference.optimum(items, capacity)
        )
    assert max(counts) > 10**9


@pytest.mark.parametrize("solver", ["simplebranch", "expknap", "expknap-part"])
def test_a_count_is_exact_up_to_64_bits_and_a_lower_bound_beyond(solver):
    sides = set()
    for size in range(60, 70):
        items, capacity = [(2, 2)] * size, size | 1
        true = reference.big_count(solver, items, capacity)
        (count,), (exact,) = kn.Evaluator(solver).measure([items], capacity)
        assert (count, exact) == (min(true, 2**63 - 1), true < 2**63 - 1)
        solution = kn.solve([2] * size, [2] * size, capacity, solver)
        assert (solution.operations, solution.exact) == (count, exact)
        assert (solution.profit, solution.optimal) == (capacity - 1, True)
        sides.add(exact)
    assert sides == {True, False}


@every_solver
def test_a_long_instance_needs_no_recursion(solver):
    solution = kn.solve([1] * 49_999 + [10**6], [2] * 49_999 + [1], 1, solver, max_work=10**7)
    assert (solution.profit, solution.weight) == (2, 1)
