"""The kinds of file that people bring, as in tests/data/inputs and in other spellings."""

import csv
import itertools
import json
import re
import shlex
from pathlib import Path

import pytest

from knapnumba.engine.optimum import optimum as find_optimum
from knapnumba.formats import read_instances

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
EXPECTED = list(csv.reader((INPUTS / "expected.csv").read_text().splitlines()))[1:]
SMALL = ([4, 3, 5], [9, 5, 8], 8)
ITEMS = [{"weight": 4, "value": 9}, {"weight": 3, "value": 5}, {"weight": 5, "value": 8}]
LISTS = {"weights": [4, 3, 5], "values": [9, 5, 8]}
TABLE = "weight,value\n4,9\n3,5\n5,8\n"


def optimum(instance):
    if len(instance.weights) > 20:
        return find_optimum(instance.weights, instance.profits, instance.capacity).profit
    choices = itertools.product((0, 1), repeat=len(instance.weights))
    fitting = [choice for choice in choices if instance.weights @ choice <= instance.capacity]
    return int(max(instance.profits @ choice for choice in fitting))


@pytest.mark.parametrize(("file", "options", "expected"), EXPECTED)
def test_each_sample_gives_its_optima_or_names_the_cause(file, options, expected):
    words = shlex.split(options)
    flags = [word.removeprefix("--") for word in words[::2]]
    given = dict(zip(flags, words[1::2], strict=True))
    try:
        instances = read_instances(INPUTS / file, **given)
        said = " ".join(instances[0].notes)
    except ValueError as error:
        instances, said = [], str(error)
    if expected.startswith("says: "):
        assert expected.removeprefix("says: ") in said
    else:
        assert " ".join(str(optimum(one)) for one in instances) == expected


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Problem ID;Weight;Value;Capacity\n1;4;9;8\n2;5;8;6\n1;3;5;8\n2;2;7;6", {}),
        ("problem_instance,w,p,c\n1,4,9,8\n1,3,5,8\n2,5,8,6\n2,2,7,6", {}),
        ("case,item,w,p,cap\n1,a,4,9,8\n,b,3,5,\n2,a,5,8,6\n,b,2,7,", {}),
        ("1,4,9,8\n1,3,5,8\n2,5,8,6\n2,2,7,6", {"columns": "instance,weight,profit,capacity"}),
        ("instance,x,y,capacity\n1,4,9,8\n1,3,5,8\n2,5,8,6\n2,2,7,6", {"columns": "-,w,p,c"}),
        (
            json.dumps(
                [
                    {"instance": case, "weight": weight, "profit": profit, "capacity": room}
                    for case, weight, profit, room in ["1498", "1358", "2586", "2276"]
                ]
            ),
            {},
        ),
    ],
)
def test_an_instance_column_splits_the_rows(read_all, numbers, text, options):
    found = {one.name: numbers(one) for one in read_all(text, **options)}
    assert found == {"1": ([4, 3], [9, 5], 8), "2": ([5, 2], [8, 7], 6)}


def test_an_instance_column_in_which_nothing_repeats_names_the_items(read, numbers):
    instance = read("problem,weight,value\nA,4,9\nB,3,5\nC,5,8", capacity=8)
    assert numbers(instance) == SMALL
    assert "item's name" in instance.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "# Knapsack capacity = 8 kg\n" + TABLE,
        "// n=3, W=8, time limit: 60\n" + TABLE,
        "% 3 items, and the max weight is 8.\n" + TABLE,
        "A bag with capacity 8\n" + TABLE,
        "/* capacity: 8 */\n" + TABLE,
        "#capacity,8\n" + TABLE,
        "# Capacity of the knapsack: 8\n" + TABLE,
        "# capacity 8, 3 items, max item weight: 5\n" + TABLE,
        "# W 8\n" + TABLE,
        TABLE + "# Capacity (kg): 8",
        "# capacity: 99\nCapacity: 8\n" + TABLE,
        "// capacity: 8\n" + json.dumps(LISTS),
        json.dumps({"items": ITEMS, "setup": {"limit": 60, "bag": {"max_weight": 8}}}),
        json.dumps({"knapsacks": [{"capacity": 8}], "data": LISTS}),
        json.dumps({"knapsack": {"size": 8}, **LISTS}),
        json.dumps({"capacity": 8, "old": {"capacity": 99}, **LISTS}),
        json.dumps({"capacities": [8], "weights": [[4, 3, 5]], "values": [9, 5, 8]}),
        json.dumps({"capacity": {"value": 8, "unit": "kg"}, **LISTS}),
        json.dumps({"W": 8, **LISTS}),
    ],
)
def test_a_capacity_is_found_wherever_it_is_stated(read, numbers, text):
    assert numbers(read(text)) == SMALL


@pytest.mark.parametrize(
    "remark", ["capacity: 50% of all", "capacity 2 * 4", "(c) 2024", "time limit: 60", "cap,1,2"]
)
def test_a_remark_that_states_no_capacity_gives_none(read, remark):
    assert "no capacity given" in read(f"# {remark}\n{TABLE}").notes[-1]


@pytest.mark.parametrize(
    "remark", ["8 kg capacity, 3 items", "n, capacity: 3, 8", "capacity:\n# 8"]
)
def test_an_unclear_capacity_is_noted_and_not_guessed(read, remark):
    unclear, fallback = read(f"# {remark}\n{TABLE}").notes
    assert "line 1 mentions a capacity" in unclear
    assert "no capacity given" in fallback


def test_a_remarked_capacity_comes_before_a_number_with_no_known_name(read, numbers):
    assert numbers(read("# capacity: 8\nw = [4, 3, 5]\nv = [9, 5, 8]\nk = 2")) == SMALL


def test_a_limit_on_something_else_is_no_capacity(read):
    assert "no capacity given" in read(json.dumps({"time": {"limit": 60}, **LISTS})).notes[-1]


def test_an_empty_named_case_keeps_its_capacity(read_all, numbers):
    cases = {"a": {"capacity": 3, "data": []}, "b": {"data": [[4, 9]]}}
    found = read_all(json.dumps(cases), columns="weight,profit")
    assert list(map(numbers, found)) == [([], [], 3), ([4], [9], 2)]


@pytest.mark.parametrize("empty", [{"items": {}}, {"items": None}, {"data": []}, {"weights": []}])
def test_an_empty_case_does_not_sink_the_others(read_all, numbers, empty):
    cases = [{"cap": 5, **empty}, {"cap": 8, "data": [[4, 9], [3, 5], [5, 8]]}]
    found = read_all(json.dumps(cases), columns="weight,profit")
    assert list(map(numbers, found)) == [([], [], 5), SMALL]


def test_pairs_beside_named_items_are_not_items(read, numbers):
    assert numbers(read(json.dumps({"capacity": 8, "clashes": [[0, 1]], "items": ITEMS}))) == SMALL


@pytest.fixture
def parts(tmp_path):
    def write(name="p01_{}.txt", **texts):
        for letter, text in texts.items():
            (tmp_path / name.format(letter)).write_text(text)
        return [tmp_path / name.format(letter) for letter in texts]

    return write


def test_any_part_of_a_set_gives_the_whole(parts, numbers):
    for path in parts("P01_{}.TXT", C="  8\n", W="# kg\n4\n3\n5\n\n", P="9 5 8"):
        assert numbers(*read_instances(path)) == SMALL


def test_commas_separate_a_part_that_is_one_row(parts, numbers):
    assert numbers(*read_instances(parts(w="4,3", p="9,5", c="8")[0])) == ([4, 3], [9, 5], 8)


def test_a_whole_instance_with_a_parts_name_is_read_alone(parts, numbers):
    assert numbers(*read_instances(*parts(w="3 8\n9 4\n5 3\n8 5"))) == SMALL


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"w": "4\n3", "c": "8"}, "p01_p.txt is missing"),
        ({"w": "4\n3", "p": "9\n-5", "c": "8"}, "p01_p.txt, line 2: the profit of item 2"),
        ({"w": "4\n3", "p": "9", "c": "8"}, "2 weights but 1 profits"),
        ({"w": "4", "p": "9", "c": "8\n8"}, "p01_c.txt, line 2: .* several knapsacks"),
    ],
)
def test_a_fault_in_a_set_names_its_part(parts, texts, cause):
    with pytest.raises(ValueError, match=cause):
        read_instances(parts(**texts)[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\\ a model\nMAXIMIZE\n 9 a + 5 b\nST\n 4 a + 3 b <= 8\nEND", "LP format"),
        ("/* lp_solve */\nmax: 9a + 5b;\n4a + 3b <= 8;\nbin a, b;", "LP format"),
        ("NAME k\nROWS\n N obj\n L c\nCOLUMNS\n a obj 9 c 4\nRHS\n r c 8\nENDATA", "MPS format"),
        ("param weight := 1 4 2 3;\nparam value := 1 9 2 5;\nparam c := 8;", "AMPL format"),
        ("set I := a b;\nparam: weight value :=\na 4 9\nb 3 5;", "AMPL format"),
        ("# capacity: 8\n# capacity: 9\n" + TABLE, "differs from the one on line 1"),
        (json.dumps({"a": {"capacity": 8}, "b": {"capacity": 9}, **LISTS}), "differs from"),
        (
            json.dumps({"capacities": [8, 8], **LISTS}),
            "'8, 8' is a list: there are several knapsacks",
        ),
        (json.dumps({"bag": {"capacity": "n/a"}, **LISTS}), "capacity 'n/a' is not a number"),
        ('{"a": [[4, 9]], "b": [[3, 5]]}', "both 'a' and 'b' could be the items"),
    ],
)
@pytest.mark.parametrize("columns", [None, "weight,profit"])
def test_a_refusal_names_its_cause(read_all, text, cause, columns):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_all(text, columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        "3 8\n4 3 5\n9 5 8",
        "901 3 8 4 9 3 5 5 8\n902 2 8 5 8 2 7",
        "a = [4, 3, 5, 6]\nb = [9, 5, 8, 7]",
        '[{"name": "a", "weight": 4}]',
        '{"data": [[4, 9], [3]]}',
    ],
)
def test_columns_are_not_advised_where_they_cannot_help(read, text):
    with pytest.raises(ValueError, match=r"sample, line \d") as refusal:
        read(text)
    assert "--columns" not in str(refusal.value)
