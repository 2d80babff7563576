import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.instances.families import generate
from knapnumba.instances.types import TYPES, Jooken
from knapnumba.search import OPTIMIZERS

# Each type's definition, written out again: R is the range and r a tenth of it.
RULES = {
    "uncorrelated": lambda w, p, R, r: w <= R and p <= R,
    "two-items": lambda w, p, R, r: w <= R and p <= R,
    "strong": lambda w, p, R, r: p == w + 5 <= R,
    "subset": lambda w, p, R, r: p == w <= R,
    "weak": lambda w, p, R, r: w <= R and abs(p - w) <= r,
    "pisinger-strong": lambda w, p, R, r: w <= R and p == w + r,
    "inverse-strong": lambda w, p, R, r: p <= R and w == p + r,
    "almost-strong": lambda w, p, R, r: w <= R and abs(p - w - r) <= R // 1000,
    "even-odd": lambda w, p, R, r: w <= R and w % 2 == 0 and p == w,
    "even-odd-strong": lambda w, p, R, r: w <= R and w % 2 == 0 and p == w + r,
    "similar-weights": lambda w, p, R, r: p <= R and 0 <= w - 100 * R < r,
    "multiple-strong": lambda w, p, R, r: w <= R and p == w + (2 if w % 6 else 3) * r,
    "profit-ceiling": lambda w, p, R, r: w <= R and p == 3 * -(-w // 3),
    "circle": lambda w, p, R, r: (
        w <= R and p == math.isqrt(4 * (4 * R * R - (w - 2 * R) ** 2) // 9)
    ),
}


def follows_rule(kind, weights, profits, capacity, limit):
    items = list(zip(weights.tolist(), profits.tolist(), strict=True))
    changes = sum(items[place] != items[place - 1] for place in range(1, len(items)))
    return (
        all(w > 0 and p > 0 and RULES[kind](w, p, limit, limit // 10) for w, p in items)
        and (changes <= 1 or kind != "two-items")
        and (capacity % 2 == 1 or not kind.startswith("even-odd"))
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("limit", [21, 10**4, 10**9])
def test_a_search_stays_inside_its_type(kind, optimizer, limit):
    def solver(weights, profits, capacity):
        assert follows_rule(kind, weights, profits, capacity, limit)
        return int(weights[0] * 7 + profits[-1]) % 101

    sizes = {"items": 7, "max_weight": limit, "max_profit": limit}
    often = {"mutation_rate": 0.8} if optimizer == "genetic" else {}
    result = kn.evolve(solver, kind, optimizer, evaluations=500, seed=1, **often, **sizes)
    assert kn.Space(kind, **sizes).contains([result.best]).all()


@pytest.mark.parametrize(
    ("kind", "weights"),
    [("uncorrelated", range(1, 11)), ("strong", range(1, 6)), ("even-odd", range(2, 11, 2))],
)
def test_weights_are_uniform_over_their_whole_range(kind, weights):
    drawn = kn.Space(kind, max_weight=10, max_profit=10).sample(2000, np.random.default_rng(0))
    values, counts = np.unique(drawn[:, :, 0], return_counts=True)
    assert values.tolist() == list(weights)
    assert counts.max() < 1.1 * counts.min()


@given(st.sampled_from(list(TYPES)), st.lists(st.integers(1, 10**12), min_size=8, max_size=8))
def test_conforming_moves_any_instance_inside(kind, values):
    space = kn.Space(kind, items=4)
    conformed = space.conform(np.reshape(values, (1, 4, 2)))
    assert follows_rule(kind, *conformed[0].T, space.capacities(conformed)[0], 10_000)
    assert space.contains(conformed).all()


@pytest.mark.parametrize(("capacity", "expected"), [(0.3, 3), (1 / 3, 3), (0.5, 5), (7, 7)])
def test_a_capacity_is_fixed_or_an_exact_fraction(capacity, expected):
    assert kn.Space(items=2, capacity=capacity).capacities([[[4, 1], [6, 1]]]).tolist() == [
        expected
    ]


def test_pisinger_classes_get_his_series_of_capacities():
    for place, instance in enumerate(generate("weak", 50, 1, items=10), start=1):
        assert instance.capacity == max(
            place * instance.weights.sum() // 51, instance.weights.max()
        )


def test_spanner_items_are_multiples_of_two_bases():
    (instance,) = generate("spanner-strong", 1, 1, items=300, max_weight=1000)
    kinds = set(zip(instance.weights.tolist(), instance.profits.tolist(), strict=True))
    bases = {min(kind for kind in kinds if kind[0] * p == kind[1] * w) for w, p in kinds}
    assert kinds == {(w * times, p * times) for w, p in bases for times in range(1, 11)}
    assert [profit - weight for weight, profit in bases] == [20, 20]


def test_chvatals_family():
    (instance,) = generate("chvatal", 1, 1, items=3)
    assert instance.weights.tolist() == instance.profits.tolist() == [73, 81, 97]
    assert generate("chvatal", 1, 1, items=49)[0].weights[0] == 2**56 + 2**7 + 1
    with pytest.raises(ValueError, match="at most 49"):
        generate("chvatal", 1, 1, items=50)


def test_jookens_class():
    shape = Jooken(groups=4, fraction=0.25, epsilon=0.001, noise=10)
    (instance,) = generate("jooken", 1, 1, 10**10, shape, items=22)
    bases = [5_010_000_000] * 5 + [2_510_000_000] * 5 + [1_260_000_000] * 5 + [0] * 7
    for values in (instance.weights, instance.profits):
        assert set((values - bases).tolist()) <= set(range(1, 11))
    assert instance.weights.tolist() != instance.profits.tolist()
    assert instance.capacity == 10**10


def test_a_range_of_capacities_is_covered_evenly():
    instances = generate("subset", 5, 1, "100..500")
    assert [instance.capacity for instance in instances] == [100, 200, 300, 400, 500]
