"""Finding a user's function from "file.py:function", and telling one version from another."""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any


def split_location(location: str) -> tuple[Path, str]:
    file, _, name = location.rpartition(":")
    if not file or not name.isidentifier():
        raise ValueError(f"name a solver in a file as file.py:function, not {location!r}")
    if not Path(file).is_file():
        raise ValueError(f"the solver's file {file} does not exist")
    return Path(file), name


def load_function(location: str) -> Callable[..., Any]:
    path, name = split_location(location)
    function = getattr(_load_module(path.resolve(), source_digest(path)), name, None)
    if not callable(function):
        raise ValueError(f"{path} defines no function named {name}")
    return function


@lru_cache(maxsize=16)
def _load_module(path: Path, digest: str) -> ModuleType:
    module = ModuleType(f"knapnumba_solver_{digest}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and Numba's cache look it up there
    sys.path.insert(0, str(path.parent))  # as for a script, the files beside it can be imported
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {path}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(str(path.parent))
    return module


def short_digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def source_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def function_name(function: Callable[..., Any]) -> str:
    if isinstance(function, partial):
        return function_name(function.func)
    return getattr(function, "__qualname__", type(function).__qualname__)


def function_digest(function: Callable[..., Any]) -> str:
    """Covers the function's code, the values bound to it, and the functions it calls by name."""
    return short_digest(*_content(function, set()))


def _content(value: Any, seen: set[int]) -> list[bytes]:
    value = getattr(value, "py_func", value)
    if isinstance(value, CodeType):
        constants = [part for constant in value.co_consts for part in _content(constant, seen)]
        return [value.co_code, " ".join(value.co_names).encode(), *constants]
    if isinstance(value, frozenset):  # its order differs from one process to the next
        return sorted(repr(member).encode() for member in value)
    if not callable(value) or inspect.isclass(value) or inspect.isbuiltin(value):
        with suppress(Exception):
            return [pickle.dumps(value, protocol=5)]
        return []
    if id(value) in seen:
        return []
    seen.add(id(value))
    return [part for member in _members(value) for part in _content(member, seen)]


def _members(function: Any) -> list[Any]:
    if isinstance(function, partial):
        return [function.func, *function.args, function.keywords]
    if inspect.ismethod(function):
        return [function.__func__, getattr(function.__self__, "__dict__", None)]
    if not inspect.isfunction(function):
        call = type(function).__call__
        return [call, getattr(function, "__dict__", None)] if inspect.isfunction(call) else []
    named = [function.__globals__.get(name) for name in _global_names(function.__code__)]
    local = [
        value
        for value in named
        if isinstance(value, int | float | str | tuple)
        or getattr(value, "__module__", None) == function.__module__
    ]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *cells, *local]


def _global_names(code: CodeType) -> list[str]:
    nested = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for inner in nested for name in _global_names(inner))]
