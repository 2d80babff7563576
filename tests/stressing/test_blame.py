"""Blame falls on the program that is at fault: a submission, a checker or a validator."""

import re
import shlex
from itertools import permutations

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.engine.batch import never
from knapnumba.external.judge import SharedExclusiveLock
from knapnumba.external.programs import ProgramRunner
from knapnumba.external.refining import _COMMON, _SIMPLEST
from knapnumba.formats.layout import Layout
from knapnumba.instances.constraints import Case
from knapnumba.stressing.checker import Answered, Checker
from knapnumba.stressing.setters import SettersStatement
from knapnumba.stressing.settings import StressSettings
from tests import reference
from tests.stressing.support import TINY, compiled, stressed, verdicts

PROBLEM = TINY | {"layout": "n c / {w p /}"}
ANSWERED = [Answered((Case(np.array([[one, one]]), one),), f"{one}\n") for one in (1, 9, 30)]
CHECKERS = {
    "testlib": 'test "$(cat $2)" = "$(cat $3)"',
    "Kattis": 'test "$(cat)" = "$(cat $2)" && exit 42; echo differs >$3judgemessage.txt; exit 43',
    "mixed": 'test "$(cat $2)" = "$(cat $3)" && exit 42; exit 43',
}


def shell(source):
    return shlex.join(["sh", "-c", source, "sh"])


def variant(mode):
    return f"{compiled('variants.cpp')} {mode}"


def judged(programs, **settings):
    """Only as far as the corners."""
    return stressed(programs, **PROBLEM | settings, traps=False)


def calibrated(source, *, has_reference):
    command = shell(source)
    checker = Checker(ProgramRunner(kn.Program(command)), SharedExclusiveLock())
    checker.calibrate(ANSWERED, never, has_reference=has_reference)
    return checker


@pytest.mark.parametrize("has_reference", [False, True])
@pytest.mark.parametrize("convention", CHECKERS)
def test_a_checkers_convention_is_found(convention, has_reference):
    checker = calibrated(CHECKERS[convention], has_reference=has_reference)
    right, *wrong = (checker.rejection(ANSWERED[1], text, never) for text in ("9\n", "8\n", ""))
    assert (right, all(wrong), checker.note) == (None, True, "")
    assert (wrong[0] == "said 'differs'") == (convention == "Kattis")


@pytest.mark.parametrize(
    ("convention", "source"),
    [("testlib", "grep -q item $2"), ("Kattis", "grep -q item && exit 42; exit 43")],
)
def test_without_a_right_output_it_says_how_the_convention_was_chosen(convention, source):
    checker = calibrated(source, has_reference=False)
    assert f"called as {convention} does, because" in checker.note
    assert not checker.rejection(ANSWERED[1], "item 1", never)
    assert checker.rejection(ANSWERED[1], "9", never)


def test_a_checker_that_accepts_the_optimum_once_must_always():
    checker = calibrated("cmp -s $2 $3 && test $(cat $2) -gt 9", has_reference=False)
    assert checker.rejection(ANSWERED[2], "30\n", never) is None
    with pytest.raises(ValueError, match="rejects the optimum"):
        checker.rejection(ANSWERED[1], "9\n", never)


def test_an_optimum_that_passes_for_an_items_number_is_no_right_output():
    checker = calibrated("grep -qx 1 $2", has_reference=False)
    assert checker.rejection(ANSWERED[2], "2", never)


@pytest.mark.parametrize(
    ("source", "has_reference", "cause"),
    [
        ("exit 0", False, "accepts the wrong output"),
        ("exit 42", True, "accepts the wrong output"),
        ("exit 1", True, "rejects the reference's own output. Called as testlib"),
        ("cmp -s $2 $3 && test $(cat $2) -le 20", True, "rejects the reference's own output: it"),
        ("cmp -s $2 $3 && test $(cat $2) -le 20", False, "rejects the optimum"),
        ("cmp -s - $2 && exit 42; exit 5", True, "exited with code 5"),
    ],
)
def test_a_faulty_checker_is_refused(source, has_reference, cause):
    with pytest.raises(ValueError, match=f"^the checker {cause}"):
        calibrated(source, has_reference=has_reference).rejection(ANSWERED[0], "2", never)


@pytest.mark.slow
def test_a_kattis_checker_and_a_panicking_validator_blame_only_the_silent_program():
    validator = shell("read n c; test $n -ge 2 || exit 101")
    setters = {"checker": shell(CHECKERS["Kattis"]), "validator": validator}
    result = judged([variant("right"), "true"], **setters, broken=1)
    assert verdicts(result) == ["survived", "wrong-answer"]
    assert result.coverage[0]["has_top"]


@pytest.mark.parametrize(
    "rejection",
    [
        "echo \"thread 'main' panicked at a.rs:2:5:\" >&2; exit 101",
        "printf 'Traceback (most recent call last):\\nValueError: odd\\n' >&2; exit 1",
        "exit 255",
        "sh -c 'kill -ABRT $$'; exit $?",
        "kill -ABRT $$",
    ],
)
def test_a_validator_may_reject_abruptly(rejection):
    validator = shell(f"read n c; test $c -ge 2 && exit; {rejection}")
    statement = SettersStatement(StressSettings(**TINY, validator=validator), SharedExclusiveLock())
    assert [statement.allows(test.cases, never) for test in ANSWERED] == [False, True, True]


def misread(layout, text):
    """The answer of a correct program in this layout, to which a missing number is 0."""
    numbers, read = iter(map(int, text.split())), {letter: [] for letter in "ncwpi"}
    for group, single in re.findall(r"\{(.*?)\}|(\w)", layout):
        for letter in single or re.findall(r"\w", group) * read["n"][0]:
            read[letter].append(next(numbers, 0))
    return reference.optimum(list(zip(read["w"], read["p"], strict=True)), read["c"][0])


@pytest.mark.parametrize(("weights", "profits", "capacity"), _SIMPLEST)
def test_a_probe_is_ordinary_and_tells_any_two_layouts_apart(weights, profits, capacity):
    assert max(weights) <= capacity < sum(weights)
    instance = kn.Instance(weights, profits, capacity)
    texts = {layout: Layout.parse(layout).write([instance]) for layout in _COMMON}
    for read, written in permutations(_COMMON, 2):
        assert misread(read, texts[written]) != misread(written, texts[written])


def test_a_crash_on_a_heavy_item_is_shrunk_and_not_blamed_on_the_layout():
    heavy = "NR == 1 { c = $2 } NR > 1 && $1 > c { exit 1 }"
    program = shell(f'x=$(cat); echo "$x" | awk \'{heavy}\' && echo "$x" | {variant("right")}')
    result = judged(program, broken=1)
    (verdict,) = result.verdicts
    assert (verdict.verdict, "simplest" in verdict.detail) == ("crash", False)
    assert result.tests[verdict.test].instance.weights.tolist() == [2]


def test_a_program_that_reads_the_capacity_last_is_told_its_layout(monkeypatch):
    for name in ("_SHARE_TO_SHRINK", "_LEAST_TO_SHRINK"):  # the verdict must not depend on these
        monkeypatch.setattr(f"knapnumba.stressing.scheduler.{name}", 0)
    moved = "{ for (i = 1; i <= NF; i++) x[++k] = $i } END { print x[1], x[k]; "
    moved += "for (i = 2; i < k; i++) print x[i] }"
    (verdict,) = judged(shell(f"awk '{moved}' | {variant('right')}"), broken=1).verdicts
    assert verdict.verdict == "layout"
    assert '--layout "n / {w p /} c"' in verdict.detail


@pytest.mark.slow
def test_a_timeout_from_another_layout_names_that_layout(cli):
    waits_for_items = (
        f"read c n; test $n -gt 99 && sleep 99; (echo $n $c; cat) | {variant('right')}"
    )
    line = ["evolve", "--type", "uncorrelated", "--timeout", "0.3", "--command"]
    done = cli(shlex.join([*line, shell(waits_for_items)]), code=1)
    assert '--layout "c n / {w p /}"' in " ".join(done.stderr.split())
