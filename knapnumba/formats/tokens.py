"""Pasted code or prose as tokens, with what brackets hold nested inside one token.

A token's kind is one character, so that a run of tokens has a *shape* that a pattern can match:
`n` is a number, `w` a word, `s` a string, `+` an operator and `?` a bracket that is never closed.
A line break, an opening bracket and each of `=:,;|-.` stand for themselves.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from knapnumba.formats.errors import TOO_MANY_ITEMS, MalformedError
from knapnumba.formats.json_tree import MAX_DEPTH, TOO_DEEP
from knapnumba.formats.names import UNITS, is_plain_name, names_capacity, role_of
from knapnumba.limits import MAX_ITEMS

# At each position, the first pattern that matches gives the kind.
_PATTERNS = {
    "n": r"(?:(?<![\w)\]])[-+])?\.?\d(?:[eE][-+]\d|[.']\d|\w)*+(?:\.(?![.\w]))?"
    r"""|"\d[\d.]*+"|'\d[\d.]*+'""",
    ",": r",[ \t]*|(?<=[\d,] )and(?= \d)",
    "\n": r"\n(?:>>> |\.\.\. )?[ \t]*",
    "plain list": r"[\[{]\s*+(?:\d[\d.]*+,\s*+){8,}+(?:\d[\d.]*+)?\s*+[\]}]",
    "opening": r"[\[{(]",
    "closing": r"[\]})]",
    "=": r":=|<-|=>|=(?!=)|(?<= )(?:is|are|of|holds?|carry|carries)(?= [\d\[{])",
    "operator": r"(?<=[\d\]] )(?:[kKM]|thousand|[mb]illion|percent|if|div|mod|(?:x|or)(?= ?\d))\b"
    r"(?! ?[=:])",
    "w": r"[^\W\d]\w*+!?",
    "s": r""""[^"\n]{0,200}"|(?<!\w)'[^'\n]{0,200}'""",
    # Markdown, sigils, type arguments and comments that cannot be arithmetic.
    "skipped": r"(?<![\d)])(?<![\d)] )\*\*|\\\n?|[`$@]|&(?=\[)|(?<=\w)<[\w ,:<>]{0,60}>|#define|#.*"
    r"|/\*(?s:.*?)(?:\*/|\Z)",
    "comment": r"//|(?<!\d)%",
    ".": r"::|\.(?=[\w.])\.*",
    ";": r"[;.]",
    "itself": r"[:|]|-(?![=>])",
    "+": r"[-+*/%&^<>!=]=|\S",
}
_KINDS = ["", *_PATTERNS]
_TOKEN = re.compile(r"[^\S\n]*+(?:" + "|".join(f"({one})" for one in _PATTERNS.values()) + ")")
_DIVISOR = re.compile(r" *(?:\d[\d.]*+|\(|\w+\(|(?P<word>\w++))(?! +(?!if )\w)")
_DECLARATION = re.compile(r"(?:const|let|var|val|int|long|final|#define) |.*:=")
_NUMBERS = re.compile(r"\d[\d\s.,;|_LlFfUu-]*+")


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    inner: Sequence["Token"] = ()
    numbers: list[str] | None = None  # a long list of plain numbers has these in place of `inner`


def shape_of(tokens: Sequence[Token]) -> str:
    return "".join([token.kind for token in tokens])


def tokenize(text: str) -> list[Token]:
    """The tokens begin with a line break, as every other line does."""
    _check_length(text)
    text = "\n" + text
    tokens: list[Token] = []
    enclosing: list[list[Token]] = []
    position = line = 0
    while match := _TOKEN.match(text, position):
        index, position = match.lastindex or 0, match.end()
        kind, word = _KINDS[index], match[index]
        if kind == "opening":
            inner: list[Token] = []
            tokens.append(Token("?", word, line, inner))
            enclosing.append(tokens)
            tokens = inner
            if len(enclosing) > MAX_DEPTH:
                raise MalformedError(line, TOO_DEEP)
        elif kind == "closing" and enclosing:
            tokens = enclosing.pop()
            opened = tokens.pop()
            tokens.append(Token(opened.text, opened.text, opened.line, opened.inner))
        elif kind == "plain list":
            tokens.append(Token(word[0], word[0], line, (), word[1:-1].replace(",", " ").split()))
        elif kind == "operator" or (kind == "comment" and _divides(tokens, text, position)):
            tokens.append(Token("+", word, line))
        elif kind == "comment":
            position = len(text) if (end := text.find("\n", position)) < 0 else end
        elif kind not in ("skipped", "closing"):
            tokens.append(Token(word if kind == "itself" else kind, word, line))
        line += word.count("\n")
    return enclosing[0] if enclosing else tokens


def _divides(before: list[Token], text: str, position: int) -> bool:
    """Tell `18 // PARTS` from a comment: several words, a unit, a label, or after a declaration."""
    divisor = _DIVISOR.match(text, position)
    if shape_of(before[-1:]) not in ("n", "w", "(") or not divisor:
        return False
    statement = text[max(position - 200, 0) : position].rpartition("\n")[2].lstrip()
    if not (word := divisor["word"]):
        return True
    is_label = names_capacity(word) or is_plain_name(word, role_of(word) or "")
    return not (is_label or word.lower() in UNITS or _DECLARATION.match(statement))


def _check_length(text: str) -> None:
    """Refuse too long a list before paying for its tokens."""
    if len(text) > 2 * MAX_ITEMS:
        longest = max(_NUMBERS.findall(text), key=len, default="")
        numbers = longest.translate(str.maketrans(",;|-", "    ")).split(maxsplit=MAX_ITEMS)
        openings = max(map(text.count, ("(", "[", "{", "- ")))
        if len(numbers) > MAX_ITEMS or openings > MAX_ITEMS + MAX_DEPTH:
            raise MalformedError(None, f"a list has {TOO_MANY_ITEMS}")
