"""solve, inspect and generate."""

import json
import re

import pytest

import knapnumba as kn
from knapnumba.instances.types import FAMILIES
from knapnumba.solvers import SOLVERS
from tests.support import hopeless

SMALL = "4 10\n10 5\n40 4\n30 6\n50 3\n"


def test_solve_reads_standard_input_and_says_what_it_assumed(cli):
    result = cli("solve - --solver all --json", stdin=SMALL)
    answers = json.loads(result.stdout)
    assert [(one["profit"], one["chosen"], one["exact"]) for one in answers] == [
        (90, [1, 3], True)
    ] * len(SOLVERS)
    assert "--columns" in result.stderr


def test_decimals_are_reported_in_the_files_units(cli):
    table = "weight,value\n0.1,0.1\n0.2,0.2\n0.25,0.05\n"
    assert "optimum 0.30, weight 0.30" in cli("solve - --capacity 0.3", stdin=table).stdout
    assert json.loads(cli("solve - --capacity 0.3 --json", stdin=table).stdout)[0]["profit"] == 0.3


def test_an_exhausted_budget_says_how_to_raise_it(cli):
    kn.write_instances("hard.txt", [kn.Instance(*hopeless().T, hopeless()[:, 0].sum() // 2)])
    result = cli("solve hard.txt --max-work 1000")
    assert "best found, not proved" in result.stdout
    assert "optimum" not in result.stdout
    assert "--max-work" in result.stderr
    assert "≥" in cli("inspect hard.txt --max-work 100000").stdout


def test_by_default_an_exact_method_proves_what_expknap_cannot(cli):
    weights = [1000 + 2 * item**2 for item in range(16)]
    kn.write_instances("even.txt", [kn.Instance(weights, weights, 9001)])
    line = "solve even.txt --method walk --max-work 5000 --json"
    (alone,), (helped,) = (json.loads(cli(line + end).stdout) for end in (" --solver expknap", ""))
    assert (alone["optimal"], helped["optimal"], helped["exact"]) == (False, True, False)
    assert (helped["profit"], helped["operations"]) == (9000, alone["operations"])


def test_a_name_from_a_file_stays_text(cli):
    document = {"name": "[red]x\x1b[2J", "capacity": 1, "weights": [1], "profits": [1]}
    output = cli("solve -", stdin=json.dumps(document)).stdout
    assert "[red]x" in output
    assert "\x1b" not in output


@pytest.mark.slow
def test_inspect_analyses_the_papers_example(cli, tmp_path):
    weights = [9596] + 19 * [3030]
    kn.write_instances(
        "two.txt", [kn.Instance(weights, [w + 5 for w in weights], sum(weights) // 2)]
    )
    found = json.loads(cli("inspect two.txt --json --plot two.png").stdout)
    assert [kind["copies"] for kind in found["kinds"]] == [1, 19]
    assert (found["break_item"], found["correlation"]) == (12, pytest.approx(1))
    expknap = found["solvers"][1]
    assert (expknap["operations"], expknap["harder_than"]) == (512_278, 1)
    assert found["compared_with"] == "strong"
    assert 1_000 < expknap["random_median"] < 50_000
    assert (tmp_path / "two.png").stat().st_size > 10_000


def test_inspect_counts_with_the_named_solvers_as_solve_does(cli, tmp_path):
    cli("generate --type weak --items 12 --count 3 --seed 1 --output few.json")
    solved = json.loads(cli("solve few.json --solver combo,expknap --json").stdout)
    found = json.loads(cli("inspect few.json --solver combo,expknap --json").stdout)
    counts = [(one["solver"], one["operations"]) for one in solved]
    assert [(one["solver"], one["operations"]) for one in found["solvers"]] == counts[:2]
    cli("inspect few.json --solver combo,expknap --csv table.csv")
    header, *rows = (row.split(",") for row in (tmp_path / "table.csv").read_text().splitlines())
    assert [name for name in header if "algo" in name] == ["algo_combo", "algo_expknap"]
    assert [int(cell) for row in rows for cell in row[-2:]] == [count for _, count in counts]
    assert "did you mean combo" in cli("inspect few.json --solver cambo", code=2).stderr


def test_inspect_proves_the_optimum_that_the_named_solver_cannot(cli):
    weights = [2 * item for item in range(1, 41)]
    kn.write_instances("even.txt", [kn.Instance(weights, weights, 801)])
    shown = cli("inspect even.txt --solver simplebranch --max-work 2000").stdout
    assert "Optimum: 800" in shown
    assert re.search("simplebranch +≥", shown)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["0 5\n", "1 0\n0 0\n", "2 1\n1 0\n0 3\n"])
def test_inspect_takes_degenerate_instances(cli, text):
    which = "all items" if text == "0 5\n" else "all items with a profit"
    assert f"{which} fit" in cli("inspect - --plot x.png", stdin=text).stdout


@pytest.mark.parametrize(
    ("options", "is_unused"),
    [
        ("--type pisinger-strong --difference 7", True),
        ("--type circle --max-profit 50", True),
        ("--type chvatal --max-weight 50", True),
        ("--type strong --difference 7 --max-profit 50 --max-weight 40", False),
    ],
)
def test_generate_names_an_option_that_its_type_does_not_use(cli, options, is_unused):
    assert (f"not use {options.split()[2]}" in cli(f"generate {options}").stderr) == is_unused


@pytest.mark.parametrize(
    ("options", "advice", "mended"),
    [
        ("--recipe record:all/400 --capacity 100000000", "--max-weight 100000000", None),
        ("--type jooken --items 8", "Raise --items", "--type jooken --items 8 --groups 9"),
    ],
)
def test_generate_says_why_an_instance_is_trivial(cli, options, advice, mended):
    said = cli(f"generate {options} --seed 1").stderr
    assert "trivial" in said
    assert advice in said
    assert "trivial" not in cli(f"generate {mended or f'{options} {advice}'} --seed 1").stderr


@pytest.mark.parametrize("family", FAMILIES)
def test_generate_is_seeded_and_solvable(cli, family):
    line = f"generate --type {family} --items 8 --count 3 --seed 5 --format pisinger"
    text = cli(line).stdout
    assert cli(line).stdout == text
    optima = [int(row[2:]) for row in text.splitlines() if row.startswith("z ")]
    answers = json.loads(cli("solve - --solver hardknap --json", stdin=text).stdout)
    assert [answer["profit"] for answer in answers] == optima
    assert len(optima) == 3


@pytest.mark.slow
def test_a_layout_serves_for_writing_reading_and_a_programs_input(cli, script, tmp_path):
    layout, options = '--layout "c n / {w} / {p}"', "--type weak --items 3 --seed 1"
    cli(f"generate {options} --output plain.txt")
    (one,) = kn.read_instances("plain.txt")
    rows = [[one.capacity, 3], one.weights, one.profits]
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    assert cli(f"generate {options} {layout}").stdout == text
    (solved,) = json.loads(cli(f"solve - {layout} --json", stdin=text).stdout)
    assert solved["profit"] == kn.solve(one.weights, one.profits, one.capacity).profit
    assert f"capacity {one.capacity:,}" in cli(f"inspect - {layout}", stdin=text).stdout

    echo = script("print(sys.stdin.read().split()[0], file=sys.stderr)")
    line = f'--command "{echo}" {layout} --type weak --items 3 --evaluations 9'
    result = json.loads(cli(f"evolve {line} --json --output best.txt").stdout)
    assert (tmp_path / "best.txt").read_text().startswith(f"{result['fitness']} 3\n")
    cli(f"sweep {line} --runs 1")
    (run,) = kn.read_store("runs.db")
    assert (run.fitness, run.settings["layout"]) == (run.capacity, "c n / {w} / {p}")


@pytest.mark.parametrize("options", ["--output x.in", "--command cat"])
def test_a_layout_without_profits_is_refused_before_a_search_that_needs_them(cli, options):
    line = f'evolve --type strong --layout "n c {{w}}" {options}'
    assert "holds subset sums" in cli(line, code=2).stderr
