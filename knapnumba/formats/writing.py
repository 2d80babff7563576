"""Instances as text or files, in any format or layout and in their own item order."""

import os
from collections.abc import Callable, Sequence, Sized
from pathlib import Path

from knapnumba.atomic_files import check_writable, write_atomically
from knapnumba.errors import InputError, InputTypeError
from knapnumba.formats.columns import DEFAULT_ORDER, parse_columns
from knapnumba.formats.layout import parse_layout
from knapnumba.formats.registry import FORMATS
from knapnumba.instances.instance import Instance
from knapnumba.public import public

_FORMAT_OF_SUFFIX = {".json": "json", ".csv": "csv"}


def format_instances(
    instances: Sequence[Instance],
    format: str | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    layout: str | None = None,
) -> str:
    """The text of a file that holds `instances`. The options are those of `write_instances`."""
    return check_format(format, columns, len(instances), layout=layout)(instances)


def check_format(
    format: str | None,
    columns: str | Sequence[str] | None,
    count: int = 1,
    *,
    layout: str | None = None,
) -> Callable[[Sequence[Instance]], str]:
    """Refuse options that cannot write `count` instances, and give the function that does."""
    if not count:
        raise InputError("there are no instances to write")
    if described := parse_layout(layout, columns):
        if format is not None:
            raise InputError("give --layout or --format, not both")
        if count > 1 and not described.holds_many:
            raise InputError(
                f"--layout holds one instance, not {count}, unless n precedes the items"
            )
        return described.write
    format = "plain" if format is None else format
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(sorted(FORMATS))}")
    order = parse_columns(columns) or DEFAULT_ORDER
    if len(order) != 2:
        raise InputError("for writing, --columns must be profit,weight or weight,profit")
    if count > 1 and not FORMATS[format].holds_many:
        roomy = " or ".join(name for name, entry in FORMATS.items() if entry.holds_many)
        raise InputError(
            f"the {format} format holds one instance, not {count}: use {roomy}, or a file for each"
        )
    letters = "pw" if order == DEFAULT_ORDER else "wp"
    return lambda instances: FORMATS[format].codec.write(instances, letters)


@public
def write_instances(
    path: str | os.PathLike[str],
    instances: Sequence[Instance],
    format: str | None = None,
    *,
    columns: str | Sequence[str] | None = None,
    layout: str | None = None,
) -> None:
    """Write instances to a file, or if that fails, leave the file as it was.

    Args:
        path: the file. Without a `format` or a `layout`, a name that ends in .json or .csv gets
            that format.
        instances: a list of `Instance`s.
        format: "plain" (the default), "kplib", "jooken" or "csv" for one instance, "pisinger" or
            "json" for any number of them.
        columns: "profit,weight" (the default) or "weight,profit".
        layout: the numbers by position, as in "c n / {w p /}", in place of those two.

    Examples:
        >>> instance = kn.Instance([4, 3], [9, 5], 8)
        >>> kn.write_instances("small.txt", [instance], layout="c n / {w p /}")
        >>> Path("small.txt").read_text().splitlines()
        ['8 2', '4 9', '3 5']
    """
    if not isinstance(instances, Sized) or not all(isinstance(one, Instance) for one in instances):
        raise InputTypeError(
            "write_instances takes a list of Instances, such as [result.instance] or "
            "[Instance(weights, profits, capacity)]; an array of items has no capacity"
        )
    file = Path(path)
    if not format and layout is None:
        format = format_for(file)
    text = format_instances(instances, format, columns=columns, layout=layout)
    check_writable(file)
    write_atomically(file, text)


def format_for(path: Path) -> str:
    """The format that a file's name suggests."""
    return _FORMAT_OF_SUFFIX.get(path.suffix.lower(), "plain")
