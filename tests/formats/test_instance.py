import decimal

import numpy as np
import pytest

from knapnumba.instances.instance import Instance


def test_any_integers_become_int64():
    instance = Instance(np.array([1, 0], np.uint8), [2, 3], np.int32(4))
    assert instance.weights.dtype == instance.profits.dtype == Instance([], [], 0).weights.dtype
    assert instance.weights.dtype == np.int64
    assert type(instance.capacity) is type(instance.profit_in_file_units(np.int64(5))) is int


def test_file_units_ignore_the_decimal_context():
    with decimal.localcontext(prec=3):
        assert str(Instance([], [], 0, profit_decimals=2).profit_in_file_units(123456)) == "1234.56"


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"weights": [1.5]}, "weights must be integers"),
        ({"profits": [-1]}, "profits must be integers"),
        ({"profits": [10**30]}, "profits must be integers"),
        ({"weights": [[1]]}, "flat list"),
        ({"weights": [1, 2]}, "2 weights but 1 profits"),
        ({"capacity": -1}, "capacity must be"),
        ({"weight_decimals": -1}, "decimals must be"),
        ({"chosen": [1]}, "chosen must be"),
        ({"chosen": [0], "capacity": 1}, "weigh more than the capacity"),
    ],
)
def test_bad_fields_are_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        Instance(**{"weights": [2], "profits": [3], "capacity": 4, **fields})
