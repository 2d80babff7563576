import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.solvers import SOLVERS
from tests.support import awkward_batch, hopeless


def test_each_feature_of_a_small_instance():
    found = kn.features([[(2, 6), (2, 6), (6, 6), (20, 10)]], 7)
    assert {name: value for name, (value,) in found.items()} == pytest.approx(
        {
            "items": 4,
            "capacity_share": 7 / 30,
            "weight_magnitude": np.log10(20),
            "weight_span": 1,
            "weight_variation": 54.75**0.5 / 7.5,
            "profit_variation": 3**0.5 / 7,
            "efficiency_variation": 1.296875**0.5 / 1.875,
            "correlation": np.corrcoef([2, 2, 6, 20], [6, 6, 6, 10])[0, 1],
            "distinct_share": 3 / 4,
            "weight_divisibility": 1,
            "profit_divisibility": 1,
            "break_share": 2 / 4,
            "greedy_gap": 3 / 15,
        }
    )


@given(st.integers(0, 1000), st.integers(1, 9), st.sampled_from([1, 5, 10**17]))
def test_features_are_finite_and_depend_on_neither_order_nor_neighbours(seed, items, largest):
    rng = np.random.default_rng(seed)
    population, capacities = awkward_batch(rng, 6, items, largest)
    together = kn.features(population, capacities)
    alone = kn.features([rng.permutation(population[3])], capacities[3])
    for name, values in together.items():
        assert np.isfinite(values).all()
        assert alone[name][0] == pytest.approx(values[3], abs=1e-6)


def test_an_empty_population_has_empty_features():
    assert {len(values) for values in kn.features([]).values()} == {0}


@pytest.mark.slow
def test_inspect_writes_the_instance_space_table(cli, tmp_path):
    cli("generate --type weak --items 9 --count 3 --seed 1 --output few.json")
    kn.write_instances("odd.json", [kn.Instance(*hopeless().T, hopeless().sum() // 4, "=1+1")] * 2)
    result = cli("inspect few.json odd.json --csv table.csv --max-work 20000")
    with (tmp_path / "table.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header[0] == "instances"
    algos = [f"algo_{name.replace('-', '_')}" for name in SOLVERS]
    assert header[-len(algos) :] == algos
    features = kn.features([*kn.read_instances("few.json"), *kn.read_instances("odd.json")])
    varying = [f"feature_{name}" for name, values in features.items() if np.ptp(values)]
    assert header[1 : -len(algos)] == varying
    assert [row[0] for row in rows[2:]] == ["weak_9_1_3", "'=1+1#4", "'=1+1#5"]
    for row, one in zip(rows, kn.read_instances("few.json"), strict=False):
        counts = [kn.solve(one.weights, one.profits, one.capacity, s).operations for s in SOLVERS]
        assert list(map(int, row[-len(algos) :])) == counts
    assert rows[3][-len(algos) :] == ["NaN"] * len(algos)
    assert f"{2 * len(algos)} counts ran out" in result.stderr
    assert "--csv" in cli("inspect few.json odd.json", code=2).stderr


def test_a_feature_that_never_varies_is_left_out_of_the_table(cli, tmp_path):
    cli("generate --type weak --items 9 --count 3 --seed 1 --output few.json")
    cli("inspect few.json --solver expknap --csv table.csv")
    header = (tmp_path / "table.csv").read_text().splitlines()[0].split(",")
    assert "feature_items" not in header
    assert "feature_correlation" in header
