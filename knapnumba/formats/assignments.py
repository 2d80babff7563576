"""The assignments and calls in tokens, whatever the language. The patterns match shapes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from knapnumba.formats import names
from knapnumba.formats.errors import quote
from knapnumba.formats.json_tree import as_object
from knapnumba.formats.literals import BRACKETED, literal, split_at
from knapnumba.formats.tokens import Token, shape_of

_TARGET = re.compile(
    r"""(?<=\n) (?P<several> w (?:,w)++ ) = (?P<values> [^\n=;]++ )   # n, W = 3, 8
      | (?P<name> [ws] [ws.(\[]{0,12}+ | wn(?=:) )
        (?: : (?!\[[,\n]) [w.\[]{1,6}+ = | = | : )                  # w: list[int] = ...
      | (?<=\n) \|? (?P<row> w{1,6}+ \(? ) [-,;|]++ (?= n [n,;|]*+ (?:\n|$) )  # weight,4,3,5
      | (?P<unsigned> w{1,6}+ ) (?= n | [{(] (?:[,;]|$) )           # capacity 8 and w{4, 3};
    """,
    re.VERBOSE,
)
_VALUE = re.compile(
    rf"""(?P<bare> n (?: (?: ,+\n* | [;|] )? n )*+ | \n (?: [\n,]*+ -? n (?!:) )++ )
       | \n* (?P<bracketed> {BRACKETED} )""",
    re.VERBOSE,
)
_AFTER_BARE_LIST = re.compile(r"[,;|]*(?:\n|$)|[^n\n.]*[:=;]")
_BLOCK = re.compile(r"\n+(?:-\n*(?:[ws]+:|[{\[])|[ws]+:)")
_ROW_OF_NUMBERS = re.compile(r"\n(?:n(?=\n|$)|[^\n:=]*?n(?:[,;|]*|,[^\n,]*,)n)")
_NOT_CALLS = {"def", "function", "for", "enumerate", "sum"}  # these hold defaults and counters


class Assignment(NamedTuple):
    name: str
    value: Any  # None if it is computed
    line: int
    shape: str  # of its value, or of how a computed one begins

    def __str__(self) -> str:
        return quote(f"{self.name} = {self.value or '...'}")


class Call(NamedTuple):
    function: str
    words: list[str]  # the arguments that are names
    numbers: list[Assignment]  # those that begin with a number


@dataclass
class Code:
    assignments: list[Assignment] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    words: set[str] = field(default_factory=set)  # those outside the assignments
    rows: int = 0  # lines of numbers that nothing is assigned, as a table has

    def read(self, tokens: Sequence[Token], *, is_outermost: bool = True) -> "Code":
        shape, position, done = shape_of(tokens), 0, 0
        if is_outermost and (start := re.match(r"[\n-]*(?=\n-)", shape)):  # a list in YAML
            items, end = _block_at(tokens, shape, start.end())
            if items and all(
                isinstance(item, dict) and names.names_items([*item]) for item in items
            ):
                self.assignments.append(Assignment("items", items, 1, "["))
                position = done = end
        while target := _TARGET.search(shape, position):
            found, position = _assignments_at(tokens, shape, target)
            if found:
                self._read_rest(tokens[done : target.start()], is_outermost=is_outermost)
                self.assignments += found
                done = position
        self._read_rest(tokens[done:], is_outermost=is_outermost)
        return self

    def _read_rest(self, tokens: Sequence[Token], *, is_outermost: bool) -> None:
        if is_outermost:
            self.rows += len(_ROW_OF_NUMBERS.findall(shape_of(tokens)))
        for at, token in enumerate(tokens):
            if token.kind == "w":
                self.words.add(token.text)
            elif token.inner:
                before = [one.text for one in tokens[max(at - 2, 0) : at]]
                if token.kind == "(" and not _NOT_CALLS.isdisjoint(before):
                    continue
                if token.kind == "(" and before:
                    self.calls.append(_call(before[-1], split_at(token.inner, ",\n")))
                self.read(token.inner, is_outermost=False)


def _call(function: str, arguments: list[Sequence[Token]]) -> Call:
    numbers = [
        Assignment(f"argument {at}", literal(argument), argument[0].line, "n")
        for at, argument in enumerate(arguments, 1)
        if argument[0].kind == "n"
    ]
    return Call(function, [one[0].text for one in arguments if shape_of(one) == "w"], numbers)


def _assignments_at(
    tokens: Sequence[Token], shape: str, target: re.Match[str]
) -> tuple[list[Assignment], int]:
    """What is assigned to a target, and where to go on."""
    line, start = tokens[target.start()].line, target.end()
    if target["several"]:
        labels = tokens[slice(*target.span("several"), 2)]
        parts = split_at(tokens[slice(*target.span("values"))], ",")
        if len(parts) != len(labels):
            return [], target.start() + 1
        return [
            Assignment(label.text, _value_at(part, shape_of(part), 0)[0], line, shape_of(part))
            for label, part in zip(labels, parts, strict=True)
        ], start
    name = _label(tokens[slice(*target.span(target.lastgroup or 0))])
    if ":w" in target[0] and not (names.role_of(name) or names.names_capacity(name)):
        return [], shape.index(":", target.start())  # MiniZinc's `int: size` has its type first
    value, end = _value_at(tokens, shape, start)
    if not target["name"]:
        # Without a sign, only a known name tells an assignment from a call or a sentence.
        is_list = isinstance(value, list) and names.role_of(name) is not None
        is_list = is_list and (len(value) > 1 or shape[start] == "{")
        if not is_list and not (value and names.names_capacity(name)):
            return [], start
    elif value is None and shape[start - 1] == ":" and _BLOCK.match(shape, start):
        value, end = _block_at(tokens, shape, start)
    if names.names_capacity(name) and isinstance(value, list) and len(value) == 1:
        (value,) = value
    return [Assignment(name, value, line, shape[start : max(end, start + 1)])], end


def _label(tokens: Sequence[Token]) -> str:
    """The name in `const int W`, `kCapacity`, `w[3]` or `data["weights"]`."""
    keys = (one.inner[0] if shape_of(one.inner) == "s" else one for one in tokens)
    label = names.label_in(" ".join(one.text for one in keys if one.kind in "nsw"))
    return re.sub("^k(?=[A-Z][a-z])", "", label)


def _value_at(tokens: Sequence[Token], shape: str, start: int) -> tuple[Any, int]:
    """A value and its end, or None and `start` if it is only the start of an expression."""
    match = _VALUE.match(shape, start)
    if not match or shape.startswith(tuple("+-.["), match.end()):
        return None, start
    if match["bracketed"]:
        value = literal(tokens[slice(*match.span("bracketed"))])
        return (None, start) if value is None else (value, match.end())
    run = tokens[start : match.end()]
    numbers = [literal([token]) for token in run if token.kind == "n"]
    if len(numbers) == 1:
        return numbers[0], match.end()
    # If blanks part some of the numbers, a comma with none may be inside one, as in `4,5 3,5`.
    tight = sum(one.text == "," and other.kind == "n" for one, other in pairwise(run))
    is_clear = tight in (0, len(numbers) - 1) and _AFTER_BARE_LIST.match(shape, match.end())
    return (numbers, match.end()) if is_clear else (None, start)


def _block_at(tokens: Sequence[Token], shape: str, start: int) -> tuple[Any, int]:
    """YAML's indented lines below a key: a list if they begin with dashes, or else an object."""
    outer, dashes, depth = len(tokens[max(shape.rfind("\n", 0, start), 0)].text), [], 0
    end = len(shape)
    for line in re.compile(r"\n(?!\n|$)").finditer(shape, start):
        indent, has_dash = len(tokens[line.start()].text), shape[line.end()] == "-"
        depth = depth or indent
        if indent < depth or (indent <= outer and not has_dash):
            end = line.start()
            break
        if has_dash and indent == depth:
            dashes.append(line.end())
    if not shape[start:end].lstrip("\n").startswith("-"):
        members = _object(tokens[start:end])
        return (members, end) if members else (None, start)
    entries = [tokens[dash + 1 : stop] for dash, stop in pairwise([*dashes, end])]
    values = [_object(one) or _value_at(one, shape_of(one), 0)[0] for one in entries]
    # Bullets with one name each are Markdown, and not items.
    return (values, end) if any(len(one or ()) > 1 for one in values) else (None, start)


def _object(tokens: Sequence[Token]) -> dict[str, Any]:
    is_keyed = re.match(r"\n*[ws]+:", shape_of(tokens))
    found = Code().read(tokens).assignments if is_keyed else []
    return as_object([(one.name, one.value) for one in found])
