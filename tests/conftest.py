import gc
import os
import shlex
import sys
import textwrap

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from knapnumba.cli import app

os.environ.pop("COLUMNS", None)  # readline sets it for the workers, and text would be wrapped
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or its threads spin in each new process
gc.set_threshold(200_000)  # as the command does, since kernels then compile sooner

# No deadline: the first example of a test may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0, stdin=None):
        result = CliRunner().invoke(app, shlex.split(line), input=stdin, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def script(tmp_path):
    """Writes a Python program, and gives the command that runs it."""

    def write(source):
        path = tmp_path / "program.py"
        path.write_text("import sys\n" + textwrap.dedent(source))
        return shlex.join([sys.executable, "-S", str(path)])

    return write
