"""Finding instances in other people's JSON, as parallel lists or as lists of items."""

from dataclasses import dataclass, replace
from typing import Any

from knapnumba.formats import json_capacity, names
from knapnumba.formats.columns import Columns, assign_roles, loose_name_notes, unused_columns_notes
from knapnumba.formats.errors import quote, unclear_capacity
from knapnumba.formats.json_tree import Node, as_text, is_numeric
from knapnumba.formats.names import CAPACITY, PROFIT, WEIGHT, ignored_notes, role_of, words_of
from knapnumba.formats.numbers import Cells
from knapnumba.formats.rows import read_rows
from knapnumba.formats.source import Draft


def find_instances(root: Node, given: Columns | None, *, by_letter: bool = False) -> list[Draft]:
    """Pairs under a key other than "items" may be anything, so they are the last resort.

    With `by_letter`, the capacity is a key such as `M`, for a file that has no better one.
    """
    for any_pairs in (False, True):
        if drafts := _Search(given, any_pairs, by_letter).below(root, Draft()):
            return drafts
    raise root.fault(
        'no instance found: expected lists "weights" and "profits", '
        'or a list of items that have a "weight" and a "profit"'
    )


@dataclass(frozen=True)
class _Search:
    given: Columns | None
    any_pairs: bool
    by_letter: bool

    def below(self, node: Node, outer: Draft) -> list[Draft]:
        """The instances at or below `node`. `outer` holds what the enclosing objects state."""
        if self._holds_items(node):
            return _read_items(node, outer, self.given)
        if isinstance(node.value, dict):
            return self._in_object(node, replace(outer, name=name_of(node)))
        members = node.value if isinstance(node.value, list) else []
        if self.any_pairs and members and isinstance(members[0], list):
            members = members[0]
        if not any(isinstance(member, dict) for member in members):
            return []
        outer = replace(outer, name="")
        found = [self.below(child, outer) for child in node.children()]
        if not any(found):
            return []
        lenient = replace(self, any_pairs=True)
        return [
            draft
            for case, drafts in zip(node.children(), found, strict=True)
            for draft in drafts or lenient.below(case, outer) or [_empty(case, outer)]
        ]

    def _in_object(self, node: Node, outer: Draft) -> list[Draft]:
        if self.any_pairs:
            node = _with_keyed_lists(node)
        lists = [key for key, value in node.value.items() if isinstance(value, list)]
        weights, profits = node.key_for(lists, WEIGHT), node.key_for(lists, PROFIT)
        capacity, letters = json_capacity.capacity_key(node), json_capacity.letter_keys(node)
        if self.by_letter and (weights or any(map(self._holds_items, node.children()))):
            if len(letters) > 1:
                raise unclear_capacity(node.line(), list(map(quote, letters)))
            capacity = letters[0] if letters else None
        if capacity is not None:
            outer = replace(outer, capacities=json_capacity.capacity_cells(node[capacity]))
        keys = {WEIGHT: weights, PROFIT: profits, CAPACITY: capacity}
        outer = outer.noted(*loose_name_notes(keys))
        pairs = [key for key in lists if self._holds_items(node[key])] if self.any_pairs else []
        if len(pairs) > 1:
            raise node.fault(f"both {quote(pairs[0])} and {quote(pairs[1])} could be the items")

        neighbours = list(node.children())
        if weights and profits:
            draft = replace(outer, weights=_flat(node[weights]), profits=_flat(node[profits]))
            drafts = [draft.noted(*unused_columns_notes(self.given))]
        elif (lone := weights or profits) and node.value[lone]:
            missing = PROFIT if weights else WEIGHT
            raise node[lone].fault(f"{quote(lone)} has no list of {missing}s beside it")
        else:
            found = [self.below(child, outer) for child in neighbours]
            if self.any_pairs:
                found = _with_empty_cases(neighbours, found, outer)
            holders = [key for key, own in zip(node.value, found, strict=True) if own]
            neighbours = [child for child, own in zip(neighbours, found, strict=True) if not own]
            drafts = [draft for own in found for draft in own]
            if len(drafts) > 1 and (capacity or names.CLASSES.search(holders[0])):
                drafts = _split(node[holders[0]], drafts, shares_capacity=bool(capacity))
        if letters:
            drafts = [replace(draft, has_letter_key=True) for draft in drafts]
        unused = [str(one.path[-1]) for one in neighbours if one.value]
        notes = ignored_notes("keys", [key for key in unused if key not in keys.values()])
        return [one.noted(*notes) for one in json_capacity.with_capacity_from(neighbours, drafts)]

    def _holds_items(self, node: Node) -> bool:
        """Whether a list, or an object keyed by item name, has an item as its first member."""
        if not isinstance(node.value, list | dict):
            return False
        first = next(node.children(), None)
        is_labelled = not node.path or words_of(str(node.path[-1])) == ("items",)
        if first is None:
            return is_labelled and bool(node.path or isinstance(node.value, list))
        if isinstance(first.value, list):
            is_keyed = is_labelled and bool(node.path) and not names.names_items(_keys(node))
            is_pairs = (isinstance(node.value, list) or is_keyed) and is_numeric(first.value[-1:])
            return is_pairs and (is_labelled or self.any_pairs)
        members = node.value.values() if isinstance(node.value, dict) else [first.value]
        return all(isinstance(member, dict) for member in members) and _is_item(first.value)


def _keys(node: Node) -> list[str]:
    return list(node.value) if isinstance(node.value, dict) else []


def _with_keyed_lists(node: Node) -> Node:
    """Weights and profits that are keyed by item become lists in the same order."""
    keyed = [key for key, value in node.value.items() if isinstance(value, dict)]
    keyed = [key for key in keyed if is_numeric(list(node.value[key].values()))]
    weights, profits = node.key_for(keyed, WEIGHT), node.key_for(keyed, PROFIT)
    if not weights or not profits:
        return node
    if odd := node[weights].value.keys() ^ node[profits].value.keys():
        cause = f"{quote(min(odd))} is in only one of {quote(weights)} and {quote(profits)}"
        raise node[profits].fault(cause)
    order = node.value[weights]
    lists = {key: [node.value[key][item] for item in order] for key in (weights, profits)}
    return Node(lambda path: node.locate(path[: len(node.path) + 1]), node.value | lists, node.path)


def _split(holder: Node, drafts: list[Draft], *, shares_capacity: bool) -> list[Draft]:
    """Groups of items under one capacity may be one problem, with a choice from each group."""
    key = quote(str(holder.path[-1]))
    if shares_capacity and names.CLASSES.search(key):
        raise holder.fault(f"{key} makes this a multiple-choice problem, and only 0-1 is solved")
    note = f"the lists of items, from {key} on, are read as {len(drafts):,} separate instances"
    return [draft.noted(note) for draft in drafts]


def _with_empty_cases(
    nodes: list[Node], found: list[list[Draft]], outer: Draft
) -> list[list[Draft]]:
    """An object with an empty list where another has pairs is a case, and keeps its capacity."""
    members = [node.value if isinstance(node.value, dict) else {} for node in nodes]
    keys = {key for one, own in zip(members, found, strict=True) if own for key in one if one[key]}
    return [
        own or ([_empty(node, outer)] if any(one[key] == [] for key in keys & set(one)) else [])
        for node, one, own in zip(nodes, members, found, strict=True)
    ]


def _empty(case: Node, outer: Draft) -> Draft:
    """A case among others that has no items, which it must show by a member that is empty."""
    members = list(case.value.values()) if isinstance(case.value, dict) else []
    holders = [member for member in members if not isinstance(member, str | bool)]
    if case.value != {} and (not holders or any(holders)):
        raise case.fault("this entry has no weights and profits")
    key = json_capacity.capacity_key(case)
    capacity = outer.capacities if key is None else json_capacity.capacity_cells(case[key])
    return Draft(capacities=capacity, name=name_of(case))


def _is_item(members: dict[str, Any]) -> bool:
    """An instance or a solution may have a total weight and profit too, but also lists."""
    lists = [key for key, value in members.items() if isinstance(value, list)]
    if any(role_of(key) or words_of(key) in (("items",), ("chosen",)) for key in lists):
        return False
    scalars = [key for key, value in members.items() if not isinstance(value, list | dict)]
    return any(role_of(key) in (WEIGHT, PROFIT) for key in scalars)


def _read_items(node: Node, outer: Draft, given: Columns | None) -> list[Draft]:
    """Objects are the rows of a table whose header is their keys; lists, of one with none."""
    items = list(node.children())
    if not items:
        return [outer]
    first = items[0]
    header = _keys(first)
    numeric = [is_numeric(child.value) for child in first.children()]
    for item in items:
        if not isinstance(item.value, type(first.value)) or (
            not header and len(item.value) != len(first.value)
        ):
            raise item.fault("this item is not shaped like the first")
    try:
        roles, notes = assign_roles(header, numeric, given)
    except ValueError as error:
        raise first.fault(str(error)) from None
    known = set(map(words_of, header))
    later = dict.fromkeys(key for item in items for key in _keys(item))
    notes += ignored_notes("keys", [key for key in later if words_of(key) not in known])
    if outer.capacities.texts and roles.pop(CAPACITY, None) is not None:
        notes.append("ignored the capacity given with each item")

    def column(at: int) -> Cells:
        values = (_member(item, header[at]) if header else item.value[at] for item in items)
        return Cells(list(map(as_text, values)), lambda index: items[index].line())

    return read_rows(outer.noted(*notes), header, roles, column)


def _member(item: Node, key: str) -> Any:
    if key in item.value:
        return item.value[key]
    spellings = [other for other in item.value if words_of(other) == words_of(key)]
    return item.value.get(item.key_for(spellings, role_of(key) or ""))


def _flat(node: Node) -> Cells:
    """OR-Tools has a list of weights for each dimension."""
    if not node.value or not isinstance(node.value[0], list):
        return node.cells()
    if len(node.value) > 1:
        cause = f"holds {len(node.value):,} lists, not one: several constraints or classes"
        raise node.fault(f"{quote(str(node.path[-1]))} {cause} are not solved")
    return node[0].cells()


def name_of(node: Node) -> str:
    name = next((value for key, value in node.value.items() if words_of(key) == ("name",)), "")
    return name if isinstance(name, str) else ""
