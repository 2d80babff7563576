"""What is said of a failing solver is true, and as useful as it can be made."""

import json
import os
import shlex
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.cli.summary import noise_warning
from knapnumba.external.output import answer_in, answers_in, error_line_in
from tests.support import COMMAND, ENVIRONMENT, EXAMPLES

GREEDY = shlex.join([sys.executable, "-S", str(EXAMPLES / "greedy.py")])


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="pins processes to one core")
def test_a_program_that_is_only_starved_is_no_timeout(script):
    pinned = f"import os, time; os.sched_setaffinity(0, [{min(os.sched_getaffinity(0))}])\n"
    hogs = [
        subprocess.Popen(
            [sys.executable, "-c", pinned + "while True: pass"], start_new_session=True
        )
        for _ in range(4)
    ]
    try:
        program = kn.Program(script(pinned + "while time.process_time() < 0.3: pass"), timeout=0.5)
        assert 290_000 <= kn.evaluate([[[1, 1]]], program)[0] <= 500_000
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()


def test_a_timeout_shows_its_cpu_time_and_a_childs_counts(script):
    spinning = script("import os\nif os.fork(): os.wait()\nwhile True: pass")
    finding = kn.evolve(kn.Program(spinning, timeout=0.3)).finding
    assert (finding.kind, finding.cpu_seconds > 0.3) == ("timeout", True)
    assert f"with {finding.cpu_seconds:.2f} s of CPU" in finding.detail
    sleeping = kn.evolve(kn.Program(script("import time; time.sleep(99)"), timeout=0.3)).finding
    assert "mostly waiting" in sleeping.detail


@pytest.mark.parametrize("kind", ["subset", "strong", "even-odd"])
def test_shrinking_stays_within_the_type(kind):
    def greedy(weights, profits, capacity):
        assert kn.Space(kind, items=len(weights)).contains([np.column_stack([weights, profits])])
        assert kind != "even-odd" or capacity % 2
        return 1, profits[np.cumsum(weights) <= capacity].sum()

    result = kn.evolve(greedy, kind, check=True, seed=1)
    assert (result.finding.kind, len(result.best)) == ("wrong-answer", 2)
    assert result.best.max() < 20


@pytest.mark.slow
def test_a_long_crash_shrinks_in_few_runs_and_its_output_is_saved(cli, script, tmp_path):
    command = script("""
        open("runs", "a").write("x")
        print("thinking")
        assert sum(int(word) > 9900 for word in sys.stdin.read().split()[3::2]) < 2, "two heavy"
    """)
    output = cli(f'evolve --command "{command}" --items 1000 --seed 1 --output c.in').stdout
    assert "saying 'AssertionError: two heavy'" in output
    assert len(kn.read_instances("c.in")[0].weights) == 2
    assert len((tmp_path / "runs").read_text()) < 400
    assert (tmp_path / "c.log").read_text().startswith("thinking\nTraceback")


@pytest.mark.slow
def test_a_program_that_reads_another_layout_is_not_called_wrong(cli):
    right = shlex.join([sys.executable, "-S", str(EXAMPLES / "branch_and_bound.py")])
    line = f'evolve --command "{right}" --type uncorrelated --check --columns weight,profit'
    assert 'it passes them with --layout "n c / {p w /}"' in cli(line, code=1).stderr
    assert "layout" not in cli(f'evolve --command "{GREEDY}" --type uncorrelated --check').stdout


@pytest.mark.parametrize(
    ("output", "answer"),
    [
        ("14\n1 0 1", 14),
        ("14.000", 14),
        ("Best: 14", 14),
        ("Case #1: 14\n", 14),
        ("weight = 8, max profit = 14.", 14),
        ("Items: 3\nOptimal value:\n14", 14),
        ("The answer is 14.", 14),
        ("Best: 14.5", None),
        ("1.4e+01", None),
        ("took 3 of 14", None),
        ("", None),
        ("Total nodes: 7\n14\n", 14),
        ("7 nodes\n14\n", 14),
        ("Max depth: 7\nsolving\n14\n0 2", 14),
        ("Time: 3\nMax: 14\n2", 14),
        ("Best weight: 8\nBest value: 14", 14),
        ("Max profit within the capacity: 14\n2\n", 14),
        ("14 with 2 items\n1\n", 14),
        ("Solution: 1 0 1\nProfit: 14", 14),
        ("Best solution: 1, 0, 1\nValue: 14", 14),
        ("Solution: 2\nProfit: 14", 14),
        ("Solution: 14", 14),
        ("value 9\nvalue 5\n14", 14),
        ("Test case: 1\nAnswer: 14", 14),
        ("Case #1: 14\nAverage value: 7", 14),
        ("Total value 14\nTotal weight 8", 14),
    ],
)
def test_an_answer_may_follow_a_label(output, answer):
    assert answer_in(output) == answer


@pytest.mark.parametrize(
    ("output", "answers"),
    [
        ("14 0", [14, 0]),
        ("Case #1: 14\n\nCase #2: 0\n\n", [14, 0]),
        ("14\n1 2\n0\n\n", [14, 0]),
        ("14\n1\n0\n\n", [14, 0]),
        ("nodes: 7\n14\n0\n", [14, 0]),
        ("14\n", [14, None]),
    ],
)
def test_each_case_has_its_answer(output, answers):
    assert answers_in(output, 2) == answers


@pytest.mark.parametrize(
    ("output", "line"),
    [
        (
            "/a.js:1\nthrow new RangeError('x');\n^\n\nRangeError: Invalid array length\n"
            "    at Object.<anonymous> (/a.js:1:7)\n\nNode.js v20.1.0\n",
            "RangeError: Invalid array length",
        ),
        (
            'Exception in thread "main" java.lang.StackOverflowError\n\tat Main.go(Main.java:3)\n',
            'Exception in thread "main" java.lang.StackOverflowError',
        ),
        (
            "thread 'main' panicked at a.rs:2:5:\nindex out of bounds\nnote: run with ...",
            "thread 'main' panicked at a.rs:2:5: index out of bounds",
        ),
        (
            "terminate called after throwing an instance of 'std::bad_alloc'\n  what():  too big\n",
            "terminate called after throwing an instance of 'std::bad_alloc' what(): too big",
        ),
        ("panic: oh no\n\ngoroutine 1 [running]:\nmain.main()\nexit status 2", "panic: oh no"),
        ("first\nlast\n", "last"),
    ],
)
def test_a_crash_shows_the_line_that_says_what_happened(output, line):
    assert error_line_in(output) == line


@pytest.mark.parametrize(("chosen", "times"), [("", 1), ("--optimizer genetic", 0)])
def test_the_default_search_on_times_gets_advice(cli, chosen, times):
    output = cli(f"evolve --command true {chosen} --evaluations 2")
    assert (output.stdout + output.stderr).count("--optimizer adaptive") == times


@pytest.mark.parametrize(("best", "is_noise"), [(300, True), (14_000, True), (30_000, False)])
def test_a_best_time_near_the_first_ones_is_called_noise(best, is_noise):
    result = replace(kn.evolve(evaluations=1), fitness=best)
    assert bool(noise_warning(result, [90_000, 11_000, 12_000])) == is_noise
    assert noise_warning(result, []) is None


@pytest.mark.slow
def test_the_time_limit_also_ends_the_timing_of_the_finalists(script, tmp_path):
    slow_the_second_time = script(f"""
        import os, time
        time.sleep(99 * os.path.exists({str(tmp_path / "ran")!r}))
        open({str(tmp_path / "ran")!r}, "w")
    """)
    result = kn.evolve(kn.Program(slow_the_second_time), evaluations=1, time_limit=0.5)
    assert (result.finding, result.unit) == (None, "microseconds")


NATIVE = """
import ctypes, os
def aborts(weights, profits, capacity):
    ctypes.CDLL(None).puts(b"native words")
    if weights.max() > 9990:
        os.write(2, b"fatal: too heavy\\n")
        os.abort()
    return int(weights.max()), 0

def prints(weights, profits, capacity):
    return ctypes.CDLL(None).puts(b"native words")
"""


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["aborts --isolate", "prints"])
def test_native_code_can_print_and_if_isolated_abort(tmp_path, solver):
    (tmp_path / "native.py").write_text(NATIVE)
    line = f"evolve --solver native.py:{solver} --evaluations 200 --seed 1 --json --time-limit 20"
    done = subprocess.run(
        COMMAND + line.split(), env=ENVIRONMENT, cwd=tmp_path, capture_output=True, check=True
    )
    result = json.loads(done.stdout)
    if "aborts" in solver:
        assert "signal 6 (Aborted), saying 'fatal: too heavy'" in result["finding"]["detail"]
        assert kn.read_instances(tmp_path / "crash-1.in")[0].weights.max() > 9990


@pytest.mark.slow
def test_an_isolated_function_is_counted_timed_checked_and_ended():
    population = kn.Space(items=5).sample(6, np.random.default_rng(1))
    counted = kn.Isolated(lambda weights, profits, capacity: (weights[0], 0))
    assert kn.evaluate(population, counted).tolist() == population[:, 0, 0].tolist()

    def slow_on_the_first(weights, profits, capacity):
        began = time.process_time()
        while time.process_time() < began + 0.2 * (weights[0] == population[0, 0, 0]):
            pass
        return float(sum(profits))

    times, exact = kn.Evaluator(kn.Isolated(slow_on_the_first), check=True).measure(
        population, 10**6
    )
    assert (times[0] >= 200_000 > times[1:].max(), exact.any()) == (True, False)
    for isolated, detail in [
        (kn.Isolated(slow_on_the_first), "but the optimum is"),
        (kn.Isolated(lambda *_: time.sleep(99), timeout=0.2), "more than 0.2 s"),
        (kn.Isolated(lambda *_: {}["key"]), "KeyError: 'key'"),
    ]:
        with pytest.raises(kn.SolverFailure, match=detail):
            kn.Evaluator(isolated, check=True)(population)


@pytest.mark.slow
def test_the_milp_example_runs_in_a_sweep(cli):
    solver = f"{EXAMPLES / 'with_milp.py'}:best_profit"
    cli(f"sweep --solver {solver} --isolate --timeout 20 --items 5 --evaluations 3 --runs 1")
    (run,) = kn.read_store("runs.db")
    assert (run.unit, run.settings["timeout"], run.finding) == ("microseconds", 20, None)


def test_an_isolated_function_that_returns_no_profit_is_told_what_it_returned():
    with pytest.raises(ValueError, match="gave 'None'"):
        kn.evolve(kn.Isolated(lambda *_: None), check=True)
