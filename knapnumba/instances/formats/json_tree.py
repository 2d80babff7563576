"""JSON parsed within limits, with numbers left as text and a way back to each value's line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from knapnumba.instances.formats.decoding import COMMENT_START
from knapnumba.instances.formats.errors import MalformedError, line_at, quote
from knapnumba.instances.formats.numbers import Cells
from knapnumba.limits import MAX_ITEMS

MAX_DEPTH = 64
MAX_JSON_VALUES = 8 * MAX_ITEMS

# A JSON string cannot span lines, so a line that begins like a comment is one.
_COMMENT_LINE = re.compile(rf"^[ \t]*+(?:{COMMENT_START}).*", re.MULTILINE)
_OPENING = re.compile(rf"(?:\s*+(?:{COMMENT_START}).*+)*+\s*+(?:\{{|\[(?![A-Za-z]))")
_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_PUNCTUATION = re.compile(r"[\s,:]*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b"[]{}\n"))


class _RepeatedKey(dict[str, Any]):
    """An object that gave `key` twice. JSON parsers keep the last value without a word."""

    key: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        members = _RepeatedKey(members)
        members.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return members


# Floats would round the numbers, and `int` takes quadratic time on very long ones.
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object
)


@dataclass(frozen=True)
class Node:
    """A value in a document, and the keys and indices that lead to it."""

    text: str
    value: Any
    path: tuple[str | int, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.value, _RepeatedKey):
            raise self.fault(f"the key {quote(self.value.key)} is given twice")

    def __getitem__(self, step: str | int) -> "Node":
        return Node(self.text, self.value[step], (*self.path, step))

    def children(self) -> Iterator["Node"]:
        steps = self.value if isinstance(self.value, dict) else range(len(self.value))
        return (self[step] for step in steps)

    def line(self) -> int:
        """Found by parsing again, which only an error pays for."""
        position = self._skip(0)
        for step in self.path:
            position = self._skip(position + 1)
            if isinstance(step, int):
                for _ in range(step):
                    position = self._after(position)
            else:
                while _DECODER.raw_decode(self.text, position)[0] != step:
                    position = self._after(self._after(position))
                position = self._after(position)
        return line_at(self.text, position)

    def fault(self, cause: str) -> MalformedError:
        return MalformedError(self.line(), cause)

    def cells(self) -> Cells:
        """The members of a list, or a lone value."""
        if not isinstance(self.value, list):
            return Cells([as_text(self.value)], lambda _: self.line())
        return Cells(list(map(as_text, self.value)), lambda at: self[at].line())

    def _skip(self, position: int) -> int:
        match = _PUNCTUATION.match(self.text, position)
        return match.end() if match else position

    def _after(self, position: int) -> int:
        return self._skip(_DECODER.raw_decode(self.text, position)[1])


def as_text(value: Any) -> str:
    """A value that should be a number, as `parse` takes it or a message shows it."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return "" if value is None else json.dumps(value)


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse_json(text: str) -> Node:
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise MalformedError(None, f"more than the limit of {MAX_JSON_VALUES:,} JSON values")
    text = _COMMENT_LINE.sub("", text)
    _check_depth(text)
    try:
        return Node(text, _DECODER.decode(text))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip())
        cause = "the file ends too soon" if is_cut else f"{error.msg} (column {error.colno})"
        line = line_at(text, min(error.pos, len(text.rstrip())))
        raise MalformedError(line, f"not valid JSON: {cause}") from None


def _check_depth(text: str) -> None:
    bare = _STRING.sub("", text).encode()
    marks = np.frombuffer(bare.translate(None, _NOT_STRUCTURE), np.uint8)
    steps = np.zeros(256, np.int8)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    too_deep = steps[marks].cumsum(dtype=np.int32) > MAX_DEPTH
    if too_deep.any():
        line = int(np.count_nonzero(marks[: too_deep.argmax()] == ord("\n"))) + 1
        raise MalformedError(line, f"nested deeper than the limit of {MAX_DEPTH} levels")
