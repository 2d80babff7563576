"""Named lists in pasted code or prose. They are read as text, and nothing is run.

The assignments become the members of an object, which is then searched as JSON is.
"""

import re
from collections import defaultdict

from knapnumba.formats import names
from knapnumba.formats.assignments import Assignment, Code
from knapnumba.formats.errors import MalformedError, quote, unclear_capacity
from knapnumba.formats.json_search import find_instances
from knapnumba.formats.json_tree import Node, is_json
from knapnumba.formats.models import find_model
from knapnumba.formats.names import CAPACITY, names_capacity, names_items, role_of, unnumbered
from knapnumba.formats.remarks import with_remarked_capacity
from knapnumba.formats.source import Draft, Source, has_capacity
from knapnumba.formats.tokens import tokenize

_HEAD = 20_000  # So many characters are enough to rule out a large file of another kind.
_BLOCK_LINES = 100  # A change to the capacity is looked for in this many lines.
_LIST_IN_CODE = re.compile(r"[=(][^\n\"]{0,200}\[ *\d[\d.]* *,")
_SOLVES = re.compile(r"(?i)knap|solve")
_NEVER_A_CAPACITY = re.compile(
    r"(?i)^(n|i|j|id|year|version)$|num|count|items|len|expect|answer|ans$|output|result|opt|best"
    r"|got|seed|time|memory|profit|val|rate|gen|pop|iter|index|idx|dp|table|cache"
)


def parse(source: Source) -> Code | None:
    """None unless it is code. Lists above rows of numbers are titles, as `weights: [1, 9]` is."""
    if is_json(source.text) or find_model(source.text, ["AMPL"]):
        return None
    for text in dict.fromkeys([source.text[:_HEAD], source.text]):
        if (code := Code().read(tokenize(text))).rows > 1:
            return None
    lists = [one for one in code.assignments if isinstance(one.value, list | dict)]
    has_brackets = any(one.shape.strip("\nn,;|-") for one in lists)
    if names_items([one.name for one in lists]) or (has_brackets and not code.rows):
        return code
    has_unnamed_list = not code.rows and _LIST_IN_CODE.search(source.text[:_HEAD])
    return code if has_unnamed_list and source.grid.header is None else None


def read(code: Code, source: Source) -> list[Draft]:
    drafts = _read(code.assignments, code.words, source)
    if source.capacity is None:
        drafts = _with_capacity(code, drafts, source)
        _check_unchanged(code, drafts, source.text.split("\n"))
    return drafts


def _with_capacity(code: Code, drafts: list[Draft], source: Source) -> list[Draft]:
    """A named capacity comes first, then a remark, and then the one number that could be it."""
    drafts = with_remarked_capacity(drafts, source.text)
    if has_capacity(drafts):
        return drafts
    if not (found := _could_be_capacity(code, drafts)):
        if not any(draft.has_letter_key for draft in drafts):
            return drafts
        drafts = _read(code.assignments, code.words, source, by_letter=True)
        return with_remarked_capacity(drafts, source.text)
    if len({one.name for one in found}) > 1 and len({one.value for one in found}) > 1:
        raise unclear_capacity(found[0].line, list(map(str, found)))
    if computed := [one for one in found if one.value is None]:
        raise _not_written_out(computed[0], CAPACITY)
    renamed = [one for one in code.assignments if one not in found]
    renamed += [one._replace(name=CAPACITY) for one in found]
    return [
        draft.noted(f"{found[at % len(found)]} is read as the capacity; --capacity sets another")
        for at, draft in enumerate(_read(renamed, code.words, source))
    ]


def _read(
    assignments: list[Assignment], words: set[str], source: Source, *, by_letter: bool = False
) -> list[Draft]:
    others = [one for one in assignments if not _matters(one)]
    ignored = {
        one.name: one._replace(value=one.value or "computed")
        for one in others
        if (one.value or names.changes_problem(one.name)) and not names_capacity(one.name)
    }
    data_sets = _data_sets(list(filter(_matters, assignments)), source)
    notes = [f"read as {len(data_sets):,} data sets"] if len(data_sets) > 1 else []
    if data_sets[0].keys() & (words | {one.name for one in others}):  # as in `w[0] = 7`
        notes.append("only the values written out are read: the code is not run")
    _check_roles(data_sets[0], others, needs_capacity=source.capacity is None)
    return [
        draft.noted(*notes)
        for used in data_sets
        for draft in find_instances(_as_tree(ignored | used), source.columns, by_letter=by_letter)
    ]


def _as_tree(members: dict[str, Assignment]) -> Node:
    first = min((one.line for one in members.values()), default=1)
    values = {name: one.value for name, one in members.items()}
    return Node(lambda path: members[str(path[0])].line if path else first, values)


def _matters(one: Assignment) -> bool:
    """Whether it could hold items or the capacity. A `c = 0` only starts a count."""
    name = unnumbered(one.name)
    if isinstance(one.value, str):
        return names_capacity(name) and (one.value != "0" or names.is_plain_name(name, CAPACITY))
    if isinstance(one.value, list) and one.value and not (role_of(name) or names.names_cost(name)):
        return isinstance(one.value[0], list | dict)
    return bool(one.value)


def _data_sets(assignments: list[Assignment], source: Source) -> list[dict[str, Assignment]]:
    """Lists that are all given again, or all numbered, are further data sets."""
    if names_items([one.name for one in assignments if one.name != unnumbered(one.name)]):
        in_order = sorted(assignments, key=lambda one: int(re.sub(r"\D", "", one.name) or 0))
        assignments = [one._replace(name=unnumbered(one.name)) for one in in_order]
    given = defaultdict(list)
    for one in assignments:
        given[one.name].append(one)
    varying = {
        name: versions
        for name, versions in given.items()
        if any(one.value != versions[0].value for one in versions)
        if not (names_capacity(name) and source.capacity)
    }
    count = max(map(len, varying.values()), default=1)
    repeated = [name for name, versions in given.items() if len(versions) == count]
    for name, (first, second, *_) in varying.items():
        if name not in repeated or not (names_items(repeated) or "items" in repeated):
            advice = "--capacity" if names_capacity(name) else "each data set all of its lists"
            cause = f"{quote(name)} is given twice, here and on line {first.line}: give {advice}"
            raise MalformedError(second.line, cause)
    return [
        {name: versions[at if name in varying else 0] for name, versions in given.items()}
        for at in range(count)
    ]


def _check_roles(
    used: dict[str, Assignment], others: list[Assignment], *, needs_capacity: bool
) -> None:
    limits = [name for name, one in used.items() if isinstance(one.value, str)]
    if len(limits) > 1 and not any(names.is_plain_name(name, CAPACITY) for name in limits):
        cause = f"both {quote(limits[0])} and {quote(limits[1])} could be the capacity"
        raise MalformedError(used[limits[1]].line, cause)
    has_items = any(not role_of(name) for name in used.keys() - limits)
    for one in others:
        role = CAPACITY if names_capacity(one.name) else role_of(one.name)
        is_needed = needs_capacity and not limits if role == CAPACITY else not has_items
        if one.value is None and role and is_needed and not names.candidates(list(used), role):
            raise _not_written_out(one, role)


def _could_be_capacity(code: Code, drafts: list[Draft]) -> list[Assignment]:
    """The numbers that are passed along with the lists, or else all that are assigned."""
    free = [
        one
        for one in code.assignments
        if one.value != "0" and not isinstance(one.value, list | dict)
        if not _NEVER_A_CAPACITY.search(one.name)
    ]
    written = {one.name for one in free if one.value}  # `m = m - w[i]` then changes nothing
    free = [one for one in free if one.shape == "n" or one.name not in written]
    lists = {one.name for one in code.assignments if isinstance(one.value, list | dict)}
    calls = [
        call
        for call in code.calls
        if _SOLVES.search(call.function) or names_items(call.words) or "items" in call.words
    ]
    passed_names = {word for call in calls for word in call.words} - lists
    passed = [one for one in free if one.name in passed_names]
    passed += [one for call in calls for one in call.numbers if one.value != "0"]
    found = passed or [one for one in free if one.shape == "n"]
    item_counts = {str(len(draft.weights.texts)) for draft in drafts}
    others = {one.name for one in found if one.value not in item_counts}
    return [one for one in found if one.name in others] or found


def _check_unchanged(code: Code, drafts: list[Draft], lines: list[str]) -> None:
    """A loop may use a capacity up, but `capacity //= 2` in its own block sets another."""
    stated = [draft.capacities for draft in drafts if draft.capacities.texts]
    used = {(cells.line_of(0), cells.texts[0]) for cells in stated}
    numbers = [one for one in code.assignments if isinstance(one.value, str)]
    for one in (one for one in numbers if (one.line, one.value) in used):
        indent = lines[one.line - 1].removesuffix(lines[one.line - 1].lstrip())
        name = re.escape(one.name)
        change = re.compile(rf"{indent}{name} *(?:[-+*/%<>]+=|= *{name} *[-+*/%<>])[^\[.]*")
        for number, line in enumerate(lines[one.line : one.line + _BLOCK_LINES], one.line + 1):
            if change.fullmatch(line):
                raise _not_written_out(one._replace(line=number), CAPACITY)
            if line.strip() and not line.startswith(indent):
                break


def _not_written_out(one: Assignment, role: str) -> MalformedError:
    cause = f"{quote(one.name)} is not written out in numbers, and code is never run"
    return MalformedError(one.line, f"{cause}; give --capacity" if role == CAPACITY else cause)
