"""Keeping compiled kernels on disk.

Numba's own cache watches only the file that defines a kernel, and writes an index before the data
that it points to, under a name that it reuses. Here an entry is one file, named by everything that
it was compiled from and sealed with a checksum. Whatever goes wrong, the kernel is compiled again.
"""

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba

from knapnumba.atomic_files import check_writable, write_atomically
from knapnumba.digests import PACKAGE, is_unedited, kernel_digest

_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_SEAL_BYTES = 32
_OWN_FOLDER = PACKAGE / "__pycache__"
_SECONDS_KEPT_UNUSED = 30 * 24 * 3600


class KernelCache:
    """Takes the place of a dispatcher's cache. It uses Numba's internals, so every failure is
    suppressed: on a Numba that has changed them, kernels are compiled in every process."""

    cache_path = None  # for `dispatcher.stats`

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__
        self._name = f"{function.__module__.partition('.')[2]}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            name = self._file_name(signature, context)
            for path in (folder / name for folder in _folders()):
                content = path.read_bytes() if os.access(path, os.R_OK) else b""
                if content[:_SEAL_BYTES] == _seal(path, content[_SEAL_BYTES:]):
                    rtsys.initialize(context)  # all that loading needs; a refresh is slow
                    return CompileResult._rebuild(context, *pickle.loads(content[_SEAL_BYTES:]))
                if path.parent == cache_folder():
                    break
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            # After an edit, this process may hold a mixture of old and new modules.
            if not is_unedited(self._module) or compiled.library.has_dynamic_globals:
                return
            if (folder := cache_folder()) is None:
                return
            path = folder / self._file_name(signature, compiled.target_context)
            for entry in filter(self._is_outdated, folder.glob("*.*.*.*.kernel")):
                _discard(entry)
            content = dumps(compiled._reduce())
            write_atomically(path, _seal(path, content) + content)

    def flush(self) -> None:
        """No entry is ever out of date."""

    def _is_outdated(self, entry: Path) -> bool:
        """Whether an entry is from another version of this module, or from one that is gone."""
        module, _, digest, _ = entry.stem.rsplit(".", 3)
        if module == self._module.partition(".")[2]:
            return digest != kernel_digest(self._module)
        return not PACKAGE.joinpath(*module.split(".")).with_suffix(".py").exists()

    def _file_name(self, signature: Any, context: Any) -> str:
        versions = sys.version, numba.__version__, llvmlite.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        build = repr((signature, context.codegen().magic_tuple(), versions, settings))
        return f"{self._name}.{kernel_digest(self._module)}.{_short_hash(build)}.kernel"


@cache
def cache_folder() -> Path | None:
    """The first that can be written."""
    for folder in _folders():
        with suppress(OSError, ValueError):
            folder.mkdir(parents=True, exist_ok=True)
            check_writable(folder / "probe")
            return folder
    return None


@cache
def _folders() -> list[Path]:
    """NUMBA_CACHE_DIR, the package's own folder and the user's. Kernels are read from each
    in turn, as far as the first that can be written."""
    # Not "knapnumba-HASH", in which 0.3 deletes the kernels of every other version.
    install = f"knapnumba-kernels-{_short_hash(str(PACKAGE))}"
    personal = os.getenv("LOCALAPPDATA") or os.getenv("XDG_CACHE_HOME") or "~/.cache"
    folders = [Path(numba.config.CACHE_DIR, install)] if numba.config.CACHE_DIR else []
    folders.append(_OWN_FOLDER)
    with suppress(RuntimeError):  # a user may have no home
        folders.append(Path(personal, install).expanduser())
    return [folder.absolute() for folder in folders]


def _discard(entry: Path) -> None:
    """Outside the package, it may belong to another version that is installed at the same path,
    as in two containers with one home. So there it stays for as long as it is read."""
    with suppress(OSError):
        times = entry.stat()
        unused = time.time() - max(times.st_atime, times.st_mtime)
        if entry.parent == _OWN_FOLDER or unused > _SECONDS_KEPT_UNUSED:
            entry.unlink()


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _short_hash(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]
