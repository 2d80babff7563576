import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

SMALL = ([4, 3, 5], [9, 5, 8], 8)
LISTS = "weights = [4, 3, 5]\nvalues = [9, 5, 8]\n"
PASTED = {
    "python program": """
def knap(W, wt, val, n):
    K = [[0 for x in range(W + 1)] for x in range(n + 1)]
    for w in range(W + 1):
        if wt[i - 1] <= w:
            K[i][w] = max(val[i - 1] + K[i - 1][w - wt[i - 1]], K[i - 1][w])
    return K[n][W]

# wt = [1, 2, 3]
val = [9, 5, 8]
wt = [4, 3, 5]  # in kg
W = 8
n = len(val)
print(knap(W, wt, val, n))""",
    "or-tools": """
    values = [
        # fmt:off
      9, 5,
      8
        # fmt:on
    ]
    weights = [[4, 3, 5]]
    capacities = [8]
    solver.init(values, weights, capacities)
    packed_weights = []
    total_weight = 0""",
    "typed": "weights: list[int] = [4, 3, 5]\nvalues: List[int] = [9, 5, 8,]\ncapacity: int = 8",
    "numpy": "w = np.array([4., 3., 5.], dtype=np.float64)\np = np.array([9, 5, 8])\nC = 8",
    "printed": "Weights: [4 3 5]\nProfits: [9 5 8]\nMax weight: 8",
    "tuples": "weights = (4, 3, 5); values = 9, 5, 8; bag_size = 8",
    "unpacked": "W, n = 8, 3\n" + LISTS,
    "call": "knapsack(capacity=8, weights=[4, 3, 5], values=[9, 5, 8])",
    "keys": "data = {}\ndata['weights'] = [4, 3, 5]\ndata['values'] = [9, 5, 8]\ndata['cap'] = 8",
    "dict": "case = {'capacity': 8, 'weights': [4, 3, 5], 'values': [9, 5, 8]}",
    "bare dict": "{'capacity': 8, 'weights': [4, 3, 5], 'values': [9, 5, 8]}",
    "c": """#include <stdio.h>
#define W 8
/* An older case:
   int wt[] = {1, 2};
*/
int main() {
    int val[3] = { 9, 5, 8 }, wt[N] = {4, 3, 5};  // 3 items
    for (int c = 1; c <= W; c++) dp[c] = 0;
}""",
    "c++": "std::vector<int> weights{4, 3, 5};\nvector<int> values({9, 5, 8});\nint kCapacity{8};",
    "java": "long[][] weights = {{4L, 3L, 5L}};\nint[] values = new int[] {9, 5, 8};\nlong W = 8L;",
    "java lists": "var w = new ArrayList<>(Arrays.asList(4, 3, 5)), v = List.of(9, 5, 8), W = 8;",
    "javascript": "const weights = [4, 3, 5]\nlet values: number[] = [9, 5, 8]\nvar maxWeight = 8",
    "objects": "const items = [{w: 4, v: 9},\n{w: 3, v: 5}, {w: 5, v: 8}];\nconst capacity = 8;",
    "go": "weights := []int{4, 3, 5}\nvalues := []int{9, 5, 8}\ncapacity := 8",
    "rust": "let weights = vec![4, 3, 5];\nlet values: [u32; 3] = [9, 5, 8];\nlet capacity = 8;",
    "r": "weights <- c(4, 3, 5)\nprofits <- c(9, 5, 8)\ncapacity <- 8",
    "minizinc": "int: capacity = 8; % kg\narray[1..n] of int: size = [4,3,5];\n"
    "profit = array1d(1..3, [9,5,8]);",
    "yaml": "capacity: 8\nweights:\n  - 4\n  - 3\n  - 5\nvalues:\n  - 9\n  - 5\n  - 8\n",
    "labels": "Item weights (kg): 4, 3, 5\nItem values: 9 5 8\nKnapsack capacity: 8 kg\nGot: 13",
    "next line": "Weights:\n4 3 5\nValues:\n9 5 8\nCapacity:\n8",
    "rows": "weight,4,3,5\nvalue,9,5,8\ncapacity,8",
    "tutorial": "Input: N = 3, W = 8, profit[] = {9, 5, 8}, weight[] = {4, 3, 5}\nOutput: 14",
    "prose": "It fails when the weights are [4, 3, 5], values are [9, 5, 8] and capacity is 8.",
    "sentence": LISTS + "It fails with capacity 8.",
    "markdown": "- **weights**: `[4, 3, 5]`\n- **values:** `[9, 5, 8]`\n- **capacity**: 8",
    "unpacked lists": "values, weights, W = [9, 5, 8], [4, 3, 5], 8",
    "unpacked beside a call": LISTS + "capacity, n = 8, len(weights)",
    "prompts": ">>> w = [4, 3, 5]\n>>> v = [9, 5,\n... 8]\n>>> c = 8",
    "default": "def best(weights, values, capacity=100): ...\n" + LISTS + "capacity = 8",
    "class": "items = [Item(v=9, w=4), Item(v=5, w=3), Item(v=8, w=5)]\nbin_capacity = 8",
    "strings": "items = [{'id': 'a, b', 'w': 4, 'v': 9}, {'id': 'c#', 'w': 3, 'v': 5},\n"
    "{'id': ':)', 'w': 5, 'v': 8}]\nurl = 'http://x'; total_capacity = 8",
    "constructor": "std::array<int, 3> w{{4, 3, 5}}, v{{9, 5, 8}};\nconstexpr int W(8);",
    "typed arrays": "const w = new Uint32Array([4,3,5]), v = Int32Array.from([9,5,8]), cap = 8;",
    "matlab": "w = [4 3 5];\nv = [9; 5; 8];\nW = 8;",
    "dashes": "Weights - 4, 3, 5\nValues - 9, 5, 8\nCapacity - 8",
    "comment": "# capacity: 8\n" + LISTS,
}


@pytest.mark.parametrize("language", PASTED)
def test_named_lists_are_read_in_any_language(read, numbers, language):
    assert numbers(read(PASTED[language])) == SMALL


def test_pairs_need_columns(read, numbers):
    text = "items = [\n  ('map', 4, 9),\n  ('tin', 3, 5),\n  ('hat', 5, 8),\n]\ncapacity = 8"
    assert numbers(read(text, columns="weight,profit")) == SMALL


def test_code_is_never_run(read, numbers, tmp_path):
    mark = tmp_path / "ran"
    instance = read(f"{LISTS}capacity = 8\nweights.append(open({str(mark)!r}, 'w'))")
    assert (numbers(instance), mark.exists()) == (SMALL, False)
    assert "the code is not run" in instance.notes[0]


def test_a_later_change_to_a_list_is_noted(read):
    assert "the code is not run" in read(LISTS + "capacity = 8\nweights[0] = 7").notes[0]


def test_brackets_in_a_tables_names_do_not_make_it_code(read, numbers):
    text = "range: [1, 9]\nx,weight,value\ntent (big),4,9\nmap (old),3,5\nhat (red),5,8"
    assert numbers(read(text, capacity=8)) == SMALL


def test_a_given_capacity_stands_in_for_a_computed_one(read, numbers):
    assert numbers(read(LISTS + "capacity = sum(weights) // 2", capacity=8)) == SMALL


@pytest.mark.parametrize(
    "title", ["weights: [1, 9]\nprofits: [1, 9]", "Weights and profits:", "n: (3"]
)
def test_lists_in_a_title_are_not_the_items(read, numbers, title):
    assert numbers(read(f"{title}\n3 8\n9 4\n5 3\n8 5")) == SMALL
    assert numbers(read(f"{title}\nx,weight,value\nw,4,9\nb,3,5\nd,5,8", capacity=8)) == SMALL


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (LISTS + "profits = [1, 2, 3]", 1, "both 'values' and 'profits' could be the profit"),
        (LISTS + "W = 8\nlimit = 9", 4, "both 'W' and 'limit' could be the capacity"),
        (LISTS + "weights = [1, 2, 3]", 3, "'weights' is given twice, here and on line 1"),
        (LISTS + "capacity = 2 * 4", 3, "'capacity' is not written out"),
        (LISTS + "capacity = 17 // 2", 3, "'capacity' is not written out"),
        (LISTS + "W = 10**9", 3, "'W' is not written out"),
        (LISTS + "capacity = 1 << 3", 3, "'capacity' is not written out"),
        (LISTS + "capacity = 1,000", 3, "'1, 000' is not a number"),
        ("v = [9, 5]\nw = [4, 3] * 2", 2, "'w' is not written out"),
        ("v = [9, 5]\nw = [4, 3].reverse()", 2, "'w' is not written out"),
        ("v = [9, 5]\nw = range(4, 6)", 2, "'w' is not written out"),
        ("v = [9]\nw = new int[3];", 2, "'w' is not written out"),
        ("v = [9, 5]\nw: 4, 3, ..., 5", 2, "'w' is not written out"),
        ("v = [9, 5]\nw = [4, 1 + 2]", 2, "'1 + 2' is not a number"),
        ("v = [9, 5]\nw = [[4, 3], [1, 2]]", 2, "holds 2 lists, not one"),
        ("v = [9, 5]\nw = [4, 3", 2, "'w' is not written out"),
        ("const w = load(4,3), v = load(9,5), cap = 8;", 1, "no items found"),
        (LISTS + "data['bin_capacities'] = [8, 8]", 3, "several knapsacks"),
        ("v = [9, 5]\nw = [4]", 1, "1 weights but 2 profits"),
        ("costs = [9, 5]\nweights = [4, 3]", 2, "no list of profits"),
    ],
)
def test_nothing_is_guessed(read, text, line, cause):
    with pytest.raises(ValueError, match=f"sample, line {line}: .*{re.escape(cause)}"):
        read(text)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    text=st.sampled_from(list(PASTED.values())),
    edits=st.lists(
        st.tuples(st.integers(0, 999), st.integers(0, 5), st.text("[]{}(),:=\n 1w'", max_size=2)),
        max_size=3,
    ),
)
def test_damaged_code_gives_a_result_or_a_clear_error(assert_result_or_clear_error, text, edits):
    for position, length, scrap in edits:
        position %= len(text) + 1
        text = text[:position] + scrap + text[position + length :]
    assert_result_or_clear_error(text, {})


@settings(max_examples=50, derandomize=True)
@given(
    items=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), min_size=2, max_size=12),
    brackets=st.sampled_from(["[%s]", "{%s}", "(%s)", "np.array([%s])", "new int[] {%s}"]),
    comma=st.sampled_from([",", ", ", ",\n  ", ", /* 7 */ ", ",  # w = [7]\n"]),
)
def test_a_list_reads_the_same_however_it_is_spelled(read, numbers, items, brackets, comma):
    weights, profits = map(list, zip(*items, strict=True))
    w, p = (brackets % comma.join(map(str, column)) for column in (weights, profits))
    assert numbers(read(f"w = {w}\np = {p}\ncapacity = 8")) == (weights, profits, 8)
