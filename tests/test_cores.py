"""A container's quota is followed, and OpenMP's binding is not passed on."""

import os
import sys

import numba
import pytest

from knapnumba import cores
from knapnumba.engine import threads
from knapnumba.experiments.sweep import checked_workers
from tests.support import run_python

V1 = "cpu,cpuacct"


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    def write(membership, files):
        for name, text in {"self": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    monkeypatch.setattr(cores, "_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(cores, "_CGROUPS", tmp_path)
    monkeypatch.setattr(threads, "cpu_quota", cores.cpu_quota.__wrapped__)
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    return write


def version_1(quota):
    return {f"{V1}/cpu.cfs_quota_us": quota, f"{V1}/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("membership", "files", "workers"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "1000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/pod/a:b", {"pod/cpu.max": "400 100", "pod/a:b/cpu.max": "800 100"}, 4),
        ("0::/job", {"other/cpu.max": "100 100"}, 64),
        (f"5:cpuset:/\n4:{V1}:/docker/1f\n0::/", version_1("200000"), 2),
        (f"4:{V1}:/", version_1("-1"), 64),
        ("unknown", {}, 64),
    ],
)
def test_the_default_follows_the_quota(cgroups, monkeypatch, membership, files, workers):
    cgroups(membership, files)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 64)
    assert checked_workers(None) == threads.usable_threads(None) == workers
    assert checked_workers(9) == threads.usable_threads(9) == 9
    monkeypatch.setenv("NUMBA_NUM_THREADS", "64")
    assert checked_workers(None) == 64


@pytest.mark.slow
def test_threads_beyond_the_wanted_ones_are_not_woken():
    pytest.importorskip("numba.np.ufunc.omppool", exc_type=ImportError)
    code = """
import numba, numpy as np, psutil, knapnumba as kn
population = kn.Space().sample(999, np.random.default_rng(1))
before = psutil.Process().num_threads()
kn.evaluate(population, threads=3)
kn.evolve(evaluations=5000, threads=3, seed=1)
print(psutil.Process().num_threads() - before, numba.get_num_threads())
"""
    done = run_python(code, NUMBA_THREADING_LAYER="omp", NUMBA_NUM_THREADS="32")
    started, setting = map(int, done.stdout.split())
    assert 0 < started < 8
    assert setting == 32


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux binds threads")
def test_workers_and_programs_get_every_core_though_openmp_binds():
    pytest.importorskip("numba.np.ufunc.omppool", exc_type=ImportError)
    if (available := len(os.sched_getaffinity(0))) < 2:
        pytest.skip("needs two cores")
    code = """
import os, sys, numba, numpy as np, knapnumba as kn
from concurrent.futures import ThreadPoolExecutor

def cores(*instance):
    return len(os.sched_getaffinity(0))

def cores_with_openmp(*instance):
    numba.get_num_threads()
    return len(os.sched_getaffinity(0))

kn.evaluate(kn.Space().sample(999, np.random.default_rng(1)))
numba.get_num_threads()
text = "import os, sys; print(len(os.sched_getaffinity(0)), file=sys.stderr)"
short = {"runs": 1, "evaluations": 1}
print(
    kn.sweep(solver=cores_with_openmp, **short)[0].fitness,
    kn.sweep(solver=cores, executor=ThreadPoolExecutor(1), **short)[0].fitness,
    *kn.evaluate([[(4, 9)]], kn.Program(f"{sys.executable} -S -c '{text}'")),
    cores() < len(kn.cores._AT_IMPORT),
)
"""
    done = run_python(code, NUMBA_THREADING_LAYER="omp", OMP_PROC_BIND="true", OMP_PLACES="threads")
    assert done.stdout.split() == [str(available)] * 3 + ["True"]
