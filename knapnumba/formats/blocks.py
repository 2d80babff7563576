"""A block of lines such as `weight: 4` and `value: 9` for each item."""

import re

from knapnumba.formats import names
from knapnumba.formats.columns import loose_name_notes, unused_columns_notes
from knapnumba.formats.decoding import COMMENT_START
from knapnumba.formats.errors import SEVERAL_KNAPSACKS, quote, unclear_role
from knapnumba.formats.grid import SPACES
from knapnumba.formats.numbers import NO_CELLS, Cells, count_numbers
from knapnumba.formats.source import Draft, Source

Block = dict[str, tuple[str, int]]  # the value and the line of each label

_ROLES = names.WEIGHT, names.PROFIT
_HEADING = ":"  # a key that no label can be
# Brackets, dashes and a heading under a heading are code or YAML, whose refusals must stand.
_NESTED = re.compile(r"(?m)\{|:[ \t]*\[|^[ \t]*-\s|^([ \t]*+).*:[ \t]*\n+\1[ \t]++.*:[ \t]*$")
_COMMENT = re.compile(rf"(?:^|\s)(?:{COMMENT_START})(?!\d).*")


def read(source: Source) -> list[Draft]:
    """No drafts, unless the file is made of such blocks."""
    if ":" not in source.text or _NESTED.search(source.text):
        return []
    blocks, capacities = _split(source.text)
    labels = list(dict.fromkeys(key for block in blocks for key in block if key != _HEADING))
    claims = {role: [labels[at] for at in names.candidates(labels, role)] for role in _ROLES}
    used = [label for found in claims.values() for label in found]
    items = [block for block in blocks if not block.keys().isdisjoint(used)]
    if len(items) < 2 or not all(claims.values()):
        return []
    starts = [min(line for _, line in item.values()) for item in items]
    for role, found in claims.items():
        if len(found) > 1:
            raise unclear_role(starts[0], found, role)
    if len(capacities.texts) > 1:
        raise capacities.fault(1, "capacity", f"is a second one: {SEVERAL_KNAPSACKS}")

    def column(label: str) -> Cells:
        fields = [item.get(label, ("", line)) for item, line in zip(items, starts, strict=True)]
        return Cells([text for text, _ in fields], lambda at: fields[at][1])

    notes = loose_name_notes(dict(zip(_ROLES, used, strict=True)))
    # Below `bag 1` and `bag 2`, a block such as `Total` or `Solution` may be no item.
    if len(headings := dict.fromkeys(filter(None, column(_HEADING).texts))) > 1:
        notes.append(f"every block is read as an item, down to {quote(list(headings)[-1])}")
    notes += names.ignored_notes("keys", [label for label in labels if label not in used])
    notes += unused_columns_notes(source.columns)
    return [Draft(column(used[0]), column(used[1]), capacities, notes, SPACES)]


def _split(text: str) -> tuple[list[Block], Cells]:
    """The blocks and the capacities. A block ends at a heading, or where a label comes again."""
    blocks: list[Block] = [{}]
    capacities: list[tuple[str, int]] = []
    for line, content in enumerate(text.split("\n"), 1):
        words, _, value = _COMMENT.sub("", content).partition(":")
        is_row = count_numbers(re.split(r"[\s,;|]+", words, maxsplit=9)) > 1
        if is_row or (":" in value and names.role_of(value.partition(":")[0])):
            return [], NO_CELLS  # an item on one line would be lost
        label = " ".join(word for word in names.words_of(words) if not word.isdecimal())
        field = value.strip(), line
        if names.names_capacity(names.label_in(words)) and "item" not in label and field[0]:
            capacities.append(field)
        elif field[0] or names.role_of(label):
            if label in blocks[-1]:
                blocks.append({})
            blocks[-1][label] = field
        elif words.strip():
            blocks.append({_HEADING: (label, line)})
    return blocks, Cells([text for text, _ in capacities], lambda at: capacities[at][1])
