"""The values that code and prose spell out, in the shapes that parsed JSON has."""

import re
from typing import Any

from knapnumba.formats.json_tree import MAX_DEPTH, as_object
from knapnumba.formats.numbers import GOES_ON

QUOTED = r"""(?:"[^"\n]{0,200}"|(?<!\w)'[^'\n]{0,200}')"""
_NUMBER = r"[-+]?\.?\d(?:[eE][-+]\d|[.']\d|\w)*+"
_INLINE = rf"{_NUMBER}(?:(?:,? and |[ \t]*,\s*|[ \t;|]+){_NUMBER})*+"
_BARE = re.compile(rf"[ \t]*+(?:{_INLINE}|\n(?:[\s,]*+(?:- )?{_NUMBER})++)")
_AFTER_BARE_LIST = re.compile(r"[ \t,.|)]*(?:\n|$)|[^\d\n.]*[:=;]")
_GOES_ON = re.compile(GOES_ON)
_KEY = re.compile(r"""["']?(\w[\w ]*+)["']?\s*(?::|=(?!=))\s*""")
_OPENING = re.compile(rf"""\s*+[\[{{(][\s\[{{(]*+(?:{_NUMBER}|["']|{_KEY.pattern})""")
_TOKEN = re.compile(rf"[\[\]{{}}()]|(?!\s)(?:{QUOTED}|[^\[\]{{}}(),])++")
_SPACED = re.compile(r"[\d\s.]+|[\d.]+(?:; ?[\d.]+)+")  # as in NumPy's output and MATLAB
_TYPED_NUMBER = re.compile(r"(\d[\d_'.]*)(?:[uU]?[lL]{0,2}|[fFn])")


def read_literal(text: str, start: int) -> tuple[Any, int]:
    """The number, list or object at `start`, and its end; None if it would have to be computed."""
    value, end = None, start
    if _OPENING.match(text, start):
        value, end = _bracketed(text, start)
    elif bare := _BARE.match(text, start):
        # Where blanks or semicolons part the numbers, a comma between digits is not a separator.
        run = re.sub(r"- |and ", " ", bare[0]).strip()
        numbers = re.split(r"\s*,?[\s;|]+,?\s*" if re.search(r"[\s;|]", run) else ",", run)
        if len(numbers) == 1:
            value, end = _atom(run), bare.end()
        elif _AFTER_BARE_LIST.match(text, bare.end()):
            value, end = list(map(_atom, numbers)), bare.end()
    return (None, start) if _GOES_ON.match(text, end) else (value, end)


def _bracketed(text: str, start: int) -> tuple[Any, int]:
    groups: list[list[Any]] = [[]]
    for token in _TOKEN.finditer(text, start):
        if token[0] in ("[", "{", "("):
            groups.append([])
        elif token[0] in ("]", "}", ")"):
            members = groups.pop()
            groups[-1].append(_group(members, is_round=token[0] == ")"))
            if len(groups) == 1:
                return groups[0][0], token.end()
        else:
            groups[-1].append(token[0].strip())
        if len(groups) > MAX_DEPTH:
            break
    return None, len(text)


def _group(members: list[Any], *, is_round: bool) -> Any:
    first = members[0] if members else None
    if isinstance(first, str) and _KEY.match(first):
        pairs, rest = [], iter(members)
        for member in rest:
            if not (key := isinstance(member, str) and _KEY.match(member)):
                return None
            pairs.append((key[1].strip(), _atom(member[key.end() :]) or next(rest, None)))
        return as_object(pairs)
    if len(members) == 1 and isinstance(first, str) and _SPACED.fullmatch(first):
        members = first.replace(";", " ").split()
    elif len(members) == 1 and is_round:
        return first
    return [_atom(member) if isinstance(member, str) else member for member in members]


def _atom(text: str) -> str:
    """Without its quotes, or the marks of a number such as 1_000L."""
    typed = _TYPED_NUMBER.fullmatch(text)
    return re.sub("[_']", "", typed[1]) if typed else text.strip("\"'")
