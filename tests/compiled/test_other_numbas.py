"""A Numba whose internals are missing or different gives the same counts, or a clear refusal."""

import subprocess

import pytest

from tests import reference
from tests.support import COMMAND, ENVIRONMENT, run_python

ITEMS = [(weight, weight + 5) for weight in range(1000, 1700, 50)]
COUNT = f"import knapnumba as kn; print(kn.evaluate([{ITEMS}], 'simplebranch', 9000, 1)[0])"

# Numba keeps its own references to these, so it goes on working as a later version would.
MISSING = """
import numba
from numba.core import codegen, compiler, cpu
numba.njit(lambda: 1)()
del codegen.JITCodeLibrary, compiler.CompileResult._rebuild, compiler.CompileResult._reduce
cpu.CPUTargetOptions = object
"""
DIFFERENT = """
from numba.core import codegen, compiler
class Library(codegen.JITCodeLibrary):
    def __init__(self, codegen, name, something_new): ...
codegen.JITCodeLibrary = Library
compiler.CompileResult._reduce = lambda self, protocol: None
"""


@pytest.mark.slow
@pytest.mark.parametrize("change", [MISSING, DIFFERENT], ids=["missing", "different"])
def test_changed_internals_give_the_same_count(change, tmp_path):
    counted = run_python(change + COUNT, NUMBA_CACHE_DIR=str(tmp_path)).stdout
    assert int(counted) == reference.simplebranch(ITEMS, 9000)


@pytest.mark.slow
def test_where_there_is_no_plain_way_the_working_versions_are_named():
    code = f"""
from numba.core.codegen import JITCodeLibrary
from knapnumba.solvers.simplebranch.fast import count
from knapnumba.engine import dispatch
count.compile((dispatch._TASK, dispatch._WORKSPACE))
del JITCodeLibrary.get_pointer_to_function
try:
    {COUNT}
except RuntimeError as error:
    print(error)
"""
    assert "versions 0.60 to 0.68 work" in run_python(code).stdout


@pytest.mark.slow
@pytest.mark.parametrize("line", ["evolve", "solve record:expknap/subset", "generate"])
def test_a_disabled_compiler_gets_a_message(line):
    environment = ENVIRONMENT | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        COMMAND + line.split(), env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    assert done.stderr == "Error: knapnumba's kernels must be compiled: unset NUMBA_DISABLE_JIT\n"


def test_without_cloudpickle_a_closure_is_sent_with_numbas_copy():
    code = """
import pickle, sys
sys.modules["cloudpickle"] = None
from knapnumba.workers.pool import dumps
print(pickle.loads(dumps((lambda answer: lambda: answer)(7)))())
"""
    assert run_python(code).stdout == "7\n"
