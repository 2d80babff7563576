"""JSON parsed within limits, with numbers left as text and a way back to each value's line."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from knapnumba.formats.decoding import COMMENT_START
from knapnumba.formats.errors import (
    TOO_MANY_ITEMS,
    MalformedError,
    TooManyItemsError,
    line_at,
    quote,
    unclear_role,
)
from knapnumba.formats.names import candidates, role_of
from knapnumba.formats.numbers import Cells, is_number
from knapnumba.limits import MAX_ITEMS

MAX_DEPTH = 64
TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
MAX_JSON_VALUES = 8 * MAX_ITEMS

# A JSON string cannot span lines, so a line that begins like a comment is one.
_COMMENT_LINE = re.compile(rf"^[ \t]*+(?:{COMMENT_START}).*", re.MULTILINE)
_OPENING = re.compile(
    rf"(?:\s*+(?:{COMMENT_START}).*+)*+\s*+(?:\{{(?!\s*+['A-Za-z])|\[(?![ \t]*+[^\W\d]|#\]))"
)
_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_NEXT_OBJECT = re.compile(r"\}(?=\s*+(?<=\n)\{)")
_LIST_START = re.compile(r'(?:"(\w++)"\s*+:|\A)\s*+\[(?=\s*+([\[{]?))')
_LIST_END = re.compile(r"\](?!\s*+,\s*+\[)")
# What stands between the members of a list, by the bracket that the first opens with.
_COMMA_AFTER = {"": re.compile(","), "[": re.compile(r"\],\s*\["), "{": re.compile(r"\},\s*\{")}
_PUNCTUATION = re.compile(r"[\s,:]*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b"[]{}\n"))

Steps = tuple[str | int, ...]


class _RepeatedKey(dict[str, Any]):
    """An object that gave `key` twice. JSON parsers keep the last value without a word."""

    key: str


def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        members = _RepeatedKey(members)
        members.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return members


# Floats would round the numbers, and `int` takes quadratic time on very long ones.
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=as_object
)


@dataclass(frozen=True)
class Node:
    """A value in a document, the keys and indices that lead to it, and what finds its line."""

    locate: Callable[[Steps], int]
    value: Any
    path: Steps = ()

    def __post_init__(self) -> None:
        if isinstance(self.value, _RepeatedKey):
            raise self.fault(f"the key {quote(self.value.key)} is given twice")

    def __getitem__(self, step: str | int) -> "Node":
        return Node(self.locate, self.value[step], (*self.path, step))

    def children(self) -> Iterator["Node"]:
        steps = self.value if isinstance(self.value, dict) else range(len(self.value))
        return (self[step] for step in steps)

    def key_for(self, keys: list[str], role: str) -> str | None:
        found = [keys[at] for at in candidates(keys, role)]
        if len(found) > 1:
            raise unclear_role(self.line(), found, role)
        return found[0] if found else None

    def line(self) -> int:
        return self.locate(self.path)

    def fault(self, cause: str) -> MalformedError:
        return MalformedError(self.line(), cause)

    def cells(self) -> Cells:
        """The members of a list, or a lone value."""
        if not isinstance(self.value, list):
            return Cells([as_text(self.value)], lambda _: self.line())
        return Cells(list(map(as_text, self.value)), lambda at: self[at].line())


def as_text(value: Any) -> str:
    """A value that should be a number, as `parse` takes it or a message shows it."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return "" if value is None else json.dumps(value)


def is_numeric(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    return isinstance(first, str) and is_number(first)


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse_json(text: str) -> Node:
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise MalformedError(None, f"more than the limit of {MAX_JSON_VALUES:,} JSON values")
    text = _COMMENT_LINE.sub("", text)
    _check_lengths(text)
    if text.lstrip().startswith("{") and _NEXT_OBJECT.search(text):  # JSON Lines
        text = f"[{_NEXT_OBJECT.sub('},', text)}]"
    _check_depth(text)
    try:
        return Node(partial(_line_of, text), _DECODER.decode(text))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip())
        cause = "the file ends too soon" if is_cut else f"{error.msg} (column {error.colno})"
        line = line_at(text, min(error.pos, len(text.rstrip())))
        raise MalformedError(line, f"not valid JSON: {cause}") from None


def _line_of(text: str, path: Steps) -> int:
    """Found by parsing again, which only an error pays for."""

    def skip(position: int) -> int:
        match = _PUNCTUATION.match(text, position)
        return match.end() if match else position

    def after(position: int) -> int:
        return skip(_DECODER.raw_decode(text, position)[1])

    position = skip(0)
    for step in path:
        position = skip(position + 1)
        if isinstance(step, int):
            for _ in range(step):
                position = after(position)
        else:
            while _DECODER.raw_decode(text, position)[0] != step:
                position = after(after(position))
            position = after(position)
    return line_at(text, position)


def _check_lengths(text: str) -> None:
    """Refuse too long a list of items, weights or profits before paying for its values."""
    for start in _LIST_START.finditer(text) if text.count(",") >= MAX_ITEMS else ():
        key = start[1] or "items"
        if role_of(key) or key.lower() == "items":
            if not (end := _LIST_END.search(text, start.end())):
                return
            span = start.end(), end.start()
            comma = _COMMA_AFTER[start[2]].search(text, *span)
            if comma and text.count(comma[0], *span) >= MAX_ITEMS:
                raise TooManyItemsError(line_at(text, start.end()), TOO_MANY_ITEMS)


def _check_depth(text: str) -> None:
    bare = _STRING.sub("", text).encode()
    marks = np.frombuffer(bare.translate(None, _NOT_STRUCTURE), np.uint8)
    steps = np.zeros(256, np.int8)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    too_deep = steps[marks].cumsum(dtype=np.int32) > MAX_DEPTH
    if too_deep.any():
        line = int(np.count_nonzero(marks[: too_deep.argmax()] == ord("\n"))) + 1
        raise MalformedError(line, TOO_DEEP)
