"""Which settings matter: named where they do, and seldom where they do not."""

import json
import shlex
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import knapnumba as kn
from knapnumba.experiments.race import beaten_runs, round_ends
from knapnumba.experiments.strata import centred, levels_differ, permutation_p
from knapnumba.reports.confirming import confirming_command
from tests.reports.support import runs

PAIRS = {"population": [20, 100], "mutation_rate": [0.05, 0.5], "crossover_rate": [0.0, 1.0]}
SEVEN = PAIRS | {"tournament_size": [2, 8], "mutation_scale": [0.05, 0.5]}
SEVEN |= {"mutation_repeat": [0.1, 0.9], "win_probability": [0.8, 0.95]}


def grid(axes):
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def sample(rng, size=60):
    shares = rng.random((size, 3)).round(4).tolist()
    return [
        dict(zip(["mutation_rate", "crossover_rate", "elite_fraction"], row, strict=True))
        for row in shares
    ]


def noisy(rng, cells, size, shift=lambda cell: 0):
    return [
        runs(np.exp(9 + shift(cell) + rng.normal(size=size)).astype(int).tolist(), **cell)
        for cell in cells
    ]


def rare(rng, cells, sizes):
    return [
        runs((5 + (rng.random(size) < 0.04)).tolist(), **cell)
        for cell, size in zip(cells, sizes, strict=True)
    ]


def raced(cells):
    finished = []
    for end in list(round_ends(len(cells[0])))[:-1]:
        losers = set(map(id, beaten_runs([run for cell in cells for run in cell[:end]])))
        out = [cell[:end] for cell in cells if id(cell[0]) in losers]
        finished += [[*cell[:-1], replace(cell[-1], dropped=True)] for cell in out]
        cells = [cell for cell in cells if id(cell[0]) not in losers]
    return finished + cells


def report(cells):
    return kn.report([run for cell in cells for run in cell])


def effects(cells):
    return report(cells).as_dict()["problems"][0]["effects"]


def named(cells):
    return [effect.setting for effect in report(cells).rankings[0].effects if effect.matters]


NO_EFFECT = {
    "one run a cell": lambda rng: noisy(rng, grid(PAIRS | {"tournament_size": [2, 4, 8]}), 1),
    "raced": lambda rng: raced(noisy(rng, grid(PAIRS), 12)),
    "a race of two": lambda rng: raced(noisy(rng, grid({"population": [10, 20]}), 24)),
    "interrupted": lambda rng: [cell[: rng.integers(4)] for cell in noisy(rng, grid(PAIRS), 3)],
    "tied and unequal": lambda rng: rare(rng, grid(PAIRS)[:4], [4, 4, 40, 40]),
    "sampled and raced": lambda rng: raced(noisy(rng, sample(rng, 32), 6)),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", NO_EFFECT)
def test_without_an_effect_at_most_one_problem_in_twenty_names_one(kind):
    rng, problems = np.random.default_rng(1), 200
    assert sum(bool(named(NO_EFFECT[kind](rng))) for _ in range(problems)) <= problems // 20


@pytest.mark.slow
@pytest.mark.parametrize("cells", [lambda rng: grid(PAIRS), sample])
def test_a_strong_setting_lends_nothing_to_the_others(cells):
    rng = np.random.default_rng(2)
    found = [
        named(noisy(rng, cells(rng), 4, lambda cell: 3 * cell["crossover_rate"]))
        for _ in range(100)
    ]
    assert all(names[0] == "crossover_rate" for names in found)
    assert sum(len(names) > 1 for names in found) <= 5


def test_one_run_a_cell_gives_the_order_the_best_values_and_their_gain():
    def shift(cell):
        return np.log(200) * cell["crossover_rate"] + np.log(4) * (cell["population"] == 20)

    cells = noisy(np.random.default_rng(3), grid(SEVEN), 1, shift)
    first, second, *others = effects(cells)
    assert (first["setting"], first["best"], second["best"]) == ("crossover_rate", 1.0, 20)
    assert [first["gain"], second["gain"]] == pytest.approx([200, 4], rel=0.4)
    assert 0.7 < first["explained"] < 0.76  # two halves that are wholly apart explain 3/4
    assert [one["matters"] for one in (first, second, *others)] == [True] * 2 + [False] * 5
    assert str(report(cells)).startswith("expknap on subset: crossover_rate matters most")


def test_a_best_value_that_depends_on_another_setting_is_found_though_the_average_hides_it():
    def shift(cell):
        return 3 * ((cell["population"] == 20) == (cell["crossover_rate"] == 1))

    cells = noisy(np.random.default_rng(4), grid(SEVEN), 1, shift)
    assert {one["setting"]: one["depends_on"] for one in effects(cells) if one["matters"]} == {
        "population": "crossover_rate",
        "crossover_rate": "population",
    }
    said = (
        "The best population depends on crossover_rate: 100 is better at crossover_rate=0, and 20"
    )
    assert said in str(report(cells))


def test_an_effect_that_only_grows_with_another_setting_is_no_reversal():
    def shift(cell):
        return 4 * (cell["population"] == 20) * cell["crossover_rate"]

    rng = np.random.default_rng(5)
    for _ in range(10):
        assert not any(one["depends_on"] for one in effects(noisy(rng, grid(PAIRS), 10, shift)))


def test_a_sampled_setting_gets_the_part_of_its_range_with_the_peak():
    rng = np.random.default_rng(6)
    cells = noisy(rng, sample(rng, 100), 1, lambda cell: -8 * abs(cell["mutation_rate"] - 0.5))
    first, *others = effects(cells)
    low, high = first["best"]
    assert (first["setting"], first["matters"]) == ("mutation_rate", True)
    assert 0.3 < low < 0.5 < high < 0.7
    assert not any(other["matters"] for other in others)


def test_a_setting_is_judged_among_the_optimizers_that_use_it():
    rng = np.random.default_rng(7)
    cells = noisy(rng, grid({"population": [10, 20]}), 20)
    cells += noisy(rng, [{"optimizer": "adaptive"}], 20, lambda cell: 3)
    assert [(one["setting"], one["matters"]) for one in effects(cells)] == [
        ("optimizer", True),
        ("population", False),
    ]


@given(st.lists(st.tuples(st.sampled_from(grid(SEVEN)[:12]), st.integers(0, 3)), min_size=1))
def test_any_runs_give_plain_figures(rows):
    found = effects([runs([fitness * 2**61], **cell) for cell, fitness in rows])
    json.dumps(found, allow_nan=False)
    assert all(0 < one["p"] <= 1 and 0 <= one["explained"] <= 1 for one in found)


def test_the_test_is_kruskal_and_wallis_in_one_stratum_and_friedman_in_many():
    rng = np.random.default_rng(8)
    table = rng.integers(30, size=(300, 3)) + np.array([0, 1, 2])
    levels, rows = np.tile(np.arange(3), 300), np.repeat(np.arange(300), 3)
    pooled = levels_differ(stats.rankdata(table), levels, rows * 0)
    assert pooled == pytest.approx(stats.kruskal(*table.T).pvalue)
    within = levels_differ(stats.rankdata(table, axis=1).ravel(), levels, rows)
    assert within == pytest.approx(stats.friedmanchisquare(*table.T).pvalue)


def test_shuffling_stays_within_the_strata():
    strata = np.array([0, 1, 2, 3] * 2)  # four pairs, in each of which the first wins
    scores = centred(np.array([1.0, 11, 21, 31, 0, 10, 20, 30]), strata)
    p = permutation_p(lambda rows: rows[..., :4].sum(axis=-1), scores, strata)
    assert p == pytest.approx(1 / 16, rel=0.4)


@pytest.mark.slow
def test_a_real_grid_names_crossover_first_on_one_screen(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lists = [f"--{name.replace('_', '-')} {low},{high}" for name, (low, high) in SEVEN.items()]
    shown = cli(f"sweep --type uncorrelated --evaluations 2000 --runs 1 {' '.join(lists)}").stdout
    assert shown.startswith("expknap on uncorrelated: crossover_rate matters most")
    assert len(shown.splitlines()) <= 24
    assert max(map(len, shown.splitlines())) <= 80
    titles = [axes.get_title().split("\n")[0] for axes in kn.report("runs.db").plot().axes]
    assert sorted(titles) == sorted(SEVEN)


@pytest.mark.slow
def test_the_command_that_a_tuner_gives_runs_its_best_cell_on_new_seeds(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    ranges = "--mutation-rate 0.02..0.9 --population 4..40 --samples 6"
    shown = cli(f"sweep --items 6 --capacity 0.4 --evaluations 90 --runs 2 {ranges}").stdout
    assert "flatters" in shown
    cli(shown.split("  knapnumba ")[1].strip())
    (best,), first = kn.report("confirm.db").cells, kn.report("runs.db")
    assert all(best[name] == first.cells[0][name] for name in kn.read_store("runs.db")[0].settings)
    assert not {run["seed"] for run in first.runs} & {r.seed for r in kn.read_store("confirm.db")}


def test_the_confirming_command_keeps_a_users_text_and_functions():
    def command(**settings):
        return confirming_command(report([runs([1], **settings)]).all_cells[0])

    program = {"solver": "./a 'b; c'", "format": "plain", "columns": None, "timeout": 2.0}
    words = shlex.split(command(**program, optimizer="m.py:f", params_label="$x"))
    assert words[words.index("--command") + 1] == "./a 'b; c'"
    assert {"label=$x", "--evaluations", "--timeout"} <= set(words)
    assert command(optimizer="climb", params_sigma=0.3) == (
        "kn.sweep(solver='expknap', instance_type='subset', optimizer=climb, runs=30, seed=1, "
        "params={'sigma': 0.3})"
    )


@pytest.mark.slow
def test_a_sampled_setting_is_drawn_at_the_values_that_were_run():
    runs = kn.sweep(items=8, evaluations=100, mutation_rate="0.02..0.9", samples=12, runs=1)
    figure = kn.report(runs).plot()
    (panel,) = (axes for axes in figure.axes if axes.get_title().startswith("mutation_rate"))
    drawn = panel.collections[0].get_offsets()[:, 0]
    assert sorted(drawn) == sorted(run.settings["mutation_rate"] for run in runs)
    assert panel.get_xscale() == "log"
