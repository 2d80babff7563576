"""The decorators for compiled code.

Compiled code runs without Numba's memory runtime. It cannot allocate, so Python allocates and
kernels fill; in return, slicing and passing arrays cost no atomic reference counts.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn, TypeVar

import numba
from numba import njit

from knapnumba.compiled.cache import KernelCache
from knapnumba.compiled.linking import compile_helper

Function = TypeVar("Function", bound=Callable[..., Any])

_WORKING_VERSIONS = "0.60 to 0.68"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    return _for_python(function, **_options())


def as_kernel(compiled_helper: Function) -> Function:
    """The same function for Python to call."""
    return kernel(getattr(compiled_helper, "py_func", compiled_helper))  # plain without the JIT


def solver_kernel(function: Function) -> Function:
    """As `kernel`, for a function that is called only by its address."""
    return _for_python(function, **_options("no_cpython_wrapper"))


def parallel_kernel(function: Function) -> Function:
    """As `kernel`, for a function with a `prange`, which needs the runtime."""
    return _for_python(function, parallel=True, error_model="numpy")


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return compile_helper(function, _options("no_cpython_wrapper"))


def inlined(function: Function) -> Function:
    """As `helper`, for a function in an inner loop."""
    return compile_helper(function, _options("no_cpython_wrapper", "forceinline"))


def view(function: Function) -> Function:
    """As `inlined`, for a function that returns a slice. Without the runtime, Numba allows that
    only when it pastes the function into its caller."""
    return njit(function, inline="always", **_options())


@contextmanager
def naming_working_versions() -> Iterator[None]:
    """For a step that has no plainer way to fall back on."""
    try:
        yield
    except (MemoryError, OSError):
        raise
    except Exception as error:
        raise RuntimeError(
            f"cannot compile the kernels with Numba {numba.__version__}; versions "
            f"{_WORKING_VERSIONS} work ({type(error).__name__}: {str(error).strip()[:200]})"
        ) from error


def _options(*switches: str) -> dict[str, Any]:
    """All but the error model only save time, so those that this Numba lacks are left out."""
    wanted = {"_nrt": False, "no_cfunc_wrapper": True} | dict.fromkeys(switches, True)
    known = {}
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        known = {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}
    return {"error_model": "numpy", **known}


def _for_python(function: Callable[..., Any], **options: Any) -> Any:
    if numba.config.DISABLE_JIT:
        return _Disabled()
    dispatcher = njit(function, nogil=True, **options)
    if _is_called_as_expected(getattr(dispatcher, "_cache", None)):
        dispatcher._cache = KernelCache(function)
    dispatcher.compile = naming_working_versions()(dispatcher.compile)
    return dispatcher


def _is_called_as_expected(numbas_cache: Any) -> bool:
    """Whether a `KernelCache` can stand in for it."""
    try:
        return numbas_cache.load_overload(None, None) is numbas_cache.save_overload(None, None)
    except (AttributeError, TypeError):
        return False


class _Disabled:
    """Kernels are made of machine instructions that have no Python form. The refusal waits for
    a call, so that a host that only imports the package is not harmed."""

    def compile(self, *arguments: Any) -> NoReturn:
        raise RuntimeError("knapnumba's kernels must be compiled: unset NUMBA_DISABLE_JIT")

    __call__ = compile
