import json
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knapnumba.formats import format_instances
from knapnumba.formats.registry import FORMATS
from knapnumba.instances.instance import Instance
from knapnumba.limits import MAX_TOTAL

VALUES = st.integers(0, 3) | st.integers(0, MAX_TOTAL // 6)
SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [*(bytes([code]) for code in b'\n\t ,;."#-e09[]{}:'), b"null", b"weight", b"capacity"]
)
KEYS = st.sampled_from(["weights", "profits", "weight", "value", "capacity", "items", "name", "x"])
DOCUMENTS = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.text(max_size=2),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=12,
)
OPTIONS = st.fixed_dictionaries(
    {
        "columns": st.sampled_from([None, None, "weight,profit", "id,profit,weight,capacity"]),
        "capacity": st.sampled_from([None, "2.5"]),
    }
)


@st.composite
def instances(draw):
    items = draw(st.lists(st.tuples(VALUES, VALUES), max_size=5))
    weight_decimals, profit_decimals = draw(st.tuples(*[st.sampled_from([0, 0, 3, 18])] * 2))
    if weight_decimals:
        items.append((1001, 0))  # The weights must need the decimals that the capacity has.
    return Instance(
        [weight for weight, _ in items],
        [profit for _, profit in items],
        draw(VALUES),
        draw(st.text(max_size=6) | st.sampled_from(["n 1", "-----", "# a", "7", "weight,profit"])),
        weight_decimals=weight_decimals,
        profit_decimals=profit_decimals,
    )


@st.composite
def layouts(draw):
    """The fields in any order and grouping, among skips and line breaks."""
    extras = st.lists(st.sampled_from("_/"), max_size=2)
    inner = draw(st.permutations(["w", *draw(st.sets(st.sampled_from("pi")).map(sorted))]))
    cut = draw(st.integers(1, len(inner)))
    groups = [
        draw(st.permutations(run + draw(extras))) for run in (inner[:cut], inner[cut:]) if run
    ]
    braced = ["{" + " ".join(group) + "}" for group in groups]
    counts = ["n"] * draw(st.integers(0, 2))
    return " ".join(draw(st.permutations(["c", *counts, *braced, *draw(extras)])))


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=60)
@given(
    written=st.lists(instances(), min_size=1, max_size=3),
    columns=st.sampled_from([None, "weight,profit"]),
)
def test_every_format_round_trips(read_all, numbers, name, written, columns):
    written = written if FORMATS[name].holds_many else written[:1]
    found = read_all(format_instances(written, name, columns=columns), columns=columns)
    assert list(map(numbers, found)) == list(map(numbers, written))


@pytest.mark.slow
@settings(max_examples=200)
@given(written=st.lists(instances(), min_size=1, max_size=3), layout=layouts())
def test_any_layout_reads_back_what_it_wrote(read_all, numbers, written, layout):
    if "n" not in layout.partition("{")[0]:
        written = written[:1]
    if "p" not in layout:
        written = [
            replace(one, profits=one.weights, profit_decimals=one.weight_decimals)
            for one in written
        ]
    found = read_all(format_instances(written, layout=layout), layout=layout)
    assert list(map(numbers, found)) == list(map(numbers, written))


@given(layout=layouts(), scraps=st.lists(st.sampled_from([*"012 \n,;x#", " 1 "]), max_size=30))
def test_any_layout_gives_a_result_or_a_clear_error(assert_result_or_clear_error, layout, scraps):
    assert_result_or_clear_error("".join(scraps), {"layout": layout})


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=120)
@given(
    instance=instances(),
    edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9), SCRAPS), max_size=4),
    options=OPTIONS,
)
def test_a_damaged_file_gives_a_result_or_a_clear_error(
    assert_result_or_clear_error, name, instance, edits, options
):
    data = format_instances([instance], name).encode()
    for position, length, scrap in edits:
        position %= len(data) + 1
        data = data[:position] + scrap + data[position + length :]
    assert_result_or_clear_error(data, options)


@settings(max_examples=200)
@given(document=DOCUMENTS, options=OPTIONS)
def test_any_json_gives_a_result_or_a_clear_error(assert_result_or_clear_error, document, options):
    assert_result_or_clear_error(json.dumps(document, indent=1), options)


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "csv"])
def test_a_file_cut_before_its_last_number_is_refused(read_all, name):
    text = format_instances([Instance([41, 32, 53], [94, 55, 86], 77)], name)
    last_number = list(re.finditer(r"\d+", text))[-1].start()
    for length in range(last_number + 1):
        with pytest.raises(ValueError, match=r"sample, line \d+"):
            read_all(text[:length])
