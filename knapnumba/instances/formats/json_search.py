"""Finding instances in other people's JSON, as parallel lists or as lists of items."""

from dataclasses import dataclass, replace
from typing import Any

from knapnumba.instances.formats.columns import (
    CAPACITY,
    PROFIT,
    WEIGHT,
    Columns,
    assign_roles,
    loose_name_notes,
    role_of,
    split_instances,
    words_of,
)
from knapnumba.instances.formats.errors import list_some, quote
from knapnumba.instances.formats.json_capacity import (
    capacity_cells,
    capacity_key,
    with_capacity_from,
)
from knapnumba.instances.formats.json_tree import Node, as_text, is_numeric
from knapnumba.instances.formats.numbers import NO_CELLS, Cells
from knapnumba.instances.formats.source import Draft


def find_instances(root: Node, given: Columns | None, notes: list[str]) -> list[Draft]:
    """Pairs under a key other than "items" may be anything, so they are the last resort."""
    for any_pairs in (False, True):
        if drafts := _Search(given, any_pairs).below(root, NO_CELLS, notes):
            return drafts
    raise root.fault(
        'no instance found: expected lists "weights" and "profits", '
        'or a list of items that have a "weight" and a "profit"'
    )


@dataclass(frozen=True)
class _Search:
    given: Columns | None
    any_pairs: bool

    def below(self, node: Node, capacity: Cells, notes: list[str], name: str = "") -> list[Draft]:
        """The instances at or below `node`. A capacity or a note holds for all below its object."""
        if self._holds_items(node):
            return _read_items(node, capacity, self.given, name, notes)
        if isinstance(node.value, dict):
            return self._in_object(node, capacity, notes)
        if not isinstance(node.value, list) or not any(isinstance(v, dict) for v in node.value):
            return []
        found = [self.below(child, capacity, notes) for child in node.children()]
        if not any(found):
            return []
        lenient = replace(self, any_pairs=True)
        return [
            draft
            for case, drafts in zip(node.children(), found, strict=True)
            for draft in drafts or lenient.below(case, capacity, notes) or [_empty(case, capacity)]
        ]

    def _in_object(self, node: Node, capacity: Cells, notes: list[str]) -> list[Draft]:
        lists = [key for key, value in node.value.items() if isinstance(value, list)]
        keys = [node.key_for(lists, WEIGHT), node.key_for(lists, PROFIT), capacity_key(node)]
        weights, profits, own_capacity = keys
        if own_capacity is not None:
            capacity = capacity_cells(node[own_capacity])
        notes = notes + loose_name_notes({WEIGHT: weights, PROFIT: profits, CAPACITY: own_capacity})
        pairs = [key for key in lists if self._holds_items(node[key])] if self.any_pairs else []
        if len(pairs) > 1:
            raise node.fault(f"both {quote(pairs[0])} and {quote(pairs[1])} could be the items")
        ignored = [
            quote(key) for key in node.value if key not in keys and is_numeric(node.value[key])
        ]
        if ignored:
            notes.append(f"ignored numeric keys: {list_some(ignored)}")

        neighbours = list(node.children())
        if weights and profits:
            notes += unused_columns_notes(self.given)
            items = _flat(node[weights]), _flat(node[profits])
            drafts = [Draft(*items, capacity, notes, None, name_of(node))]
        elif (lone := weights or profits) and node.value[lone]:
            missing = PROFIT if weights else WEIGHT
            raise node[lone].fault(f"{quote(lone)} has no list of {missing}s beside it")
        else:
            found = [self.below(child, capacity, notes, name_of(node)) for child in neighbours]
            neighbours = [child for child, own in zip(neighbours, found, strict=True) if not own]
            drafts = [draft for own in found for draft in own]
        return with_capacity_from(neighbours, drafts)

    def _holds_items(self, node: Node) -> bool:
        """Whether a list, or an object keyed by item name, has an item as its first member."""
        if not isinstance(node.value, list | dict):
            return False
        first = next(node.children(), None)
        is_labelled = not node.path or words_of(str(node.path[-1])) == ("items",)
        if first is None:
            return is_labelled and bool(node.path or isinstance(node.value, list))
        if isinstance(first.value, list):
            is_pairs = isinstance(node.value, list) and is_numeric(first.value[-1:])
            return is_pairs and (is_labelled or self.any_pairs)
        members = node.value.values() if isinstance(node.value, dict) else [first.value]
        return all(isinstance(member, dict) for member in members) and _is_item(first.value)


def _empty(case: Node, capacity: Cells) -> Draft:
    """A case among others that has no items, which it must show by a member that is empty."""
    members = list(case.value.values()) if isinstance(case.value, dict) else []
    holders = [member for member in members if not isinstance(member, str | bool)]
    if case.value != {} and (not holders or any(holders)):
        raise case.fault("this entry has no weights and profits")
    if (key := capacity_key(case)) is not None:
        capacity = capacity_cells(case[key])
    return Draft(NO_CELLS, NO_CELLS, capacity, [], None, name_of(case))


def _is_item(members: dict[str, Any]) -> bool:
    """An instance or a solution may have a total weight and profit too, but also lists."""
    lists = [key for key, value in members.items() if isinstance(value, list)]
    if any(role_of(key) or words_of(key) in (("items",), ("chosen",)) for key in lists):
        return False
    scalars = [key for key, value in members.items() if not isinstance(value, list | dict)]
    return any(role_of(key) in (WEIGHT, PROFIT) for key in scalars)


def _read_items(
    node: Node, capacity: Cells, given: Columns | None, name: str, notes: list[str]
) -> list[Draft]:
    """Objects are the rows of a table whose header is their keys; lists, of one with none."""
    items = list(node.children())
    if not items:
        return [Draft(NO_CELLS, NO_CELLS, capacity, notes, None, name)]
    first = items[0]
    header = list(first.value) if isinstance(first.value, dict) else None
    numeric = [is_numeric(child.value) for child in first.children()]
    for item in items:
        if not isinstance(item.value, type(first.value)) or (
            header is None and len(item.value) != len(first.value)
        ):
            raise item.fault("this item is not shaped like the first")
    try:
        roles, role_notes = assign_roles(header, numeric, given)
    except ValueError as error:
        raise first.fault(str(error)) from None

    def column(at: int, role: str = "") -> Cells:
        texts = [as_text(_field(item, header[at] if header else at, role)) for item in items]
        return Cells(texts, lambda index: items[index].line())

    cells = {role: column(at, role) for role, at in roles.items()}
    groups, group_notes = split_instances(
        header or (), roles, len(items), lambda at: column(at).texts
    )
    notes = notes + role_notes + group_notes
    if capacity.texts and CAPACITY in roles:
        notes.append("ignored the capacity given with each item")
    drafts = []
    for label, rows in groups.items():
        stated = capacity
        if not capacity.texts and CAPACITY in roles:
            stated = cells[CAPACITY].at([row for row in rows if cells[CAPACITY].texts[row]])
        weights, profits = cells[WEIGHT].at(rows), cells[PROFIT].at(rows)
        drafts.append(Draft(weights, profits, stated, notes, None, label or name, bool(header)))
    return drafts


def _field(item: Node, step: str | int, role: str) -> Any:
    if isinstance(step, int) or step in item.value:
        return item.value[step]
    spellings = [key for key in item.value if words_of(key) == words_of(step)]
    return item.value.get(item.key_for(spellings, role))


def _flat(node: Node) -> Cells:
    """OR-Tools has a list of weights for each dimension."""
    if not node.value or not isinstance(node.value[0], list):
        return node.cells()
    if len(node.value) > 1:
        raise node.fault(f"{quote(str(node.path[-1]))} holds {len(node.value):,} lists, not one")
    return node[0].cells()


def name_of(node: Node) -> str:
    names = [value for key, value in node.value.items() if words_of(key) == ("name",)]
    return names[0] if names and isinstance(names[0], str) else ""


def unused_columns_notes(given: Columns | None) -> list[str]:
    return ["--columns is not used: the file names its lists"] if given else []
