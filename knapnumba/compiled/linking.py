"""Compiling helpers with less work than Numba would do.

Both savings patch Numba's internals, and neither changes a result. So they are tried once on a
tiny function, and a Numba on which that fails compiles helpers in its own way.
"""

from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any

from numba import njit, types


def compile_helper(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return _patched(function, options, _patches_work)


def _patched(function: Callable[..., Any], options: dict[str, Any], use: Callable[[], bool]) -> Any:
    try:
        from numba.core.compiler import Compiler

        def pipeline(*given: Any, **named: Any) -> Any:
            return Compiler(*(_with_link_only_library(*given) if use() else given), **named)

        dispatcher = njit(function, pipeline_class=pipeline, **options)
        resolve = dispatcher.get_call_template
    except Exception:
        return njit(function, **options)

    def resolve_without_constants(*given: Any, **named: Any) -> Any:
        """Numba would compile a helper again for every constant that it is called with."""
        if use():
            given = (tuple(map(types.unliteral, given[0])), *given[1:])
        return resolve(*given, **named)

    dispatcher.get_call_template = resolve_without_constants
    return dispatcher


def _with_link_only_library(typing: Any, target: Any, library: Any, *rest: Any) -> tuple[Any, ...]:
    return typing, target, _link_only_library()(target.codegen(), "helper"), *rest


@cache
def _link_only_library() -> type:
    from numba.core.codegen import JITCodeLibrary

    class LinkOnlyLibrary(JITCodeLibrary):
        """A helper is optimised and made machine code inside its kernels, so not alone too."""

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True
            self._codegen: Any = copy(self._codegen)
            self._codegen.set_env = lambda name, environment: None  # there is no code to tell of it

    return LinkOnlyLibrary


@cache
def _patches_work() -> bool:
    try:
        options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        successor = _patched(lambda number: number + 1, options, lambda: True)
        return njit(lambda: successor(1))() == 2
    except Exception:
        return False
