"""These also run on the newest Python (scripts/test-newest), so they compile only one solver."""

import os
import re
import warnings

import pytest

import knapnumba as kn
from knapnumba.atomic_files import check_writable, write_atomically
from knapnumba.checks import require
from knapnumba.experiments import reproduction
from tests.support import ROOT, run_python


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in kn.__all__:
        assert getattr(kn, name).__doc__
        assert f"`{name}`" in manual or f"`{name}(" in manual


@pytest.mark.parametrize("file", ["pyproject.toml", "CITATION.cff"])
def test_every_file_states_the_same_version(file):
    stated = re.findall(r"^version\W+([\d.]+)", (ROOT / file).read_text(), re.MULTILINE)
    assert stated == [kn.__version__]


@pytest.mark.slow
def test_the_main_commands_run(cli, monkeypatch):
    jobs = reproduction.paper_jobs(2, 100, 0)
    jobs = [job for job in jobs if job.cell.settings.solver == "simplebranch"]
    monkeypatch.setattr(reproduction, "paper_jobs", lambda *_: jobs)
    options = "--solver simplebranch --items 8 --evaluations 100"
    assert "operations" in cli(f"evolve {options}").stdout
    cli(f"sweep {options} --mutation-rate 0.1,0.5 --runs 2 --workers 1")
    assert "mutation_rate" in cli("report runs.db --csv runs.csv").stdout
    assert "p = " in cli("reproduce --workers 1").stdout


@pytest.mark.parametrize("kind", [DeprecationWarning, PendingDeprecationWarning, FutureWarning])
def test_a_deprecated_call_in_the_package_fails_a_test(kind):
    with pytest.raises(kind):
        warnings.warn_explicit("old", kind, "store.py", 1, "knapnumba.experiments.store")


def test_help_loads_no_heavy_package():
    code = """
import sys
from knapnumba.cli import app
app(["evolve", "--help"], standalone_mode=False)
print("loaded:", sorted({"numpy", "numba", "scipy"} & set(sys.modules)))
"""
    assert run_python(code).stdout.endswith("loaded: []\n")


def test_importing_adds_only_the_finder_that_old_pickles_need():
    code = """
import sys
finders, hooks = len(sys.meta_path), list(sys.path_hooks)
import knapnumba.limits
print(*(type(one).__name__ for one in sys.meta_path[finders:]), sys.path_hooks == hooks)
print(type(knapnumba.limits.__loader__).__name__)
"""
    assert run_python(code).stdout.split() == ["ReleasedPaths", "True", "SourceFileLoader"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="has no forkserver")
def test_a_worker_that_started_numbas_threads_leaks_no_semaphore():
    code = """
import multiprocessing, numba
from knapnumba.workers.pool import WorkerPool
pool = WorkerPool(1)
pool.submit(lambda: multiprocessing.set_start_method("forkserver")).result()  # as in Python 3.14
pool.submit(numba.get_num_threads).result()
(worker,) = pool._processes.values()
worker.stdin.close()
worker.wait()
"""
    assert run_python(code).stderr == ""


def test_a_missing_extra_names_its_install_command():
    with pytest.raises(ModuleNotFoundError, match=r'pip install ".\[plot\]"'):
        require("not_installed.part", "plot")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "result.json"
    path.write_text("old")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*result\.json"):
        write_atomically(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("result.json", "old")
    ]


def test_unwritable_paths_are_refused(tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "file"):
        with pytest.raises(ValueError, match="cannot write"):
            check_writable(path)
