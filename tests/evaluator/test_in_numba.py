"""An evaluator as an argument of a user's compiled function."""

import pickle
import threading
import time

import numba
import numpy as np
import pytest
from numba import njit, prange

import knapnumba as kn
from knapnumba.engine import driver, inline
from tests.support import awkward_batch, hopeless, run_python

ONE = np.array([[(4, 9), (3, 5), (5, 8)]])


@njit(nogil=True)
def measure(evaluator, population, capacity):
    return evaluator.measure(population, capacity)


@njit(parallel=True)
def in_prange(evaluator, population):
    counts = np.empty(len(population), np.int64)
    for row in prange(len(population)):
        counts[row] = evaluator.measure(population[row : row + 1]).counts[0]
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["simplebranch", "expknap", "hardknap-part"])
def test_counts_and_exactness_are_pythons_at_any_size_and_budget(solver):
    rng, exactness = np.random.default_rng(1), set()
    for evaluator in (kn.Evaluator(solver), kn.Evaluator(solver, max_work=300, max_memory=1)):
        for items in (12, 1, 18, 12, 5):
            batch = awkward_batch(rng, 200, items, 1000)
            for _ in range(2):  # the second is answered from the cache
                assert np.array_equal(measure(evaluator, *batch), evaluator.measure(*batch))
            exactness.update(measure(evaluator, *batch).exact.tolist())
    assert exactness == {True, False}


@pytest.mark.slow
def test_it_takes_the_arrays_and_capacities_that_python_does():
    evaluator, population = kn.Evaluator(), kn.Space("strong").sample(6, np.random.default_rng(1))
    for given in [(population[::2].astype(float), None), (population.astype(np.uint16), 9000)]:
        assert np.array_equal(measure(evaluator, *given), evaluator.measure(*given))
    assert measure(evaluator, population[:0], np.zeros(0, np.int64)).counts.shape == (0,)
    assert pickle.loads(pickle.dumps(evaluator))(ONE) == evaluator(ONE)


@pytest.mark.slow
def test_the_iterations_of_a_prange_do_not_disturb_each_other():
    evaluator = kn.Evaluator()
    population = kn.Space("subset").sample(2000, np.random.default_rng(1))[np.arange(4000) % 2000]
    assert np.array_equal(in_prange(evaluator, population), evaluator(population))


@pytest.fixture
def one_large_arena(monkeypatch):
    """An evaluator on a system that grants its budget only once."""
    allocate = driver.on_a_cache_line

    def sparing(rows, columns, kind):
        if rows * columns > 100 * driver.WORDS_PER_MIB:
            raise MemoryError
        return allocate(rows, columns, kind)

    evaluator = kn.Evaluator("hardknap", max_work=10**7, max_memory=64)
    evaluator(ONE)  # Numba would not compile with another number of threads
    with monkeypatch.context() as patch:
        patch.setattr(driver, "on_a_cache_line", sparing)
        patch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
        granted = inline._granted_memory(64 * driver.WORDS_PER_MIB)
    monkeypatch.setattr(inline, "_granted_memory", lambda words: granted)
    return evaluator


LARGE = np.array([hopeless(34) // shrink * 2 for shrink in (10**4, 10**8, 2 * 10**4, 3 * 10**4)])


@pytest.mark.slow
def test_callers_take_turns_with_a_large_arena_and_get_the_same_counts(one_large_arena):
    expected = one_large_arena.measure(LARGE).counts
    assert np.array_equal(in_prange(one_large_arena, LARGE), expected)
    assert one_large_arena._slots.callers == 3


@pytest.mark.slow
def test_a_caller_that_waits_for_the_large_arena_sleeps_and_holds_up_no_other(one_large_arena):
    slots, capacity, spent = one_large_arena._slots, np.array([8]), []
    expected = one_large_arena(ONE, capacity)
    measure(one_large_arena, ONE, capacity)
    lock = slots.callers * slots.slot_words + inline._IS_TAKEN
    slots.memory[lock] = 1

    def wait():
        measure(one_large_arena, LARGE[:1], LARGE[:1, :, 0].sum(axis=1) // 2)
        spent.append(time.thread_time())

    (waiting := threading.Thread(target=wait, daemon=True)).start()
    waiting.join(0.6)
    assert measure(one_large_arena, ONE, capacity).counts == expected
    assert waiting.is_alive()
    slots.memory[lock] = 0
    waiting.join()
    assert spent[0] < 0.3  # of CPU time


@pytest.mark.slow
def test_the_callers_fastmath_lets_no_nan_through():
    hasty = njit(fastmath=True)(measure.py_func)
    for population, capacity in [
        (ONE * [1, np.nan], 8.0),
        (ONE * 1.0, np.nan),
        (ONE * np.inf, 8.0),
    ]:
        with pytest.raises(ValueError, match="whole number"):
            hasty(kn.Evaluator(), population, capacity)


def test_the_cache_is_kept_between_calls():
    evaluator, population = kn.Evaluator(max_work=10**5, max_memory=4), hopeless()[np.newaxis]
    (count,), _ = measure(evaluator, population, np.array([10**10]))
    evaluator._slots.memory[evaluator._slots.memory == count] = 7  # only the cache would say so
    assert measure(evaluator, population, np.array([10**10])).counts[0] == 7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("population", "capacity", "cause"),
    [
        (ONE[0], None, "shape"),
        (ONE[:, :, :1].copy(), np.array([5]), "shape"),
        (ONE[:, :0].copy(), np.array([5]), "1 to 4,000,000 items"),
        (ONE - 3, np.array([5]), "whole numbers from 1"),
        (ONE + 0.5, None, "whole numbers from 1"),
        (ONE * np.nan, None, "whole numbers from 1"),
        (ONE + 2 * 10**18, np.array([5]), "add up to"),
        (ONE, np.array([-1]), "not negative"),
        (ONE, np.array([5, 5]), "one for each"),
        (ONE, np.array([[5]]), "one for each"),
    ],
)
def test_bad_input_raises_as_in_python(population, capacity, cause):
    with pytest.raises(ValueError, match=cause):
        measure(kn.Evaluator(), population, capacity)


@pytest.mark.parametrize(
    "options", [{"solver": max}, {"solver": "expknap+hardknap"}, {"versus": "hardknap"}]
)
def test_other_solvers_are_refused(options):
    with pytest.raises(TypeError, match="one built-in solver"):
        measure(kn.Evaluator(**options), ONE, None)


@pytest.mark.slow
def test_a_cached_function_serves_any_solver_in_another_process(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from numba import njit\n"
        "@njit(cache=True)\n"
        "def count(evaluator, population): return evaluator.measure(population)[0][0]\n"
    )
    for hits, solver in enumerate(["expknap", "simplebranch"]):
        code = f"""
import numpy as np, knapnumba as kn, mine
count = mine.count(kn.Evaluator({solver!r}), np.array({ONE.tolist()}))
print(count, len(mine.count.stats.cache_hits))
"""
        assert run_python(code, tmp_path).stdout == f"{kn.evaluate(ONE, solver)[0]} {hits}\n"
