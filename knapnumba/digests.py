"""Digests of the package's own code, to tell one version of it from another."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent

_ONLY_SHOW_RESULTS = ("knapnumba.cli", "knapnumba.display", "knapnumba.reports")
_IMPORT = re.compile(rb"^from (knapnumba[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def _read_sources() -> dict[str, bytes]:
    """By module."""
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path.read_bytes().replace(b"\r\n", b"\n")
        for path in PACKAGE.rglob("*.py")
        if not path.name.startswith(".")  # an editor's lock file
    }


def _digest(modules: Iterable[str]) -> str:
    sources = b"\0".join(_SOURCES[module] for module in sorted(modules))
    return hashlib.sha256(sources).hexdigest()[:16]


# Read as the code is loaded: a long-lived process keeps running this through an upgrade.
_SOURCES = _read_sources()
RUN_DIGEST = _digest(module for module in _SOURCES if not module.startswith(_ONLY_SHOW_RESULTS))


@cache
def kernel_digest(module: str) -> str:
    """Of all the code that a kernel in this module can be compiled from."""
    return _digest(dependencies(module))


def is_unedited(module: str) -> bool:
    """Whether that code is still on disk as it was when the package was loaded."""
    now = _read_sources()
    return all(now.get(name) == _SOURCES[name] for name in dependencies(module))


def dependencies(module: str) -> set[str]:
    """The module, and all that it imports from the package at its top, however indirectly."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) in _SOURCES and name not in found:
            found.add(name)
            waiting += _imports(name)
    return found


@cache
def _imports(module: str) -> list[str]:
    """Any name that is imported from a package may be a module too."""
    imported = []
    for home, names in _IMPORT.findall(_SOURCES[module]):
        imported += [home, *(home + b"." + name for name in re.findall(rb"\w+", names))]
    return [name.decode() for name in imported]
