"""Calling a kernel by its address.

Numba cannot keep a driver on disk if it takes a function as an argument, and linking a kernel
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
_TASK = types.NamedTuple([_INTEGER] * 5 + [_FLAG] * 3, Task)
_WORKSPACE = types.NamedTuple([_ARRAY] * 5 + [types.int32[::1]] + [_ARRAY] * 2, Workspace)
_OUTCOME = types.NamedUniTuple(_INTEGER, len(Outcome._fields), Outcome)


@cache
def built_in_address(location: str) -> int:
    """The address of a kernel named in the table of solvers."""
    module, function = location.split(":")
    return solver_address(getattr(import_module(f"knapnumba.solvers.{module}"), function))


def solver_address(solver: Any) -> int:
    return address_of(solver, (_TASK, _WORKSPACE), _OUTCOME)


def address_of(kernel: Any, parameters: tuple[Any, ...], result: Any) -> int:
    """Compile or load a jitted function. The address is valid while `kernel` is alive."""
    kernel.compile(parameters)
    with naming_working_versions():
        compiled = kernel.overloads[parameters]
        assert compiled.signature.return_type == result, f"{kernel} does not return {result}"
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        assert address, f"{kernel} has no address"
    return address


def _caller(result: Any) -> Any:
    def call(context: Any, address: Any, arguments: Any) -> Any:
        """Give whether the function raised an exception, and its result if it did not."""

        def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
            kinds, convention = tuple(arguments), context.call_conv
            pointer = ir.PointerType(convention.get_function_type(result, kinds))
            given = [builder.extract_value(values[1], place) for place in range(len(kinds))]
            function = builder.inttoptr(values[0], pointer)
            status, value = convention.call_function(builder, function, result, kinds, given)
            return context.make_tuple(builder, typed.return_type, [status.is_error, value])

        return types.Tuple([_FLAG, result])(_INTEGER, arguments), generate

    return intrinsic(call)


call_solver, call_procedure = _caller(_OUTCOME), _caller(types.none)
