"""The decorators for compiled code, and a disk cache that notices every edit.

Compiled code runs without Numba's memory runtime. It cannot allocate, so Python allocates and
kernels fill; in return, slicing and passing arrays cost no atomic reference counts.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba import njit, types
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ABOVE_THE_KERNELS = {"cli", "experiments"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    return _cached(njit(function, nogil=True, **_OPTIONS))


def parallel_kernel(function: Function) -> Function:
    """As `kernel`, for a function with a `prange`, which needs the runtime."""
    return _cached(njit(function, nogil=True, parallel=True, error_model="numpy"))


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _internal(function)


def inlined(function: Function) -> Function:
    """As `helper`, for a function in an inner loop."""
    return _internal(function, forceinline=True)


def view(function: Function) -> Function:
    """As `inlined`, for a function that returns a slice. Without the runtime, Numba allows that
    only when it pastes the function into its caller."""
    return njit(function, inline="always", **_OPTIONS)


class _LinkOnlyLibrary(JITCodeLibrary):
    """A helper is optimised and made machine code inside its kernels, so not on its own too."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._codegen: Any = copy(self._codegen)
        self._codegen.set_env = lambda name, environment: None  # there is no code to tell of it


class _HelperCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _LinkOnlyLibrary(target.codegen(), "helper"), *rest)


def _internal(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = njit(
        function, no_cpython_wrapper=True, pipeline_class=_HelperCompiler, **options, **_OPTIONS
    )
    # Numba would compile a helper again for every constant that it is ever called with.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: resolve(
        tuple(map(types.unliteral, given)), named
    )
    return dispatcher


class _PackageCache(FunctionCache):
    """Numba's own cache watches only the file that defines a kernel, not those of its helpers."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _sources_digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, SciPy included: half a second.
        rtsys.initialize(context)
        with suppress(OSError):
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start its speed
            super().save_overload(signature, compiled)


def _cached(dispatcher: Any) -> Any:
    with suppress(RuntimeError):  # no writable cache folder: compile in every process
        dispatcher._cache = _PackageCache(dispatcher.py_func)
    return dispatcher


@cache
def _sources_digest() -> bytes:
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for source in sorted(package.rglob("*.py")):
        if source.relative_to(package).parts[0] not in _ABOVE_THE_KERNELS:
            digest.update(source.read_bytes())
    return digest.digest()
