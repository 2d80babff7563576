import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.instances.types import TYPES


def numbered(individuals, items):
    return np.arange(1, individuals * items + 1).reshape(individuals, items, 1).repeat(2, axis=2)


def test_selection_has_the_knock_outs_odds():
    chance = 0.5
    for _ in range(3):
        chance = chance**2 + 2 * chance * (1 - chance) * 0.9
    winners = kn.select([3, 8], 200_000, np.random.default_rng(0))
    assert winners.mean() == pytest.approx(chance, abs=0.003)


@given(st.integers(2, 12), st.integers(0, 1000))
def test_crossover_exchanges_one_run_of_each_parent(items, seed):
    parents = numbered(3, items)
    children = kn.crossover(parents, kn.Space(items=items), np.random.default_rng(seed))[:, :, 0]
    first, second = (np.flatnonzero(children[row] != parents[row, :, 0]) for row in (0, 1))
    assert 1 <= len(first) == len(second) < items
    assert np.ptp(first) == np.ptp(second) == len(first) - 1
    assert children[0, first].tolist() == parents[1, second, 0].tolist()
    assert children[1, second].tolist() == parents[0, first, 0].tolist()
    assert children[2].tolist() == parents[2, :, 0].tolist()


def test_mutation_has_the_papers_rate_repeat_and_step():
    population = np.full((20_000, 200, 2), 5000)
    space = kn.Space(items=200)
    steps = kn.mutate(population, space, np.random.default_rng(0), mutation_scale=0.03) - population
    changed = steps.any(axis=2)
    assert changed.any(axis=1).mean() == pytest.approx(0.1, abs=0.01)
    assert changed.sum() / changed.any(axis=1).sum() == pytest.approx(2, abs=0.1)
    assert steps[changed].std(axis=0) == pytest.approx([300, 300], rel=0.05)
    assert abs(np.corrcoef(steps[changed].T)[0, 1]) < 0.05


@pytest.mark.parametrize("kind", TYPES)
def test_mutation_brings_an_outside_item_into_the_type(kind):
    space, outside = kn.Space(kind, items=2, max_weight=100), np.full((5, 2, 2), 10**12)
    mutants = kn.mutate(
        outside, space, np.random.default_rng(0), mutation_rate=1, mutation_repeat=0.999
    )
    assert space.contains(mutants).all()


def test_survivors_are_the_old_then_the_new_and_the_later_among_equals():
    old, new = np.split(numbered(10, 1), 2)
    survivors, fitness = kn.survive(old, [9, 4, 4, 1, 4], new, [2, 7, 2, 2, 0], elite_fraction=0.3)
    assert (survivors[:, 0, 0].tolist(), fitness.tolist()) == ([5, 1, 8, 9, 7], [4, 9, 2, 2, 7])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda rng: kn.select([], 1, rng), "empty"),
        (lambda rng: kn.select([1], 1, rng, tournament_size=6), "power of two"),
        (lambda rng: kn.mutate(numbered(2, 3), kn.Space(), rng), "3 items"),
        (lambda rng: kn.survive(numbered(2, 3), [1], numbered(2, 3), [1, 2]), "fitness for each"),
    ],
)
def test_misuse_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(np.random.default_rng(0))


@given(st.integers(1, 600), st.integers(1, 40), st.integers(0, 1000))
def test_survivors_come_in_the_order_of_a_stable_sort(size, levels, seed):
    fitness, population = np.random.default_rng(seed).integers(levels, size=size), numbered(size, 1)
    survivors, _ = kn.survive(population, fitness, population, fitness, elite_fraction=0)
    assert survivors.tolist() == population[fitness.argsort(kind="stable")].tolist()
