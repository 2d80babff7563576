"""The table of formats."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from knapnumba.instances.formats import jooken, json_layout, kplib, pisinger, plain, table
from knapnumba.instances.formats.columns import Columns
from knapnumba.instances.formats.source import Draft, Source
from knapnumba.instances.instance import Instance


class Layout(Protocol):
    """The functions of a layout's module."""

    def recognises(self, source: Source) -> bool: ...
    def read(self, source: Source) -> list[Draft]: ...
    def write(self, instances: Sequence[Instance], order: Columns) -> str: ...


class Format(NamedTuple):
    layout: Layout
    holds_many: bool


# A file is read by the first layout that recognises it.
FORMATS = {
    "json": Format(json_layout, holds_many=True),
    "pisinger": Format(pisinger, holds_many=True),
    "jooken": Format(jooken, holds_many=False),
    "kplib": Format(kplib, holds_many=False),
    "plain": Format(plain, holds_many=False),
    "csv": Format(table, holds_many=False),
}
