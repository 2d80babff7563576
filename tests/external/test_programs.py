import shlex
import sys

import numpy as np
import pytest

import knapnumba as kn
from tests import reference
from tests.support import EXAMPLES, is_running, wait_until

POPULATION = kn.Space(items=4).sample(5, np.random.default_rng(0))


def example(name):
    return shlex.join([sys.executable, "-S", str(EXAMPLES / name)])


def failure_of(command, population=POPULATION, **options):
    with pytest.raises(kn.SolverFailure) as caught:
        kn.evaluate(population, kn.Program(command, **options))
    return caught.value.finding


@pytest.mark.parametrize(("columns", "first"), [(None, 1), ("weight,profit", 0)])
@pytest.mark.parametrize("label", ["", "nodes visited: "])
def test_a_counter_is_the_fitness(script, columns, first, label):
    command = script(
        f"print('hello', {label!r} + sys.stdin.read().split()[2], sep='\\n', file=sys.stderr)"
    )
    counts, exact = kn.Evaluator(kn.Program(command, columns=columns)).measure(POPULATION)
    assert counts.tolist() == POPULATION[:, 0, first].tolist()
    assert exact.all()


@pytest.mark.parametrize(("outcome", "runs"), [("print(7, file=sys.stderr)", 1), ("", 3)])
def test_counters_are_cached_and_times_are_not(script, tmp_path, outcome, runs):
    log = tmp_path / "log"
    evaluator = kn.Evaluator(kn.Program(script(f"open({str(log)!r}, 'a').write('x')\n{outcome}")))
    exact = [evaluator.measure(POPULATION[:1]).exact[0] for _ in range(3)]
    assert (len(log.read_text()), exact) == (runs, [runs == 1] * 3)


def test_timed_finalists_are_measured_again(script, tmp_path):
    log = tmp_path / "log"
    result = kn.evolve(kn.Program(script(f"open({str(log)!r}, 'a').write('x')")), evaluations=6)
    assert (result.unit, result.exact, result.evaluations) == ("microseconds", False, 6)
    assert len(log.read_text()) == 6 + 5 * 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "kind", "detail"),
    [
        ("while True: pass", "timeout", "more than 1 s"),
        ("import os, time; os.close(1); os.close(2); time.sleep(99)", "timeout", "more than 1 s"),
        ("raise ValueError('oops')", "crash", "oops"),
        ("import os; os.kill(os.getpid(), 11)", "crash", "signal 11"),
    ],
)
def test_a_failure_is_a_finding(script, source, kind, detail):
    finding = failure_of(script(source), timeout=1)
    assert (finding.kind, finding.instance.tolist()) == (kind, POPULATION[0].tolist())
    assert detail in finding.detail


@pytest.mark.slow
def test_a_crash_on_some_instances_is_a_success_and_on_all_an_error(cli, script):
    picky = script("assert len(sys.stdin.read()) < 50")
    assert "Crashed" in cli(f'evolve --command "{picky}" --time-limit 2').stdout
    broken = cli(f'evolve --command "{sys.executable} absent.py"', code=1)
    assert "absent.py" in broken.stderr.partition("Error: ")[2]


def test_a_counter_that_goes_missing_is_a_finding(script):
    first = POPULATION[0, 0, 1]
    command = script(
        f"print(1 if sys.stdin.read().split()[2] == '{first}' else 'hm', file=sys.stderr)"
    )
    assert "'hm' in place of its counter" in failure_of(command).detail


def test_a_flood_is_ended(script):
    assert "flooded" in failure_of(script("while True: print('x' * 10**6)"), timeout=60).detail


def test_a_program_may_ignore_a_long_input(script):
    population = np.ones((2, 100_000, 2), int)
    assert kn.evaluate(population, kn.Program(script("print(3, file=sys.stderr)"))).tolist() == [
        3,
        3,
    ]


@pytest.mark.parametrize("escapes", [False, True])
def test_no_child_is_left_behind(script, tmp_path, escapes):
    if escapes and sys.platform != "linux":
        pytest.skip("children that leave their process group are found through /proc")
    command = script(f"""
        import subprocess
        child = subprocess.Popen(["sleep", "300"], start_new_session={escapes})
        print(child.pid, file=sys.stderr)
    """)
    children = kn.evaluate(POPULATION, kn.Program(command)).tolist()
    assert len(set(children)) == len(POPULATION)
    wait_until(lambda: not any(map(is_running, children)), 10)


def test_the_command_goes_through_no_shell(script):
    command = script("print(len(sys.argv[1]), file=sys.stderr)") + " $HOME;true"
    assert kn.evaluate(POPULATION[:1], kn.Program(command)).tolist() == [len("$HOME;true")]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("./absent", "no such program"),
        ("", "empty"),
        ("'open", "quotation"),
        (__file__, "not executable"),
    ],
)
def test_a_program_that_cannot_run_is_explained(command, cause):
    with pytest.raises(ValueError, match=cause):
        kn.Program(command)


@pytest.mark.parametrize(("mode", "advice"), [(0o755, r"write \./a$"), (0o644, "compile it")])
def test_the_advice_for_a_file_in_this_folder_works(tmp_path, monkeypatch, mode, advice):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").touch(mode)
    with pytest.raises(ValueError, match=advice):
        kn.Program("a")


def test_unreadable_output_is_explained_at_once(script):
    with pytest.raises(ValueError, match="gave 'hello"):
        kn.evolve(kn.Program(script("print('hello')")), check=True)


@pytest.mark.slow
def test_a_branch_and_bound_that_passes_random_tests_is_timed_out(cli, tmp_path):
    options = (
        f'--command "{example("branch_and_bound.py")}" --type uncorrelated --items 40 --seed 1'
    )
    passing = cli(f"evolve {options} --optimizer random --evaluations 300 --check --json")
    assert '"stopped": null' in passing.stdout
    assert (
        "Timed out"
        in cli(f"evolve {options} --optimizer adaptive --timeout 1 --output t.in").stdout
    )
    (saved,) = kn.read_instances(tmp_path / "t.in")
    assert kn.solve(saved.weights, saved.profits, saved.capacity, "expknap-part").operations > 10**5


@pytest.mark.slow
def test_a_greedy_program_is_caught_and_the_instance_saved_unasked(cli, tmp_path):
    output = cli(
        f'evolve --command "{example("greedy.py")}" --type uncorrelated --check --seed 1'
    ).stdout
    (saved,) = kn.read_instances(tmp_path / "wrong-answer-1.in")
    items = list(zip(saved.weights, saved.profits, strict=True))
    assert len(items) <= 3
    assert f"but the optimum is {reference.optimum(items, saved.capacity)}\n" in output


def test_a_wrong_answer_is_one_evaluation_and_has_no_fitness(script):
    command = script("print(-1); print(7, file=sys.stderr)")
    result = kn.evolve(kn.Program(command), items=3, check=True, seed=1)
    assert (result.finding.kind, result.evaluations, result.fitness) == ("wrong-answer", 1, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("slow_runs", "stopped"), [(1, None), (99, "target")])
def test_a_time_reaches_the_target_only_if_it_does_so_again(script, tmp_path, slow_runs, stopped):
    command = script(f"""
        import os, time
        open({str(tmp_path / "runs")!r}, "a").write("x")
        while 1 < os.path.getsize({str(tmp_path / "runs")!r}) <= 1 + {slow_runs}:
            if time.process_time() > 0.15:
                break
    """)
    result = kn.evolve(kn.Program(command), evaluations=4, target=140_000, threads=1)
    assert (result.stopped, result.evaluations) == (stopped, 2 if stopped else 4)
    assert (result.fitness >= 140_000) == bool(stopped)
