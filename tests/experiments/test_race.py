from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest

import knapnumba as kn
from knapnumba.experiments.race import round_ends
from tests.experiments.support import timeless

GRID = {
    "solver": "hardknap",
    "instance_type": "uncorrelated",
    "items": [10, 14],
    "population": [10, 300],
    "mutation_rate": [0.0, 0.9],
    "evaluations": 300,
    "runs": 12,
}


def sweep(store=None, threads=1, **options):
    with ThreadPoolExecutor(threads) as executor:
        return kn.sweep(store, executor=executor, **GRID, **options)


@cache
def race():
    return sweep(race=True)


def test_rounds_grow_by_a_quarter_and_end_with_the_runs():
    assert list(round_ends(30)) == [5, 6, 8, 10, 12, 15, 19, 24, 30]
    assert [list(round_ends(runs)) for runs in (1, 5, 10)] == [[1], [5], [5, 6, 8, 10]]


def test_a_race_makes_some_of_the_sweeps_runs_and_the_sweep_fills_in_the_rest(tmp_path):
    path, seen = tmp_path / "runs.db", []
    raced = sweep(path, threads=3, race=True, progress=lambda *done: seen.append(done))
    assert timeless(raced) == timeless(race())
    assert (seen[0], seen[-1]) == ((0, 96), (len(raced), len(raced)))
    report = kn.report(path)
    made = Counter((cell["dropped"], cell["runs"] < 12) for cell in report.cells)
    assert made.keys() == {(True, True), (False, False)}
    assert {cell["items"] for cell in report.cells if not cell["dropped"]} == {10, 14}
    assert "after 5 runs" in str(report)

    full = sweep(path)
    assert all(run in full for run in raced)  # with their times, so they were not made again
    assert timeless(full) == timeless(sweep())
    assert not any(run.dropped for run in full)
    assert timeless(sweep(path, race=True)) == timeless(raced)
    assert "race" not in str(kn.report(path))


def test_an_interrupted_race_takes_the_same_course(tmp_path):
    def interrupt(done, total):
        if done > 40:  # the first round is over
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(tmp_path / "runs.db", race=True, progress=interrupt)
    sweep(tmp_path / "runs.db", race=True)
    resumed = timeless(kn.read_store(tmp_path / "runs.db"))
    assert resumed == timeless(race())
    assert [run.dropped for run in resumed] == [run.dropped for run in timeless(race())]


@pytest.mark.slow
def test_the_command_races_and_ends_with_the_answer(cli):
    grid = "--solver hardknap --type uncorrelated --population 10 --mutation-rate 0,0.9"
    done = cli(f"sweep {grid} --evaluations 2000 --runs 30 --race")
    assert "The race took 35 of the 60 runs" in done.stderr
    assert done.stdout.startswith("hardknap on uncorrelated: mutation_rate=0.9 is best")
    assert "The race dropped 1 setting after 5 runs." in done.stdout
