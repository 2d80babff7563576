"""The shortcuts of large, easy instances, against sorting first and taking every turn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from tests.solvers.support import solve_rows

MODERN = ["minknap", "combo", "combo-guarded"]
PROFITS = {
    "uncorrelated": lambda weights, rng: rng.permuted(weights, axis=1),
    "weak": lambda weights, rng: weights + rng.permuted(weights, axis=1) // 5,
    "three ratios": lambda weights, rng: weights * rng.integers(1, 4, weights.shape),
    # With large weights, these ratios are closer than a float can tell.
    "near ties": lambda weights, rng: weights + rng.integers(0, 3, weights.shape),
}


def draw(kind, instances, items, largest, seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, largest + 1, (instances, items))
    capacities = (weights.sum(axis=1) * rng.uniform(0.02, 0.98, instances)).astype(np.int64) + 1
    return np.stack([weights, PROFITS[kind](weights, rng)], axis=-1), capacities


@pytest.mark.parametrize("solver", [*MODERN, "expknap", "hardknap"])
@given(
    kind=st.sampled_from(list(PROFITS)),
    items=st.sampled_from([16, 17, 40, 201, 700]),
    largest=st.sampled_from([5, 300, 10_000, 10**14]),
    seed=st.integers(0, 2**32),
)
def test_auto_gives_the_walks_count(solver, kind, items, largest, seed):
    population, capacities = draw(kind, 3, items, largest, seed)
    walked, ended = kn.Evaluator(solver, method="walk", max_work=10**5, threads=1).measure(
        population, capacities
    )
    counts = kn.evaluate(population[ended], solver, capacities[ended], threads=1)
    assert counts.tolist() == walked[ended].tolist()


@pytest.mark.parametrize("solver", MODERN)
@pytest.mark.parametrize("kind", ["uncorrelated", "weak"])
def test_easy_instances_take_less_work_for_the_same_count_and_packing(solver, kind):
    population, capacities = draw(kind, 8, 5_000, 10_000, 1)
    fast, plain = (solve_rows(solver, way, population, capacities) for way in ("auto", "walk"))
    assert fast[0].tolist() == plain[0].tolist()
    assert fast[1] < plain[1]
    ours, walked = (
        kn.solve(*population[0].T, capacities[0], solver, method=way) for way in ("auto", "walk")
    )
    assert (ours.profit, ours.weight) == (walked.profit, walked.weight)


@pytest.mark.parametrize("solver", MODERN)
def test_a_budget_ends_where_the_walks_does(solver):
    """Weights this large never make a table, so both methods are charged alike."""
    population, capacities = draw("weak", 20, 400, 10**9, 2)
    outcomes = set()
    for max_work in np.geomspace(3_000, 300_000, 25).astype(int).tolist():
        fast, plain = (
            kn.Evaluator(solver, method=way, max_work=max_work).measure(population, capacities)
            for way in ("auto", "walk")
        )
        assert (fast.counts.tolist(), fast.exact.tolist()) == (
            plain.counts.tolist(),
            plain.exact.tolist(),
        )
        outcomes.update(fast.exact.tolist())
    assert outcomes == {True, False}
