"""The core stands alone, and the rest plugs into it."""

import pytest

from knapnumba.digests import PACKAGE, dependencies
from tests.support import run_python

CORE = ("compiled", "instances", "solvers", "engine", "evaluator", "recipes", "search")
OUTER = {"external", "formats", "workers", "stressing", "reports", "experiments", "integrations"}


def subpackages(modules):
    return {name.split(".")[1] for name in modules if name.startswith("knapnumba.")}


@pytest.mark.parametrize("core", CORE)
def test_no_module_of_the_core_imports_the_rest_at_its_top(core):
    for path in (PACKAGE / core).rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        reached = subpackages(dependencies(module.removesuffix(".__init__")))
        assert core in reached
        assert not reached & {*OUTER, "cli"}, module


@pytest.mark.slow
def test_counting_and_searching_load_only_the_core():
    code = """
import sys
import knapnumba as kn
from knapnumba.cli import app

kn.evaluate([[(4, 9), (3, 5)]], "expknap+hardknap")
kn.Problem(items=2)([3, 4])
for optimizer in ("genetic", "random", "adaptive", "recipe"):
    kn.evolve(optimizer=optimizer, items=8, evaluations=200, time_limit=99, target=999).as_dict()
kn.evolve(threads=1, evaluations=100)
app(["evolve", "--evaluations", "100", "--threads", "1"], standalone_mode=False)
print(*sys.modules)
"""
    loaded = subpackages(run_python(code).stdout.splitlines()[-1].split())
    assert loaded >= set(CORE)
    assert not loaded & OUTER
