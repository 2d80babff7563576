"""Instances as text or files, in any layout and in their own item order."""

import os
from collections.abc import Sequence
from pathlib import Path

from knapnumba.files import check_writable, write_atomically
from knapnumba.instances.formats.columns import DEFAULT_ORDER, Columns, parse_columns
from knapnumba.instances.formats.registry import FORMATS
from knapnumba.instances.instance import Instance

_FORMAT_OF_SUFFIX = {".json": "json", ".csv": "csv"}


def format_instances(
    instances: Sequence[Instance], format: str, *, columns: str | Sequence[str] | None = None
) -> str:
    """The text of a file that holds `instances`.

    Args:
        format: "plain", "kplib", "jooken" or "csv" for one instance, "pisinger" or "json" for any
            number of them.
        columns: "profit,weight" (the default) or "weight,profit".
    """
    order = check_format(format, columns, len(instances))
    return FORMATS[format].layout.write(instances, order)


def check_format(format: str, columns: str | Sequence[str] | None, count: int = 1) -> Columns:
    """Refuse what cannot be written, and give the order of the columns."""
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(sorted(FORMATS))}")
    order = parse_columns(columns) or DEFAULT_ORDER
    if len(order) != 2:
        raise ValueError("for writing, --columns must be profit,weight or weight,profit")
    if not count:
        raise ValueError("there are no instances to write")
    if count > 1 and not FORMATS[format].holds_many:
        roomy = " or ".join(name for name, entry in FORMATS.items() if entry.holds_many)
        raise ValueError(
            f"the {format} format holds one instance, not {count}: use {roomy}, or a file for each"
        )
    return order


def write_instances(
    path: str | os.PathLike[str],
    instances: Sequence[Instance],
    format: str | None = None,
    *,
    columns: str | Sequence[str] | None = None,
) -> None:
    """Write `format_instances` to `path`, or leave the file as it was.

    Without a `format`, a name that ends in .json or .csv gets that one, and any other "plain".
    """
    file = Path(path)
    text = format_instances(instances, format or format_for(file), columns=columns)
    check_writable(file)
    write_atomically(file, text)


def format_for(path: Path) -> str:
    """The format that a file's name suggests."""
    return _FORMAT_OF_SUFFIX.get(path.suffix.lower(), "plain")
