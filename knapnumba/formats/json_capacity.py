"""Finding a capacity in other people's JSON: in an instance's own object, or in one beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from knapnumba.formats import names
from knapnumba.formats.errors import quote
from knapnumba.formats.json_tree import Node, as_text, is_numeric
from knapnumba.formats.names import CAPACITY
from knapnumba.formats.numbers import Cells, is_number
from knapnumba.formats.source import Draft

_LETTERS = frozenset("bBkKmMTw")


def capacity_key(node: Node) -> str | None:
    lone = [key for key, value in node.value.items() if not isinstance(value, list | dict)]
    others = (key for key, value in node.value.items() if _is_capacity(key, value))
    named = [key for key in lone if names.role_of(key)]
    return node.key_for(named, CAPACITY) or next(others, None) or node.key_for(lone, CAPACITY)


def letter_keys(node: Node) -> list[str]:
    """Keys such as `M` that may be the capacity. `k = 0` is a counter, and `m = 1` a dimension."""
    return [
        key
        for key, value in node.value.items()
        if key in _LETTERS and is_number(as_text(value)) and value not in ("0", "1")
    ]


def capacity_cells(*nodes: Node) -> Cells:
    """Several numbers make one cell, which is refused unless --capacity replaces it."""
    stated = [node for node in nodes if node.value is not None]
    texts = [", ".join(map(as_text, _amounts(node.value))) for node in stated]
    return Cells(texts, lambda at: stated[at].line())


def with_capacity_from(neighbours: list[Node], drafts: list[Draft]) -> list[Draft]:
    """Drafts with no capacity take one from an object beside them that holds no items."""
    if all(draft.capacities.texts for draft in drafts):
        return drafts
    found = [node for neighbour in neighbours for node in _capacities_below(neighbour)]
    found = [node for node in found if names.is_plain_name(str(node.path[-1]), CAPACITY)] or found
    stated = capacity_cells(*found)
    if len(found) > 1 and all("knapsacks" in one.path for one in found):
        stated = replace(stated, texts=[", ".join(stated.texts)])
    notes = [f"{quote('.'.join(map(str, one.path)))} is read as the capacity" for one in found[:1]]
    return [
        one if one.capacities.texts else replace(one, capacities=stated).noted(*notes)
        for one in drafts
    ]


def _capacities_below(node: Node) -> Iterator[Node]:
    """A key is read with its object's, so `bag.size` is a capacity and `time.limit` is not."""
    if isinstance(node.value, dict):
        for key, value in node.value.items():
            if _is_capacity(names.label_in(f"{node.path[-1]} {key}"[-200:]), value):
                yield node[key]
            else:
                yield from _capacities_below(node[key])
    elif isinstance(node.value, list) and node.value and isinstance(node.value[0], dict):
        for child in node.children():
            yield from _capacities_below(child)


def _is_capacity(name: str, value: Any) -> bool:
    """A number by any name for a capacity. A plain name may have `[8]`, or a fault to report."""
    if name == "knapsacks":
        return isinstance(value, list) and is_numeric(value)
    if names.is_plain_name(name, CAPACITY):
        return isinstance(value, str) or is_numeric(_amounts(value))
    return isinstance(value, str) and names.names_capacity(name) and is_numeric(value)


def _amounts(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [member for key, member in value.items() if names.role_of(key) or key == "max"]
    return value if isinstance(value, list) else [value]
