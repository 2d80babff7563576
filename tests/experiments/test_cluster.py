"""Sweeps on a Dask cluster whose processes all listen on the loopback address."""

import json
import shutil
import subprocess
import sys

import pytest

import knapnumba as kn
from tests.experiments.support import LONG, long_runs, stored, timeless
from tests.support import ENVIRONMENT, ROOT, start_command, wait_until

LOCAL = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

PYTHON = f"Python 3.{sys.version_info.minor}"
# Poses as Python 3.99, which dies of our bytecode.
OTHER_PYTHON = """--preload=import os, platform, cloudpickle, distributed.versions as versions
platform.python_version_tuple = lambda: ("3", "99", "0")
versions.get_system_info = lambda: {"python": "3.99.0.final.0"}
cloudpickle.cloudpickle._make_function = lambda *_: os._exit(1)
"""


class Cluster:
    def __init__(self, folder, *options):
        self.folder, self.processes = folder, []
        (folder / "bare" / "knapnumba").mkdir(parents=True)
        (folder / "bare" / "knapnumba" / "__init__.py").write_text("raise ImportError")
        file = self.file = folder / "scheduler.json"
        options += "--port=0", f"--scheduler-file={file}"
        self.scheduler = self._start("scheduler", *options, cwd=folder / "bare")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, name, cwd=ROOT, *options):
        options += "--nthreads=1", "--no-nanny", f"--name={name}"
        return self._start("worker", self.address, *options, cwd=cwd)

    def sweep(self, *options):
        store = self.folder / "runs.db"
        return start_command("sweep", *options, "--store", store, "--scheduler", self.file)

    def _start(self, role, *options, cwd):
        words = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *LOCAL]
        environment = ENVIRONMENT | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
        environment["PYTHONDONTWRITEBYTECODE"] = ""  # no other test compiles Dask's modules
        self.processes.append(
            subprocess.Popen(words, env=environment, cwd=cwd, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]


@pytest.fixture
def cluster(tmp_path, request):
    """Its scheduler cannot import the package."""
    cluster = Cluster(tmp_path, *getattr(request, "param", ()))
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def error_of(sweep):
    message = sweep.communicate(timeout=200)[1]
    assert sweep.returncode in (1, 2), message
    assert "Traceback" not in message, message
    return message.partition("Error: ")[2]


@pytest.mark.slow
def test_it_gives_the_local_rows_though_a_worker_is_killed(cluster, tmp_path):
    first, _ = cluster.add_worker("first"), cluster.add_worker("second")
    with cluster.sweep(*LONG) as sweep:
        wait_until(lambda: stored(tmp_path / "runs.db") >= 2)
        first.kill()
        assert stored(tmp_path / "runs.db") < 40
        message = sweep.communicate(timeout=200)[1]
    assert sweep.returncode == 0, message
    assert timeless(kn.read_store(tmp_path / "runs.db")) == long_runs()


@pytest.mark.slow
def test_batches_of_short_runs_lose_nothing_when_a_worker_is_killed(cluster, tmp_path):
    first, _ = cluster.add_worker("first"), cluster.add_worker("second")
    with cluster.sweep("--items", 5, "--evaluations", 9, "--runs", 1_500) as sweep:
        wait_until(lambda: stored(tmp_path / "runs.db") >= 100)
        first.kill()
        message = sweep.communicate(timeout=200)[1]
    assert sweep.returncode == 0, message
    local = kn.sweep(items=5, evaluations=9, runs=1_500)
    assert timeless(kn.read_store(tmp_path / "runs.db")) == timeless(local)


@pytest.mark.slow
@pytest.mark.parametrize("code", ["edited", "bare"])
def test_a_worker_with_other_code_is_refused_by_name(cluster, tmp_path, code):
    copy = tmp_path / "edited" / "knapnumba"
    shutil.copytree(ROOT / "knapnumba", copy, ignore=lambda *_: ["__pycache__"])
    walk = copy / "solvers" / "expknap" / "walk.py"
    assert "nodes + 1" in walk.read_text()
    walk.write_text(walk.read_text().replace("nodes + 1", "nodes + 2"))
    cluster.add_worker("stranger", tmp_path / code)
    message = error_of(cluster.sweep("--method", "walk", "--evaluations", 50))
    assert message.startswith("Dask worker stranger at tcp://127.0.0.1:")
    assert "does not have this version" in message
    assert stored(tmp_path / "runs.db") == 0


@pytest.mark.slow
def test_a_late_worker_with_another_python_is_refused_by_name(cluster, tmp_path):
    cluster.add_worker("first")
    sweep = cluster.sweep(*LONG[:-1], 1000)
    wait_until(lambda: stored(tmp_path / "runs.db") >= 1)
    cluster.add_worker("late", ROOT, OTHER_PYTHON)
    message = error_of(sweep)
    assert message.startswith("Dask worker late at tcp://127.0.0.1:")
    assert f"has Python 3.99, and this sweep has {PYTHON}" in message


@pytest.mark.slow
@pytest.mark.parametrize("cluster", [[OTHER_PYTHON]], indirect=True)
def test_a_scheduler_with_another_python_is_refused(cluster):
    cause = f"scheduler at {cluster.address} has Python 3.99, and this sweep has {PYTHON}"
    assert cause in error_of(cluster.sweep())


@pytest.mark.slow
def test_a_missing_or_different_solver_file_names_its_worker(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "far").mkdir()
    (tmp_path / "mine.py").write_text("def cost(w, p, c): return 1")
    cluster.add_worker("remote", tmp_path / "far")
    message = error_of(cluster.sweep("--solver", "mine.py:cost"))
    assert "worker remote" in message
    assert "mine.py does not exist" in message
    (tmp_path / "far" / "mine.py").write_text("def cost(w, p, c): return 2")
    message = error_of(cluster.sweep("--solver", "mine.py:cost"))
    assert "worker remote" in message
    assert "not the one that the sweep began with" in message


@pytest.mark.slow
def test_a_solver_that_kills_its_workers_is_explained(cluster, tmp_path):
    (tmp_path / "deadly.py").write_text("import os\ndef cost(w, p, c): os._exit(3)")
    cluster.add_worker("first")
    cluster.add_worker("second")
    sweep = cluster.sweep("--solver", f"{tmp_path / 'deadly.py'}:cost", "--runs", 1)
    assert error_of(sweep).startswith("2 Dask workers died on the same run")


@pytest.mark.slow
def test_a_lost_scheduler_is_explained_and_the_finished_runs_stay(cluster, tmp_path):
    cluster.add_worker("only")
    sweep = cluster.sweep(*LONG[:-1], 5000)
    wait_until(lambda: stored(tmp_path / "runs.db") >= 2)
    cluster.scheduler.kill()
    assert error_of(sweep).startswith(f"lost the Dask scheduler at {cluster.address}")
    assert stored(tmp_path / "runs.db") >= 2
