import re

import pytest

from knapnumba.formats import read_instances


@pytest.fixture(scope="session")
def read_all(tmp_path_factory):
    """Read text or bytes as the file `sample`."""
    path = tmp_path_factory.mktemp("formats") / "sample"

    def read_all(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_instances(path, **options)

    return read_all


@pytest.fixture(scope="session")
def read(read_all):
    def read(content, **options):
        (instance,) = read_all(content, **options)
        return instance

    return read


@pytest.fixture(scope="session")
def numbers():
    """An instance's weights, profits and capacity, in its file's units."""

    def numbers(instance):
        return (
            [instance.weight_in_file_units(weight) for weight in instance.weights],
            [instance.profit_in_file_units(profit) for profit in instance.profits],
            instance.weight_in_file_units(instance.capacity),
        )

    return numbers


@pytest.fixture(scope="session")
def assert_result_or_clear_error(read_all):
    def check(content, options):
        try:
            outcome = read_all(content, **options)
        except ValueError as error:
            outcome = str(error)
        if isinstance(outcome, str):
            assert re.fullmatch(r".*sample(, line \d+: .+|: (not text|--capacity).+)", outcome)
        else:
            assert outcome

    return check
