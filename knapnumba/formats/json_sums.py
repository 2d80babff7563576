"""A subset sum in JSON: one list of numbers, and a target."""

import re

from knapnumba.formats.columns import loose_name_notes
from knapnumba.formats.errors import quote
from knapnumba.formats.json_capacity import capacity_cells, capacity_key
from knapnumba.formats.json_tree import Node, is_numeric
from knapnumba.formats.names import CAPACITY, PROFIT, ignored_notes, role_of
from knapnumba.formats.source import Draft

_NUMBERS = re.compile(r"(?i)items|num(ber)?s|set|weights|sizes|values")
_TARGET = re.compile(r"(?i)target(_?sum)?|sum|size")


def subset_sum(root: Node, *, needs_target: bool) -> Draft | None:
    """None unless the document is an object whose only list holds numbers."""
    members = root.value if isinstance(root.value, dict) else {}
    lists = [key for key, value in members.items() if isinstance(value, list | dict)]
    if len(lists) != 1 or not _NUMBERS.fullmatch(lists[0]) or not is_numeric(members[lists[0]]):
        return None
    numbers, named = root[lists[0]].cells(), capacity_key(root)
    targets = [named] if named else list(filter(_TARGET.fullmatch, members))
    others = [key for key in members if key not in (*lists, *targets)]
    if any(map(role_of, others)):
        return None
    # A size that is the length of the list is no target.
    targets = [key for key in targets if (key, members[key]) != ("size", str(len(numbers.texts)))]
    if needs_target and len(targets) != 1:
        missing = "weights" if role_of(lists[0]) == PROFIT else "profits"
        cause = f"{quote(lists[0])} has no list of {missing} beside it, and no clear target"
        raise root[lists[0]].fault(f"{cause}; for a subset sum, give the target as --capacity")
    notes = [f"{quote(lists[0])} is read as a subset sum: each profit equals its weight"]
    notes += loose_name_notes({CAPACITY: targets[0]}) if needs_target else []
    capacity = capacity_cells(*(root[key] for key in targets[:1]))
    return Draft(numbers, numbers, capacity, notes + ignored_notes("keys", others))
