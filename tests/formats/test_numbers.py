import json
import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knapnumba.formats import decoding, grid, json_tree, source, tokens


def test_decimals_are_scaled_by_the_least_power_of_ten(read):
    instance = read("2 1.5\n0.1 0.25\n2e1 1.500\n")
    assert (instance.weights.tolist(), instance.capacity) == ([25, 150], 150)
    assert instance.profits.tolist() == [1, 200]
    assert instance.profit_in_file_units(201) == Decimal("20.1")
    assert instance.weight_in_file_units(175) == Decimal("1.75")


def test_the_largest_numbers_are_exact(read, numbers):
    text = '{"capacity": 3999999999999999999, "weights": [1e12], "profits": [99999.9999999]}'
    assert numbers(read(text)) == ([10**12], [Decimal("99999.9999999")], 4 * 10**18 - 1)


@pytest.mark.parametrize("weights", [[10**15 - item for item in range(40)], [4 * 10**18 - 1, 1]])
def test_only_the_totals_are_limited(read, numbers, weights):
    instance = read("weight,profit\n" + "".join(f"{w},{w}\n" for w in weights), capacity=10**16)
    assert (numbers(instance), instance.notes) == ((weights, weights, 10**16), ())


@pytest.mark.parametrize(
    ("other", "capacity", "weight", "note"),
    [
        ("0.7", 1, "0.3", "rounded to steps of 0.1"),
        ("70", 1, "0.3", "rounded to steps of 0.1"),
        ("0.7", 1000, "0.3", "rounded"),
        ("5.551115123125783e-17", 1, "0.3", "rounded"),
    ],
)
def test_floats_are_rounded_with_a_note(read, numbers, other, capacity, weight, note):
    instance = read(f"weight,profit\n{0.1 + 0.2},1\n{other},1\n", capacity=capacity)
    assert numbers(instance)[0][0] == Decimal(weight)
    assert note in instance.notes[0]


@pytest.mark.parametrize("style", ["", ".17g", ".18e"])
@pytest.mark.parametrize(
    ("weights", "capacity"),
    [([0.1 + 0.2], 0.3), ([0.1 + 0.2, 0.3], 0.6), ([0.1, 0.7], 0.1 + 0.7), ([100 * 1.1], 110.0)],
)
def test_float_noise_does_not_decide_what_fits(read, weights, capacity, style):
    text = "weight,profit,capacity\n" + "".join(
        f"{weight:{style}},1,{capacity:{style}}\n" for weight in weights
    )
    for instance in (read(text), read(text, capacity=capacity)):
        assert instance.weights.sum() == instance.capacity
        assert "rounded" in " ".join(instance.notes)


@pytest.mark.parametrize(
    "weight", ["0.300000000000000001", "0.3333333333333333", "100000000000.001"]
)
def test_a_long_number_that_is_not_noise_is_exact(read, numbers, weight):
    instance = read(f"weight,profit\n{weight},1\n", capacity=1)
    assert (numbers(instance)[0], instance.notes) == ([Decimal(weight)], ())


@given(st.lists(st.floats(0, 1e6), max_size=20))
def test_any_floats_are_read_closely(read, numbers, floats):
    floats = [1 / 3, *(value for value in floats if value > 1e-50)]
    found, _, _ = numbers(read(json.dumps({"weights": floats, "profits": floats})))
    assert list(map(float, found)) == pytest.approx(floats, rel=0, abs=1e-9)


@pytest.mark.parametrize("options", [{}, {"capacity": "6.99999999999999999999"}, {"capacity": 6.9}])
def test_a_finer_capacity_admits_the_same_selections(read, options):
    instance = read("2 6.999\n1 3\n1 4\n", **options)
    assert (instance.weights.tolist(), instance.capacity) == ([3, 4], 6)
    assert "more decimals than the weights" in instance.notes[-1]


def test_a_given_capacity_is_in_the_files_units(read):
    assert read("weight,profit\n0.25,1\n", capacity=3).capacity == 300


@pytest.mark.parametrize(
    ("rows", "weight", "note"),
    [
        ("1,234;0,5", "1.234", ""),
        ("1.234;0,5", "1234", "thousands mark"),
        ("1,234;0.5", "1234", "thousands mark"),
        ("1,234;5", "1.234", "decimal mark"),
        ("1\u00a0234,5;5", "1234.5", ""),
        ("1.234.567;5", "1234567", "thousands mark"),
        ('"1,234",5', "1234", "thousands mark"),
        ('"1,5",5', "1.5", ""),
        ("1.234,5", "1.234", ""),
    ],
)
def test_one_decimal_mark_holds_for_an_instance(read, numbers, rows, weight, note):
    instance = read(f"weight{';' if ';' in rows else ','}profit\n{rows}\n", capacity=1)
    assert numbers(instance)[0] == [Decimal(weight)]
    assert note in instance.notes[0] if note else not instance.notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("weight;profit\n1.234;5", "is unclear"),
        ("weight\tprofit\n1,234\t5", "is unclear"),
        ("weight;profit\n1,5;2.5", "does not use ',' for decimals"),
        ("1 5\n1 1_000", "is not a number"),
        ("1 5\n1 4000000000000000001", "sample, line 2: the weight '4000000000000000001' takes"),
        ("2 5\n4e18 1\n1 1", "line 3: the profit '1' takes the total above the limit"),
        ("20 5\n" + "1 999999999999999999\n" * 20, "line 6: the weight"),
        ("1 5\n1 1e-19", "has more than 18 decimals"),
        ("2 5\n1 1e15\n1 0.0001", "scaled for the 4 decimals of '0.0001' on line 3"),
        ("2 5\n1 5e18\n1 0.30000000000000004", "takes the total above the limit"),
        ("1 5\n1 1e999999999", "too large"),
        ("1 5\n1 1e-999999999", "too small"),
        ("1 1e30\n1 1", "above the limit"),
        ("4000001 5\n1 1", "above the limit of 4,000,000"),
        pytest.param("1 5\n1 " + "9" * 5000, "longer than 100", id="long"),
        pytest.param(f'{{"w": [{"9" * 5000}], "p": [1]}}', "longer than 100", id="long in JSON"),
        pytest.param("[\n" * 100_000, "line 65: nested deeper", id="deep"),
        pytest.param("1," * 20_000, "10,000 columns", id="wide"),
    ],
)
def test_numbers_that_cannot_be_kept_exactly_are_refused(read, text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read(text)


def test_brackets_in_a_string_are_not_nesting(read):
    assert read(f'{{"name": "\\"{"[" * 99}", "w": [7], "p": [1]}}').weights.tolist() == [7]


@pytest.mark.parametrize(
    ("module", "limit", "text"),
    [
        (decoding, "MAX_BYTES", "1 5\n1 1\n"),
        (grid, "MAX_ROWS", "2 5\n1 1\n1 1\n"),
        (json_tree, "MAX_JSON_VALUES", '{"w": [1], "p": [1]}'),
        (tokens, "MAX_ITEMS", "w = [1, 1, 1]\np = [1, 1, 1]"),
        (tokens, "MAX_ITEMS", "items = [" + "(1, 1), " * 70 + "]"),
        (source, "MAX_ITEMS", '{"w": [1, 1, 1], "p": [1, 1, 1]}'),
    ],
)
def test_size_limits_are_enforced(read, monkeypatch, module, limit, text):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(ValueError, match=r"sample.*limit"):
        read(text)


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        ("4000001 8\n", "9 4\n", {}),
        ("4000001\n", "1 9 4\n", {}),
        ("big\nn 4000001\nc 8\n", "1,9,4,0\n", {}),
        ("8 4000001 ", "9 4 ", {"layout": "c n {p w}"}),
    ],
)
def test_a_count_above_the_limit_is_refused_before_the_rest_is_split(
    read, monkeypatch, head, row, options
):
    lengths = []
    monkeypatch.setattr(
        source, "split_text", lambda text: lengths.append(len(text)) or grid.split_text(text)
    )
    with pytest.raises(ValueError, match="'4000001' is above the limit of 4,000,000"):
        read(head + row * 50_000, **options)
    assert max(lengths) < 50_000


@pytest.mark.parametrize("head", ["4000001 6000\n", "4000001\n6000\n"])
def test_a_large_capacity_that_comes_first_is_no_count(read, head):
    instance = read(head + "9 4\n" * 6000)
    assert (len(instance.weights), instance.capacity) == (6000, 4_000_001)


@pytest.mark.parametrize(
    ("opening", "member"),
    [('{"weights": [', "1"), ('{"items": [', '{"w": 1, "p": {"a": 1}}'), ("[", "[1, 1]")],
)
def test_too_long_a_json_list_is_refused_before_it_is_parsed(read, monkeypatch, opening, member):
    monkeypatch.setattr(json_tree, "MAX_ITEMS", 3)
    for count, cause in ((3, "not valid JSON"), (4, "more than the limit")):
        with pytest.raises(ValueError, match=cause):
            read(opening + ",\n ".join([member] * count) + "] damaged")
