"""The hardest instances known, which stand for files under names like `record:expknap/subset`."""

import os
from pathlib import Path

from knapnumba.checks import one_of

_PREFIX = "record:"


def record_files() -> dict[str, Path]:
    """By name, which is `solver/type` at the paper's size, and `solver/items` at others."""
    paths = sorted(Path(__file__).parent.glob("*.json"))
    return {path.stem.replace("_", "/"): path for path in paths}


def file_named(name: str | os.PathLike[str]) -> str:
    """The record's file if a string names one, and otherwise the name itself."""
    if not (isinstance(name, str) and name.startswith(_PREFIX)):
        return os.fspath(name)
    records = record_files()
    return str(records[one_of("record", name.removeprefix(_PREFIX), records)])
