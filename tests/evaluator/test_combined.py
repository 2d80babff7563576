"""The least count of several solvers, and the ratio of two."""

import json

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.engine.batch import never, new_batch
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.search import OPTIMIZERS
from knapnumba.solvers import SOLVERS
from knapnumba.solvers.contract import ABOVE_CEILING, EXACT
from tests.support import awkward_batch, hopeless

POPULATION, CAPACITIES = awkward_batch(np.random.default_rng(1), 300, 14, 1_000)


def true(solver):
    return kn.evaluate(POPULATION, solver, CAPACITIES)


@pytest.mark.parametrize("max_work", [10**9, 300])
def test_the_least_and_the_ratio_are_exact_or_marked_as_lower_bounds(max_work):
    least = np.minimum(true("expknap"), true("combo"))
    for versus, expected in [(None, least), ("minknap", least * 10**6 // true("minknap").clip(1))]:
        evaluator = kn.Evaluator("expknap+combo", versus=versus, max_work=max_work)
        counts, exact = evaluator.measure(POPULATION, CAPACITIES)
        assert counts[exact].tolist() == expected[exact].tolist()
        assert (counts <= expected).all()
        assert exact.any()
        assert exact.all() == (max_work == 10**9)


@pytest.mark.parametrize("method", ["auto", "walk"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_ends_early_only_above_its_ceiling_and_forgets_that_below(solver, method):
    counts = kn.evaluate(POPULATION, solver, CAPACITIES)
    engine, statuses = KernelEngine(plan_for(solver, method, 10**9, 64), 1), set()
    for ceilings in (counts // 9, counts // 2, np.maximum(counts - 1, 0), counts):
        batch = new_batch(POPULATION, CAPACITIES)._replace(ceilings=ceilings)
        engine.evaluate(batch, never)
        is_exact = batch.statuses == EXACT
        assert (batch.counts == counts)[is_exact].all()
        assert ((ceilings < batch.counts) & (batch.counts <= counts))[~is_exact].all()
        statuses.update(batch.statuses.tolist())
    assert statuses == {EXACT, ABOVE_CEILING}


def test_the_least_is_exact_though_a_costlier_solver_runs_out():
    evaluator = kn.Evaluator("simplebranch+expknap", method="walk", max_work=10_000)
    population = kn.Space(items=40).sample(5, np.random.default_rng(1))
    counts, exact = evaluator.measure(population)
    assert (counts.tolist(), exact.all()) == (kn.evaluate(population).tolist(), True)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_every_optimizer_raises_both(cli, optimizer):
    line = f"evolve --optimizer {optimizer} --items 12 --evaluations 800 --seed 1 --json"
    for options in ("--solver expknap+combo", "--solver expknap --versus combo"):
        result = json.loads(cli(f"{line} {options}").stdout)
        one, other = (
            kn.solve(result["weights"], result["profits"], result["capacity"], name).operations
            for name in ("expknap", "combo")
        )
        expected = min(one, other) if "+" in options else one * 10**6 // max(other, 1)
        assert result["fitness"] == expected > result["history"][0][1]
        assert f"expknap {one:,}, combo {other:,}" in cli(f"{line[:-7]} {options}").stdout


@pytest.mark.slow
def test_a_sweep_varies_both_and_shows_ratios_as_ratios(cli, tmp_path):
    (tmp_path / "c++").mkdir()
    (tmp_path / "c++" / "mine.py").write_text("def cost(w, p, c): return 4")
    (tmp_path / "ten.py").write_text("def cost(w, p, c): return 10")
    line = "sweep --solver simplebranch+ten.py:cost --versus c++/mine.py:cost,combo --runs 1"
    assert "2.500x" in cli(f"{line} --evaluations 50").stdout
    assert [run.unit for run in kn.read_store("runs.db")] == ["millionths"] * 2
    assert "2 already" in cli(f"{line} --evaluations 50").stderr
    (tmp_path / "c++" / "mine.py").write_text("def cost(w, p, c): return 5")
    assert "1 already" in cli(f"{line} --evaluations 50").stderr


def test_a_time_limit_ends_them_with_a_lower_bound():
    sizes = {"items": 60, "max_weight": 10**10, "max_profit": 10**10, "max_work": 10**18}
    result = kn.evolve("simplebranch+expknap", start=[hopeless()], time_limit=0.2, **sizes)
    assert (result.stopped, result.exact) == ("time-limit", False)


def test_what_cannot_be_combined_is_explained(script):
    with pytest.raises(ValueError, match=r"write combo\+minknap"):
        kn.Evaluator("combo,minknap")
    with pytest.raises(ValueError, match="needs a counter"):
        kn.Evaluator(kn.Program(script("")), versus="combo")(POPULATION[:1])
