"""Finding a capacity in other people's JSON: in an instance's own object, or in one beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from knapnumba.instances.formats.columns import CAPACITY, is_plain_name, names_capacity, role_of
from knapnumba.instances.formats.errors import quote
from knapnumba.instances.formats.json_tree import Node, as_text, is_numeric
from knapnumba.instances.formats.numbers import Cells
from knapnumba.instances.formats.source import Draft


def capacity_key(node: Node) -> str | None:
    lone = [key for key, value in node.value.items() if not isinstance(value, list | dict)]
    others = (key for key in node.value if _is_capacity(node, key))
    return node.key_for(lone, CAPACITY) or next(others, None)


def capacity_cells(node: Node) -> Cells:
    """Several numbers make one cell, which is refused unless --capacity replaces it."""
    texts = [] if node.value is None else [", ".join(map(as_text, _amounts(node.value)))]
    return Cells(texts, lambda _: node.line())


def with_capacity_from(neighbours: list[Node], drafts: list[Draft]) -> list[Draft]:
    """Drafts with no capacity take one from an object beside them that holds no items."""
    if all(draft.capacities.texts for draft in drafts):
        return drafts
    found = [node for neighbour in neighbours for node in _capacities_below(neighbour)]
    found = [node for node in found if is_plain_name(str(node.path[-1]), CAPACITY)] or found
    if not found:
        return drafts
    texts = ["".join(capacity_cells(node).texts) for node in found]
    stated = Cells(texts, lambda at: found[at].line())
    note = f"{quote('.'.join(map(str, found[0].path)))} is read as the capacity"
    return [
        one if one.capacities.texts else replace(one, capacities=stated, notes=[*one.notes, note])
        for one in drafts
    ]


def _capacities_below(node: Node) -> Iterator[Node]:
    if isinstance(node.value, dict):
        for key in node.value:
            is_size = key == "size" and names_capacity(f"{node.path[-1]} size")
            if is_size or _is_capacity(node, key):
                yield node[key]
            else:
                yield from _capacities_below(node[key])
    elif isinstance(node.value, list) and node.value and isinstance(node.value[0], dict):
        for child in node.children():
            yield from _capacities_below(child)


def _is_capacity(node: Node, key: str) -> bool:
    """A number by any name for a capacity. A plain name may have `[8]`, or a fault to report."""
    value = node.value[key]
    if is_plain_name(key, CAPACITY):
        return isinstance(value, str) or is_numeric(_amounts(value))
    return isinstance(value, str) and names_capacity(key) and is_numeric(value)


def _amounts(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [member for key, member in value.items() if role_of(key) or key == "max"]
    return value if isinstance(value, list) else [value]
