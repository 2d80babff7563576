import errno
import os
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

import knapnumba as kn
from knapnumba.digests import RUN_DIGEST
from knapnumba.experiments.batching import InBatches
from knapnumba.experiments.store import open_store
from knapnumba.experiments.sweep import run_jobs
from knapnumba.search.settings import Settings
from tests.experiments.support import LONG, long_runs, stored, timeless
from tests.support import COMMAND, ENVIRONMENT, ROOT, is_running, start_command, wait_until

GRID = {
    "solver": ["expknap", "hardknap"],
    "mutation_rate": [0.1, 0.5],
    "items": 10,
    "evaluations": 300,
}


@pytest.mark.slow
def test_runs_depend_on_neither_workers_nor_order_and_evolve_repeats_them():
    runs = kn.sweep(runs=3, seed=3, workers=2, **GRID)
    with ThreadPoolExecutor(3) as threads:
        again = kn.sweep(
            runs=3, seed=3, executor=threads, **GRID | {"mutation_rate": [0.5, 0.1, 0.5]}
        )
    assert len({run.seed for run in runs}) == 12
    assert timeless(runs) == timeless(again)
    for run in runs:
        result = kn.evolve(**run.settings, seed=run.seed)
        assert (result.history.tolist(), result.best[:, 0].tolist()) == (run.history, run.weights)


@pytest.mark.slow
def test_the_same_sweep_again_makes_only_what_is_missing(tmp_path):
    path, seen = tmp_path / "odd name?.db", []
    first = kn.sweep(path, runs=2, **GRID)
    more = kn.sweep(
        path, runs=3, progress=lambda *done: seen.append(done), **GRID | {"items": [10, 11]}
    )
    assert (seen[0], seen[-1]) == ((8, 24), (24, 24))
    assert all(run in more for run in first)  # with their times, so they were not made again
    assert kn.read_store(path) == more


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_store_of_an_older_format_opens_and_resumes(tmp_path, version):
    path = tmp_path / "old.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript((ROOT / "tests" / "data" / f"store-{version}.sql").read_text())
    before, (old,) = path.read_bytes(), kn.read_store(path)
    assert path.read_bytes() == before
    assert kn.sweep(path, runs=1, items=5, evaluations=60) == [old]
    assert timeless(kn.sweep(runs=1, items=5, evaluations=60)) == timeless([old])
    assert kn.sweep(path, runs=2, items=5, evaluations=60) == [old, kn.read_store(path)[1]]
    assert [run.version for run in kn.read_store(path)] == [old.version, kn.__version__]
    assert old.version == ("0.3.0" if version == 3 else None)


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_ended_sweep_keeps_its_runs_and_leaves_no_worker(tmp_path, ending):
    path = tmp_path / "runs.db"
    with start_command("sweep", *LONG, "--workers", 2, "--store", path) as sweep:
        wait_until(lambda: stored(path) >= 2)
        workers, before = psutil.Process(sweep.pid).children(), kn.read_store(path)
        sweep.send_signal(ending)
        assert "Traceback" not in sweep.communicate()[1]
    assert sweep.returncode == (130 if ending == signal.SIGINT else -9)
    assert len(workers) == 2
    wait_until(lambda: not any(is_running(worker.pid) for worker in workers), 10)
    resumed = kn.sweep(path, items=14, evaluations=10_000, runs=40)
    assert all(run in resumed for run in before)
    assert timeless(resumed) == long_runs()


@pytest.mark.slow
def test_two_sweeps_share_a_store_and_survive_a_dead_worker(tmp_path):
    path = tmp_path / "runs.db"
    sweeps = [start_command("sweep", *LONG, "--workers", 2, "--store", path) for _ in range(2)]
    wait_until(lambda: stored(path) >= 1 and psutil.Process(sweeps[0].pid).children())
    psutil.Process(sweeps[0].pid).children()[0].kill()
    messages = [sweep.communicate()[1] for sweep in sweeps]
    assert [sweep.returncode for sweep in sweeps] == [0, 0], messages
    assert timeless(kn.read_store(path)) == long_runs()


@pytest.mark.slow
def test_a_full_disk_is_reported_and_loses_no_stored_run(tmp_path):
    import resource

    path = tmp_path / "runs.db"
    before = kn.sweep(path, runs=3, items=10, evaluations=300)
    size = path.stat().st_size + 4096
    done = subprocess.run(
        [
            *COMMAND,
            "sweep",
            "--items",
            "10",
            "--evaluations",
            "300",
            "--runs",
            "500",
            "--store",
            path,
        ],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "already in it are safe" in done.stderr
    assert kn.read_store(path)[:3] == before


def test_a_worker_with_other_code_is_refused(monkeypatch):
    monkeypatch.setattr("knapnumba.experiments.sweep.RUN_DIGEST", "before")
    with pytest.raises(RuntimeError, match=r"worker \d+ on .* has other knapnumba code"):
        kn.sweep(runs=1, evaluations=1)


@pytest.mark.slow
@pytest.mark.parametrize("begun", [False, True])
def test_ctrl_c_does_not_wait_for_a_locked_store(tmp_path, begun):
    path = tmp_path / "runs.db"
    kn.sweep(path, runs=1, evaluations=1)
    with closing(sqlite3.connect(path, timeout=60)) as other:
        if not begun:
            other.execute("BEGIN EXCLUSIVE")
        with start_command("sweep", *LONG[:-1], 5000, "--store", path) as sweep:
            if begun:
                wait_until(lambda: stored(path) >= 2)
                other.execute("BEGIN EXCLUSIVE")
            else:
                process = psutil.Process(sweep.pid)
                wait_until(lambda: str(path) in [file.path for file in process.open_files()])
            time.sleep(0.5)
            sweep.send_signal(signal.SIGINT)
            assert sweep.wait(60) == 130  # half of the wait for a lock


@pytest.mark.slow
def test_sqlite_gets_a_path_because_it_refuses_the_uri_of_a_windows_share(tmp_path, monkeypatch):
    calls, connect = [], sqlite3.connect
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        sqlite3, "connect", lambda *given, **named: calls.append(given) or connect(*given, **named)
    )
    for name in ("file:a%41?mode=ro#", ":memory:"):
        kn.sweep(name, runs=1, evaluations=1)
        assert (len(kn.read_store(name)), calls[-1][0]) == (1, tmp_path / name)


@pytest.mark.skipif(sys.platform != "linux", reason="SQLite locks in other ways")
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_is_named(cli, tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    with open_store(tmp_path / "old.db", create=True):
        monkeypatch.setattr("fcntl.lockf", refuse)
    for line in ("sweep --store old.db", "report old.db", "sweep --store new.db"):
        assert "its file system gives no locks" in cli(line, code=1).stderr
    assert [file.name for file in tmp_path.iterdir()] == ["old.db"]


def test_other_files_are_refused_untouched(tmp_path):
    text, foreign, newer = (tmp_path / name for name in ("notes.txt", "other.db", "newer.db"))
    text.write_text("my notes")
    kn.sweep(newer, runs=1, evaluations=1)
    for path, statement in [(foreign, "CREATE TABLE runs (x)"), (newer, "PRAGMA user_version = 4")]:
        with closing(sqlite3.connect(path)) as database:
            database.execute(statement)
    for path, cause in [
        (text, "not a knapnumba"),
        (foreign, "not a knapnumba"),
        (newer, "upgrade"),
    ]:
        before = path.read_bytes()
        for use in (kn.read_store, kn.sweep):
            with pytest.raises(ValueError, match=cause):
                use(path)
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"items": range(1, 1000), "population": range(2, 1000)}, "cells"),
        ({"items": range(1, 10**12)}, "values"),
        ({"items": [5, 6], "runs": 10**6}, "runs"),
        ({"items": [5, 0]}, "items"),
        ({"workers": 0}, "workers"),
    ],
)
def test_an_absurd_grid_is_refused_before_any_work(tmp_path, settings, cause):
    with pytest.raises(ValueError, match=cause):
        kn.sweep(tmp_path / "runs.db", **settings)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_an_edited_solver_is_a_new_cell_and_a_report_runs_no_code(cli, tmp_path):
    for count in (1, 2):
        (tmp_path / "mine.py").write_text(f"open('ran', 'w')\ndef cost(w, p, c): return {count}")
        cli("sweep --solver mine.py:cost --runs 1 --evaluations 5")
    (tmp_path / "ran").unlink()
    assert "solver hash" in cli("report runs.db").stdout
    assert [run.fitness for run in kn.read_store("runs.db")] == [1, 2]
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_a_solver_may_be_a_lambda_that_prints_raises_or_dies():
    assert (
        kn.sweep(solver=lambda w, p, c: print("hello") or 4, runs=1, evaluations=2)[0].fitness == 4
    )
    with pytest.raises(ZeroDivisionError):
        kn.sweep(solver=lambda w, p, c: 1 // 0, runs=1)
    with pytest.raises(RuntimeError, match="workers died"):
        kn.sweep(solver=lambda w, p, c: os._exit(3), runs=1)


def test_batches_grow_while_runs_are_short_and_shrink_at_the_end():
    pace, sizes = InBatches(lambda: 2), []
    pace.most_calls()
    for seconds in [0.003] * 9 + [5.0]:
        sizes.append(pace.batch_size(10_000))
        pace.learn([{"seconds": seconds}] * sizes[-1])
    assert sizes[:5] == [1, 2, 4, 8, 16]
    assert (sizes[-1], pace.batch_size(10_000)) == (pytest.approx(100, abs=1), 1)
    pace.learn([{"seconds": 0.003}])
    assert pace.batch_size(20) == 2


def test_a_batch_gives_its_finished_runs_before_an_error_or_a_long_wait(monkeypatch):
    good = Settings(items=5, evaluations=9), 1
    bad = Settings(optimizer=lambda problem, seed: 1 / 0), 1
    assert len(run_jobs([good, good, bad, good], RUN_DIGEST)) == 2
    with pytest.raises(ZeroDivisionError):
        run_jobs([bad, good], RUN_DIGEST)
    monkeypatch.setattr("knapnumba.experiments.sweep.BATCH_SECONDS", 0)
    assert len(run_jobs([good, good], RUN_DIGEST)) == 1
