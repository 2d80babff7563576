"""JSON: our own versioned files, and the way in to everyone else's."""

import json
from collections.abc import Sequence

from knapnumba.formats.columns import Columns, unused_columns_notes
from knapnumba.formats.errors import MalformedError
from knapnumba.formats.json_search import find_instances, name_of
from knapnumba.formats.json_sums import subset_sum
from knapnumba.formats.json_tree import Node, as_text, is_json, parse_json
from knapnumba.formats.numbers import spell, spell_all, whole_number
from knapnumba.formats.remarks import with_remarked_capacity
from knapnumba.formats.source import Draft, Source, has_capacity
from knapnumba.instances.instance import Instance

_INSTANCES, _RESULT = "knapnumba-instances", "knapnumba-result"
_VERSIONS = {_INSTANCES: 1, _RESULT: 1}


def recognises(source: Source) -> bool:
    return is_json(source.text)


def read(source: Source) -> list[Draft]:
    root = parse_json(source.text)
    kind = as_text(root.value.get("format")) if isinstance(root.value, dict) else ""
    if kind not in _VERSIONS:
        try:
            drafts = find_instances(root, source.columns)
        except MalformedError:
            if draft := subset_sum(root, needs_target=source.capacity is None):
                return [draft]
            raise
        may_guess = source.capacity is None and any(one.has_letter_key for one in drafts)
        if not may_guess or has_capacity(with_remarked_capacity(drafts, source.text)):
            return drafts
        return find_instances(root, source.columns, by_letter=True)
    if nodes := _own_instances(root, kind):
        return [_read_own(node, source.columns) for node in nodes]
    raise root.fault("no instance found: the list is empty")


def write(instances: Sequence[Instance], order: str) -> str:
    """Built by hand because `json` cannot write a decimal without passing it through a float."""
    entries = ",\n".join(
        "    {\n"
        f'      "name": {json.dumps(one.name)},\n'
        f'      "capacity": {spell(one.capacity, one.weight_decimals)},\n'
        f'      "weights": [{", ".join(spell_all(one.weights.tolist(), one.weight_decimals))}],\n'
        f'      "profits": [{", ".join(spell_all(one.profits.tolist(), one.profit_decimals))}]\n'
        "    }"
        for one in instances
    )
    return (
        f'{{\n  "format": "{_INSTANCES}",\n  "version": {_VERSIONS[_INSTANCES]},\n'
        f'  "instances": [\n{entries}\n  ]\n}}\n'
    )


def _own_instances(root: Node, kind: str) -> list[Node]:
    version, known = whole_number(as_text(root.value.get("version"))), _VERSIONS[kind]
    if not version:
        raise root.fault(f'a {kind} file must have "version": {known}')
    if version > known:
        raise root["version"].fault(
            f"{kind} version {version} is newer than this knapnumba, "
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
    weights, profits, capacity = (node[key].cells() for key in ("weights", "profits", "capacity"))
    return Draft(weights, profits, capacity, unused_columns_notes(given), None, name_of(node))
