"""Finding instances in other people's JSON, as parallel lists or as lists of items."""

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
from knapnumba.instances.formats.json_tree import Node, as_text
from knapnumba.instances.formats.numbers import Cells, is_number
from knapnumba.instances.formats.source import Draft


def search(
    node: Node, capacity: Node | None, given: Columns | None, notes: list[str]
) -> list[Draft]:
    """The instances at or below `node`. A capacity or a note holds for all below its object."""
    if _holds_items(node):
        return [_read_items(node, capacity, given, "", notes)]
    if isinstance(node.value, list):
        if not any(isinstance(member, dict) for member in node.value):
            return []
        found = [search(child, capacity, given, notes) for child in node.children()]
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
    notes = notes + loose_name_notes([key for key in keys if key])
    ignored = [quote(key) for key in node.value if key not in keys and _is_numeric(node.value[key])]
    if ignored:
        notes.append(f"ignored numeric keys: {list_some(ignored)}")
    if weights and profits:
        items = paired(node[weights], node[profits])
        return [
            Draft(
                *items, _stated(capacity), notes + unused_columns_notes(given), None, name_of(node)
            )
        ]
    if lone := weights or profits:
        missing = PROFIT if weights else WEIGHT
        raise node[lone].fault(f"{quote(lone)} has no list of {missing}s beside it")
    drafts = []
    for child in node.children():
        if _holds_items(child):
            drafts.append(_read_items(child, capacity, given, name_of(node), notes))
        else:
            drafts += search(child, capacity, given, notes)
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
    if isinstance(node.value, dict) and not all(isinstance(v, dict) for v in node.value.values()):
        return False
    return isinstance(first.value, dict) and _is_item(first.value)


def _is_item(members: dict[str, Any]) -> bool:
    """An instance or a solution may have a total weight and profit too, but also lists."""
    lists = [key for key, value in members.items() if isinstance(value, list)]
    if any(role_of(key) or words_of(key) in (("items",), ("chosen",)) for key in lists):
        return False
    scalars = [key for key, value in members.items() if not isinstance(value, list | dict)]
    return any(role_of(key) in (WEIGHT, PROFIT) for key in scalars)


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


def paired(weights: Node, profits: Node) -> tuple[Cells, Cells]:
    if len(weights.value) != len(profits.value):
        raise profits.fault(f"{len(weights.value):,} weights but {len(profits.value):,} profits")
    return weights.cells(), profits.cells()


def _stated(capacity: Node | None) -> Cells:
    if capacity is None or capacity.value is None:
        return Cells([], lambda _: 1)
    return capacity.cells()


def name_of(node: Node) -> str:
    names = [value for key, value in node.value.items() if words_of(key) == ("name",)]
    return names[0] if names and isinstance(names[0], str) else ""


def _is_numeric(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    return isinstance(first, str) and is_number(first)


def unused_columns_notes(given: Columns | None) -> list[str]:
    return ["--columns is not used: the file names its lists"] if given else []
