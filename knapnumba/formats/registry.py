"""The table of formats."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from knapnumba.formats import json_layout, pisinger, table
from knapnumba.formats.positional import NamedLayout
from knapnumba.formats.source import Draft, Source
from knapnumba.instances.instance import Instance


class Reader(Protocol):
    def recognises(self, source: Source) -> bool: ...
    def read(self, source: Source) -> list[Draft]: ...


class Codec(Reader, Protocol):
    """A format's module, or a `NamedLayout`. `order` is pw or wp."""

    def write(self, instances: Sequence[Instance], order: str) -> str: ...


class Format(NamedTuple):
    codec: Codec
    holds_many: bool = False


# A file is read by the first format that recognises it.
FORMATS = {
    "json": Format(json_layout, holds_many=True),
    "pisinger": Format(pisinger, holds_many=True),
    "jooken": Format(NamedLayout("n / {i p w /} c")),
    "kplib": Format(NamedLayout("/ n / c / / {p w /}")),
    "plain": Format(NamedLayout("n c / {p w /}")),
    "csv": Format(table),
}
