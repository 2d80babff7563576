"""What the commands say when options conflict, or when a result needs a remark."""

import json
import os
from pathlib import Path

import pytest

import knapnumba as kn
from knapnumba.cli import COMMANDS
from knapnumba.experiments.store import open_store

RANGES = "--items 1..3 --weight 1..9 --capacity 1..9"
FILES = {
    "sizes.txt": "2\n1 5\n2 3\n2 5\n2 3\n4 4\n",
    "zero.txt": "2 5\n0 3\n4 4\n",
    "decimals.txt": "2 5\n1.5 3\n4 4\n",
    "empty.json": '{"format": "knapnumba-instances", "version": 1, "instances": []}',
    "unequal.json": '{"capacity": 5, "weights": {"a": 1, "b": 2}, "profits": {"a": 1, "c": 2}}',
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("evolve --solver expknap --command true", "--solver or --command, not both"),
        ("evolve --solver expknap --isolate", "--isolate is for --solver file.py:function"),
        ("evolve --command true --format plain --layout '{w}'", "--layout or --format, not both"),
        ("evolve --output -", "--json prints the result"),
        ("evolve --output zero.txt/", "not a folder"),
        ("evolve --from sizes.txt --layout 't [n c {p w}]'", "the same number of items"),
        ("evolve --from zero.txt", "positive weight and profit"),
        ("sweep --layout '{w}'", "describe a --command's input"),
        ("generate --groups 3", "--groups is for --type jooken"),
        ("generate --type jooken --capacity 0.5", "fixed capacity"),
        ("generate --recipe zero.txt", "zero.txt is not JSON"),
        ("generate --recipe missing.json", "cannot read missing.json"),
        ("inspect zero.txt --csv out.csv --json", "--csv takes all the instances"),
        ("solve empty.json", "the list is empty"),
        ("solve unequal.json", "'b' is in only one of"),
        ("report .", "is not a file"),
        (f"stress true {RANGES}", "give the range of profit"),
    ],
)
def test_a_refusal_names_its_cause(cli, line, cause):
    assert cause in cli(line, code=2).stderr


@pytest.mark.parametrize(
    ("line", "remark"),
    [
        ("--version", f"knapnumba {kn.__version__}\n"),
        ("evolve --evaluations 50 --target 1e9", "The target of 1,000,000,000 was not reached."),
        ("evolve --evaluations 50 --from decimals.txt --type uncorrelated", "points removed"),
        ("generate --recipe record:all/50 --capacity 100000", "to keep its remainder"),
    ],
)
def test_a_result_has_its_remark(cli, line, remark):
    assert remark in cli(line).output


def test_the_main_help_lists_every_command(cli):
    words = cli("--help").stdout.split()
    assert set(COMMANDS) <= set(words)


def test_a_store_without_runs_says_so_and_still_gives_json(cli):
    with open_store(Path("runs.db"), create=True):
        pass
    done = cli("report --json")
    assert "no finished run yet" in done.stderr
    assert json.loads(done.stdout)["problems"] == []


def test_a_damaged_store_is_named(cli):
    kn.sweep("runs.db", items=5, evaluations=50, runs=1, workers=1)
    whole = Path("runs.db").read_bytes()
    Path("runs.db").write_bytes(whole[:100] + b"\xff" * (len(whole) - 100))
    assert "runs.db is damaged" in cli("report", code=2).stderr


@pytest.mark.skipif(os.name != "posix", reason="has no named pipes")
def test_a_pipe_as_output_is_written_to_and_not_replaced(cli):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    cli("generate --items 3 --seed 1 --format plain --output pipe")
    assert os.read(reader, 999).decode() == cli("generate --items 3 --seed 1").stdout
    os.close(reader)


@pytest.mark.slow
def test_stress_gives_one_json_document(cli):
    done = cli(f"stress 'echo 0' {RANGES} --profit 1..9 --time-limit 20 --json")
    document = json.loads(done.stdout)
    assert [one["verdict"] for one in document["verdicts"]] == ["wrong-answer"]
    assert all(one["has_top"] for one in document["coverage"])
