import json
import signal
import time

import pytest

import knapnumba as kn
from tests.support import run_python, start_command

QUICK = "evolve --items 12 --evaluations 600 --seed 4"


@pytest.mark.slow
def test_json_is_one_document_whose_settings_repeat_the_run(cli, tmp_path):
    document = json.loads(cli(f"{QUICK} --mutation-scale 1/4 --json --output run.json").stdout)
    assert document == json.loads((tmp_path / "run.json").read_text())
    assert (document["version"], document["type"], document["exact"]) == (1, "subset", True)
    again = kn.evolve(**document["settings"], seed=document["seed"])
    assert (again.fitness, again.best[:, 0].tolist()) == (document["fitness"], document["weights"])


@pytest.mark.slow
def test_the_papers_figures_show_only_at_its_settings(cli):
    assert "paper" not in cli(QUICK).stdout
    output = cli("evolve --solver expknap-part --type uncorrelated --optimizer random").stdout
    assert "min 492, median 683, max 2,223" in output
    assert "The record: " in output


def test_a_lower_bound_is_called_one(cli):
    output = cli(f"{QUICK} --max-work 20").stdout
    assert "(a lower bound)" in output
    assert "exact" not in output


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["plain", "kplib", "jooken", "pisinger", "csv", "json"])
@pytest.mark.parametrize("columns", ["profit,weight", "weight,profit"])
def test_every_format_round_trips_with_the_same_count(cli, layout, columns):
    saving = f"--type weak --json --output out --format {layout} --columns {columns}"
    evolved = json.loads(cli(f"{QUICK} {saving}").stdout)
    (solved,) = json.loads(cli(f"solve out --columns {columns} --json").stdout)
    assert (solved["operations"], solved["capacity"]) == (evolved["fitness"], evolved["capacity"])


def test_kept_instances_become_numbered_tests_and_replace_none(cli, tmp_path):
    for _ in range(2):
        cli(f"{QUICK} --keep 3 --output tests/")
    tests = sorted((tmp_path / "tests").glob("*.in"))
    assert [test.name for test in tests] == [f"0{number}.in" for number in range(1, 7)]
    assert len({test.read_text() for test in tests}) == 3
    for test in tests:
        (solved,) = json.loads(cli(f"solve {test} --solver simplebranch --json").stdout)
        assert test.with_suffix(".ans").read_text() == f"{solved['profit']}\n"


def test_from_fits_the_settings_to_the_file(cli, tmp_path):
    (tmp_path / "mine.txt").write_text("3 20001\n9 20000\n4 1\n8 20001\n")
    result = cli("evolve --from mine.txt --evaluations 1 --json")
    document = json.loads(result.stdout)
    assert (document["weights"], document["capacity"]) == ([20000, 1, 20001], 20001)
    assert "using --type uncorrelated" in result.stderr


@pytest.mark.slow
def test_plot_draws_the_run(cli, tmp_path):
    cli(f"{QUICK} --plot run.svg")
    assert "Best so far" in (tmp_path / "run.svg").read_text()


@pytest.mark.parametrize(
    ("fault", "message"),
    [("{}['[bold]']", "KeyError: '[bold]'"), ("__import__('sys').exit(0)", "exit(0)")],
)
def test_an_error_in_a_users_function_is_reported_and_its_instance_saved(
    cli, tmp_path, fault, message
):
    (tmp_path / "mine.py").write_text(
        f"def cost(w, p, c): return {fault} if w[0] > 9900 else print(w) or 5"
    )
    result = cli("evolve --solver mine.py:cost --optimizer random --seed 1 --json", code=1)
    document = json.loads(result.stdout)
    assert message in result.stderr
    assert (document["finding"]["kind"], document["fitness"]) == ("crash", 5)
    assert kn.read_instances("crash-1.in")[0].weights[0] > 9900


def test_a_raised_max_weight_is_not_capped_by_the_default_max_profit(cli):
    assert max(json.loads(cli(f"{QUICK} --max-weight 1000000000 --json").stdout)["weights"]) > 10**6


@pytest.mark.slow
def test_a_closed_standard_error_loses_nothing(tmp_path):
    with start_command("evolve", "--evaluations", 500, "--output", tmp_path / "run.json") as run:
        run.stderr.close()
        assert "(exact)" in run.stdout.read()
    assert json.loads((tmp_path / "run.json").read_text())["evaluations"] == 500


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("evolve --solver [/bold]", "unknown solver '[/bold]'"),
        ("evolve --items many", "--items takes a number"),
        ("evolve --items 0", "at least 1"),
        ("evolve --threads 0", "threads"),
        ("evolve --output missing/run.json", "cannot write"),
        ("evolve --output a.png --plot a.png", "two purposes"),
        ("evolve --columns nonsense", "columns"),
        ("evolve --capacity 5000000000000000000", "at most"),
        ("evolve --plot run.gif", ".png"),
        ("evolve --keep 3", "--output"),
        ("evolve --keep 3 --output one.csv", "holds one instance"),
        ("evolve --format yaml --output x", "unknown format"),
        ("evolve --timeout 1", "--command"),
        ("evolve --command ./absent", "no such program"),
        ("evolve --from absent.txt", "absent.txt"),
        ("sweep --items 5,", "--items takes a number"),
        ("report absent.db", "does not exist"),
        ("generate --type nothing", "unknown type"),
        ("generate --count 0", "count"),
        ("solve record:nothing", "unknown record"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, line, cause):
    result = cli(line, code=2)
    assert cause in result.stderr
    assert (result.stdout, list(tmp_path.iterdir())) == ("", [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "sizes",
    [[], ["--items", 60, "--max-weight", 10**10, "--max-work", 10**18]],
    ids=["short", "endless"],
)
def test_ctrl_c_shows_and_saves_the_best_so_far(tmp_path, sizes):
    path = tmp_path / "best.json"
    options = ["--solver", "simplebranch", "--evaluations", 10**12, "--output", path, *sizes]
    with start_command("evolve", *options) as run:
        while "seed" not in run.stderr.readline():
            assert run.poll() is None
        time.sleep(2)
        run.send_signal(signal.SIGINT)
        output, _ = run.communicate(timeout=60)
    saved = json.loads(path.read_text())
    assert (run.returncode, saved["stopped"], saved["exact"]) == (130, "interrupted", not sizes)
    assert f"{saved['fitness']:,} operations" in output


@pytest.mark.slow
def test_a_stream_without_our_symbols_gets_them_in_ascii():
    code = """
from knapnumba.cli import app
app("inspect record:expknap/subset --max-work 50".split(), standalone_mode=False)
"""
    output = run_python(code, PYTHONIOENCODING="cp1252:backslashreplace").stdout
    assert ">= marks a lower bound" in output
    assert "\\u" not in output
