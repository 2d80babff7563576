"""The values that tokens spell out, in the shapes that parsed JSON has. None is a computed one."""

import re
from collections.abc import Sequence
from typing import Any

from knapnumba.formats.json_tree import as_object
from knapnumba.formats.tokens import Token, shape_of

# A bracket, perhaps after a type or a function, as in `new int[] {4, 3}` and `np.array([4, 3])`.
BRACKETED = r"(?:[w.\[]{0,8}\{|(?:w[w.]{0,8})?[(\[])"

_ONE_BRACKET = re.compile(BRACKETED)
_CONSTRUCTOR = re.compile(
    r"(?i:(?:as)?array(?:[12]d|list)?|tensor|(?:as)?list|of|vec(?:!|tor)|from|tuple|\w*item)"
    r"|c|\w+(?:Of|Array)"
)
_TYPED_NUMBER = re.compile(r"(\d[\d_'.]*)(?:[uU]?[lL]{0,2}|[fFn])")


def literal(tokens: Sequence[Token]) -> Any:
    """The value of all the tokens together."""
    last = tokens[-1]
    if len(tokens) == 1 and last.kind in "nsw":
        typed = None if last.text.isdecimal() else _TYPED_NUMBER.fullmatch(last.text)
        return re.sub("[_']", "", typed[1]) if typed else last.text.strip("\"'")
    if not _ONE_BRACKET.fullmatch(shape_of(tokens)):
        return None
    value = last.numbers or _contents([token for token in last.inner if token.kind != "\n"])
    if len(tokens) > 1 and last.kind != "{" and not _CONSTRUCTOR.fullmatch(tokens[-2].text):
        return value if isinstance(value, dict) else None
    if last.kind == "(" and isinstance(value, list):
        # Beside a list, the other arguments are its type or its indices.
        lists = [member for member in value if isinstance(member, list)]
        if len(value) == 1 or (len(tokens) > 1 and len(lists) == 1 and _is_array(tokens[-2])):
            return (lists or value)[0]
    return value


def split_at(tokens: Sequence[Token], kinds: str) -> list[Sequence[Token]]:
    parts = re.finditer(f"[^{kinds}]+", shape_of(tokens))
    return [tokens[part.start() : part.end()] for part in parts]


def _is_array(function: Token) -> bool:
    return "array" in function.text.lower() or function.text == "tensor"


def _contents(tokens: Sequence[Token]) -> Any:
    shape = shape_of(tokens)
    if re.fullmatch(r"n*|n(?:;n)+", shape):  # as in NumPy's output and MATLAB
        return [literal([token]) for token in tokens if token.kind == "n"]
    if re.fullmatch(r"\|[n,|]+\||n+(?:;n+)+", shape):  # a matrix in MiniZinc or MATLAB
        return [_contents(row) for row in split_at(tokens, ";|")]
    if ";" in shape or ",," in shape:
        return None
    members = split_at(tokens, ",")
    if all(len(one) > 2 and one[0].kind in "nsw" and one[1].kind in ":=" for one in members):
        return as_object([(literal(one[:1]), _member(one[2:])) for one in members])
    return list(map(_member, members))


def _member(tokens: Sequence[Token]) -> Any:
    """What is computed stays as text, so that an error can show it."""
    value = literal(tokens)
    return " ".join(token.text for token in tokens) if value is None else value
