"""A capacity that is stated only in a comment, a title or a closing sentence."""

import re
from collections.abc import Container
from dataclasses import replace

from knapnumba.formats import names
from knapnumba.formats.errors import quote
from knapnumba.formats.numbers import GOES_ON, Cells
from knapnumba.formats.source import Draft, has_capacity

_COMMENT = re.compile(r"(?:^|[\s;])(?:#|//|%|/\*).*")
_LABELLED_NUMBER = re.compile(
    rf"""(?P<words> [^\W\d] [^\d:=,;]{{0,60}}? )
         (?P<link> ["\s,;|]*+ [:=] ["\s,;|]*+ | \s (?:is|of) \s++ | ["\s,;|]++ )
         (?P<number> -?\d (?: [.,']?\d | [ ]\d{{3}}\b )*+ (?:[eE][-+]?\d+)?+ )
         (?! {GOES_ON} | \s*+ items | [,\s]++ \d++ (?!\s*+[^\W\d]) )""",
    re.VERBOSE,
)


def with_remarked_capacity(
    drafts: list[Draft], text: str, sentences: Container[int] = ()
) -> list[Draft]:
    """The drafts, with the capacity from the file's remarks if none has one of its own.

    The remarks are the comments, the titles, and the lines in `sentences`.
    """
    if has_capacity(drafts):
        return drafts
    first = drafts[0]
    titles = first.weights.line_of(0) - 1 if first.separator and first.weights.texts else 0
    texts, lines, notes, unread = [], [], [], []
    for line, content in enumerate(text.split("\n"), 1):
        is_prose = line <= titles or line in sentences
        remark = (content if is_prose else "".join(_COMMENT.findall(content)))[:1000]
        for match in capacities_in(remark):
            texts.append(match["number"])
            lines.append(line)
            notes.append(f"{quote(match[0])} on line {line} is read as the capacity")
        if "capacit" in remark.lower():
            unread.append(f"line {line} mentions a capacity, but states none clearly")
    stated = Cells(texts, lines.__getitem__)
    return [replace(one, capacities=stated).noted(*(notes or unread)[:3]) for one in drafts]


def capacities_in(remark: str) -> list[re.Match[str]]:
    return list(filter(_states_capacity, _LABELLED_NUMBER.finditer(remark)))


def _states_capacity(match: re.Match[str]) -> bool:
    """A short name such as `c` or `limit` counts as `c = 8`, `c: 8` or a remark of just `c 8`."""
    label = names.label_in(match["words"])
    is_whole = match[0] == match.string.strip("#/% \t") and match["link"].isspace()
    is_labelled = label == match["words"] and (":" in match["link"] or is_whole)
    is_assigned = names.names_capacity(label) and (is_labelled or "=" in match["link"])
    is_capacity = is_assigned or names.is_plain_name(label, names.CAPACITY)
    return is_capacity and "item" not in names.words_of(label)
