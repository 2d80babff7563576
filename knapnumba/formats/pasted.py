"""Named lists in pasted code or prose. They are read as text, and nothing is run.

The assignments become the members of an object, which is then searched as JSON is.
"""

import re
from collections import defaultdict
from dataclasses import replace

from knapnumba.formats import names
from knapnumba.formats.assignments import Assignment, Code
from knapnumba.formats.errors import MalformedError, list_some, quote
from knapnumba.formats.json_search import find_instances
from knapnumba.formats.json_tree import Node, is_json, is_numeric
from knapnumba.formats.models import find_model
from knapnumba.formats.names import CAPACITY, PROFIT, WEIGHT, names_capacity, role_of
from knapnumba.formats.numbers import Cells
from knapnumba.formats.source import Draft, Source
from knapnumba.formats.tokens import tokenize

_HEAD = 20_000  # So many characters are enough to rule out a large file of another kind.
_NEVER_A_CAPACITY = re.compile(
    r"(?i)^(n|i|j|id|year|version)$|num|count|items|len|expect|answer|ans$|output|result|opt|best"
    r"|got|seed|time|memory|profit|val|rate|gen|pop|iter"
)

Members = dict[str, Assignment]


def parse(source: Source) -> Code | None:
    """None unless it is code. Lists above rows of numbers are titles, as `weights: [1, 9]` is."""
    if is_json(source.text) or find_model(source.text, ["AMPL"]):
        return None
    for text in dict.fromkeys([source.text[:_HEAD], source.text]):
        if (code := Code().read(tokenize(text))).rows > 1:
            return None
    lists = [one for one in code.assignments if isinstance(one.value, list | dict)]
    has_literal = any(one.shape.strip("\nn,;|-") for one in lists)
    has_both = _has_both([names.unnumbered(one.name) for one in lists])
    return code if has_both or (has_literal and not code.rows) else None


def read(code: Code, source: Source) -> list[Draft]:
    data_sets = _data_sets([one for one in code.assignments if _matters(one)])
    others = [one for one in code.assignments if not _matters(one)]
    reused = code.words | {one.name for one in others}  # as in `w[0] = 7`
    drafts = []
    for used in data_sets:
        notes = [f"read as {len(data_sets):,} data sets"] if len(data_sets) > 1 else []
        if not reused.isdisjoint(used):
            notes.append("only the values written out are read: the code is not run")
        _check_roles(others, used, needs_capacity=source.capacity is None)
        ignored = {one.name: one for one in others if one.value and not names_capacity(one.name)}
        found = find_instances(_as_node(ignored | used), source.columns)
        if source.capacity is None and not found[0].capacities.texts:
            guess = _unnamed_capacity(code, used, len(found[0].weights.texts))
            if guess:
                ignored.pop(guess.name, None)
                stated = Cells([guess.value], lambda _, line=guess.line: line)  # type: ignore[misc]
                found = find_instances(_as_node(ignored | used), source.columns)
                found = [replace(draft, capacities=stated) for draft in found]
                notes.append(f"{_shown(guess)} is read as the capacity; --capacity sets another")
        drafts += [draft.noted(*notes) for draft in found]
    return drafts


def _as_node(members: Members) -> Node:
    first = min((one.line for one in members.values()), default=1)
    values = {name: one.value for name, one in members.items()}
    return Node(lambda path: members[str(path[0])].line if path else first, values)


def _has_both(labels: list[str]) -> bool:
    return all(names.candidates(labels, role) for role in (WEIGHT, PROFIT))


def _matters(one: Assignment) -> bool:
    """Whether it could hold items or the capacity. A `c = 0` only starts a count."""
    name = names.unnumbered(one.name)
    if isinstance(one.value, str):
        is_count = one.value == "0" and not names.is_plain_name(name, CAPACITY)
        return names_capacity(name) and not is_count
    if isinstance(one.value, list) and one.value and not (role_of(name) or names.names_cost(name)):
        return isinstance(one.value[0], list | dict)
    return bool(one.value)


def _data_sets(assignments: list[Assignment]) -> list[Members]:
    """Lists that are all given again, or all numbered, are further data sets."""
    numbered = [one.name for one in assignments if one.name != names.unnumbered(one.name)]
    is_numbered = _has_both(list(map(names.unnumbered, numbered)))
    if is_numbered:
        assignments = sorted(assignments, key=lambda one: int(re.sub(r"\D", "", one.name) or 0))
    versions = defaultdict(list)
    for one in assignments:
        versions[names.unnumbered(one.name) if is_numbered else one.name].append(one)
    varying = {
        name: all_ for name, all_ in versions.items() if any(o.value != all_[0].value for o in all_)
    }
    count = max(map(len, varying.values()), default=1)
    repeated = [name for name, all_ in versions.items() if len(all_) == count]
    for name, (first, second, *_) in varying.items():
        if name not in repeated or not (_has_both(repeated) or "items" in repeated):
            cause = f"{quote(name)} is given twice, here and on line {first.line}"
            raise MalformedError(second.line, f"{cause}: give each data set all of its lists")
    return [
        {name: all_[at if name in varying else 0] for name, all_ in versions.items()}
        for at in range(count)
    ]


def _check_roles(others: list[Assignment], used: Members, *, needs_capacity: bool) -> None:
    scalars = [name for name, one in used.items() if isinstance(one.value, str)]
    limits = list(filter(names_capacity, scalars))
    is_clear = len(limits) < 2 or any(names.is_plain_name(name, CAPACITY) for name in limits)
    if not is_clear:
        cause = f"both {quote(limits[0])} and {quote(limits[1])} could be the capacity"
        raise MalformedError(used[limits[1]].line, cause)
    has_items = any(not role_of(name) for name in used.keys() - scalars)
    for one in others:
        role = CAPACITY if names_capacity(one.name) else role_of(one.name)
        is_needed = needs_capacity and not limits if role == CAPACITY else not has_items
        if one.value is None and role and is_needed and not names.candidates(list(used), role):
            raise _computed(one, "; give --capacity" if role == CAPACITY else "")


def _unnamed_capacity(code: Code, used: Members, items: int) -> Assignment | None:
    """The one number that can be the capacity. Those passed along with the lists come first."""
    numbers = [
        one
        for one in code.assignments
        if one.shape == "n" and one.value != "0" and not _NEVER_A_CAPACITY.search(one.name)
    ]
    passed = []
    for call in code.calls:
        words = [token.text for token in call]
        if _has_both(words) or any(word in used and not role_of(word) for word in words):
            passed += [one for one in numbers if one.name in words]
            passed += [Assignment("", one.text, one.line, "n") for one in call if one.kind == "n"]
    found = {one.value: one for one in passed or numbers}
    if len(found) > 1:
        found.pop(str(items), None)
    if len(found) > 1:
        cause = f"any of {list_some(list(map(_shown, found.values())))} could be the capacity"
        raise MalformedError(next(iter(found.values())).line, f"{cause}: give --capacity")
    guess = next(iter(found.values()), None)
    if guess and not is_numeric(guess.value):
        raise _computed(guess, "; give --capacity")
    return guess


def _shown(one: Assignment) -> str:
    return quote(f"{one.name} = {one.value or '...'}") if one.name else f"the argument {one.value}"


def _computed(one: Assignment, advice: str) -> MalformedError:
    cause = f"{quote(one.name or one.value)} is not written out in numbers, and code is never run"
    return MalformedError(one.line, cause + advice)
