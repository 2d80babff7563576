"""Loading a user's function from a file, and telling its versions apart."""

import hashlib
import inspect
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba

from knapnumba.checks import split_location
from knapnumba.compiled.cache import cache_folder
from knapnumba.errors import InputError
from knapnumba.public import bytes_to_hash


def load_function(given: str | Callable[..., Any], role: str = "solver") -> Callable[..., Any]:
    """The function at "file.py:function", or the one that was given."""
    if not isinstance(given, str):
        return given
    path, name = split_location(given, role)
    function = getattr(_load_module(path.resolve(), source_digest(path)), name, None)
    if not callable(function):
        raise InputError(f"{path} defines no function named {name}")
    return function


def function_identity(given: Any, role: str = "solver") -> tuple[str, str]:
    """The name and the hash that a store keeps of a function, or of "file.py:function"."""
    if isinstance(given, str):
        return given, source_digest(split_location(given, role)[0])
    return function_name(given), function_digest(given)


@lru_cache(maxsize=16)
def _load_module(path: Path, digest: str) -> ModuleType:
    module = ModuleType(f"knapnumba_solver_{digest}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and Numba's cache look it up there
    if str(path.parent) not in sys.path:  # as for a script, the files beside it can be imported
        sys.path.append(str(path.parent))
    try:
        with _separate_cache():
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {path}: {type(error).__name__}: {error}") from error
    return module


@contextmanager
def _separate_cache() -> Iterator[None]:
    """A function with `cache=True` records its module's name, and imports that when it is loaded.
    So what is compiled under our name for the file must be kept from the user's own import."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(cache_folder() or tempfile.mkdtemp(), "solvers"))
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual


def short_digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def source_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def function_name(function: Callable[..., Any]) -> str:
    if isinstance(function, partial):
        return function_name(function.func)
    return getattr(function, "__qualname__", type(function).__qualname__)


def function_digest(function: Callable[..., Any]) -> str:
    """Covers the function's code, the values bound to it, and what it names in its own module."""
    home = getattr(function.func if isinstance(function, partial) else function, "__module__", None)
    return short_digest(*_content(function, home, {}))


def _content(value: Any, home: str | None, seen: dict[int, Any]) -> list[bytes]:
    """Bytes that change when `value` does, and are the same in every process."""
    value = getattr(value, "py_func", value)
    if isinstance(value, set | frozenset):  # its order differs from one process to the next
        return sorted(b"\0".join(_content(member, home, dict(seen))) for member in value)
    if isinstance(value, ModuleType):
        return [value.__name__.encode()]
    if (members := _members(value, home)) is None:
        with suppress(Exception):
            return [bytes_to_hash(value)]
        members = [getattr(value, "__dict__", None)]
    if id(value) in seen:
        return []
    seen[id(value)] = value  # kept alive, so that its id is not used again
    parts = [part for member in members for part in _content(member, home, seen)]
    return [f"{type(value).__qualname__} {len(members)}".encode(), *parts]


def _members(value: Any, home: str | None) -> list[Any] | None:
    """What `value` consists of, or None if pickling it says enough."""
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, *value.co_consts]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    is_home = getattr(value, "__module__", None) == home
    if inspect.isfunction(value):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        named = [value.__globals__.get(name) for name in _global_names(value.__code__) if is_home]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *cells, *named]
    if is_home and inspect.isclass(value):
        parts = {name: getattr(part, "__func__", part) for name, part in vars(value).items()}
        own = [part for name, part in parts.items() if name[:2] != "__" or inspect.isfunction(part)]
        return [*value.__bases__, *own]
    return [type(value), vars(value)] if is_home and hasattr(value, "__dict__") else None


def _global_names(code: CodeType) -> list[str]:
    nested = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for inner in nested for name in _global_names(inner))]
