import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.engine import optimum as module
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.engine.optimum import Budget, optimum, pack
from knapnumba.solvers import FOR_THE_OPTIMUM
from knapnumba.solvers.exact.bitset import bitset_cost
from tests import reference
from tests.support import data_rows, hopeless, problem_of

BITSET = "bitset of sums"


def by(method, weights, profits, capacity, words=2**24):
    plan = plan_for(method, "auto", 10**9, 0, trace=True)._replace(max_words=words)
    packing = pack(np.array(weights), np.array(profits), capacity, KernelEngine(plan, 1))
    assert packing.is_optimal
    assert np.array(weights)[packing.chosen].sum() <= capacity
    return packing.profit


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in FOR_THE_OPTIMUM if name != BITSET])
@given(data=st.data())
def test_each_method_gives_the_optimum(method, data):
    small, large = st.integers(0, 150), st.integers(0, 150) | st.integers(0, 2 * 10**17)
    item = st.tuples(*(small if name in method else large for name in ("capacities", "profits")))
    items = data.draw(st.lists(item, min_size=1, max_size=14))
    capacity = data.draw(st.integers(0, reference.weight_of(items)))
    assert by(method, *zip(*items, strict=True), capacity) == reference.optimum(items, capacity)


@given(
    weights=st.lists(st.integers(0, 700) | st.sampled_from([63, 64, 128]), min_size=1, max_size=40),
    capacity=st.integers(0, 6000),
)
def test_the_bitset_matches_a_set_of_sums_in_the_memory_that_it_asks_for(weights, capacity):
    sums = {0}
    for weight in weights:
        sums |= {total + weight for total in sums if total + weight <= capacity}
    _, words = bitset_cost(len(weights), capacity)
    assert by(BITSET, weights, weights, capacity, words) == max(sums)


def test_a_subset_sum_too_large_for_a_table_is_proved():
    weights, capacity = unfillable(60, 2_000_000)
    best = optimum(weights, weights, capacity, Budget(max_work=10**8, max_memory=16))
    assert (best.profit, best.is_optimal) == (capacity - 2, True)


def test_without_a_proof_solve_gives_the_best_packing_of_any_method():
    rng, capacity, winners = np.random.default_rng(0), 10**10, set()
    for _ in range(8):
        # As in Jooken's instances, the items are near a half, a quarter, ... of the capacity.
        sizes = np.repeat(capacity // 2 ** np.arange(1, 13) + 10**6, 10)
        problem = *(sizes + rng.integers(1, 200, (2, len(sizes)))), capacity
        found = {
            name: kn.solve(*problem, name, max_work=10**5).profit
            for name in ("expknap", "combo-guarded", "hardknap")
        }
        assert kn.solve(*problem, max_work=10**5).profit == max(found.values())
        winners.add(max(found, key=found.get))
    assert "hardknap" in winners


@pytest.mark.parametrize("method", ["table over capacities", "table over profits"])
def test_a_table_without_room_for_all_its_bits_is_made_again(method):
    for row in data_rows("modern")[:40:4]:
        weights, profits, capacity = problem_of(row)
        cells = capacity if "capacities" in method else sum(profits)
        assert by(method, weights, profits, capacity, cells * 17 // 16 + 300) == int(row["optimum"])


def test_every_reference_optimum_matches():
    for row in data_rows("modern") + data_rows("large") + data_rows("small"):
        weights, profits, capacity = problem_of(row)
        best = optimum(np.array(weights), np.array(profits), capacity)
        assert (best.profit, best.is_optimal) == (int(row["optimum"]), True)


def unfillable(items, largest, seed=0):
    """A subset sum that no bound cuts short: only one weight is not a multiple of 4, and the
    capacity is 3 more than one. It can be filled to within 2."""
    rng = np.random.default_rng(seed)
    weights = 4 * rng.integers(largest // 8, largest // 4, items)
    weights[0] += 1
    return weights, int(weights[0] + rng.permutation(weights[1:])[: items // 2].sum() + 2)


@pytest.mark.slow
@pytest.mark.parametrize(("items", "largest"), [(44, 10**15), (45, 1_250_000), (1000, 2_600)])
def test_the_promised_sizes_are_proved_within_the_default_budget(items, largest):
    weights, capacity = unfillable(items, largest)
    assert items <= 44 or 9 * 10**8 < items * capacity <= 11 * 10**8
    best = optimum(weights, weights, capacity)
    assert (best.profit, best.is_optimal) == (capacity - 2, True)


def test_small_profits_are_proved_whatever_the_weights():
    profits, reach = unfillable(100, 130_000)
    weights = profits * 10**9
    assert 9 * 10**8 < 100 * profits.sum() <= 10**9
    best = optimum(weights, profits, reach * 10**9)
    assert (best.profit, best.is_optimal) == (reach - 2, True)


def test_an_instance_is_solved_once(cli, script, monkeypatch):
    solved = []
    monkeypatch.setattr(module, "_recent", module._Recent())
    monkeypatch.setattr(module, "pack", lambda *given: solved.append(given[0]) or pack(*given))
    command = script("print(sum(map(int, sys.stdin.read().split()[2::2])))")
    options = "--items 3 --capacity 99999 --evaluations 6 --keep 2 --output tests/"
    assert "CPU time" in cli(f'evolve --command "{command}" --check {options}').stdout
    assert len(solved) == len({weights.tobytes() for weights in solved}) == 6


def content(weights, profits, capacity):
    return 1, capacity


HOPELESS = {"items": 60, "max_weight": 10**12, "check": True, "seed": 1}


def test_an_answer_that_cannot_be_checked_is_counted_and_the_run_goes_on(cli, tmp_path):
    result = kn.evolve(content, evaluations=4, max_work=10**5, **HOPELESS)
    assert (result.evaluations, result.unchecked, result.stopped) == (4, 4, None)
    assert result.as_dict()["unchecked"] == 4
    with pytest.warns(RuntimeWarning, match="1 of 1 answers could not be checked"):
        kn.Evaluator(content, check=True, max_work=10**5)([hopeless()])
    (run,) = kn.sweep(solver=content, evaluations=2, runs=1, max_work=10**5, **HOPELESS)
    assert run.unchecked == 2


def test_an_answer_below_a_packing_that_was_found_is_wrong_even_without_a_proof():
    result = kn.evolve(lambda *_: (1, 5), evaluations=1, max_work=10**5, time_limit=2, **HOPELESS)
    assert result.finding.kind == "wrong-answer"


@pytest.mark.parametrize("kind", ["function", "program"])
def test_the_time_limit_ends_a_check(script, kind, monkeypatch):
    def endless(weights, profits, capacity, engine, should_stop):
        while not should_stop():
            time.sleep(0.01)
        return pack(weights, profits, capacity, engine, should_stop)

    monkeypatch.setattr(module, "pack", endless)
    program = kn.Program(script("print(sys.stdin.read().split()[1]); print(1, file=sys.stderr)"))
    solver = content if kind == "function" else program
    result = kn.evolve(solver, time_limit=0.3, max_work=10**18, **HOPELESS)
    assert (result.stopped, result.evaluations, result.unchecked) == ("time-limit", 1, 1)
