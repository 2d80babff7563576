"""A capacity that is stated only in a comment or a title."""

import re
from dataclasses import replace

from knapnumba.instances.formats.errors import quote
from knapnumba.instances.formats.names import CAPACITY, is_plain_name, label_in, names_capacity
from knapnumba.instances.formats.numbers import GOES_ON, Cells
from knapnumba.instances.formats.source import Draft

_COMMENT = re.compile(r"(?:^|[\s;])(?:#|//|%|/\*).*")
_LABELLED_NUMBER = re.compile(
    rf"""(?P<words> [^\W\d] [^\d:=,;]{{0,60}}? )
         (?P<link> ["\s,;|]*+ [:=] ["\s,;|]*+ | \s (?:is|of) \s++ | ["\s,;|]++ )
         (?P<number> -?\d (?: [.,']?\d | [ ]\d{{3}}\b )*+ (?:[eE][-+]?\d+)?+ )
         (?P<more> {GOES_ON} )?""",
    re.VERBOSE,
)


def with_remarked_capacity(drafts: list[Draft], text: str) -> list[Draft]:
    """The drafts, with the capacity from the file's remarks if none has one of its own."""
    if any(draft.capacities.texts for draft in drafts):
        return drafts
    first = drafts[0]
    titles = first.weights.line_of(0) - 1 if first.separator and first.weights.texts else 0
    texts, lines, notes = [], [], []
    for line, content in enumerate(text.split("\n"), 1):
        remark = content if line <= titles else "".join(_COMMENT.findall(content))
        for match in filter(_states_capacity, _LABELLED_NUMBER.finditer(remark[:1000])):
            verdict = "is unclear, so is not" if match["more"] else "is"
            notes.append(f"{quote(match[0])} on line {line} {verdict} read as the capacity")
            if not match["more"]:
                texts.append(match["number"])
                lines.append(line)
    stated = Cells(texts, lines.__getitem__)
    return [replace(one, capacities=stated, notes=[*one.notes, *notes[:3]]) for one in drafts]


def _states_capacity(match: re.Match[str]) -> bool:
    """In prose, a short name such as `c` or `limit` counts only as `c = 8` or a lone `c: 8`."""
    label = label_in(match["words"])
    is_assigned = "=" in match["link"] or (":" in match["link"] and label == match["words"])
    return is_plain_name(label, CAPACITY) or (is_assigned and names_capacity(label))
