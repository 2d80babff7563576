import re

import pytest

from knapnumba.formats import (
    check_format,
    format_instances,
    read_instances,
    write_instances,
)
from knapnumba.instances.instance import Instance

SMALL = Instance([4, 3, 5], [9, 5, 8], 8)
TEXTS = {
    "n c / {p w /}": "3 8\n9 4\n5 3\n8 5\n",
    "c n / {w p /}": "8 3\n4 9\n3 5\n5 8\n",
    "n c / {w} / {p}": "3 8\n4 3 5\n9 5 8\n",
    "n / {i p w /} c": "3\n0 9 4\n1 5 3\n2 8 5\n8\n",
    "_ n c {w p} /": "1 3 8 4 9 3 5 5 8\n",
    "c/{wp/}": "8\n4 9\n3 5\n5 8\n",
    "{p} / n {w} / n c": "9 5 8\n3 4 3 5\n3 8\n",
}


@pytest.mark.parametrize(("layout", "text"), TEXTS.items())
def test_a_layout_is_written_line_by_line(layout, text):
    assert format_instances([SMALL], layout=layout) == text


@pytest.mark.parametrize(("layout", "text"), TEXTS.items())
@pytest.mark.parametrize("gap", [" ", "\n", "\t", ", ", ";"])
def test_reading_ignores_line_breaks(read, numbers, layout, text, gap):
    for retyped in (text.replace(" ", gap), gap.join(text.split()), text.replace(" ", gap, 1)):
        if ";" not in retyped or " " not in retyped:
            assert numbers(read(f"A title\n# 1 2\n{retyped}", layout=layout)) == numbers(SMALL)


@pytest.mark.parametrize(
    ("layout", "text"),
    [
        ("t / [n c / {w p /}]", "2\n1 0\n4 9\n0 5\n"),
        ("[n c / {w p /}]", "1 0\n4 9\n0 5\n"),
        ("[n c / {w p /}] 0 0", "1 0\n4 9\n0 5\n0 0\n"),
        ("[c n / {w p 1 /} /] / -1 /", "0 1\n4 9 1\n\n5 0\n\n-1\n"),
    ],
)
def test_a_file_may_hold_several_cases(tmp_path, numbers, layout, text):
    cases = [Instance([4], [9], 0), Instance([], [], 5)]
    write_instances(tmp_path / "a.in", cases, layout=layout)
    assert (tmp_path / "a.in").read_text() == text
    assert list(map(numbers, read_instances(tmp_path / "a.in", layout=layout))) == list(
        map(numbers, cases)
    )


def test_a_case_that_looks_like_the_terminator_is_not_written():
    with pytest.raises(ValueError, match="terminator"):
        format_instances([Instance([], [], 0)], layout="[n c / {w p /}] 0 0")


def test_a_row_may_be_longer_than_any_table(read, numbers):
    wide, layout = Instance(range(20_000), range(20_000), 9), "n c / {w} / {p}"
    assert numbers(read(format_instances([wide], layout=layout), layout=layout)) == numbers(wide)


def test_a_layout_outranks_the_suffix_but_not_json(tmp_path, read):
    write_instances(tmp_path / "a.csv", [SMALL], layout="c n / {w p /}")
    assert (tmp_path / "a.csv").read_text() == TEXTS["c n / {w p /}"]
    instance = read(format_instances([SMALL], "json"), layout="c n / {w p /}")
    assert instance.notes == ("--layout is not used: the file is JSON",)


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ("", "must have w once"),
        ("n c {p}", "must have w once"),
        ("n c {w p p}", "p at most once"),
        ("n c {w v}", "may hold only"),
        ("plain", "may hold only"),
        ("n c {w p", "braces in pairs"),
        ("n c {w {p}}", "braces in pairs"),
        ("n c {w} {/}", "no number in them"),
        ("n {w c}", "outside the braces"),
        ("n c w p", "inside braces"),
        ("t / n c {w p}", "one pair of brackets"),
        ("[n c {w p}", "one pair of brackets"),
        ("n [c {w p}]", "one pair of brackets"),
        ("[t n c {w p}]", "t only before"),
        ("t t [n c {w p}]", "t at most once"),
        ("[c {w p}]", "n before the items"),
    ],
)
def test_a_bad_layout_is_refused(read, layout, cause):
    with pytest.raises(ValueError, match=cause):
        check_format(None, None, layout=layout)
    with pytest.raises(ValueError, match=cause):
        read("1 2", layout=layout)


@pytest.mark.parametrize(
    ("count", "options", "cause"),
    [
        (1, {"layout": "n c {w p}", "format": "plain"}, "--layout or --format"),
        (1, {"layout": "n c {w p}", "columns": "weight,profit"}, "--layout or --columns"),
        (1, {"layout": "n c {w}"}, "each profit must equal its weight"),
        (2, {"layout": "c {w p}"}, "holds one instance, not 2"),
    ],
)
def test_what_a_layout_cannot_write_is_refused(count, options, cause):
    with pytest.raises(ValueError, match=cause):
        format_instances([SMALL] * count, **options)


@pytest.mark.parametrize(
    ("text", "layout", "line", "cause"),
    [
        ("2 8\n4 9\n3", "n c {w p}", 3, "instance 1, of 2 items, lacks 1"),
        ("1 8 4 9\n7", "c n {w p}", 2, "instance 1, of 8 items"),
        ("8 1 4 9\n7", "c n {w p}", 2, "instance 2"),
        ("8\n4 9\n3", "c {w p}", 3, "lacks 1"),
        ("1 8\n4\nx", "n c {w p}", 3, "profit of item 1 'x' is not a number"),
        ("1 8\n4 9\n0.5 8", "n c {w p}", 3, "item count '0.5'"),
        ("1 4\n2 9 8", "n {w} n {p} c", 2, "'2' does not match the 1 items"),
        ("1 8\nx 4", "n c {_ w}", 2, "'x' is not a number"),
        ("2\n1 8 4 9", "t [n c {w p}]", 2, "instance 2, of 0 items, lacks 2"),
        ("1\n1 8 4 9\n1 8 4 9", "t [n c {w p}]", 3, "follows the last of 1 cases"),
        ("1 8\n4 9", "[n c {w p}] 0 0", 2, "its terminator lacks 2"),
        ("1 8 4 9\n0 0\n5", "[n c {w p}] 0 0", 3, "follows the last"),
        ("0 0", "[n c {w p}] 0 0", 1, "holds no case"),
        ("1 2 8\n4 9", "n 1 c {w p}", 1, "'2' is not the 1"),
    ],
)
def test_a_file_that_does_not_match_is_refused(read, text, layout, line, cause):
    with pytest.raises(ValueError, match=f"sample, line {line}: .*{re.escape(cause)}"):
        read(text, layout=layout)
