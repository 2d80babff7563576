import json
import shlex
import signal
import sys
from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.stressing import sources
from knapnumba.stressing.corners import corners
from knapnumba.stressing.settings import StressSettings
from knapnumba.stressing.traps import traps
from tests import reference
from tests.stressing.support import TINY, stressed
from tests.support import EXAMPLES, start_command, wait_until

LAYOUT = "c n / {w p /}"
PROBLEM = {"items": "1..100", "weight": "1..1e5", "profit": "1..1e9", "capacity": "1..1e5"}
DIFFERENCES = {"subset": 0, "even-odd": 0, "strong": 5}
SMALL = {"items": (1, 8), "weight": (0, 20), "profit": (0, 10**16), "capacity": (0, 50)}


def constraints_of(items, weight, profit, capacity, kind, layout):
    ranges = {"items": items, "weight": weight, "profit": profit, "capacity": capacity}
    return StressSettings(**ranges, instance_type=kind, layout=layout).constraints


def submission(name):
    return shlex.join([sys.executable, "-S", str(EXAMPLES / "submissions.py"), name])


def flags(ranges):
    given = {name: ends for name, ends in ranges.items() if ends}
    texts = (text if isinstance(text, str) else "{}..{}".format(*text) for text in given.values())
    return [word for name, text in zip(given, texts, strict=True) for word in (f"--{name}", text)]


@pytest.mark.slow
def test_each_fault_is_caught_by_a_saved_test_that_keeps_to_the_problem(tmp_path):
    expected = dict.fromkeys(["greedy", "int32", "never_full", "distinct_items"], "wrong-answer")
    expected |= {"common_divisor": "wrong-answer"}
    expected |= {"short_array": "crash", "something_fits": "crash", "branch_and_bound": "timeout"}
    names = list(expected)
    options = {"layout": LAYOUT, "time_limit": 100, "seed": 1, "output": tmp_path}
    result = kn.stress(list(map(submission, names)), **PROBLEM, **options)
    assert [one.verdict for one in result.verdicts] == [expected[name] for name in names]
    assert len(result.tests) == len(list(tmp_path.glob("*.in"))) <= 40
    for test in result.tests:
        (saved,) = kn.read_instances(test.path, layout=LAYOUT)
        assert 1 <= len(saved.weights) <= 100
        assert 1 <= min(saved.capacity, *saved.weights, *saved.profits)  # noqa: SIM300
        assert max(saved.capacity, *saved.weights, saved.profits.max() / 10**4) <= 10**5
        answer = kn.solve(saved.weights, saved.profits, saved.capacity, "minknap").profit
        assert test.path.with_suffix(".ans").read_text() == f"{answer}\n"
    for one in result.verdicts:
        instance = result.tests[one.test].instance
        program = kn.Program(one.program, layout=LAYOUT, timeout=2)
        with pytest.raises(kn.SolverFailure) as caught:
            kn.Evaluator(program, check=True)(
                [np.column_stack([instance.weights, instance.profits])], instance.capacity
            )
        assert caught.value.finding.kind == one.verdict
    assert len(result.tests[result.verdicts[0].test].instance.weights) == 2
    assert "Traceback" in next(tmp_path.glob("*.program6.log")).read_text()


@pytest.mark.slow
def test_it_reports_a_survivor_a_float_a_hog_and_another_layout(cli, tmp_path):
    read = "c, n, *x = map(int, open(0).read().split()); import submissions as s; "
    (tmp_path / "submissions.py").write_text((EXAMPLES / "submissions.py").read_text())
    programs = {
        "label": read + "print('Best:', s.table(list(zip(x[::2], x[1::2])), c))",
        "double": read + "print(int(float(s.table(list(zip(x[::2], x[1::2])), c))))",
        "hog": read + "b = b'x' * (n * 20 << 20); print(s.table(list(zip(x[::2], x[1::2])), c))",
        "swapped": read + "print(s.table(list(zip(x[1::2], x[::2])), c))",
    }
    for name, source in programs.items():
        (tmp_path / f"{name}.py").write_text(source)
    commands = [f"{sys.executable} -S {name}.py" for name in programs]
    result = stressed(commands, **SMALL, layout=LAYOUT, memory_limit=100, broken=3, output="tests")
    output = json.dumps(result.as_dict())
    label, double, hog, swapped = json.loads(output)["verdicts"]
    assert [one["verdict"] for one in (label, double, hog, swapped)] == [
        "survived",
        "wrong-answer",
        "memory",
        "layout",
    ]
    assert "does not prove it correct" in label["detail"]
    assert label["memory"] < 50 < 100 < hog["memory"]
    assert 'passes them with --layout "c n / {p w /}"' in swapped["detail"]
    assert (tmp_path / json.loads(output)["tests"][label["test"]]["file"]).exists()


def test_ctrl_c_saves_what_there_is(tmp_path, script):
    marker = tmp_path / "ran"
    waiting = script(f"open({str(marker)!r}, 'w'); import time; time.sleep(999)")
    line = [waiting, *flags(SMALL), "--timeout", 900, "--time-limit", 900, "--output", tmp_path]
    with start_command("stress", *line) as run:
        wait_until(marker.exists)
        run.send_signal(signal.SIGINT)
        output, errors = run.communicate(timeout=60)
    assert (run.returncode, "untested" in output, "Traceback" in errors) == (130, True, False)
    assert len(list(tmp_path.glob("*.in"))) == len(list(tmp_path.glob("*.ans"))) > 8


@st.composite
def ranges(draw, *highs):
    high = draw(st.sampled_from(highs))
    return draw(st.sampled_from([0, min(1, high), high // 2, high])), high


def allows_the_type(kind, items, weight, profit, capacity, fits):
    """Whether the lightest item that could be of the type keeps to the ranges."""
    difference, is_even = DIFFERENCES.get(kind, 0), kind == "even-odd"
    lightest = max(weight[0], profit[0] - difference, 1)
    lightest += is_even and lightest % 2
    room = capacity[1] - (is_even and capacity[1] % 2 == 0)
    heaviest = min(room if fits else weight[1], profit[1] - difference)
    return items[1] > 0 and room >= capacity[0] and lightest <= heaviest


@settings(max_examples=60)
@given(
    ranges(0, 1, 2, 30),
    ranges(0, 1, 9, 10**4, 10**15),
    ranges(0, 1, 1000, 10**15),
    ranges(0, 1, 10, 10**5, 10**18),
    st.sampled_from([None, None, "subset", "strong", "even-odd", "two-items", "weak"]),
    st.booleans(),
)
def test_every_case_keeps_to_every_range_and_the_type(items, weight, profit, capacity, kind, fits):
    try:
        constraints = constraints_of(
            items, (weight[0], "c") if fits else weight, profit, capacity, kind, LAYOUT
        )
    except ValueError:
        assume(False)
    rng = np.random.default_rng(1)
    searched = sources.searched(constraints, rng, lambda: True)
    cases = [
        *corners(constraints, rng),
        *sources.classes(constraints, rng),
        *traps(constraints, rng, lambda: True),
        *islice(searched, 4),
        *islice(sources.few_items(constraints, rng), 55, 80),
    ]
    cases = [case for _, case in cases if case]
    cases += [new for case in cases[:12] for new in sources.changed((case,), constraints, rng)]
    if kind is None or allows_the_type(kind, items, weight, profit, capacity, fits):
        assert cases
    for (weights, profits), room in ((case.items.T.tolist(), case.capacity) for case in cases):
        for values, (low, high) in [
            ([len(weights)], items),
            (weights, (weight[0], room) if fits else weight),
            (profits, profit),
            ([room], capacity),
        ]:
            assert all(low <= value <= high for value in values)
        differences = {p - w for w, p in zip(weights, profits, strict=True)}
        assert kind not in DIFFERENCES or differences <= {DIFFERENCES[kind]}
        assert kind != "even-odd" or (room % 2, sum(w % 2 for w in weights)) == (1, 0)
        assert kind != "two-items" or len(set(zip(weights, profits, strict=True))) <= 2


@pytest.mark.parametrize("capacity", [(1000, 1000), (2500, 4000), (3500, 4000), (2, 3)])
def test_corners_that_fill_a_narrow_range_of_capacities_do_fill_it(capacity):
    constraints = constraints_of((1, 30), (1, 100), (1, 100), capacity, None, LAYOUT)
    named = {name: case for name, case in corners(constraints, np.random.default_rng(1)) if case}
    exact = named.keys() & {"an exact fill", "everything fits exactly", "one item that just fits"}
    assert len(exact) == {1000: 2, 2500: 2, 3500: 0, 2: 3}[capacity[0]]
    for case in map(named.get, exact):
        sums = [(weight, weight) for weight in case.items[:, 0]]
        assert reference.optimum(sums, case.capacity) == case.capacity


def test_the_corners_are_what_they_are_called():
    constraints = constraints_of((1, 30), (0, 1000), (0, 10**15), (0, 5000), None, LAYOUT)
    named = dict(corners(constraints, np.random.default_rng(1)))
    weights = {name: case.items[:, 0] for name, case in named.items()}
    assert weights["nothing fits"].min() > named["nothing fits"].capacity
    assert weights["everything fits exactly"].sum() == named["everything fits exactly"].capacity
    fill = named["an exact fill"]
    assert (
        reference.optimum([(w, w) for w in weights["an exact fill"]], fill.capacity)
        == fill.capacity
    )
    assert named["every range at its low end"].items.tolist() == [[0, 0]]
    assert named["every range at its high end"].items.tolist() == [[1000, 10**15]] * 30
    rich = named["the largest profits, past 2^53 in all"]
    best = reference.optimum(rich.items.tolist(), rich.capacity)
    assert float(best) != best


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"items": "5..1"}, "lower end first"),
        ({"weight": "1..many"}, "a range LOW..HIGH"),
        ({"weight": "1..2.5"}, "whole numbers"),
        ({"profit": "1..1e18"}, "at most"),
        ({"layout": "n c {q}"}, "--layout"),
        ({"cases": "1..5"}, "needs a layout with brackets"),
        ({"weight": "1e6..c"}, "lower end first"),
        ({"answer-suffix": "txt"}, "ans or out"),
        ({"reference": "./absent"}, "no such program"),
        ({"capacity": None}, "give the range of capacity"),
        ({"type": "similar-weights"}, "no instance"),
        ({"output": "missing/tests"}, "cannot write"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(cli, tmp_path, change, cause):
    assert cause in cli(shlex.join(["stress", "cat", *flags(PROBLEM | change)]), code=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_notebook_shows_the_verdicts_and_the_coverage():
    shown = stressed("echo '<b>'", **TINY, broken=1, traps=False)._repr_html_()
    assert "wrong-answer" in shown
    assert "in the suite" in shown
    assert "<b>" not in shown
