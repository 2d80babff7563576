"""JSON: our own files, and other people's parallel lists or lists of items."""

import json
from collections.abc import Sequence
from typing import Any

from knapnumba.instances.formats.columns import (
    CAPACITY,
    PROFIT,
    WEIGHT,
    Columns,
    assign_roles,
    candidates,
    loose_name_notes,
    role_of,
    words_of,
)
from knapnumba.instances.formats.errors import list_some, quote
from knapnumba.instances.formats.json_tree import Node, as_text, is_json, parse_json
from knapnumba.instances.formats.numbers import Cells, is_number
from knapnumba.instances.formats.source import Draft, Source
from knapnumba.instances.formats.spelling import spell_capacity, spell_column
from knapnumba.instances.instance import Instance

_INSTANCES, _RESULT = "knapnumba-instances", "knapnumba-result"
_VERSIONS = {_INSTANCES: 1, _RESULT: 1}


def recognises(source: Source) -> bool:
    return is_json(source.text)


def read(source: Source) -> list[Draft]:
    root = parse_json(source.text)
    kind = as_text(root.value.get("format")) if isinstance(root.value, dict) else ""
    if kind in _VERSIONS:
        drafts = [_read_own(node, source.columns) for node in _own_instances(root, kind)]
    else:
        drafts = _search(root, None, source.columns)
    if not drafts:
        raise root.fault(
            'no instance found: expected lists "weights" and "profits", '
            'or a list of items that have a "weight" and a "profit"'
        )
    return drafts


def write(instances: Sequence[Instance], order: Columns) -> str:
    """Built by hand because `json` cannot write a decimal without passing it through a float."""
    entries = ",\n".join(
        "    {\n"
        f'      "name": {json.dumps(instance.name)},\n'
        f'      "capacity": {spell_capacity(instance)},\n'
        f'      "weights": [{", ".join(spell_column(instance, WEIGHT))}],\n'
        f'      "profits": [{", ".join(spell_column(instance, PROFIT))}]\n'
        "    }"
        for instance in instances
    )
    return (
        f'{{\n  "format": "{_INSTANCES}",\n  "version": {_VERSIONS[_INSTANCES]},\n'
        f'  "instances": [\n{entries}\n  ]\n}}\n'
    )


def _own_instances(root: Node, kind: str) -> list[Node]:
    version, known = as_text(root.value.get("version")), _VERSIONS[kind]
    if version != str(known):
        if not version.isdecimal() or not version.strip("0"):
            raise root.fault(f'a {kind} file must have "version": {known}')
        raise root["version"].fault(
            f"{kind} version {quote(version)} is newer than this knapnumba, "
            f"which reads version {known}: upgrade knapnumba"
        )
    key = "instances" if kind == _INSTANCES else "hardest"
    if kind == _RESULT and key not in root.value:
        return [root]
    if not isinstance(root.value.get(key), list):
        raise root.fault(f'"{key}" must be a list')
    return list(root[key].children())


def _read_own(node: Node, given: Columns | None) -> Draft:
    for key, kind in (("weights", list), ("profits", list), ("capacity", str)):
        if not isinstance(node.value, dict) or not isinstance(node.value.get(key), kind):
            raise node.fault(f'expected "{key}" with {"a list" if kind is list else "a number"}')
    items = _paired(node["weights"], node["profits"])
    return Draft(*items, node["capacity"].cells(), _unused(given), None, _name(node))


def _search(node: Node, capacity: Node | None, given: Columns | None) -> list[Draft]:
    """The instances at or below `node`. A capacity holds for everything below its object."""
    if _holds_items(node):
        return [_read_items(node, capacity, given, "", [])]
    if isinstance(node.value, list):
        if not any(isinstance(member, dict) for member in node.value):
            return []
        found = [_search(child, capacity, given) for child in node.children()]
        if any(found) and not all(found):
            raise node[found.index([])].fault("this entry has no weights and profits")
        return [draft for drafts in found for draft in drafts]
    if not isinstance(node.value, dict):
        return []

    lists = [key for key, value in node.value.items() if isinstance(value, list)]
    others = [key for key, value in node.value.items() if not isinstance(value, list | dict)]
    keys = [_key(node, lists, WEIGHT), _key(node, lists, PROFIT), _key(node, others, CAPACITY)]
    weights, profits, own_capacity = keys
    capacity = capacity if own_capacity is None else node[own_capacity]
    notes = loose_name_notes([key for key in keys if key])
    ignored = [quote(key) for key in node.value if key not in keys and _is_numeric(node.value[key])]
    if ignored:
        notes.append(f"ignored numeric keys: {list_some(ignored)}")
    if weights and profits:
        items = _paired(node[weights], node[profits])
        return [Draft(*items, _stated(capacity), notes + _unused(given), None, _name(node))]
    if lone := weights or profits:
        missing = PROFIT if weights else WEIGHT
        raise node[lone].fault(f"{quote(lone)} has no list of {missing}s beside it")
    drafts = []
    for child in node.children():
        if _holds_items(child):
            drafts.append(_read_items(child, capacity, given, _name(node), notes))
        else:
            drafts += _search(child, capacity, given)
    return drafts


def _holds_items(node: Node) -> bool:
    """Whether a list, or an object keyed by item name, has an item as its first member."""
    if not isinstance(node.value, list | dict):
        return False
    first = next(node.children(), None)
    is_labelled = not node.path or words_of(str(node.path[-1])) == ("items",)
    if first is None:
        return is_labelled and isinstance(node.value, list)
    if isinstance(first.value, list):
        return is_labelled and isinstance(node.value, list) and _is_numeric(first.value[-1:])
    return isinstance(first.value, dict) and any(
        role_of(key) in (WEIGHT, PROFIT) and not isinstance(value, list | dict)
        for key, value in first.value.items()
    )


def _read_items(
    node: Node, capacity: Node | None, given: Columns | None, name: str, notes: list[str]
) -> Draft:
    """Objects are the rows of a table whose header is their keys; lists, of one with none."""
    items = list(node.children())
    if not items:
        return Draft(node.cells(), node.cells(), _stated(capacity), notes, None, name)
    first = items[0]
    header = list(first.value) if isinstance(first.value, dict) else None
    numeric = [_is_numeric(child.value) for child in first.children()]
    try:
        roles, role_notes = assign_roles(header, numeric, given)
    except ValueError as error:
        raise first.fault(str(error)) from None
    for item in items:
        if not isinstance(item.value, type(first.value)) or (
            header is None and len(item.value) != len(first.value)
        ):
            raise item.fault("this item is not shaped like the first")

    def column(role: str, members: list[Node]) -> Cells:
        step = header[roles[role]] if header else roles[role]
        texts = [as_text(_field(item, step, role)) for item in members]
        return Cells(texts, lambda at: members[at].line())

    stated = _stated(capacity)
    if capacity is None and CAPACITY in roles:
        filled = zip(items, column(CAPACITY, items).texts, strict=True)
        stated = column(CAPACITY, [item for item, text in filled if text])
    elif CAPACITY in roles:
        role_notes.append("ignored the capacity given with each item")
    return Draft(
        column(WEIGHT, items), column(PROFIT, items), stated, notes + role_notes, None, name
    )


def _field(item: Node, step: str | int, role: str) -> Any:
    if isinstance(step, int) or step in item.value:
        return item.value[step]
    spellings = [key for key in item.value if words_of(key) == words_of(step)]
    return item.value.get(_key(item, spellings, role))


def _key(node: Node, keys: list[str], role: str) -> str | None:
    found = [keys[at] for at in candidates(keys, role)]
    if len(found) > 1:
        raise node.fault(f"both {quote(found[0])} and {quote(found[1])} could be the {role}")
    return found[0] if found else None


def _paired(weights: Node, profits: Node) -> tuple[Cells, Cells]:
    if len(weights.value) != len(profits.value):
        raise profits.fault(f"{len(weights.value):,} weights but {len(profits.value):,} profits")
    return weights.cells(), profits.cells()


def _stated(capacity: Node | None) -> Cells:
    if capacity is None or capacity.value is None:
        return Cells([], lambda _: 1)
    return capacity.cells()


def _name(node: Node) -> str:
    names = [value for key, value in node.value.items() if words_of(key) == ("name",)]
    return names[0] if names and isinstance(names[0], str) else ""


def _is_numeric(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    return isinstance(first, str) and is_number(first)


def _unused(given: Columns | None) -> list[str]:
    return ["--columns is not used: the file names its lists"] if given else []
