"""ExpKnap on subset sums, where it remembers intervals, against the walk and big integers."""

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.engine import driver
from tests import reference
from tests.solvers.support import solve_rows

pytestmark = pytest.mark.parametrize("solver", ["expknap", "expknap-part"])


def subset_sums(seed, size, items, largest):
    """Of all magnitudes or few kinds. Most have even weights and an odd capacity, which nothing
    fills; in some of those one odd weight allows a fill, which comes early or late by its place."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, largest // 2 + 1, (size, items))
    weights[::3] = np.maximum(weights[::3] >> rng.integers(0, 14, weights[::3].shape), 1)
    few = rng.integers(0, 3, weights[1::4].shape)
    weights[1::4] = np.take_along_axis(weights[1::4], few % items, axis=1)
    weights *= np.where(rng.random((size, 1)) < 0.75, 2, 1)
    odd = np.flatnonzero((rng.random(size) < 0.5) & (weights.min(axis=1) > 1))
    weights[odd, rng.integers(0, items, len(odd))] -= 1
    shares = np.where(rng.random(size) < 0.6, 0.5, rng.uniform(0, 1.05, size))
    return np.stack([weights, weights], axis=2), (weights.sum(axis=1) * shares).astype(int) | 1


@pytest.mark.slow
@pytest.mark.parametrize("largest", [6, 300, 10_000, 2**33, 18 * 10**16])
def test_counts_are_the_walks(solver, largest):
    for items, size in [(1, 20), (3, 200), (9, 2_000), (14, 2_000), (18, 300), (22, 20)]:
        batch = subset_sums(largest + items, size, items, largest)
        assert (
            solve_rows(solver, "auto", *batch)[0].tolist()
            == solve_rows(solver, "walk", *batch)[0].tolist()
        )


def test_the_instances_are_filled_early_late_and_never(solver):
    population, capacities = subset_sums(1, 300, 16, 2_000)
    counts = {True: [], False: []}
    for instance, capacity in zip(population, capacities, strict=True):
        fast, plain = (kn.solve(*instance.T, capacity, solver, method=m) for m in ("auto", "walk"))
        assert (fast.weight, fast.operations) == (plain.weight, plain.operations)
        assert fast.chosen.tolist() == plain.chosen.tolist()
        counts[fast.weight == capacity].append(fast.operations)
    assert min(counts[True]) < 10 < 10_000 < max(counts[True])
    assert len(counts[False]) > 50


@pytest.mark.slow
@pytest.mark.parametrize("words", [40, 100, 700, 5_000])
def test_a_full_table_changes_no_count(solver, words):
    batch, memory = subset_sums(words, 500, 17, 10**6), driver.allocate(1, 17, words, cache=False)
    counts, work = solve_rows(solver, "auto", *batch, memory)
    assert counts.tolist() == solve_rows(solver, "walk", *batch)[0].tolist()
    assert work > solve_rows(solver, "auto", *batch)[1]


def test_intervals_and_the_memo_can_take_turns_in_one_arena(solver):
    population, capacities = subset_sums(2, 2_000, 15, 12)
    population[::2, :, 1] += 1
    counts, _ = solve_rows(solver, "auto", population, capacities)
    assert counts.tolist() == solve_rows(solver, "walk", population, capacities)[0].tolist()


@pytest.mark.slow
@pytest.mark.parametrize(("items", "largest"), [(40, 120), (60, 60), (300, 4)])
def test_counts_too_large_to_walk_match_big_integers(solver, items, largest):
    population, capacities = subset_sums(items + 1, 10, items, largest)
    capacities = np.minimum(capacities, 6 * largest if items > 100 else capacities) | 1
    true = [
        reference.big_count(solver, list(map(tuple, instance.tolist())), int(capacity))
        for instance, capacity in zip(population, capacities, strict=True)
    ]
    assert max(true) > 10**10
    counts, exact = kn.Evaluator(solver).measure(population, capacities)
    assert counts.tolist() == [min(count, 2**63 - 1) for count in true]
    assert exact.tolist() == [count < 2**63 - 1 for count in true]


@pytest.mark.slow
def test_sixty_distinct_even_weights_are_counted_within_the_default_budget(solver):
    space = kn.Space("even-odd", items=60)
    population = space.sample(1, np.random.default_rng(1))
    (count,), (exact,) = kn.Evaluator(solver).measure(population, space.capacities(population))
    assert (exact, count > 2**56) == (True, True)
