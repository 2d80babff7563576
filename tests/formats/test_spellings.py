"""Each kind of pasted or tabular input, in spellings other than its file's in `data/inputs`."""

import pytest

FIRST, SECOND = ([2, 3, 4], [3, 4, 5], 9), ([1, 2], [5, 6], 2)
LISTS = "weights = [2, 3, 4]\nvalues = [3, 4, 5]\n"
MORE_LISTS = "weights = [1, 2]\nvalues = [5, 6]\n"
YAML_ITEMS = "".join(f"- weight: {weight}\n  value: {weight + 1}\n" for weight in (2, 3, 4))
ONE_INSTANCE = {
    "a capacity named M": LISTS + "n = 3\nM = 9",
    "a keyword argument": LISTS + "print(best(values, weights, limit=9))",
    "an argument in C": "int wt[] = {2,3,4};\nint val[] = {3,4,5};\nknap(9, wt, val, 3);",
    "an argument of a method": LISTS + "Knapsack(weights, values).solve(9)",
    "a name that is passed": LISTS + "M = 9\nk = 2\nmemo = {}\nbest(M, weights, values, memo)",
    "a name that a loop changes": LISTS + "m = 9\nbest(m, weights, values)\nif x:\n  m = m - x",
    "a capacity that a loop uses up": LISTS + "W = 9\nfor x in weights:\n  W -= x",
    "a loop that lost its indentation": LISTS + "W = 9\nfor i in order:\nW -= weights[i]",
    "a capacity that another function changes": LISTS + "if a:\n  W = 9\ndef f(W):\n  W -= 1",
    "a key named M": '{"n": 3, "m": 1, "M": 9, "w": [2, 3, 4], "p": [3, 4, 5]}',
    "a key named M beside items": '{"M": 9, "goods": [{"w": 2, "p": 3}, {"w": 3, "p": 4}, '
    '{"w": 4, "p": 5}], "run": {"k": 2, "m": 3}}',
    "another number that changes": LISTS + "capacity = 9\nc = 5\nc += 1",
    "a key named w in code": "const p = {w: 9, weights: [2, 3, 4], values: [3, 4, 5]};",
    "a letter beside a named capacity": '{"bag": {"capacity": 9}, '
    '"data": {"k": 2, "w": [2, 3, 4], "p": [3, 4, 5]}}',
    "a letter below a remark": '# capacity: 9\n{"k": 2, "w": [2, 3, 4], "p": [3, 4, 5]}',
    "a sentence": LISTS + "The knapsack holds 9 kg.",
    "a comment": LISTS + "capacity = 9 // the most that fits",
    "a comment of one word": LISTS + "W = 9 // capacity",
    "keyed dictionaries": "w = {'a': 2, 'b': 3, 'c': 4}\nv = {'c': 5, 'a': 3, 'b': 4}\nC = 9",
    "numbered keys": "weights = {1: 2, 2: 3, 3: 4}\nprofits = {1: 3, 2: 4, 3: 5}\ncapacity = 9",
    "numbered names": "weights_2 = [2, 3, 4]\nvalues_2 = [3, 4, 5]\ncapacity_2 = 9",
    "a largest cost": '{"max_cost": 9, "cost": [2, 3, 4], "value": [3, 4, 5]}',
    "a budget above a table": "Budget,9\ncost,value\n2,3\n3,4\n4,5",
    "a budget below a table": "cost,value\n2,3\n3,4\n4,5\nTotal budget: 9",
    "a budget beside weights": "Budget: 50\nCapacity: 9\nweight,value\n2,3\n3,4\n4,5",
    "MiniZinc": "weight = [| 2, 3, 4 |];\nprofit = [3, 4, 5];\ncapacity = [9];",
    "YAML in braces": "items:\n- {weight: 2, value: 3}\n- {weight: 3, value: 4}\n"
    "- {weight: 4, value: 5}\ncapacity: 9",
    "YAML with quotes": 'capacity: "9"\nitems:\n' + YAML_ITEMS.replace("3", '"3"'),
    "YAML with lone dashes": "capacity: 9\nitems:\n" + YAML_ITEMS.replace("- ", "-\n  "),
    "YAML that is only a list": "---\n# capacity: 9\n" + YAML_ITEMS,
    "Markdown": "Capacity: 9\n\nweight | value\n---|---\n| 2 | 3 |\n3 | 4 |\n| 4 | 5",
    "a drawn table": "Capacity: 9\n+--+--+\n| w | p |\n+--+--+\n|2|3|\n|3|4|\n|4|5|\n+--+--+",
    "lists in cells": 'weights,profits,capacity\n"2 3 4","3 4 5",9',
    "lists after a bracket": "name,weights,profits,capacity\nset (a),[2,3,4],[3,4,5],9",
    "lists in cells with no quotes": "weights,profits,capacity\n[2,3,4],[3,4,5],9",
}
TWO_INSTANCES = {
    "named capacities": f"{LISTS}capacity = 9\n{MORE_LISTS}capacity = 2",
    "capacities named M": f"{LISTS}M = 9\n{MORE_LISTS}M = 2",
    "arguments": f"{LISTS}f(weights, values, 9)\n{MORE_LISTS}f(weights, values, 2)",
    "numbered names": "w2 = [1, 2]\nv2 = [5, 6]\nW2 = 2\nw1 = [2, 3, 4]\nv1 = [3, 4, 5]\nW1 = 9",
    "plain files, joined": "3 9\n3 2\n4 3\n5 4\n\n2 2\n5 1\n6 2",
    "JSON Lines": '{"c": 9, "w": [2, 3, 4], "p": [3, 4, 5]}\n{"c": 2, "w": [1, 2], "p": [5, 6]}',
}


@pytest.mark.parametrize("name", ONE_INSTANCE)
def test_it_is_read_as_written(read, numbers, name):
    assert numbers(read(ONE_INSTANCE[name])) == FIRST


@pytest.mark.parametrize("name", TWO_INSTANCES)
def test_each_data_set_is_an_instance(read_all, numbers, name):
    assert list(map(numbers, read_all(TWO_INSTANCES[name]))) == [FIRST, SECOND]


def test_tuples_keyed_by_item_are_read_with_columns(read, numbers):
    text = "items = {'a': (2, 3), 'b': (3, 4), 'c': (4, 5)}\ncapacity = 9"
    assert numbers(read(text, columns="weight,profit")) == FIRST


def test_columns_overrule_a_cost(read, numbers):
    assert numbers(read("cost,value\n3,2\n4,3\n5,4", columns="profit,weight", capacity=9)) == FIRST


@pytest.mark.parametrize(
    "rest",
    [
        "capacity = 18 // PARTS",
        "capacity = 18 \\\n  // 2",
        "capacity = 18 // size",
        "capacity = 18 // p",
        "capacity = 18\ncapacity //= 2",
        "capacity = 18\n\nprint(capacity)\ncapacity = capacity - 9",
        "def main():\n  M = 3\n  M *= 3\n  best(M, weights, values)",
        "capacity = 18 / k",
        "capacity = 18 div 2;",
        "C = 2 ** 3",
        "M = 3 * 3",
        "M = sum(weights) // 2\nbest(M, weights, values)",
        "best(weights, values, 3 * 3)",
        "a = 9\nb = 7",
        "capacity = 5\ncapacity = 7",
        "best(weights, values, 5)\nbest(weights, values, 7)",
    ],
)
def test_a_capacity_that_is_computed_or_in_doubt_is_asked_for(read, numbers, rest):
    with pytest.raises(ValueError, match="give --capacity"):
        read(LISTS + rest)
    assert numbers(read(LISTS + rest, capacity=9)) == FIRST


@pytest.mark.parametrize(
    "text", [LISTS + "k = 0", LISTS + "w = 0\nb = 0", '{"k": 0, "w": [2, 3, 4], "p": [3, 4, 5]}']
)
def test_a_counter_is_not_the_capacity(read, text):
    instance = read(text)
    assert instance.capacity == 4
    assert "half the total weight" in instance.notes[-1]


def test_several_letters_that_could_be_the_capacity_are_asked_about(read, numbers):
    text = '{"K": 2, "M": 9, "w": [2, 3, 4], "p": [3, 4, 5]}'
    with pytest.raises(ValueError, match="any of 'K', 'M' could be the capacity: give --capacity"):
        read(text)
    assert numbers(read(text, capacity=9)) == FIRST


@pytest.mark.parametrize("columns", [None, "weight,profit"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("print(knapsack(9, [2,3,4], [3,4,5]))", "no instance found"),
        ("weights = [2,3,4] * 2\nvalues = [3,4,5] * 2\ncapacity = 9", "not written out"),
    ],
)
def test_code_with_no_named_lists_is_never_a_table(read, text, cause, columns):
    with pytest.raises(ValueError, match=cause):
        read(text, columns=columns)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("9 3 12\na 2 3\nb 3 4\nc 4 5", "skip,weight,profit"),
        ("3,9,12\n1,2,3\n2,3,4\n3,4,5", "id,weight,profit"),
        ("9.0 8 25\n2 3 a\n3 4 b\n4 5 c", "weight,profit,skip"),
    ],
)
def test_a_first_row_of_sizes_is_never_an_item(read, numbers, text, columns):
    with pytest.raises(ValueError, match=r"line 1: .*--capacity"):
        read(text, columns=columns)
    assert numbers(read(text, columns=columns, capacity=9)) == FIRST


def test_a_first_row_with_both_the_count_and_the_capacity_is_no_item(read, numbers):
    text = "3 9 12\n2 3 1\n3 4 1\n4 5 1"
    assert numbers(read(text, columns="weight,profit,skip", capacity=9)) == FIRST
    assert len(read(text, columns="weight,profit,skip", capacity=8).weights) == 4


@pytest.mark.parametrize(
    ("name", "is_quantity"),
    [("qty", True), ("pieces", True), ("class", False), ("g", False), ("conflicts_with", False)],
)
def test_a_column_that_is_dropped_is_named(read, name, is_quantity):
    notes = " ".join(read(f"weight,value,{name}\n2,3,a\n3,4,b\n").notes)
    assert f"'{name}'" in notes
    assert ("at most once" in notes) == is_quantity


@pytest.mark.parametrize("rest", ["copies = [2] * 3", "unbounded = True", "conflicts = load()"])
def test_a_computed_rule_that_is_dropped_is_named(read, rest):
    assert f"ignored keys: '{rest.split()[0]}'" in read(f"{LISTS}capacity = 9\n{rest}").notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a title\n" * 120 + "weight,value\n2,3\n3,4", "first 100 rows"),
        ("2 3\n3 4 5\n9 2\n2 3 4\n1 1 1\n9", "several constraints"),
        ("profit = [3, 4];\nweight = [| 2, 3 | 1, 1 |];", "several constraints"),
        ('{"c": 9, "groups": [[{"w": 2, "p": 3}], [{"w": 3, "p": 4}]]}', "multiple-choice"),
        ("3 9\n3 2\n4 3\n5 4\n2 2\n5 1", "after the 3 items"),
    ],
)
def test_a_refusal_gives_its_reason(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)
