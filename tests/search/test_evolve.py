import time
from functools import partial

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.engine.batch import new_batch
from knapnumba.experiments.statistics import rank_sum
from knapnumba.search import OPTIMIZERS
from knapnumba.search.tally import Entry, Tally
from knapnumba.solvers.contract import EXACT, PENDING
from tests.support import data_rows, hopeless

pytestmark = pytest.mark.filterwarnings("ignore:Only the genetic optimizer")

every_optimizer = pytest.mark.parametrize("optimizer", OPTIMIZERS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", data_rows("short-runs"), ids=lambda row: "-".join([*row.values()][:3])
)
def test_short_runs_are_like_those_of_the_papers_program(row):
    cell = row["solver"], row["type"], row["optimizer"]
    run = {"evaluations": int(row["evaluations"]), "threads": 1}
    ours = [kn.evolve(*cell, **run, seed=seed).fitness for seed in range(100)]
    assert rank_sum(ours, list(map(int, row["best_of_each_run"].split()))).p_two_sided > 0.001


@pytest.mark.slow
def test_the_headline_run_reaches_the_papers_worst():
    result = kn.evolve("expknap", "subset", seed=1)
    assert result.evaluations == 500_000
    assert kn.evaluate([result.best], "expknap", method="walk")[0] == result.fitness >= 696_321


@pytest.mark.slow
@every_optimizer
def test_a_drawn_seed_repeats_the_run_at_any_threads_and_method(optimizer):
    settings = {"optimizer": optimizer, "items": 14, "evaluations": 2_000}
    first = kn.evolve(threads=2, **settings)
    for options in ({"threads": 1}, {"method": "walk"}):
        again = kn.evolve(seed=first.seed, **settings, **options)
        assert again.best.tolist() == first.best.tolist()
        assert again.history.tolist() == first.history.tolist()


@every_optimizer
@pytest.mark.parametrize("evaluations", [1, 49, 777])
def test_the_budget_history_and_hardest_are_those_of_the_calls_made(optimizer, evaluations):
    calls = []

    def solver(weights, profits, capacity):
        calls.append((int(weights @ profits) % 1000, tuple(weights)))
        return calls[-1][0]

    result = kn.evolve(
        solver, optimizer=optimizer, evaluations=evaluations, method="walk", keep=5, seed=1
    )
    assert len(calls) == result.evaluations == evaluations
    counts = [count for count, _ in calls]
    records = [
        [at + 1, count] for at, count in enumerate(counts) if count > max(counts[:at], default=-1)
    ]
    assert result.history.tolist() == records
    assert [one.fitness for one in result.hardest] == [c for c, _ in sorted(set(calls))[::-1][:5]]


@every_optimizer
@pytest.mark.parametrize("copies", [1, 200])
def test_a_run_begins_from_given_instances(optimizer, copies):
    example = [(9596, 9601)] + 19 * [(3030, 3035)]
    result = kn.evolve(
        "expknap", "strong", optimizer, start=[example] * copies, evaluations=400, seed=1
    )
    assert result.history[0].tolist() == [1, 512_278]


@every_optimizer
def test_the_smallest_settings_work(optimizer):
    tiny = {"items": 1, "max_weight": 1, "max_profit": 1, "population": 3, "evaluations": 20_000}
    assert kn.evolve("simplebranch", "uncorrelated", optimizer, **tiny).fitness == 2


def test_a_time_limit_ends_even_one_endless_evaluation():
    seen = []
    sizes = {"items": 60, "max_weight": 10**10, "max_profit": 10**10, "max_work": 10**18}
    result = kn.evolve(start=[hopeless()], time_limit=0.3, threads=1, progress=seen.append, **sizes)
    assert (result.stopped, result.evaluations, result.exact) == ("time-limit", 0, False)
    assert result.fitness > 0
    assert seen


def test_lower_bounds_are_counted_and_marked():
    result = kn.evolve("simplebranch", evaluations=100, max_work=50, seed=1)
    assert (result.exact, result.lower_bounds, result.as_dict()["exact"]) == (False, 100, False)


@pytest.mark.parametrize(
    ("settings", "error", "cause"),
    [
        ({"instance_type": "weird"}, ValueError, "unknown type"),
        ({"optimizer": "annealing"}, ValueError, "unknown optimizer"),
        ({"mutaton_rate": 0.2}, TypeError, "did you mean mutation_rate"),
        ({"items": 0}, ValueError, "items"),
        ({"items": 10**9}, ValueError, "items"),
        ({"items": 2.5}, ValueError, "whole"),
        ({"evaluations": 0}, ValueError, "evaluations"),
        ({"population": 10**9}, ValueError, "population"),
        ({"mutation_rate": 1.5}, ValueError, "mutation_rate"),
        ({"mutation_repeat": 1}, ValueError, "mutation_repeat"),
        ({"win_probability": np.nan}, ValueError, "win_probability"),
        ({"capacity": 1.0}, ValueError, "fraction"),
        ({"seed": -1}, ValueError, "seed"),
        ({"keep": 0}, ValueError, "keep"),
        ({"time_limit": 0}, ValueError, "time_limit"),
        ({"check": True}, ValueError, "your own solver"),
        ({"instance_type": "strong", "difference": 10_000}, ValueError, "no strong item"),
        ({"instance_type": "two-items", "items": 1}, ValueError, "at least 2"),
        ({"instance_type": "even-odd", "capacity": 100}, ValueError, "odd capacity"),
        ({"instance_type": "similar-weights", "max_weight": 10**16}, ValueError, "too large"),
        ({"items": 41, "max_weight": 10**17}, ValueError, "no total overflows"),
        ({"start": [[(1, 2)] * 20]}, ValueError, "not of type subset"),
    ],
)
def test_impossible_settings_name_their_cause(settings, error, cause):
    with pytest.raises(error, match=cause):
        kn.evolve(**settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "kind", "items"),
    [("expknap", "strong", 20), ("hardknap", "uncorrelated", 20), ("expknap", "uncorrelated", 28)],
)
def test_adaptive_search_beats_genetic_on_a_small_budget(solver, kind, items):
    adaptive, genetic = (
        [
            kn.evolve(solver, kind, optimizer, items=items, evaluations=2_000, seed=s).fitness
            for s in range(5)
        ]
        for optimizer in ("adaptive", "genetic")
    )
    assert np.median(adaptive) > np.median(genetic)


def test_reports_made_while_the_kernels_write_change_nothing(monkeypatch):
    settings = {"items": 24, "evaluations": 1_000, "seed": 7301}
    earlier, seen = kn.evolve(**settings), []
    for module in ("engine.threads", "search.accounts"):
        monkeypatch.setattr(f"knapnumba.{module}.WATCH_SECONDS", 0)
    monkeypatch.setattr("knapnumba.engine.kernels._QUOTA", 1)
    watched = kn.evolve(**settings, progress=seen.append)
    assert watched.history.tolist() == earlier.history.tolist()
    assert max(report.fitness for report in seen) <= earlier.fitness
    assert all(report.exact for report in seen if report.fitness)
    made = [report.evaluations for report in seen]
    assert made == sorted(made)


def test_a_row_that_ends_while_a_batch_is_read_is_whole_or_absent():
    class Filling(np.ndarray):
        """Statuses of which one more is final after each look."""

        def __array_function__(self, function, types, given, named):
            plain = [np.asarray(one) if one is self else one for one in given]
            return self._then_finish_a_row(function(*plain, **named))

        def copy(self):
            return self._then_finish_a_row(np.array(self))

        def _then_finish_a_row(self, seen):
            row = self.tolist().index(PENDING)
            batch.counts[row], self[row] = 10 + row, EXACT
            return seen

    batch = new_batch(np.arange(1, 17).reshape(8, 1, 2), np.ones(8, np.int64))
    batch.counts[0], batch.statuses[0] = 10, EXACT
    tally = Tally(8).after(
        Entry(batch._replace(statuses=batch.statuses.view(Filling))), all_exact=False
    )
    assert tally.evaluations == len(tally.hardest) == 1
    assert tally.hardest[0][:2] == (10, True)


@every_optimizer
@pytest.mark.parametrize("kind", ["uncorrelated", "subset", "two-items", "even-odd", "circle"])
@pytest.mark.parametrize(("items", "largest"), [(40, 10**15), (4, 8 * 10**17)])
def test_a_search_with_huge_values_stays_in_its_type(optimizer, kind, items, largest):
    sizes, seen = {"items": items, "max_weight": largest, "max_profit": largest}, []

    def solver(weights, profits, capacity):
        seen.append(np.column_stack([weights, profits]))
        return int(weights.max())

    kn.evolve(solver, kind, optimizer, evaluations=600, mutation_scale=100, seed=1, **sizes)
    assert kn.Space(kind, **sizes).contains(seen).all()
    assert np.max(seen) > largest // 2
    if kind == "circle":
        for weight, profit in seen[0].tolist():
            assert 9 * profit**2 <= 4 * weight * (4 * largest - weight) < 9 * (profit + 1) ** 2


@pytest.mark.parametrize("optimizer", ["genetic", "random", "adaptive", "recipe"])
def test_a_target_ends_the_same_run_at_the_evaluation_that_reaches_it(optimizer):
    run = partial(kn.evolve, "hardknap", "uncorrelated", optimizer, evaluations=3000, seed=1)
    history = run().history.tolist()
    made, fitness = history[-2]
    for threads in (1, 2):
        result = run(target=fitness, threads=threads)
        assert (result.stopped, result.evaluations, result.fitness) == ("target", made, fitness)
        assert result.history.tolist() == history[:-1]
    missed = run(target=history[-1][1] + 1)
    assert (missed.stopped, missed.history.tolist()) == (None, history)


def test_a_target_does_not_wait_for_the_rest_of_a_slow_batch():
    calls = []

    def slow(weights, profits, capacity):
        time.sleep(0.01)
        return calls.append(1) or len(calls)

    assert kn.evolve(slow, optimizer="random", evaluations=1000, target=3).evaluations == 3
    assert len(calls) < 500


def test_with_versus_the_target_is_a_ratio():
    result = kn.evolve("simplebranch", versus="hardknap", items=12, target=2.5, seed=1)
    assert result.stopped == "target"
    assert result.history[-2, 1] < 2_500_000 <= result.fitness


@pytest.mark.slow
def test_a_genetic_setting_that_no_run_uses_is_pointed_out(cli):
    for command in ("evolve", "sweep --runs 1"):
        given = f"{command} --evaluations 9 --population 10 --optimizer"
        assert "Only the genetic optimizer uses population" in cli(f"{given} adaptive").stderr
        assert "Only the genetic" not in cli(f"{given} genetic").stderr
    with pytest.warns(UserWarning, match="which random search ignores"):
        kn.evolve(optimizer="random", mutation_rate=0.5, evaluations=9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"keep": 7, "evaluations": 3333},
        {"population": 131, "elite_fraction": 0.5, "instance_type": "two-items"},
        {"population": 3, "instance_type": "even-odd", "capacity": 0.3},
        {"max_work": 300, "instance_type": "strong"},
        {"items": 34, "max_memory": 8, "instance_type": "strong", "evaluations": 300},
    ],
    ids=str,
)
def test_the_compiled_loop_is_the_public_operators_in_turn(settings):
    settings = {"items": 14, "evaluations": 8000} | settings
    result = kn.evolve(**settings, seed=1)
    space, size, rng = result.settings.space, result.settings.population, np.random.default_rng(1)
    evaluator, counts, exact = result.settings.evaluator(1), [], []

    def fitness_of(population):
        measured = evaluator.measure(population, space.capacities(population))
        counts.extend(measured.counts), exact.extend(measured.exact)
        return measured.counts

    population = space.sample(size, rng)
    fitness = fitness_of(population)
    while len(counts) < settings["evaluations"]:
        parents = population[kn.select(fitness, size, rng)]
        children = kn.mutate(kn.crossover(parents, space, rng), space, rng)
        elite = {"elite_fraction": result.settings.elite_fraction}
        population, fitness = kn.survive(
            population, fitness, children, fitness_of(children), **elite
        )
    best = np.maximum.accumulate(counts[: settings["evaluations"]])
    gains = np.flatnonzero(np.diff(best, prepend=-1))
    assert result.history.tolist() == np.column_stack([gains + 1, best[gains]]).tolist()
    assert result.evaluations == settings["evaluations"]
    assert result.lower_bounds == exact[: settings["evaluations"]].count(False)
