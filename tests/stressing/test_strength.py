"""A suite stays strong under a statement's promises, and says what it reaches."""

import runpy
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knapnumba.engine.batch import never
from knapnumba.external.judge import SharedExclusiveLock
from knapnumba.external.output import span_of
from knapnumba.external.statement import Statement
from knapnumba.instances.constraints import Case
from knapnumba.stressing import sources
from knapnumba.stressing.corners import corners, corners_of_promises, corners_of_variants
from knapnumba.stressing.extremes import answer_search, extremes
from knapnumba.stressing.inputs import Inputs
from knapnumba.stressing.promises import PROMISES, keeping, keeps, sizes_of
from knapnumba.stressing.repair import Repairer
from knapnumba.stressing.settings import StressSettings
from tests.stressing.support import TINY, stressed
from tests.support import EXAMPLES

VARIANTS = runpy.run_path(str(EXAMPLES / "variants.py"))["STATEMENTS"]
LARGE = StressSettings(items="1..100", weight="1..1e5", profit="1..1e5", capacity="1..1e7")


class InProcess(Statement):
    """Its validator and its reference are functions of the weights, profits and capacity."""

    def __init__(self, constraints, is_legal=None, solve=None):
        super().__init__(constraints, SharedExclusiveLock())
        self.is_legal, self.solve, self.questions = is_legal, solve, 0

    def allows(self, cases, should_stop):
        self.questions += 1
        return not self.is_legal or all(self.is_legal(*lists(case)) for case in cases)

    def answer(self, cases, should_stop):
        return "".join(f"{self.solve(*lists(case))}\n" for case in cases)


def lists(case):
    return *case.items.T.tolist(), case.capacity


def drawn(statement, named):
    inputs = Inputs(statement, never)
    for origin, case in named:
        inputs.add((origin, (case,) if case else ()))
    return inputs


def repaired(is_legal):
    """Ten large random cases, made legal after the corners, and how many questions each took."""
    constraints, rng = LARGE.constraints, np.random.default_rng(1)
    statement = InProcess(constraints, is_legal)
    repairer = Repairer(statement, never)
    for _, case in corners(constraints, rng):
        assert not case or repairer.made_legal((case,))
    before = statement.questions
    cases = [Case(rng.integers(1, 10**5, (100, 2)), 2 * 10**6) for _ in range(10)]
    legal = [lists(repairer.made_legal((case,))[0]) for case in cases]
    assert all(is_legal(*one) and len(one[0]) == 100 for one in legal)
    return legal, (statement.questions - before) / 10, repairer


@pytest.mark.parametrize(
    ("is_legal", "promises"),
    [
        (lambda w, p, c: w == sorted(w), ["rising weights"]),
        (lambda w, p, c: p == sorted(p)[::-1], ["falling profits"]),
        (lambda w, p, c: w == sorted(set(w))[::-1], ["distinct weights", "falling weights"]),
        (lambda w, p, c: len(set(p)) == len(p), ["distinct profits"]),
        (lambda w, p, c: w[0] == min(w), ["the lightest item first"]),
        (lambda w, p, c: True, []),
    ],
)
def test_a_promise_is_learnt_and_costs_a_test_nothing(is_legal, promises):
    legal, questions, repairer = repaired(is_legal)
    assert (repairer.promises, questions <= 2) == (promises, True)
    assert all(len(set(w)) > 95 and max(w) > 9 * 10**4 and c == 2 * 10**6 for w, _, c in legal)


@pytest.mark.parametrize(
    ("size", "limit"),
    [
        (lambda w, p, c: max(w) - min(w), 3),
        (lambda w, p, c: sum(w), 123_456),
        (lambda w, p, c: sum(p), 20_000),
        (lambda w, p, c: len(w) * c, 10**7),
    ],
)
@pytest.mark.parametrize("order", [list, sorted, lambda w: sorted(w)[::-1]])
def test_a_limit_is_learnt_and_reached_exactly(size, limit, order):
    legal, questions, _ = repaired(lambda w, p, c: size(w, p, c) <= limit and w == order(w))
    assert {size(*one) for one in legal} == {limit}
    assert all(len(set(w)) > 3 and min(w) < c < sum(w) for w, _, c in legal)
    assert questions < 8


@pytest.mark.parametrize(("promises", "limits"), [(["distinct weights"], {}), ([], {"band": 3})])
@pytest.mark.parametrize("packed", [3, 6])
def test_a_repair_keeps_an_exact_fill(promises, limits, packed):
    weights = np.array([50, 50, 70, 50, 91, 91])
    case = Case(np.column_stack([weights, weights]), int(weights[:packed].sum()))
    new, _, capacity = lists(*keeping(promises, limits, (case,), LARGE.constraints))
    assert (new != weights.tolist(), capacity) == (True, sum(new[:packed]))


def test_two_limits_at_once_cost_no_items():
    legal, _, _ = repaired(lambda w, p, c: max(w) - min(w) <= 10 and sum(p) <= 5000)
    assert {(max(w) - min(w), sum(p), min(w) > 10**4) for w, p, _ in legal} == {(10, 5000, True)}


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 10**15)), max_size=20),
    st.sampled_from(list(PROMISES)),
    st.dictionaries(st.sampled_from(["band", "profit", "weight", "items"]), st.integers(1, 30)),
)
def test_a_changed_case_keeps_to_the_promise_the_limits_and_the_ranges(items, promise, limits):
    ranges = {"items": "0..20", "weight": "0..12", "profit": "0..1e15", "capacity": "0..9"}
    constraints = StressSettings(**ranges).constraints
    cases = (Case(np.array(items, np.int64).reshape(-1, 2), 7),)
    (case,) = keeping([promise], limits, cases, constraints)
    assert keeps(promise, (case,), constraints)
    assert constraints.fit(*case.items.T, case.capacity).key == case.key
    sizes = sizes_of(keeping([], limits, cases, constraints))
    assert all(sizes[name] <= most for name, most in limits.items())


@pytest.mark.parametrize("name", VARIANTS)
def test_the_corners_of_a_variant_catch_its_faulty_twin(name):
    solve, is_legal, options = VARIANTS[name]
    constraints = StressSettings(**options).constraints
    statement = InProcess(constraints, is_legal and (lambda w, p, c: is_legal(w, c)), lambda *_: 0)
    named = [*corners(constraints, np.random.default_rng(0)), *corners_of_variants(constraints)]
    tests = drawn(statement, [*named, *corners_of_promises(constraints)]).drawn
    cases = [lists(test.cases[0]) for test in reversed(tests)]
    assert any(solve(*case, faulty=True) != solve(*case, faulty=False) for case in cases)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_climbs_to_both_ends_of_the_answers(seed):
    constraints, rng = LARGE.constraints, np.random.default_rng(seed)
    statement = InProcess(constraints, solve=lambda w, p, c: sum(p) - sum(w) - c)
    inputs = drawn(statement, [sources.small(constraints, rng)])
    for origin, case in islice(answer_search(inputs.drawn, constraints, rng), 600):
        inputs.add((origin, (case,)))
    ends = {aim: int(test.answer) for aim, test in extremes(inputs.drawn).items()}
    assert ends["the largest"] > 0.95 * 10**7
    assert ends["the smallest"] < -1.5 * 10**7


@pytest.mark.parametrize(
    ("output", "span"),
    [
        ("Case #7: 3\nCase #8: -1\n", (-1, 3)),
        (f"{10**40 + 1} 0.5", (0.5, 10**40 + 1)),
        ("YES", None),
    ],
)
def test_the_numbers_in_an_answer(output, span):
    assert span_of(output) == span


@pytest.mark.slow
def test_a_suite_keeps_answers_that_differ_and_reaches_every_end():
    is_rare = 'awk \'NR == 1 { print ($1 > 3 && $2 % 5 == 2) ? "YES" : "NO" }\''
    result = stressed("false", **TINY, reference=is_rare, broken=1)
    assert sum(test.answer == "YES\n" for test in result.tests) >= 5
    assert [one["range"] for one in result.coverage] == ["items", "weight", "profit", "capacity"]
    assert all(one["has_top"] and one["has_bottom"] for one in result.coverage)
    assert (result.largest_answer, "Warning" in " ".join(result.notes)) == (None, False)


@pytest.mark.slow
def test_a_suite_that_the_validator_keeps_small_says_so(cli):
    ranges = "--items 1..60 --weight 1..9 --profit 1..9 --capacity 1..50 --seed 1"
    output = cli(f"stress false {ranges} --validator \"sh -c 'read n c; test $n -le 2'\"").stdout
    words = " ".join(output.split())
    assert "items 1..60 1..2 yes no weight 1..9 1..9 yes yes" in words
    assert "The largest answer is 18." in words
    assert "Warning: no test reaches the top of --items, which is 60. The most is 2." in words
    assert "Warning: the validator rejected" in words


@pytest.mark.parametrize("capacity", [None, "1..1000", 30])
def test_a_layout_without_a_capacity_needs_none_and_reads_its_own_tests(tmp_path, capacity):
    problem = {"layout": "n / {w}", "items": "1..6", "weight": "1..20", "capacity": capacity}
    first, second = (stressed("false", **problem, broken=1, output=tmp_path) for _ in range(2))
    texts = [file.read_text() for file in tmp_path.glob("*.in")]
    assert len(set(texts)) == len(texts) == len(second.tests) >= len(first.tests)
    assert not any("not run" in note or "differ" in note for note in second.notes)
    for one in (test.instance for test in second.tests):
        assert one.capacity == (30 if capacity == 30 else one.weights.sum() // 2)
