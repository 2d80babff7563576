import io
import json
import re
import sys

import pytest

from knapnumba.formats import read_instances

SMALL = ([4, 3, 5], [9, 5, 8], 8)
LAYOUTS = {
    "plain": "3 8\n9 4\n5 3\n8 5\n",
    "solved": "3 8\n9 4\n5 3\n8 5\n1 1 0\n",
    "kplib": "\n3\n8\n\n9 4\n5 3\n8 5\n",
    "jooken": "3\n0 9 4\n1 5 3\n2 8 5\n8\n",
    "generator": "3\n    1     9     4\n    2     5     3\n    3     8     5\n8\n",
    "pisinger": "a_1\nn 3\nc 8\nz 14\ntime 0.00\n1,9,4,1\n2,5,3,1\n3,8,5,0\n-----\n\n",
    "csv": "name,weight,profit,capacity\ncafé,4,9,8\nb,3,5,\nc,5,8,\n",
    "json": '{"capacity": 8,\n"weights": [4, 3, 5],\n"profits": [9, 5, 8]}\n',
}
SAVED = {
    "clean": lambda text: text,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: f"# Größe\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "dos": lambda text: text + "\x1a",
    "no last line end": str.rstrip,
    "blank rows": lambda text: text.replace("\n", " \n\n \n"),
    "comments": lambda text: "// 1 2\n" + text.replace("\n", "\n# it's \"odd, really\n"),
    "fenced": lambda text: f"```\n{text}```\n",
    "points": lambda text: re.sub(r"(?<![\w.])(\d+)(?![\d.])", r"\1.0", text),
}
RETYPED = {
    "tabs": lambda text: re.sub("[ ,]+", "\t", text),
    "semicolons": lambda text: re.sub("[ ,]+", ";", text),
    "decimal commas": lambda text: re.sub(r"\b([459])\b", r"\1,0", re.sub("[ ,]+", ";", text)),
    "padded": lambda text: re.sub("[ ,]+", ",", text).replace("\n", ",,\n"),
    "title": lambda text: "Weight and profit of 3 items for 2024\n\n" + text,
    "capitals": str.upper,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("saved", SAVED)
def test_how_a_file_is_saved_makes_no_difference(read, numbers, layout, saved):
    assert numbers(read(SAVED[saved](LAYOUTS[layout]))) == SMALL


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "json"])
@pytest.mark.parametrize("retyped", RETYPED)
def test_how_a_file_is_typed_makes_no_difference(read, numbers, layout, retyped):
    assert numbers(read(RETYPED[retyped](LAYOUTS[layout]))) == SMALL


PAIR = {"columns": "profit,weight"}
BOTH = {"columns": "profit,weight", "capacity": 8}


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (LAYOUTS["plain"], {}, "profit, then weight; --columns weight,profit"),
        (LAYOUTS["solved"], {}, "ignored the solution on line 5"),
        ("8 3\n9 4\n5 3\n8 5", {}, "the capacity is read first"),
        ("8\n3\n9 4\n5 3\n8 5\n1 1 0", {}, "the capacity is read first"),
        ("8 3\n4 9\n3 5\n5 8", {"columns": "weight,profit"}, "the capacity is read first"),
        ("8 3\n9 4\n5 3\n8 5", BOTH, "the capacity is read first"),
        ("capacity,n\n8,3\n9,4\n5,3\n8,5", {}, "the capacity is read first"),
        ("8,3\n9,4\n5,3\n8,5", {}, "--layout 'c n / {w p /}' swaps"),
        ("3 8 # n c\n4 9\n3 5\n5 8", {"columns": ["Weight", "value"]}, None),
        ("3 99\n9 4\n5 3\n8 5", BOTH, "--capacity 8 replaces"),
        ("n,c\n3,8\n9,4\n5,3\n8,5", {}, "line 2 is read as the item count"),
        ("3\n1 4 9\n2 3 5\n3 5 8\n8", {"columns": "id,weight,profit"}, None),
        ("3\n1 9 4\n7 5 3\n3 8 5\n8", {}, "out of step on line 3"),
        ("# é\n3 8\n9 4\n5 3\n8 5".encode("cp1252"), {}, "Windows-1252"),
        ("9, 4\n5, 3\n8, 5", BOTH, "line 1 is read as the first item"),
        ("9\t4\n5\t3\n8\t5", BOTH, "line 1 is read as the first item"),
        ("big tent,9,4\nb,5,3\nc,8,5", BOTH, "no header"),
        ("1,9,4,8\n2,5,3,8\n3,8,5,8", {"columns": "id,profit,weight,capacity"}, "column 1"),
        ("Wert\tGewicht\tCapacity\n9\t4\t8\n5\t3\n8\t5", PAIR, "'Wert' is read as the profit"),
        ("weight,value,capacity\n4,9,8\n3,5\n5,8", PAIR, "--columns is not used"),
        ("weight,value,capacity\n4,9,8\n3,5\n5,8", {}, None),
        ("w p c\n4 9 8\n3 5 8\n5 8 8", {}, "'c' is read as the capacity"),
        ("#,Item Weight (kg),itemValue\n1,4,9\n2,3,5\n3,5,8\nCapacity,8,", {}, "columns: '#'"),
        ("Capacity: 8\nValue/Weight,Value,Weight\n2,9,4\n1,5,3\n1,8,5", {}, "'Value/Weight'"),
        ("weight,price,value\n4,1,9\n3,1,5\n5,1,8", {"capacity": 8}, "columns: 'price'"),
        ("weight,value\nkg,$\n4,9\n3,5\n5,8", {"capacity": 8}, "skipped line 2"),
        ("x,weight,value\na,4,9\nb,3,5\nc,5,8\nTotal,12,22", {"capacity": 8}, "skipped line 5"),
        ("x,weight,value\na,4,9\nsum,3,5\nc,5,8", {"capacity": 8}, "totals: line 3"),
        ("x,weight,value\na,4,9\n#2,1,1\nb,3,5\nc,5,8", {"capacity": 8}, "like items: line 3"),
        ('sep=;\nname;weight;value\n"a;\nb";4;9\n"""";3;5\nc;5;8', {"capacity": 8}, None),
        ("[[9, 4], [5, 3], [8, 5]]", BOTH, None),
        ('{"n": 3, "Capacity": "8", "w": [4, 3, 5], "Values": [9, 5, 8]}', {}, "keys: 'n'"),
        (
            '{"capacity": 8, "items": {"a": {"weight": 4, "value": 9, "volume": 1},'
            '"b": {"Value": 5, "Weight": 3}, "c": {"weight": 5, "value": 8}}}',
            {},
            "columns: 'volume'",
        ),
        (
            '[{"weight": 7, "value": 14, "capacity": 8, "weights": [4,3,5], "values": [9,5,8]}]',
            {},
            "keys: 'weight', 'value'",
        ),
    ],
)
def test_whatever_is_assumed_is_noted(read, numbers, text, options, note):
    instance = read(text, **options)
    assert numbers(instance) == SMALL
    assert note in "\n".join(instance.notes) if note else not instance.notes


def test_a_subset_sum_needs_no_note_on_the_order_of_its_columns(read):
    assert not read("2 8\n4 4\n3 3\n").notes


def test_no_capacity_means_half_the_total_weight(read):
    instance = read("weight,profit\n4,9\n3,5\n")
    assert instance.capacity == 3
    assert "half the total weight, 3" in instance.notes[0]


@pytest.mark.parametrize(
    ("rows", "warns"), [("4 90\n9 50", True), ("4 90\n3 8", False), ("9 90\n8.1 50", False)]
)
def test_a_file_that_looks_swapped_is_read_as_it_is_with_a_warning(read, rows, warns):
    instance = read(f"2 8\n{rows}")
    assert instance.weights[0] == 90
    assert any("no item fits as read" in note for note in instance.notes) == warns


def test_an_unlabelled_total_is_kept_with_a_note(read):
    instance = read("weight,profit\n4,9\n3,5\n7,14\n")
    assert instance.weights.tolist() == [4, 3, 7]
    assert "line 4 is read as an item" in instance.notes[0]


@pytest.mark.parametrize("header", ["", "Wert;Gewicht\n"])
def test_a_table_whose_first_number_counts_its_rows_is_still_a_table(read, header):
    options = PAIR if header else BOTH
    assert read(f"{header}2;4\n5;3\n8;5\n", **options).profits.tolist() == [2, 5, 8]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("hello\n", 1, "no items found"),
        ("3 8\n9 4\n5 3\n", 3, "ends after 2 of 3 items"),
        ("3 8\n9 4\n5\n8 5\n", 3, "expected 2 numbers for item 2 of 3"),
        ("2 8\n9 4\n5 3\n8 5\n", 4, "after the 2 items that line 1 announces"),
        ("2 8x\n1 4\n5 3\n", 1, "capacity '8x' is not a number"),
        ("2.5 8\n9 4\n5 3\n", 1, "item count '2.5'"),
        ("2 8\n\n# x\n9 -4\n5 3\n", 4, "weight of item 1 '-4' is negative"),
        ("2\n0 9 4\n1 5 3\n", 3, "ends before the capacity"),
        ("2\n9 4\n5 3\n8\n", 2, "expected the capacity alone"),
        ("a\nn 2\nc 8\n1,9,4,1\n-----\n", 5, "item 2 of 2"),
        ("a\nn 1\nc 8\n1,9,4,1\n2,5,3,0\n", 5, "expected -----"),
        ("a\nn 1\nc 8\n1,9,4,1\n-----\nb\nn 1\n", 7, "`c NUMBER`"),
        ("9,4\n5,3\n", 1, "--columns profit,weight"),
        ("weight,value,profit\n1,2,3\n", 1, "both 'value' and 'profit' could be the profit"),
        ("Wert,Gewicht,Capacity\n9,4,8\n5,3\n", 1, "cannot tell the columns apart"),
        ("weight,Value/Weight\n1,2\n", 1, "cannot tell the columns apart"),
        ("weight,profit\n1,2\n3,\n", 3, "profit of item 2 is missing"),
        ("weight,profit\n1,2\n#N/A,4\n", 3, "'#N/A' is not a number"),
        ("weight,profit\n1,2\n1,5,4\n", 3, "expected 2 cells, found 3"),
        ("x,weight,profit\na,1,2\nc,5", 3, "expected 3 cells, found 2"),
        ("weight,profit,capacity\n1,2,8\n1,2,9\n", 3, "differs from the one on line 2"),
        ('x,weight,profit\n"a,1,2\nb,3,4\n', 2, "quote is unclosed"),
        ("1 8\nweight profit\n4 9\n", 1, "above the header"),
        ("1 8\n4 \0", 2, "zero byte"),
        ("1 8\n4 9".encode("utf-16")[:-1], 2, "broken UTF-16"),
        ('{"weights": [1,\n2', 2, "ends too soon"),
        ('{"weights": [1,\n true], "profits": [1, 2]}', 2, "'true' is not a number"),
        ('{"weights": [1],\n"profits": [1, 2]}', 2, "1 weights but 2 profits"),
        ('{"weights": [1], "weights": [2], "profits": [1]}', 1, "'weights' is given twice"),
        ('{"weights": [1], "values": [2], "profits": [1]}', 1, "could be the profit"),
        ('{"a": 1,\n"weights": [1]}', 2, "no list of profits"),
        ('[{"weight": 1, "value": 2},\n{"weight": 1}]', 2, "profit of item 2 is missing"),
        ('[{"weights": [1], "values": [2]},\n{"x": 1}]', 2, "has no weights and profits"),
        ('[{"profit": 14, "weight": 7, "chosen": [0, 1]}]', 1, "no instance found"),
        ('{"format": "knapnumba-instances",\n"version": 2}', 2, "newer than this knapnumba"),
        ('{"format": "knapnumba-result", "version": 2}', 1, "newer than this knapnumba"),
        ('{"format": "knapnumba-result"}', 1, '"version": 1'),
    ],
)
def test_a_fault_is_reported_with_file_line_and_cause(read, text, line, cause):
    with pytest.raises(ValueError, match=f"sample, line {line}: .*{re.escape(cause)}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (LAYOUTS["plain"], {"columns": "wieght,profit"}, "must name weight and profit"),
        (LAYOUTS["plain"], {"columns": "id,weight,profit"}, "for this layout"),
        (LAYOUTS["plain"], {"capacity": -1}, "--capacity '-1' is negative"),
        (LAYOUTS["plain"], {"capacity": float("nan")}, "is not a number"),
        (LAYOUTS["plain"], {"capacity": 10**19}, "above the limit"),
        ("3 8\n9 4\n5 3\n", PAIR, "ends after 2 of 3"),
        ("1,2,3\n4,5,6\n", PAIR, "names 2 columns but there are 3"),
        ("9x,4\n5,3\n", BOTH, "line 1: the profit of item 1 '9x'"),
        (b"PK\x03\x04", {}, "save it as CSV"),
    ],
)
def test_options_are_checked_and_hide_no_damage(read, text, options, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read(text, **options)


def test_an_unreadable_file_is_a_value_error(tmp_path):
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(ValueError, match=re.escape(f"{path}: cannot read it")):
            read_instances(path)


def test_a_dash_is_standard_input(monkeypatch, numbers):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(LAYOUTS["csv"].encode("utf-16"))))
    (instance,) = read_instances("-")
    assert (instance.name, numbers(instance)) == ("stdin", SMALL)


def test_instances_without_names_are_numbered(read_all):
    problems = [{"weights": [1], "profits": [2]}, {"name": "b", "weights": [], "profits": []}]
    instances = read_all(json.dumps({"capacity": 5, "problems": problems}))
    assert [(each.name, each.capacity) for each in instances] == [("sample#1", 5), ("b", 5)]


def test_a_result_file_gives_the_kept_instances_or_else_the_best(read_all, numbers):
    best = {"capacity": 8, "weights": [4, 3, 5], "profits": [9, 5, 8]}
    second = {"fitness": 3, "exact": True, "capacity": 1, "weights": [2], "profits": [3]}
    result = {"format": "knapnumba-result", "version": 1, "settings": {"capacity": 0.5}, **best}
    (instance,) = read_all(json.dumps(result))
    assert (numbers(instance), instance.notes) == (SMALL, ())
    kept = read_all(json.dumps({**result, "hardest": [best, second]}))
    assert list(map(numbers, kept)) == [SMALL, ([2], [3], 1)]
