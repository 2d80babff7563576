import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.instances.recognition import space_like
from knapnumba.instances.types import TYPES

SAME_AS = {"pisinger-strong": "strong", "inverse-strong": "strong"}


@pytest.mark.parametrize("name", TYPES)
@pytest.mark.parametrize("largest", [1000, 5000, 10**6])
def test_a_random_instance_is_recognised(name, largest):
    space = kn.Space(name, items=100, max_weight=largest)
    population = space.sample(10, np.random.default_rng(1))
    for items, capacity in zip(population, space.capacities(population), strict=True):
        found = space_like(kn.Instance(*items.T, capacity))
        assert found.instance_type == SAME_AS.get(name, name)
        assert found.contains([items])[0]


values = st.integers(0, 5) | st.integers(0, 5 * 10**17)


@given(st.lists(st.tuples(values, values), max_size=8), values)
def test_any_instance_has_a_space_of_its_size(items, capacity):
    instance = kn.Instance(*np.array(items, np.int64).reshape(-1, 2).T, capacity)
    assert space_like(instance).items == max(len(items), 1)


@pytest.mark.slow
def test_inspect_tells_a_random_subset_sum_from_the_record(cli):
    def comparison(source):
        found = json.loads(cli(f"inspect {source} --solver expknap --json").stdout)
        return found["compared_with"], found["solvers"][0]["harder_than"]

    cli("generate --type subset --seed 1 --output random.txt")
    assert comparison("random.txt") == ("subset", pytest.approx(0.5, abs=0.4))
    assert comparison("record:expknap/subset") == ("subset", 1)
    assert comparison("random.txt --type uncorrelated") == ("uncorrelated", 1)
    assert "type" in cli("inspect random.txt --type nonsense", code=2).stderr
