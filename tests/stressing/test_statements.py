"""Real shapes of statement, with the setter's own programs, and the suite in a setter's routine."""

import runpy
import shlex
import sys

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.stressing.settings import StressSettings
from knapnumba.stressing.traps import traps
from tests.stressing.support import TINY, compiled, stressed, verdicts
from tests.support import EXAMPLES

STATEMENTS = {
    "by-profit": ("n c / {w p /}", "1..100", "1..1e9", "1..1e3", "1..1e9", None),
    "counted": ("t / [n c / {p} / {w} /]", "1..100", "0..1000", "0..1e6", "0..1000", "1..9"),
    "subsets": ("n c / {w}", "1..24", "1..1e9", None, "1..1e9", None),
    "chosen": ("[c n / {p w /}]", "1..200", "1..1e4", "1..1e4", "1..2000", "1..30"),
    "terminated": ("[c n / {w p /}] 0 0", "0..100", "5..25", "0..10", "0..500", None),
}


def statement(name):
    keys = "layout", "items", "weight", "profit", "capacity", "cases"
    settings, program = dict(zip(keys, STATEMENTS[name], strict=True)), compiled("statements.cpp")
    if name in ("subsets", "terminated"):
        settings["reference"] = f"{program} {name}"
    own = {"by-profit": "validator", "chosen": "checker"}.get(name)
    return settings | ({own: f"{program} {own}"} if own else {})


@pytest.mark.slow
@pytest.mark.parametrize("name", STATEMENTS)
def test_a_statement_passes_its_correct_solution_and_catches_its_faulty_one(name, tmp_path):
    right, settings = f"{compiled('statements.cpp')} {name}", statement(name)
    result = stressed([right, f"{right} faulty"], broken=1, output=tmp_path, **settings)
    assert verdicts(result) == ["survived", "wrong-answer"]
    assert result.proved == ("reference" not in settings)
    assert any("not proved by us" in note for note in result.notes) != result.proved
    texts = [test.path.read_text() for test in result.tests]
    assert 30 <= len(texts) == len(set(texts)) <= 40
    saved = [kn.read_instances(test.path, layout=settings["layout"]) for test in result.tests]
    assert [len(cases) for cases in saved] == [len(test.instances) for test in result.tests]
    assert len(saved[result.verdicts[1].test]) == (2 if name == "counted" else 1)
    if name == "by-profit":
        assert all(one.weights.max() <= one.capacity for (one,) in saved)
        assert all(one.profits.sum() <= 20_000 for (one,) in saved)
        assert sum(len(one.weights) == 100 and one.profits.sum() > 15_000 for (one,) in saved) > 9


def test_a_program_that_prints_more_than_is_checked_is_noted_once():
    programs = [f"{compiled('variants.cpp')} {mode}" for mode in ("right", "bad-items")]
    (note,) = stressed(programs, **TINY, layout="n c / {w p /}").notes
    assert f"and {programs[1]} printed more" in note


BROKEN = {
    "import os; os.kill(os.getpid(), 11)": "signal 11",
    "[][0]": "IndexError",
    "def (": "SyntaxError",
}


@pytest.mark.slow
@pytest.mark.parametrize("role", ["reference", "validator", "checker"])
@pytest.mark.parametrize("source", [*BROKEN, "missing", "hangs"])
def test_a_setters_broken_program_is_an_error_and_no_verdict(
    cli, script, tmp_path, monkeypatch, role, source
):
    monkeypatch.setattr("knapnumba.stressing.setters._LEAST_TIMEOUT", 0.3)
    command = script("import time; time.sleep(99)" if source == "hangs" else source)
    if source == "missing":
        command = f"{sys.executable} -S missing.py"
    ranges = [word for name, text in TINY.items() for word in (f"--{name}", text)]
    timeout = "0.3" if source == "hangs" else "20"
    done = cli(
        shlex.join(["stress", "true", *ranges, f"--{role}", command, "--timeout", timeout]), 2
    )
    cause = {**BROKEN, "missing": "missing.py", "hangs": "more than 0.3 s"}[source]
    assert (f"Error: the {role} " in done.stderr, cause in done.stderr) == (True, True)
    assert not done.stdout
    saved = (tmp_path / "stress-tests" / f"{role}-failed.txt").read_text()
    assert f"on the test {saved!r}" in " ".join(done.stderr.split())


@pytest.mark.parametrize("source", ["assert False, 'n is odd'", "print('n is odd'); sys.exit(3)"])
def test_a_validator_that_accepts_nothing_is_quoted(script, source):
    single = {"items": 1, "weight": "1..2", "profit": 1, "capacity": 1}
    with pytest.raises(ValueError, match=r"accepts none of our tests.*n is odd"):
        kn.stress("true", **single, validator=script(source))


def test_probes_and_shrinking_run_only_what_the_validator_allows(tmp_path):
    seen = tmp_path / "seen"
    validator = "sh -c 'read n c; test $n -ge 5'"
    result = stressed(f"sh -c 'head -1 >>{seen}; echo 0'", **TINY, validator=validator, broken=1)
    assert len(result.tests[result.verdicts[0].test].instance.weights) == 5
    assert min(int(line.split()[0]) for line in seen.read_text().splitlines()) == 5


@pytest.mark.slow
def test_a_second_run_starts_with_the_folders_tests_and_adds_only_new_ones(tmp_path):
    right, greedy = (f"{compiled('variants.cpp')} {mode}" for mode in ("right", "greedy"))
    settings = TINY | {"layout": "n c / {w p /}", "output": tmp_path}
    (tmp_path / "illegal.in").write_text("1 99\n1 1\n")
    (tmp_path / "sample.in").write_text("2 7\r\n7 7\r\n1 2\r\n")
    first = stressed(right, suffix="out", **settings)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert {file.suffix for file in before} == {".in", ".out"}
    assert "illegal.in" in first.notes[0]
    second = stressed([right, greedy], broken=1, seed=2, **settings)
    assert {test.origin for test in second.tests[: len(first.tests)]} == {"already in the folder"}
    assert len(first.tests) <= len(second.tests) <= max(len(first.tests) + 1, 40)
    texts = [file.read_text() for file in tmp_path.glob("*.in")]
    assert len(set(texts)) == len(texts) == len(second.tests) + 1
    assert all(file.read_bytes() == content for file, content in before.items())
    assert {file.suffix for file in tmp_path.iterdir()} == {".in", ".out"}


@pytest.mark.slow
def test_strict_exits_with_1_unless_all_survived(cli):
    single = "--items 1 --weight 1 --profit 1 --capacity 1 --time-limit 1"
    cli(f"stress 'echo 1' {single} --strict")
    cli(f"stress 'echo 1' 'echo 0' {single}")
    cli(f"stress 'echo 1' 'echo 0' {single} --strict", code=1)


@pytest.mark.slow
@pytest.mark.parametrize(("profit", "seed"), [("1..1000", 1), ("1..1000", 2), ("1..1e9", 3)])
def test_the_traps_catch_faults_that_were_not_shown(profit, seed):
    faults = runpy.run_path(str(EXAMPLES / "submissions.py"))
    limits = StressSettings(items="1..100", weight="1..1e5", profit=profit, capacity="1..1e5")
    named = traps(limits.constraints, np.random.default_rng(seed), lambda: False)
    cases = {origin: case for origin, case in reversed(list(named)) if case}
    for name, origin in [
        ("greedy", "greedy fails"),
        ("greedy", "greedy fails on few items"),
        ("common_divisor", "weights with a common divisor"),
        ("near_the_break", "the optimum is far from greedy"),
    ]:
        items, capacity = list(map(tuple, cases[origin].items.tolist())), cases[origin].capacity
        assert faults[name](items, capacity) != faults["vectors"](items, capacity), name


@pytest.mark.parametrize("words", ["optimum not found", "wrong answer cannot open the bag"])
def test_a_checker_may_reject_in_any_words(script, words):
    checker = script(f"sys.exit({words!r})")
    (verdict,) = stressed("echo 0", **TINY, checker=checker, broken=1).verdicts
    assert (verdict.verdict, words in verdict.detail) == ("wrong-answer", True)


@pytest.mark.slow
def test_tests_in_a_layout_that_no_program_reads_come_with_a_warning(tmp_path):
    right = f"{compiled('variants.cpp')} right"
    mistaken = kn.stress(right, **TINY, time_limit=200, seed=1, output=tmp_path)
    assert "Every program reads another layout" in " ".join(mistaken.notes)
    corrected = stressed(right, **TINY, layout="n c / {w p /}", output=tmp_path)
    assert "another layout" not in " ".join(corrected.notes)
    assert "Delete them" in corrected.notes[-1]
