"""Named lists in pasted code or prose. They are read as text, and nothing is run.

The assignments become the members of an object, which is then searched as JSON is.
"""

import re
from typing import Any, NamedTuple

from knapnumba.formats import names
from knapnumba.formats.dialects import as_assignments
from knapnumba.formats.errors import MalformedError, quote
from knapnumba.formats.json_search import find_instances
from knapnumba.formats.json_tree import Node, is_json
from knapnumba.formats.literals import read_literal
from knapnumba.formats.models import find_model
from knapnumba.formats.names import CAPACITY, PROFIT, WEIGHT, names_capacity, role_of
from knapnumba.formats.source import Draft, Source

_HEAD = 20_000  # So many characters are enough to rule out a large file of another kind.

_SIGN = re.compile(r"(?<![-+*/%&|^<>!=:])(?::?=|:|<-)(?![=:>])")
_NAME = re.compile(r"""([\w .-]*+)["']?(?: ?\[[^\]]*\]| ?\([^)]*\))*+\s*$""")
_TYPE = re.compile(r"(?: *+(?:[A-Za-z][\w.<>]*+|\[(?:[A-Za-z][^\n=\]]{0,40})?\]++)){1,4} *=(?!=)")
_ROW_OF_NUMBERS = re.compile(
    r'(?m)^(?: *\d[\d., ]*$|[^\n(\[{:=]*?\d(?:[ \t,;|"]+|,[^\n,]*,)\d|[^\n=]*\d[,;\t]\d[\d.]*+$)'
)


class Assignment(NamedTuple):
    name: str
    value: Any  # None if it is computed
    line: int
    is_bracketed: bool


def recognises(source: Source) -> bool:
    """Lists above rows of numbers are only titles, such as `weights: [1, 100]`."""
    if is_json(source.text) or find_model(source.text, ["AMPL"]):
        return False
    for text in (source.text[:_HEAD], source.text):
        assignments, rest = _scan(text)
        if (rows := len(_ROW_OF_NUMBERS.findall(rest))) > 1:
            return False
    lists = [one for one in assignments if isinstance(one.value, list | dict)]
    has_both = {WEIGHT, PROFIT} <= {role_of(one.name) for one in lists}
    return has_both or (not rows and any(one.is_bracketed for one in lists))


def read(source: Source) -> list[Draft]:
    assignments, rest = _scan(source.text)
    used: dict[str, Assignment] = {}
    for one in filter(_matters, assignments):
        if (first := used.setdefault(one.name, one)).value != one.value:
            cause = f"{quote(one.name)} is given twice, here and on line {first.line}"
            raise MalformedError(one.line, f"{cause}: keep one instance in the file")
    _check_roles(assignments, used, needs_capacity=source.capacity is None)
    ignored = {
        one.name: one
        for one in assignments
        if one.value and not names_capacity(one.name) and not _matters(one)
    }
    members = ignored | used
    root = Node(
        lambda path: members[str(path[0])].line if path else assignments[0].line,
        {name: one.value for name, one in members.items()},
    )
    changed = [one.name for one in assignments if not _matters(one)]  # as in `w[0] = 7`
    is_reused = not used.keys().isdisjoint([*changed, *re.findall(r"\w+", rest)])
    notes = ["only the values written out are read: the code is not run"] if is_reused else []
    return [draft.noted(*notes) for draft in find_instances(root, source.columns)]


def _matters(one: Assignment) -> bool:
    """Whether it could hold items or the capacity. A `c = 0` only starts a count."""
    if isinstance(one.value, str):
        is_count = one.value == "0" and not names.is_plain_name(one.name, CAPACITY)
        return names_capacity(one.name) and not is_count
    if isinstance(one.value, list) and not role_of(one.name):
        return isinstance(one.value[0], list | dict)
    return one.value is not None


def _check_roles(
    assignments: list[Assignment], used: dict[str, Assignment], *, needs_capacity: bool
) -> None:
    limits = [name for name, one in used.items() if isinstance(one.value, str)]
    if len(limits) > 1 and not any(names.is_plain_name(name, CAPACITY) for name in limits):
        cause = f"both {quote(limits[0])} and {quote(limits[1])} could be the capacity"
        raise MalformedError(used[limits[1]].line, cause)
    has_items = any(not role_of(name) for name in used.keys() - limits)
    for one in assignments:
        role = CAPACITY if names_capacity(one.name) else role_of(one.name)
        is_needed = needs_capacity and not limits if role == CAPACITY else not has_items
        if one.value is None and role and is_needed and not names.candidates(list(used), role):
            cause = f"{quote(one.name)} is not written out in numbers, and code is never run"
            raise MalformedError(one.line, cause + "; give --capacity" * (role == CAPACITY))


def _scan(text: str) -> tuple[list[Assignment], str]:
    """The assignments, and the text that is left without those that are written out."""
    text = as_assignments(text)
    assignments: list[Assignment] = []
    rest, done, position, line = [], 0, 0, 1
    while sign := _SIGN.search(text, position):
        line += text.count("\n", position, sign.start())
        before = text[max(position, sign.start() - 80) : sign.start()]
        named = _NAME.search(before.rpartition("\n")[2])
        name, start = names.label_in(named[1] if named else ""), sign.end()
        if sign[0] == ":" and (role_of(name) or names_capacity(name)):
            start = typed.end() if (typed := _TYPE.match(text, start)) else start
        value, position = read_literal(text, start)
        if names_capacity(name) and isinstance(value, list) and len(value) == 1:
            (value,) = value
        is_bracketed = text[position - 1] in "]})"
        assignments.append(Assignment(name, value, line, is_bracketed))
        if position > start:
            rest.append(text[done : sign.start() - len(named[0] if named else "")])
            done = position
        line += text.count("\n", start, position)
    return assignments, "\n".join([*rest, text[done:]])
