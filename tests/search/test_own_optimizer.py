"""A user's optimizer, and the accounts that its problem keeps."""

import copy
import json
import multiprocessing
import pickle
import shlex
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.instances.types import TYPES

SMALL = {"items": 10, "evaluations": 500, "seed": 1}

MINE = """
    import numpy as np
    import knapnumba as kn

    print("loading")

    def climb(problem, seed, sigma=0.2):
        rng = np.random.default_rng(seed)
        parent = problem.space.sample(1, rng)
        while True:
            copies = parent.repeat(10, axis=0)
            children = kn.mutate(copies, problem.space, rng, mutation_rate=1, mutation_scale=sigma)
            parent = children[[problem.evaluate(children).argmax()]]

    def gather(problem, seed, size=4, label=None):
        population = problem.space.sample(size, np.random.default_rng(seed))
        problem.evaluate(population)
        return population

    def broken(problem, seed):
        gather(problem, seed)
        return {}["missing"]

    class Odd(Exception):
        def __init__(self, two, arguments):
            super().__init__(two + arguments)

    def unpicklable(problem, seed):
        raise Odd("no ", "pickle")

    def outside(problem, seed):
        problem.evaluate(2 + problem.space.max_weight * np.ones((1, problem.space.items, 2), int))
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(textwrap.dedent(MINE))


def guess(problem, seed, size=50):
    rng = np.random.default_rng(seed)
    while True:
        problem.evaluate(problem.space.sample(size, rng))


def stubborn(problem, seed):
    """As a framework that works on copies, and logs every Exception and goes on."""
    rng = np.random.default_rng(seed)
    while True:
        with suppress(Exception):
            pickle.loads(pickle.dumps(copy.deepcopy(problem)))(problem.sample(7, rng))


@given(st.lists(st.integers(0, 30), min_size=1).filter(any), st.integers(1, 120), st.integers(1, 4))
def test_the_accounts_are_those_of_the_batches_given(sizes, budget, keep):
    space, left = kn.Space("strong", items=8), []
    population = space.sample(sum(sizes), np.random.default_rng(0))
    counts = kn.evaluate(population)

    def optimizer(problem, seed):
        for batch in np.split(np.arange(len(population)), np.cumsum(sizes)[:-1]):
            left.append(problem.evaluations_left)
            assert problem.evaluate(population[batch]).tolist() == counts[batch].tolist()

    result = kn.evolve("expknap", "strong", optimizer, items=8, evaluations=budget, keep=keep)
    made = counts[:budget]
    gains = np.flatnonzero(np.diff(np.maximum.accumulate(made), prepend=-1))
    assert result.history.tolist() == np.column_stack([gains + 1, made[gains]]).tolist()
    assert [one.fitness for one in result.hardest] == sorted(made, reverse=True)[:keep]
    assert (result.evaluations, result.stopped) == (
        len(made),
        "returned" if len(made) < budget else None,
    )
    assert left == [budget - before for before in np.cumsum([0, *sizes])[: len(left)]]


@given(st.sampled_from(list(TYPES)), st.integers(0, 99), st.integers(0, 7), st.integers(-3, 3))
def test_a_problem_takes_exactly_the_instances_of_its_space(kind, seed, place, step):
    problem = kn.Problem("expknap", kind, items=4, max_weight=20, max_profit=20)
    population = problem.space.sample(2, np.random.default_rng(seed))
    population[1].flat[place] = max(population[1].flat[place] + step, 1)
    if problem.space.contains(population).all():
        assert problem.evaluate(population).tolist() == problem(problem.encode(population)).tolist()
    else:
        with pytest.raises(ValueError, match=r"population\[1, .* outside"):
            problem.evaluate(population)


def test_every_ending_passes_a_framework_that_copies_and_catches():
    run = partial(kn.evolve, optimizer=stubborn, **SMALL)
    whole = run()
    assert (whole.evaluations, whole.stopped) == (500, None)
    made, fitness = whole.history[-1]
    assert (run(target=fitness).evaluations, run(target=fitness).stopped) == (made, "target")
    assert run(evaluations=10**15, time_limit=0.05).stopped == "time-limit"
    with pytest.raises(ZeroDivisionError):
        run(lambda weights, profits, capacity: 1 // 0)


def test_ctrl_c_ends_a_function_that_catches_even_that():
    def interrupt(progress):
        raise KeyboardInterrupt

    def deaf(problem, seed):
        with suppress(BaseException):
            guess(problem, seed)

    with pytest.raises(KeyboardInterrupt):
        kn.evolve(optimizer=deaf, progress=interrupt, **SMALL)


def test_a_function_that_swallows_refusals_for_ever_is_ended():
    def lost(problem, seed):
        while True:
            with suppress(Exception):
                problem.evaluate([[(1, 2)] * 10])

    with pytest.raises(ValueError, match="outside"):
        kn.evolve(optimizer=lost, **SMALL)


def test_threads_share_the_budget():
    answered = []

    def threaded(problem, seed):
        genomes = problem.sample(600, np.random.default_rng(seed))
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda genome: answered.append(problem(genome)), genomes))

    result = kn.evolve(optimizer=threaded, **SMALL)
    assert (result.evaluations, len(answered), result.fitness) == (500, 500, max(answered))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_another_process_cannot_evaluate_uncounted(method):
    def scattered(problem, seed):
        with multiprocessing.get_context(method).Pool(1) as pool:
            pool.map(problem, problem.sample(2, np.random.default_rng(seed)))

    with pytest.raises(RuntimeError, match="another process"):
        kn.evolve(optimizer=scattered, **SMALL)


def test_the_function_gets_a_problem_a_small_seed_and_the_start():
    start, seen = kn.Space("subset", items=10).sample(3, np.random.default_rng(0)), []

    def look(problem, seed):
        seen.extend([problem, seed, problem.evaluate(problem.start).tolist()])
        assert not hasattr(problem, "evaluator")  # which would count outside the accounts

    kn.evolve(optimizer=look, start=start, items=10, seed=2**40 + 5)
    assert isinstance(seen[0], kn.Problem)
    assert seen[1:] == [5, kn.evaluate(start).tolist()]
    with pytest.raises(RuntimeError, match="is over"):
        seen[0].evaluate(start)


def test_a_returned_population_is_kept_but_cannot_win():
    record = kn.read_instances("record:expknap/subset")
    easy = kn.Space("subset").sample(3, np.random.default_rng(0))

    def smuggle(problem, seed):
        problem.evaluate(easy)
        return [*easy, *easy, np.column_stack([record[0].weights, record[0].profits])]

    result, counts = kn.evolve(optimizer=smuggle), sorted(kn.evaluate(easy), reverse=True)
    assert (result.fitness, result.evaluations) == (counts[0], 3)
    assert [one.fitness for one in result.hardest] == [counts[0], 699_051, *counts[1:]]


@pytest.mark.parametrize("returned", [7, "done", (np.ones(10), 3), np.ones((3, 10)), []])
def test_any_other_returned_value_is_ignored(returned):
    def once(problem, seed):
        problem(np.ones(10))
        return returned

    assert len(kn.evolve(optimizer=once, **SMALL).hardest) == 1


@pytest.mark.parametrize(
    ("optimizer", "params", "cause"),
    [
        (guess, {"sigma": 1}, "takes the parameter 'sigma': guess takes size"),
        (guess, {"seed": 1}, "takes the parameter 'seed'"),
        ("genetic", {"population": 9}, "built-in"),
        (guess, {"size": [1, 2]}, "functools.partial"),
        (guess, {"size": np.nan}, "finite"),
        (guess, ["size"], "dictionary"),
        (lambda problem: 0, None, "cannot call"),
        (lambda problem, seed, rate: 0, None, "missing a required argument: 'rate'"),
        (lambda problem, seed: 0, None, "without an evaluation"),
        (lambda problem, seed: problem(np.ones(10)) and [[(1, 2)] * 10], None, "returned.*outside"),
        ("mine.py:missing", None, "no function named missing"),
        ("mine.py", None, "optimizer in a file as file.py:function"),
        ("theirs.py:climb", None, "optimizer's file theirs.py does not exist"),
        (3, None, "a name or a function"),
    ],
)
def test_bad_input_names_its_cause(optimizer, params, cause, mine):
    with pytest.raises((ValueError, TypeError), match=cause):
        kn.evolve(optimizer=optimizer, params=params, **SMALL)


def test_a_time_limit_lets_a_loop_on_evaluations_left_return():
    def careful(problem, seed):
        population = problem.space.sample(5, np.random.default_rng(seed))
        while problem.evaluations_left:
            time.sleep(0.01)
            problem.evaluate(population)
        return population

    result = kn.evolve(optimizer=careful, items=10, time_limit=0.03)
    assert (result.stopped, len(result.hardest)) == ("time-limit", 5)


def test_the_command_passes_parameters_and_prints_only_json(cli, mine):
    line = "evolve --optimizer mine.py:gather --param size=1e1 --param label=wide --json"
    result = json.loads(cli(line).stdout)
    assert (result["stopped"], result["evaluations"], len(result["hardest"])) == (
        "returned",
        10,
        10,
    )
    assert (result["settings"]["params_size"], result["settings"]["params_label"]) == (10, "wide")
    assert "NAME=VALUE" in cli("evolve --optimizer mine.py:gather --param size", 2).stderr
    assert "twice" in cli("sweep --param size=1 --param size=2", 2).stderr
    assert "outside" in (message := cli("evolve --optimizer mine.py:outside", 2).stderr)
    assert "Traceback" not in message


@pytest.mark.slow
def test_the_command_saves_a_returned_population(cli, mine):
    assert (
        "optimizer returned after 4"
        in cli("evolve --optimizer mine.py:gather --output set/").stdout
    )
    assert len(list(Path("set").glob("*.in"))) == 4
    cli(f"evolve --optimizer mine.py:gather --output one.txt --layout {shlex.quote('c / {w}')}")
    assert len(json.loads(Path("one-all.json").read_text())["hardest"]) == 4


@pytest.mark.slow
@pytest.mark.parametrize("command", ["evolve --output best.json", "sweep --runs 1 --workers 1"])
def test_the_users_exception_is_shown_with_only_their_frames(cli, mine, command):
    message = cli(f"{command} --optimizer mine.py:broken", 1).stderr
    assert 'return {}["missing"]' in message
    assert "KeyError: 'missing'" in message
    assert message.count('File "') == 1
    if command.startswith("evolve"):
        saved = json.loads(Path("best.json").read_text())
        assert (saved["stopped"], saved["evaluations"]) == ("error", 4)


@pytest.mark.slow
def test_an_exception_that_cannot_leave_its_worker_keeps_its_traceback(cli, mine):
    message = cli("sweep --runs 1 --workers 1 --optimizer mine.py:unpicklable", 1).stderr
    assert 'raise Odd("no ", "pickle")' in message


@pytest.mark.slow
def test_a_sweep_multiplies_resumes_and_reports_parameters(cli, mine):
    sweep = "sweep --items 10 --evaluations 200 --runs 2 --workers 1 --population 10,20 --optimizer"
    assert "6 runs: 0 already" in cli(f"{sweep} genetic,mine.py:climb").stderr
    more = f"{sweep} genetic,mine.py:climb,mine.py:gather --param sigma=0.2,1"
    assert "10 runs: 6 already" in cli(more).stderr  # the default is the cell that was run
    assert "takes the parameter 'rate'" in cli(f"{more} --param rate=1", 2).stderr
    (problem,) = json.loads(cli("report --json").stdout)["problems"]
    assert sorted(map(str, (one["cell"] for one in problem["figures"]))) == [
        "{'optimizer': 'genetic', 'population': 10}",
        "{'optimizer': 'genetic', 'population': 20}",
        "{'optimizer': 'mine.py:climb', 'params_sigma': 0.2}",
        "{'optimizer': 'mine.py:climb', 'params_sigma': 1.0}",
        "{'optimizer': 'mine.py:gather'}",
    ]
    assert {row["params_sigma"] for row in kn.report("runs.db").runs} == {None, 0.2, 1}
    cli("report --all --where params_sigma=1 --csv runs.csv")
    cli("report --all --html report.html")

    run = next(run for run in kn.read_store("runs.db") if run.settings.get("params_sigma") == 1)
    again = {"items": 10, "evaluations": 200, "seed": run.seed, "params": {"sigma": 1}}
    assert kn.evolve(optimizer="mine.py:climb", **again).history.tolist() == run.history

    Path("mine.py").write_text(textwrap.dedent(MINE).replace("repeat(10", "repeat(20"))
    assert "6 runs: 4 already" in cli(f"{sweep} genetic,mine.py:climb").stderr
    assert "optimizer_hash" in cli("report").stdout


@pytest.mark.slow
def test_a_race_drops_a_local_function_that_gives_up():
    def lazy(problem, seed, size=None):
        problem.evaluate(problem.space.sample(size or 1, np.random.default_rng(seed)))

    grid = {"optimizer": ["adaptive", lazy], "params": {"size": [None, 2]}}
    runs = kn.sweep(**grid, items=12, evaluations=1000, runs=8, race=True, workers=1)
    (problem,) = kn.report(runs).as_dict()["problems"]
    assert (problem["best"], len(problem["dropped"])) == ({"optimizer": "adaptive"}, 2)
    assert {run.stopped for run in runs} == {None, "returned"}
