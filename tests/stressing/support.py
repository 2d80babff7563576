"""Stress tests that end when they have shown enough, however slow the machine is."""

import shutil
import subprocess
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from knapnumba.stressing.run import StressTest
from knapnumba.stressing.settings import StressSettings
from knapnumba.stressing.sources import compile_sources
from tests.support import ROOT

PROGRAMS = ROOT / "tests" / "data" / "programs"
TINY = {"items": "1..6", "weight": "1..20", "profit": "1..20", "capacity": "1..50"}

_built = tempfile.TemporaryDirectory()


class _Enough(BaseException):
    pass


@cache
def compiled(name):
    """The command that runs one of the programs."""
    source, built = PROGRAMS / name, Path(_built.name, name)
    compiler = {".c": "cc", ".cpp": "c++", ".java": "javac"}[source.suffix]
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    options = ["-d", built] if compiler == "javac" else ["-O1", "-w", "-o", built]
    subprocess.run([compiler, *options, source], check=True)
    return f"java -cp {built} Main" if compiler == "javac" else str(built)


def stressed(programs, *, broken=0, output=None, suffix=None, traps=True, **settings):
    """Until so many are broken, and the others have passed the corners and perhaps the traps."""
    settings = StressSettings(**{"time_limit": 200, "timeout": 10, "seed": 1} | settings)
    test = StressTest(programs, settings, output, suffix)
    scheduler = test._scheduler

    turns, take_turn = [], scheduler._take_turn

    def noted_turn(state, rng):
        turns.append(state)
        take_turn(state, rng)
        turns.remove(state)

    scheduler._take_turn = noted_turn

    def end_when_enough(progress):
        wanted = scheduler.traps_end if traps else scheduler.corners_end
        ongoing = [state for state in scheduler.programs if not state.is_done]
        has_passed = wanted and all(not one.caught and one.passed >= wanted for one in ongoing)
        is_shrinking = any(state.wrong for state in turns)
        if has_passed and progress.broken >= broken and not is_shrinking:
            raise _Enough

    compile_sources()
    with suppress(_Enough):
        test.execute(end_when_enough)
    return test.result


def verdicts(result):
    return [one.verdict for one in result.verdicts]
