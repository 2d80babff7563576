"""Every fast path against the plain walk, on instances that make it run."""

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.compiled.lanes import _HAS_AVX512, CAN_PERMUTE
from knapnumba.engine import driver
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import SOLVERS
from tests.solvers.support import solve_rows
from tests.support import ROOT, awkward_batch, run_python

BRANCHING = ["simplebranch", "expknap", "expknap-part"]


@pytest.mark.slow
# The largest values lie on both sides of each limit of a 32-bit path.
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "largest", [4, 100, 10_000, 11_500, 46_340, 46_341, 500_000, 2**25, 2**28, 10**12, 10**17]
)
def test_auto_gives_the_walks_count(solver, largest):
    rng = np.random.default_rng(largest)
    for items, size in [(11, 200), (12, 200), (13, 300), (16, 300), (18, 100), (21, 20)]:
        population, capacities = awkward_batch(rng, size, items, largest)
        walked = kn.evaluate(population, solver, capacities, method="walk")
        assert kn.evaluate(population, solver, capacities).tolist() == walked.tolist()


@pytest.mark.parametrize("solver", list(SOLVERS)[1:])
@pytest.mark.parametrize("items", [33, 70, 254, 255, 257])
def test_auto_gives_the_walks_count_on_many_items(solver, items):
    population, capacities = awkward_batch(np.random.default_rng(items), 60, items, 30)
    walked, ended = kn.Evaluator(solver, method="walk", max_work=10**6).measure(
        population, capacities
    )
    assert ended.sum() >= 3
    assert (
        kn.evaluate(population[ended], solver, capacities[ended]).tolist() == walked[ended].tolist()
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_fast_paths_choose_an_optimal_packing(solver):
    for instance, capacity in zip(
        *awkward_batch(np.random.default_rng(5), 150, 17, 10_000), strict=True
    ):
        fast, plain = (kn.solve(*instance.T, capacity, solver, method=m) for m in ("auto", "walk"))
        assert (fast.profit, fast.operations) == (plain.profit, plain.operations)
        assert fast.weight <= capacity


@pytest.mark.parametrize("solver", BRANCHING)
@pytest.mark.parametrize("slots", [1, 3, 64])
def test_a_tiny_table_that_collides_changes_no_count(solver, slots):
    population, capacities = awkward_batch(np.random.default_rng(slots), 600, 15, 50)
    population[:, 0, 1] = population[:, 0, 0] + 1  # no subset sums, which have their own table
    memory = driver.allocate(1, 15, 2**17, cache=True)
    tiny = memory._replace(
        arenas=np.zeros((1, 8 + 4 * slots), np.int64), repeats=memory.repeats[:2]
    )
    counts, _ = solve_rows(solver, "auto", population, capacities, tiny)
    assert counts.tolist() == solve_rows(solver, "walk", population, capacities)[0].tolist()


@pytest.mark.parametrize("solver", BRANCHING)
def test_the_table_survives_running_out_of_position_numbers(solver):
    population, capacities = awkward_batch(np.random.default_rng(1), 200, 15, 50)
    memory = driver.allocate(1, 15, 2**17, cache=False)
    solve_rows(solver, "auto", population[::-1].copy(), capacities, memory)
    memory.arenas[0, 0] = MAX_COUNT - 5
    counts, _ = solve_rows(solver, "auto", population, capacities, memory)
    assert counts.tolist() == solve_rows(solver, "walk", population, capacities)[0].tolist()
    assert 0 < memory.arenas[0, 0] < 10**6


@pytest.mark.parametrize("solver", BRANCHING)
@pytest.mark.parametrize("kind", ["strong", "subset", "two-items"])
def test_the_fast_paths_do_run(solver, kind):
    if not CAN_PERMUTE and solver != "simplebranch" and kind == "strong":
        pytest.skip("without AVX2, ExpKnap walks these instances")
    space = kn.Space(kind)
    population = space.sample(60, np.random.default_rng(2))
    fast, plain = (
        solve_rows(solver, m, population, space.capacities(population)) for m in ("auto", "walk")
    )
    assert fast[0].tolist() == plain[0].tolist()
    assert 2 * fast[1] < plain[1]


@pytest.mark.parametrize(
    ("solver", "kind", "items"), [("simplebranch", "uncorrelated", 34), ("expknap", "strong", 50)]
)
def test_skipping_that_does_not_pay_gives_way_to_walking(solver, kind, items):
    space = kn.Space(kind, items=items)
    population = space.sample(10, np.random.default_rng(1))
    fast, plain = (
        solve_rows(solver, m, population, space.capacities(population)) for m in ("auto", "walk")
    )
    assert fast[0].tolist() == plain[0].tolist()
    assert fast[1] < 1.15 * plain[1]


@pytest.mark.slow
@pytest.mark.parametrize("features", ["", "+avx2"], ids=["no-avx", "avx2"])
def test_lesser_cpus_give_the_same_counts(features):
    if features and not _HAS_AVX512:
        pytest.skip("this CPU has no AVX2, or the other tests already run on it")
    code = """
import numpy as np, knapnumba as kn
from knapnumba.solvers import SOLVERS
from tests.support import awkward_batch
population, capacities = awkward_batch(np.random.default_rng(3), 400, 18, 10_000)
counts = [kn.evaluate(population, solver, capacities, threads=1).tolist() for solver in SOLVERS]
print(counts)
"""
    generic = run_python(code, ROOT, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES=features)
    population, capacities = awkward_batch(np.random.default_rng(3), 400, 18, 10_000)
    walked = [kn.evaluate(population, name, capacities, method="walk").tolist() for name in SOLVERS]
    assert generic.stdout.strip() == str(walked)


@pytest.mark.parametrize("solver", ["hardknap", "hardknap-part"])
@pytest.mark.parametrize("largest", [3, 60, 2_000, 10_000, 40_000, 10**6, 10**15])
def test_counting_repeated_sums_gives_the_walks_count(solver, largest):
    rng = np.random.default_rng(largest)
    for items in [*range(1, 27), *([33, 40, 64] if largest <= 60 else [])]:
        population, capacities = awkward_batch(rng, 150 if items < 23 else 20, items, largest)
        population[::3, :, 0] = 2 * population[::3, :, 0]  # so that an odd capacity is never filled
        population[..., 1] = population[..., 0]
        walked = kn.evaluate(population, solver, capacities, method="walk")
        assert kn.evaluate(population, solver, capacities).tolist() == walked.tolist()
