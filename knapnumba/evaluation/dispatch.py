"""Calling a solver kernel by its address.

Numba cannot keep a driver on disk if it takes a function as an argument, and linking a solver
into a prange loop compiles it several times over. An address is a plain integer, so one cached
driver serves every solver, users' own included, and each solver is compiled once.
"""

from functools import cache
from importlib import import_module
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from knapnumba.compiled.jit import naming_working_versions
from knapnumba.solvers.contract import Outcome, Task, Workspace

_ARRAY, _INTEGER, _FLAG = types.int64[::1], types.int64, types.boolean
_TASK = types.NamedTuple([_INTEGER] * 3 + [_FLAG] * 4, Task)
_WORKSPACE = types.NamedTuple([_ARRAY] * 5 + [types.int32[::1]] + [_ARRAY] * 2, Workspace)
_OUTCOME = types.NamedUniTuple(_INTEGER, len(Outcome._fields), Outcome)


@cache
def built_in_address(location: str) -> int:
    """The address of a kernel named in the table of solvers."""
    module, function = location.split(":")
    return address_of(getattr(import_module(f"knapnumba.solvers.{module}"), function))


def address_of(solver: Any) -> int:
    """Compile or load a jitted solver. The address is valid while `solver` is alive."""
    solver.compile((_TASK, _WORKSPACE))
    with naming_working_versions():
        compiled = solver.overloads[_TASK, _WORKSPACE]
        assert compiled.signature.return_type == _OUTCOME, "a solver returns three int64 values"
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        assert address, "a compiled solver has no address"
    return address


@intrinsic
def call_solver(context: Any, address: Any, task: Any, workspace: Any) -> Any:
    """Give whether the solver raised an exception, and its outcome if it did not."""

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        kinds = (_TASK, _WORKSPACE)
        pointer = ir.PointerType(context.call_conv.get_function_type(_OUTCOME, kinds))
        solver = builder.inttoptr(values[0], pointer)
        status, outcome = context.call_conv.call_function(
            builder, solver, _OUTCOME, kinds, values[1:]
        )
        return context.make_tuple(builder, typed.return_type, [status.is_error, outcome])

    return types.Tuple([_FLAG, _OUTCOME])(_INTEGER, _TASK, _WORKSPACE), generate
