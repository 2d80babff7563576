"""Each kind of pasted or tabular input, in spellings other than its file's in `data/inputs`."""

import pytest

import knapnumba as kn

LISTS = "weights = [2, 3, 4]\nvalues = [3, 4, 5]\n"
SAME = {
    "a capacity named M": LISTS + "M = 9",
    "a keyword argument": LISTS + "print(best(values, weights, limit=9))",
    "an argument in C": "int wt[] = {2,3,4};\nint val[] = {3,4,5};\nknap(9, wt, val, 3);",
    "a comment": LISTS + "capacity = 9 // the most that fits",
    "keyed dictionaries": "w = {'a': 2, 'b': 3, 'c': 4}\nv = {'c': 5, 'a': 3, 'b': 4}\nC = 9",
    "numbered keys": "weights = {1: 2, 2: 3, 3: 4}\nprofits = {1: 3, 2: 4, 3: 5}\ncapacity = 9",
    "numbered names": "weights_2 = [2, 3, 4]\nvalues_2 = [3, 4, 5]\ncapacity_2 = 9",
    "cost and budget": "costs = [2, 3, 4]\nprofits = [3, 4, 5]\nbudget = 9",
    "MiniZinc": "weight = [| 2, 3, 4 |];\nprofit = [3, 4, 5];\ncapacity = [9];",
    "YAML": "items:\n- {weight: 2, value: 3}\n- {weight: 3, value: 4}\n"
    "- {weight: 4, value: 5}\ncapacity: 9",
    "Markdown": "Capacity: 9\n\nweight | value\n---|---\n| 2 | 3 |\n3 | 4 |\n| 4 | 5",
    "lists in cells": 'weights,profits,capacity\n"2 3 4","3 4 5",9',
}


def read(tmp_path, text):
    (tmp_path / "input.txt").write_text(text + "\n")
    return kn.read_instances(tmp_path / "input.txt")


@pytest.mark.parametrize("name", SAME)
def test_it_is_read_as_written(name, tmp_path):
    (one,) = read(tmp_path, SAME[name])
    assert (one.weights.tolist(), one.profits.tolist(), one.capacity) == ([2, 3, 4], [3, 4, 5], 9)


@pytest.mark.parametrize(
    "rest", ["capacity = 18 // 2", "capacity = 18 / k", "W = 3 * 3", "a = 9\nb = 7", "C = 2 ** 3"]
)
def test_a_capacity_that_is_computed_or_in_doubt_is_asked_for(rest, tmp_path):
    with pytest.raises(ValueError, match="--capacity"):
        read(tmp_path, LISTS + rest)


@pytest.mark.parametrize("name", ["qty", "copies", "class", "conflicts_with"])
def test_a_column_that_is_dropped_is_named(name, tmp_path):
    (one,) = read(tmp_path, f"weight,value,{name}\n2,3,1\n3,4,2\n")
    assert any(name in note for note in one.notes)


def test_too_many_rows_above_a_header_are_refused_for_that_reason(tmp_path):
    with pytest.raises(ValueError, match="first 100 rows"):
        read(tmp_path, "a title\n" * 120 + "weight,value\n2,3\n3,4")
