"""A file described by position, as in `n c / {p w /}`: the notation, reading and writing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from knapnumba.instances.formats.errors import MalformedError, quote
from knapnumba.instances.formats.numbers import Cells, is_number, spell, spell_all, whole_number
from knapnumba.instances.formats.source import Draft
from knapnumba.instances.instance import Instance
from knapnumba.limits import MAX_ITEMS

# What a layout without its spaces must not match, and why.
_FAULTS = {
    r"[^ncwpi_/{}]": "may hold only n, c, w, p, i, _, / and braces",
    r"^(?!(?:[^{}]|\{[^{}]*\})*$)": "must have its braces in pairs, and none inside another",
    r"\{/*\}": "has braces with no number in them",
    r"\{[^}]*[nc]": "must have n and c outside the braces",
    r"(?:^|\})[^{]*[wpi]": "must have w, p and i inside braces",
    r"^[^w]*$|w.*w|p.*p": "must have w once, and p at most once",
}


@dataclass(frozen=True)
class Layout:
    """A letter for each field, and a slash for each line break. Braces repeat for each item."""

    letters: str

    @classmethod
    def parse(cls, text: str) -> "Layout":
        letters = "".join(str(text).split())
        for pattern, cause in _FAULTS.items():
            if re.search(pattern, letters):
                raise ValueError(f"--layout {quote(str(text))} {cause}, as in 'n c / {{p w /}}'")
        return cls(letters)

    @property
    def holds_many(self) -> bool:
        """Unless `n` comes before the items, they are counted from the end of the file."""
        return "n" in self.letters.partition("{")[0]

    def runs(self) -> Iterator[tuple[str, bool]]:
        """The letters from one brace to the next, and whether they repeat."""
        return ((run, at % 2 == 1) for at, run in enumerate(re.split("[{}]", self.letters)))

    def read(self, numbers: Cells, separator: str, notes: Sequence[str]) -> list[Draft]:
        """Take the numbers in turn, and start the layout again while any remain."""
        drafts: list[Draft] = []
        start = 0
        while start < len(numbers.texts):
            count = self._count(numbers, start)
            places, start = self._places(start, count)
            if (missing := start - len(numbers.texts)) > 0:
                raise MalformedError(
                    numbers.line_of(len(numbers.texts) - 1),
                    f"the file ends too soon for --layout: instance {len(drafts) + 1:,}, of "
                    f"{count:,} items, lacks {missing:,} of its numbers",
                )
            fields = {letter: numbers.at(*spans) for letter, spans in places.items()}
            _check_unused(fields["n"], fields["_"], count)
            profits = fields["p" if "p" in self.letters else "w"]
            noted = [*notes, *_id_notes(numbers.at(*places["i"][:1]))]
            drafts.append(
                Draft(fields["w"], profits, fields["c"], noted, separator, is_named=False)
            )
        return drafts

    def write(self, instances: Sequence[Instance]) -> str:
        """Items are numbered from 0, and each `_` is the number of its instance, from 1."""
        texts = (self._text(instance, number) for number, instance in enumerate(instances, 1))
        return "".join(text.removesuffix("\n") + "\n" for text in texts)

    def _count(self, numbers: Cells, start: int) -> int:
        if self.holds_many:
            at = self._places(start, 0)[0]["n"][0].start
            return item_count(numbers.at([at])) if at < len(numbers.texts) else 0
        bare, with_one = (self._places(start, count)[1] for count in (0, 1))
        return max(-((bare - len(numbers.texts)) // (with_one - bare)), 0)

    def _places(self, start: int, count: int) -> tuple[dict[str, list[range]], int]:
        """Where each letter's numbers are in an instance of `count` items, and where it ends."""
        places: dict[str, list[range]] = {letter: [] for letter in "ncwpi_"}
        for run, repeats in self.runs():
            letters = run.replace("/", "")
            end = start + len(letters) * (count if repeats else 1)
            for at, letter in enumerate(letters, start):
                places[letter].append(range(at, end, len(letters)))
            start = end
        return places, start

    def _text(self, instance: Instance, number: int) -> str:
        count = len(instance.weights)
        columns = {
            "w": spell_all(instance.weights.tolist(), instance.weight_decimals),
            "p": spell_all(instance.profits.tolist(), instance.profit_decimals),
        }
        if "p" not in self.letters and columns["p"] != columns["w"]:
            raise ValueError("--layout has no p, so each profit must equal its weight")
        if "i" in self.letters:
            columns["i"] = list(map(str, range(count)))
        capacity = spell(instance.capacity, instance.weight_decimals)
        same = {"n": str(count), "c": capacity, "_": str(number), "/": "\n"}
        words: list[str] = []
        for run, repeats in self.runs():
            times = count if repeats else 1
            fields = [[same[one]] * times if one in same else columns[one] for one in run]
            words += chain.from_iterable(zip(*fields, strict=True))
        return " ".join(words).replace(" \n", "\n").replace("\n ", "\n")


def parse_layout(layout: str | None, columns: object) -> Layout | None:
    if layout is not None and columns is not None:
        raise ValueError("give --layout or --columns, not both: a layout orders w and p itself")
    return None if layout is None else Layout.parse(layout)


def comma_rows(instance: Instance, letters: str) -> list[str]:
    """A row for each item, with the fields that `letters` name between commas."""
    return Layout("{" + letters + "/}").write([instance]).replace(" ", ",").split()


def item_count(cell: Cells) -> int:
    count = whole_number(cell.texts[0])
    if count is None or count > MAX_ITEMS:
        raise cell.fault(0, "item count", f"is not a whole number from 0 to {MAX_ITEMS:,}")
    return count


def _check_unused(counts: Cells, skipped: Cells, count: int) -> None:
    """These fields are all that can show that a layout is out of step with its file."""
    for at, text in enumerate(counts.texts):
        if whole_number(text) != count:
            raise counts.fault(at, "item count", f"does not match the {count:,} items")
    for at, text in enumerate(skipped.texts):
        if not is_number(text):
            raise skipped.fault(at, "field to skip", "is not a number")


def _id_notes(ids: Cells) -> list[str]:
    first = int(bool(ids.texts) and whole_number(ids.texts[0]) != 0)
    for at, text in enumerate(ids.texts):
        if text != str(first + at) and whole_number(text) != first + at:
            return [f"ignored the item ids, which are out of step on line {ids.line_of(at)}"]
    return []
