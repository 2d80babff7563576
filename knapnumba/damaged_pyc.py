"""Surviving a cut .pyc file, in this package's own folders.

On a full disk or quota, Python before 3.12.8 keeps half of one, and every later import fails.
"""

import os
import sys
from contextlib import suppress
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader
from importlib.util import cache_from_source
from types import CodeType


class _ForgivingLoader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType | None:
        try:
            return super().get_code(fullname)
        except (EOFError, ValueError):
            with suppress(OSError):
                os.unlink(cache_from_source(self.path))  # noqa: PTH108
            return self.source_to_code(self.get_data(self.path), self.path)


def forgive_damage(package: str) -> None:
    for folder, _, files in os.walk(package):
        if "__init__.py" in files:
            sys.path_importer_cache[folder] = FileFinder(
                folder, (_ForgivingLoader, SOURCE_SUFFIXES)
            )
