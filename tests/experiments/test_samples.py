"""Cells that are drawn from ranges."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.experiments.grid import expand
from knapnumba.experiments.samples import Range, draw

RANGES = {"mutation_rate": "0.02..0.9", "population": "10..200", "crossover_rate": "0..1"}


def climb(problem, seed, sigma=0.2, size=4, label=None):
    problem.evaluate(problem.space.sample(size, np.random.default_rng(seed)))


def values(cells, name):
    return [cell.described[name] for cell in cells]


def test_samples_cover_each_range_evenly_and_on_its_own_scale():
    cells = expand(RANGES | {"tournament_size": "2..16"}, 128)
    assert len(cells) == 128
    assert np.median(values(cells, "crossover_rate")) == pytest.approx(0.5, abs=0.01)
    assert np.median(values(cells, "mutation_rate")) == pytest.approx(0.018**0.5, rel=0.03)
    assert np.median(values(cells, "population")) == pytest.approx(2000**0.5, rel=0.03)
    assert sorted(values(cells, "tournament_size")) == sorted([2, 4, 8, 16] * 32)


def test_a_seed_gives_the_same_points_with_any_scipy():
    assert values(expand(RANGES, 3), "population") == [33, 148, 15]
    assert values(expand(RANGES, 3, seed=1), "population") != [33, 148, 15]


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9), st.booleans(), st.integers(1, 40))
def test_more_samples_begin_with_the_same_distinct_points_in_the_range(low, span, whole, samples):
    ends = (int(low), int(low) + int(span) + 1) if whole else (low, low + span)
    ranges = {"x": Range(*ends, "whole" if whole else "real")}
    few, more = ([point["x"] for point in draw(ranges, n, 0)] for n in (samples, 3 * samples))
    assert more[: len(few)] == few
    assert len(set(few)) == len(few) > 0
    assert all(ends[0] <= x <= ends[1] and type(x) is (int if whole else float) for x in more)


def test_a_range_multiplies_only_the_optimizers_that_use_it():
    params = {"sigma": "1..5", "size": "2..90", "label": "../a..b"}
    grid = {"optimizer": ["genetic", "random", climb], "params": params, "items": [5, 6]}
    cells = expand(grid | {"mutation_rate": "0..1"}, 7)
    assert values(cells, "optimizer") == ["genetic"] * 14 + ["random"] * 2 + ["climb"] * 14
    assert list(map(type, cells[-1].settings.params.values())) == [float, int, str]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--population 10..20", "with --samples"),
        ("--samples 5", "needs a range"),
        ("--items 10..20 --samples 5", "items states the problem"),
        ("--population 20..10 --samples 5", "from low to high"),
        ("--population 5,10..20 --samples 5", "a list or one range"),
        ("--population 10..x --samples 5", "10..x"),
        ("--mutation-rate 0..1.001 --samples 1", "1.001"),
        ("--tournament-size 2..12 --samples 5", "power of two"),
        ("--population 10..20 --samples 0", "at least 1"),
    ],
)
def test_a_bad_range_is_refused_before_a_store_is_made(cli, tmp_path, options, cause):
    assert cause in cli(f"sweep {options}", 2).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_more_samples_extend_the_store(tmp_path):
    settings = {"items": 5, "evaluations": 30, "runs": 1, **RANGES}
    few, more = (kn.sweep(tmp_path / "runs.db", samples=n, **settings) for n in (3, 8))
    assert (more[:3], len(kn.read_store(tmp_path / "runs.db"))) == (few, 8)
    effects = kn.report(more).as_dict()["problems"][0]["effects"]
    assert [len(effect["best"]) for effect in effects] == [2, 2, 2]
