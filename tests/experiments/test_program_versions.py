"""A program's hash follows all of its code and nothing else, and older stores still resume."""

import os
import shlex
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import knapnumba as kn
from knapnumba.experiments.sweep import plan
from knapnumba.external import programs
from knapnumba.external.loading import short_digest, source_digest

needs_java = pytest.mark.skipif(not shutil.which("javac"), reason="needs javac")
PYTHON = shlex.quote(sys.executable)
MODULE = f"{PYTHON} -S -B -m main"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("main.py", "import sys; from pack.outer import COUNT; print(COUNT, file=sys.stderr)")
    write("pack/outer.py", "from .inner import COUNT")
    write("pack/inner.py", "COUNT = 1")
    write("pack/__main__.py", "from . import outer")
    write("alone.py", "import sys")
    write("bin/run", f'#!/bin/sh\n# it\'s a wrapper\nexec {MODULE} "$@"')


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    Path(name).chmod(0o755)


def digest(command):
    return programs.program_digest(kn.Program(command))


def reached(command):
    files = programs.reached_files(kn.Program(command))
    return {str(file.relative_to(Path.cwd())) for file in files}


@pytest.mark.parametrize(
    "command",
    [
        MODULE,
        f"{PYTHON} main.py",
        f"{PYTHON} -X utf8 -m pack",
        f"timeout 5 env A=1 {MODULE}",
        f'sh -c "ulimit -s 9000; {PYTHON} main.py >out.py 2>&1 | tee log"',
        "bin/run",
        "sh bin/run",
    ],
)
def test_the_hash_follows_the_code_and_not_the_files_beside_it(command):
    before = digest(command)
    for name in ("out.py", "log", "bin/log", "alone.py", "pack/unused.py"):
        write(name, "other")
    assert digest(command) == before
    write("pack/inner.py", "COUNT = 2")
    assert digest(command) != before


def test_what_a_command_builds_is_not_its_code():
    write("a.c", "")
    write("a", "")
    assert reached("sh -c 'cc a.c -o a && ./a'") == {"a.c"}
    assert reached("sh -c './a 1'") == {"a"}


@pytest.mark.parametrize("words", [["cat"], [sys.executable, "alone.py"], ["sh", "-c", "echo 1"]])
def test_a_command_that_names_all_its_code_has_the_hash_of_earlier_releases(words):
    files = [shutil.which(words[0]), *filter(os.path.isfile, words[1:])]
    released = short_digest(*(source_digest(Path(file)).encode() for file in files))
    assert digest(shlex.join(words)) == released


@pytest.mark.slow
@needs_java
def test_java_reaches_the_classes_and_jars_that_it_uses(monkeypatch):
    write("Main.java", "package p; class Main { class In { int n = Aid.n; } } class Other {}")
    write("Aid.java", "package p; class Aid { static int n; }")
    subprocess.run(["javac", "-d", "out", "Main.java", "Aid.java"], check=True)
    classes = {"out/p/Main.class", "out/p/Main$In.class", "out/p/Aid.class"}
    write("lib/b.jar", "b")
    assert reached("java -Xss8m -cp out p.Main") == classes
    assert reached("sh -c 'ulimit -s 9000; java --class-path=out p.Main'") == classes
    assert reached("java -cp out:lib/* p.Main") == classes | {"lib/b.jar"}
    monkeypatch.setenv("CLASSPATH", "out")
    assert reached("java p.Main") == classes
    assert reached("java Main.java") == set()
    assert reached("sh -c 'javac -d out Main.java; java p.Main'") == {"Main.java"}


def sweep(items, runs=1):
    """The runs, and how many of them were already stored."""
    stored = []
    options = {"solver": kn.Program(MODULE), "items": items, "evaluations": 2, "runs": runs}
    with ThreadPoolExecutor(1) as executor:
        made = kn.sweep(
            "runs.db", executor=executor, progress=lambda done, _: stored.append(done), **options
        )
    return made, stored[0]


@pytest.fixture
def released(monkeypatch):
    """Runs in a store whose keys cover only the files that the command names."""
    time.sleep(0.02)  # a file's times are coarse
    with monkeypatch.context() as patch:
        patch.setattr(programs, "reached_files", lambda program: set())
        settings = {"solver": kn.Program(MODULE), "items": 3, "evaluations": 2}
        seeds = [job.seed for job in plan(settings, 2, 0)]
        sweep([3, 4])
    with closing(sqlite3.connect("runs.db")) as database:
        database.executescript("DROP TABLE upgrade; PRAGMA user_version = 2")
    return seeds


def copy_the_store():
    """As `cp` does, which makes it younger than any edit."""
    time.sleep(0.02)
    Path(shutil.copy("runs.db", "copy.db")).replace("runs.db")


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_older_store_resumes_with_its_seeds_until_the_program_changes(released):
    copy_the_store()
    runs, stored = sweep(3, runs=2)
    assert ([run.seed for run in runs], stored) == (released, 1)
    assert sweep([3, 4])[1] == 2
    assert len(kn.read_store("runs.db")) == 3
    write("pack/inner.py", "COUNT = 2")
    assert sweep(3)[0][0].fitness == 2


def test_an_older_stores_runs_are_not_claimed_for_a_changed_program(released):
    write("pack/inner.py", "COUNT = 2")
    os.utime("pack/inner.py", (0, 0))
    with pytest.warns(UserWarning, match="keeps 1 older run apart.* inner.py is newer"):
        assert sweep(3)[0][0].fitness == 2
    copy_the_store()
    with pytest.warns(UserWarning, match="inner.py is newer"):
        assert sweep(4)[0][0].fitness == 2
    assert sorted(run.fitness for run in kn.read_store("runs.db")) == [1, 1, 2, 2]


@pytest.mark.parametrize("edit", ["COUNT = 2", "COUNT = 1 // 0"])
def test_a_copy_of_an_older_store_does_not_hide_an_edit(released, cli, edit):
    write("pack/inner.py", edit)
    copy_the_store()
    line = f"sweep --command {shlex.quote(MODULE)} --items 3 --evaluations 2 --runs 1 --workers 1"
    said = cli(line, code=int("//" in edit)).stderr
    assert "keeps 1 older run apart, in case the program was edited: it now gives other" in said
    assert "0 already in runs.db" in said


def test_older_runs_that_were_timed_cannot_be_checked_and_stay_apart(released):
    with closing(sqlite3.connect("runs.db")) as database, database:
        database.execute("UPDATE runs SET unit = 'microseconds'")
    with pytest.warns(UserWarning, match="keeps 2 older runs apart.* without a counter"):
        assert sweep([3, 4])[1] == 0
    assert len(kn.read_store("runs.db")) == 4
