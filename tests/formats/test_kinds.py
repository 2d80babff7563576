"""Blocks, aligned tables, closing sentences, subset sums, thieves and several knapsacks."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

SMALL = ([4, 3, 5], [9, 5, 8], 8)
THIEF = (Path(__file__).parents[1] / "data" / "inputs" / "thief.ttp").read_text()
TABLE = "name,weight,value\nrope,4,9\nlamp,3,5\npot,5,8\n"


def each_item(pattern):
    items = zip(*SMALL[:2], strict=False)
    return "".join(pattern.format(i=at, w=w, p=p) for at, (w, p) in enumerate(items, 1))


BLOCKS = each_item("bag {i}:\n  weight: {w}\n  value: {p}\n")
SPELLINGS = {
    "blocks with no indent": "Capacity: 8\n" + each_item("Item {i}\nWeight: {w}\nProfit: {p}\n"),
    "blocks with no heading": each_item("value: {p}\nweight: {w}\n\n") + "max weight: 8",
    "blocks with names": "W: 8\n" + each_item("name: x{i}\nweight: {w}\nvalue: {p} # each\n"),
    "blocks with one heading": "capacity: +8\n" + each_item("item:\n weight: +{w}\n value: {p}\n"),
    "blocks with decimal commas": "capacity: 8\n" + BLOCKS.replace("4", "4,0"),
    "blocks below a title": "A van with a capacity of 8\n" + BLOCKS,
    "labels with a heading": "item    weight  value\n"
    + each_item("item {i}  {w}  {p}\n")
    + "W = 8",
    "uneven labels": "Capacity: 8\nName  Weight (kg)  Value\nsleeping bag  4  9\nx  3  5\ny  5  8",
    "an index": "# capacity: 8\n   weight  value\n" + each_item("{i}       {w}      {p}\n"),
    "a rule": "capacity: 8\n      w  p\n----  -  -\n" + each_item("no {i}  {w}  {p}\n"),
    "brackets and spaces": "[ Weight ] ; [ Value ] ; [ Capacity ]\n" + each_item("{w};{p};8\n"),
    "brackets and a count": "[#],[Weight (kg)],[Value],[Capacity]\n" + each_item("{i},{w},{p},8\n"),
    "units in brackets": "Capacity: 8\nweight,value\n[tonnes],[euros]\n" + each_item("{w},{p}\n"),
    "a sentence with a comma": TABLE + "Here, the max weight is 8 kg.",
    "two sentences": TABLE + "Total,12,22\n\nIts capacity is 8. Pack it well.\nWhat is the best?",
    "a sentence in a row of lists": 'w,p,note\n"4 3 5","9 5 8",It is a test.\n# capacity: 8',
    "a sentence below spaces": TABLE.replace(",", " ") + "The bag has a capacity of 8.",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_it_is_read_as_written(read, numbers, name):
    assert numbers(read(SPELLINGS[name])) == SMALL


@settings(max_examples=25)
@given(
    items=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), min_size=2, max_size=5),
    shape=st.sampled_from(
        [
            ("", "bag {i}:\n weight: {w}\n value: {p}\n"),
            ("", "profit: {p}\nweight: {w}\n"),
            ("          value  weight\n", "item {i}  {p:7} {w:7}\n"),
        ]
    ),
)
def test_a_label_is_never_taken_for_a_number(read, numbers, items, shape):
    rows = "".join(shape[1].format(i=at, w=w, p=p) for at, (w, p) in enumerate(items))
    weights, profits = map(list, zip(*items, strict=True))
    assert numbers(read(f"capacity: 8\n{shape[0]}{rows}")) == (weights, profits, 8)


@pytest.mark.parametrize(
    "text",
    [
        THIEF,
        THIEF.replace("\t", " ") + "EOF\n",
        THIEF.replace("\n", "\r\n\r\n"),
        THIEF.replace("1\t0\t0\n", "1\t0.5e+02\t0\n" * 3000),
    ],
    ids=["tabs", "spaces", "blank lines", "a long route"],
)
def test_a_thiefs_items_are_read_without_his_route(read, numbers, text):
    instance = read(text)
    assert numbers(instance) == ([4, 3, 5, 6], [9, 5, 8, 13], 10)
    assert "route is ignored" in instance.notes[0]


def test_a_thiefs_columns_go_by_their_names(read):
    assert read(THIEF.replace("PROFIT, WEIGHT", "WEIGHT, PROFIT")).profits.tolist() == [4, 3, 5, 6]


@pytest.mark.parametrize(
    ("document", "options"),
    [
        ({"numbers": [4, 3, 5], "target": 8, "size": 3}, {}),
        ({"weights": [4, 3, 5], "capacity": 8}, {}),
        ({"set": [4, 3, 5], "target_sum": 8}, {}),
        ({"items": [4, 3, 5]}, {"capacity": 8}),
    ],
)
def test_one_list_in_json_is_a_subset_sum(read, numbers, document, options):
    instance = read(json.dumps(document), **options)
    assert numbers(instance) == ([4, 3, 5], [4, 3, 5], 8)
    assert "subset sum" in instance.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BLOCKS.replace("  value: 5\n", ""), "line 4: the profit of item 2 is missing"),
        ("W: 8\n" + BLOCKS.replace("4", "400 g"), "line 3: .* '400 g' is not a number"),
        ("W: 8\n" + BLOCKS + "bag 4: weight: 3, value: 5", "no instance found"),
        (BLOCKS.replace("value: 5", "value: five") + "W: 8", "line 6: the profit of item 2 'five'"),
        ("W: 8\n" + BLOCKS + "  profit: 2", "both 'value' and 'profit'"),
        ("c: 8\ngroups:\n" + each_item(" g{i}:\n  x:\n   w: {w}\n   p: {p}\n"), "multiple-choice"),
        ("name  weight  value\nitem 1  4  9\nitem 2  3", "line 3: expected 3 cells, found 2"),
        ("weight  value\n4  9  1\n3  5  1", "cannot tell the columns apart"),
        (TABLE + "The bag can hold 8 kg.", "line 5: .* no clear capacity: give --capacity"),
        (TABLE + "high capacity,4,", "line 5: the profit of item 4 is missing"),
        ('{"size": 3, "items": [4, 3, 5]}', "give the target as --capacity"),
        ('{"sum": 12, "target": 8, "items": [4, 3, 5]}', "no clear target"),
        ('{"capacity": 8, "weights": [4, 3], "profits": null}', "no list of profits"),
        ('{"capacity": 8, "weights": [4, 3], "gains": [9, 5]}', "no list of profits"),
        (THIEF.replace("4\t13\t6\t5\n", ""), "line 19: the file ends after 3 of 4 items"),
        (THIEF + "5\t1\t1\t2\n", "line 21: found '5 1 1 2' after the 4 items"),
        (THIEF.partition("ITEMS SECTION")[0], "line 15: the file ends before"),
        (THIEF.replace("CAPACITY", "ROOM"), "CAPACITY OF KNAPSACK"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_is_damaged_or_unclear_is_refused(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "w = [4, 3, 5]\nv = [9, 5, 8]\ncapacity = (8, 8)",
        "Capacities: 8 7\n" + TABLE,
        "Capacities,8,7\n" + TABLE,
        "Capacities: 8, 7\n" + TABLE,
        TABLE + "capacity = [8, 7]",
        'weights,profits,capacities\n"4 3 5","9 5 8","8 7"',
        '{"knapsacks": [8, 7], "w": [4, 3, 5], "p": [9, 5, 8]}',
        '{"knapsacks": [{"capacity": 8}, {"capacity": 8}], "w": [4, 3, 5], "p": [9, 5, 8]}',
    ],
)
def test_several_knapsacks_are_refused_unless_one_is_picked(read, numbers, text):
    with pytest.raises(ValueError, match=r"several knapsacks.*--capacity"):
        read(text)
    assert numbers(read(text, capacity=8)) == SMALL


def test_a_block_unlike_the_others_is_not_read_in_silence(read):
    assert read(f"capacity: 8\n{BLOCKS}").notes == ()
    (note,) = read(f"capacity: 8\n{BLOCKS}Solution:\n  weight: 7\n  value: 14").notes
    assert note == "every block is read as an item, down to 'solution'"


def test_blocks_under_several_capacities_are_not_joined(read):
    with pytest.raises(ValueError, match=r"line 11: .*several knapsacks"):
        read(f"capacity: 8\n{BLOCKS}" * 2)


@pytest.mark.parametrize(
    "text",
    [
        "items:\n  - weight: 400 {0}\n    value: 3\n  - weight: 2 kg\n    value: 5\ncapacity: 3 kg",
        "Capacity (kg): 3\nWeight ({0}),Value (USD)\n400,3\n2,5",
        '{{"capacity_kg": 3, "weights_{0}": [400, 2], "values": [3, 5]}}',
    ],
)
def test_mixed_units_get_a_note(read, text):
    assert "units are not converted: it has g and kg" in read(text.format("g")).notes
    assert not any("units" in note for note in read(text.format("KG")).notes)
