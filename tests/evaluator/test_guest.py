"""Inside other people's programs, and on their machines."""

import signal
import sys

import pytest

import knapnumba as kn
from knapnumba.engine import driver
from tests.support import hopeless, run_python

OWN_PRANGE = """
import multiprocessing, numba

@numba.njit(parallel=True)
def total(size):
    result = 0
    for number in numba.prange(size):
        result += number
    return result
"""


@pytest.mark.slow
@pytest.mark.parametrize("first", ["import knapnumba", ""], ids=["imported", "not-imported"])
def test_a_child_forked_after_the_hosts_own_prange_can_evolve(first):
    pytest.importorskip("numba.np.ufunc.omppool", exc_type=ImportError)
    if not first and sys.platform != "linux":
        pytest.skip("only Linux tells of a fork that came before the import")
    code = f"""{first}{OWN_PRANGE}
def best(seed):
    import knapnumba as kn
    return kn.evolve(evaluations=500, seed=seed).fitness

total(1000)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(best, [1, 2]).get(200))
"""
    done = run_python(code, NUMBA_THREADING_LAYER="omp", NUMBA_NUM_THREADS="2")
    assert done.stdout.strip() == str([kn.evolve(evaluations=500, seed=s).fitness for s in (1, 2)])


@pytest.mark.slow
def test_a_solver_with_a_prange_somewhere_inside_runs_under_workqueue():
    code = f"""{OWN_PRANGE}
import knapnumba as kn
from concurrent.futures import ThreadPoolExecutor

evaluator = kn.Evaluator(numba.njit(lambda weights, profits, capacity: total(capacity)))
population = [[[2 * size, 1]] for size in range(1, 301)]
with ThreadPoolExecutor(3) as threads:
    for counts in threads.map(evaluator, [population] * 6):
        print(counts.tolist() == [sum(range(size)) for size in range(1, 301)])
"""
    done = run_python(code, NUMBA_THREADING_LAYER="workqueue", NUMBA_NUM_THREADS="2")
    assert done.stdout.split() == ["True"] * 6


@pytest.mark.slow
def test_a_solver_file_with_a_cache_can_still_be_imported_by_its_owner(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from numba import njit\n@njit(cache=True)\ndef count(w, p, c): return w.sum() + c\n"
    )
    ours = "import knapnumba as kn; print(kn.evaluate([[[4, 1]]], 'mine.py:count')[0])"
    theirs = "import mine, numpy as np; print(mine.count(np.array([4]), np.array([1]), 2))"
    assert [run_python(code, tmp_path).stdout for code in (ours, theirs, ours)] == ["6\n"] * 3


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize(("threads", "limit"), [(128, -1), (16, 4_000_000 * 1024)])
def test_many_threads_are_not_refused_for_memory(threads, limit):
    code = f"""
import resource, knapnumba as kn
resource.setrlimit(resource.RLIMIT_AS, ({limit}, {limit}))
print(kn.evolve(evaluations=500, seed=1, threads={threads}).fitness)
"""
    done = run_python(code, NUMBA_NUM_THREADS=str(threads), OPENBLAS_NUM_THREADS="1")
    assert int(done.stdout) == kn.evolve(evaluations=500, seed=1).fitness


@pytest.mark.parametrize("solver", ["simplebranch", "expknap", "hardknap"])
def test_where_memory_is_short_fewer_workers_give_the_same_counts(solver, monkeypatch):
    population = [hopeless(34) // shrink * 2 for shrink in (10**4, 2 * 10**4, 3 * 10**4)]
    budget = {"max_work": 10**7, "max_memory": 64}
    expected = kn.Evaluator(solver, threads=1, **budget).measure(population)
    allocate, granted, mebibytes = driver.allocate, [], 100

    def sparing(workers, items, words, **options):
        if workers * words * 8 > mebibytes * 2**20:
            raise MemoryError
        granted.append((workers, words * 8 // 2**20))
        return allocate(workers, items, words, **options)

    monkeypatch.setattr(driver, "allocate", sparing)
    counts, _ = kn.Evaluator(solver, threads=2, **budget).measure(population)
    assert (counts.tolist(), granted[-1]) == (expected.counts.tolist(), (1, 64))
    mebibytes = 50
    with pytest.raises(ValueError, match=r"cannot get 64 MiB.*lower max_memory"):
        kn.Evaluator(solver, **budget).measure(population)


@pytest.fixture
def ignoring_children():
    usual = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    yield
    signal.signal(signal.SIGCHLD, usual)


@pytest.mark.slow
@pytest.mark.usefixtures("ignoring_children")
@pytest.mark.parametrize("hidden", [False, True], ids=["by-python", "by-a-library"])
def test_programs_work_in_a_host_that_ignores_its_children(script, monkeypatch, tmp_path, hidden):
    def run(command, **options):
        return kn.evaluate([[[4, 9]]], kn.Program(command, **options))[0]

    if hidden:
        monkeypatch.setattr(signal, "getsignal", lambda number: signal.SIG_DFL)
    assert run(script("print(sys.stdin.read().split()[2], file=sys.stderr)")) == 9
    assert run(script("import time\nwhile time.process_time() < 0.2: pass")) >= 190_000
    for source, detail in [
        ("sys.exit(3)", "code 3"),
        ("import os; os.abort()", "signal 6"),
        ("while True: pass", "more than 1 s"),
    ]:
        with pytest.raises(kn.SolverFailure, match=detail):
            run(script(source), timeout=1)
    (tmp_path / "junk").write_bytes(b"\0\1")
    (tmp_path / "junk").chmod(0o755)
    with pytest.raises(ValueError, match="Exec format"):
        run(str(tmp_path / "junk"))
