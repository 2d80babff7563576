"""What several test modules need."""

import csv
import io
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "scripts" / "examples"
COMMAND = [sys.executable, "-m", "knapnumba"]
# A process with a full disk would leave half a .pyc file in the environment that all tests share.
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}


class Screen(io.StringIO):
    def isatty(self):
        return True


_AS_THE_COMMAND = "import atexit, gc; gc.set_threshold(200_000); atexit.register(gc.freeze)\n"


def data_rows(name):
    with (ROOT / "tests" / "data" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def problem_of(row):
    weights, profits = (list(map(int, row[name].split())) for name in ("weights", "profits"))
    return weights, profits, int(row["capacity"])


def run_python(code, cwd=None, **environment):
    done = subprocess.run(
        [sys.executable, "-c", _AS_THE_COMMAND + code],
        env={**ENVIRONMENT, **environment},
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=400,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done


def start_command(*arguments):
    pipe = subprocess.PIPE
    words = [*COMMAND, *map(str, arguments)]
    return subprocess.Popen(words, env=ENVIRONMENT, stdout=pipe, stderr=pipe, text=True)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def is_running(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def hopeless(items=60):
    """A subset sum of many sizes that cannot be filled, and has no divisor to show it: no solver
    ends on it in any useful time."""
    weights = 4 * np.random.default_rng(0).integers(10**8, 10**9, items)
    weights[0] += 1
    weights[1] += 4 * (weights.sum() // 2 % 4 < 2)
    return np.column_stack([weights, weights])


def awkward_batch(rng, size, items, largest):
    """Instances full of ties, equal items and items too heavy to fit, with any capacities."""
    weights = rng.integers(1, largest + 1, (size, items))
    weights[::5] = np.maximum(weights[::5] >> rng.integers(0, 12, weights[::5].shape), 1)
    weights[1::7] += weights[1::7] % 2
    profits = np.choose(
        rng.integers(0, 6, (size, 1)),
        [
            rng.integers(1, largest + 1, weights.shape),
            weights,
            weights,
            weights + 5,
            np.maximum(weights + rng.integers(-3, 4, weights.shape), 1),
            weights * rng.integers(1, 3, weights.shape),
        ],
    )
    population = np.minimum(np.stack([weights, profits], axis=2), largest)
    kinds = rng.integers(1, items + 1, (size, 1))
    picks = np.where(
        rng.random((size, 1)) < 0.5, np.arange(items), rng.integers(0, kinds, weights.shape)
    )
    population = np.take_along_axis(population, picks[:, :, None], axis=1)
    shares = np.where(rng.random(size) < 0.6, 0.5, rng.uniform(0, 1.1, size))
    return population, (population[:, :, 0].sum(axis=1) * shares).astype(np.int64)
