"""A file described by position, as in `n c / {p w /}`: the notation, reading and writing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from knapnumba.errors import InputError
from knapnumba.formats.errors import MalformedError, TooManyItemsError, quote
from knapnumba.formats.numbers import Cells, is_number, spell, spell_all, whole_number
from knapnumba.formats.source import Draft
from knapnumba.instances.instance import Instance
from knapnumba.limits import MAX_ITEMS

Fields = tuple[str, ...]

# What a layout must not match, and why. It has no spaces then, and 0 for any number.
_FAULTS = {
    r"[^ncwpit0_/{}\[\]]": "may hold only n, c, w, p, i, t, _, /, numbers, braces and brackets",
    r"^(?!(?:[^{}]|\{[^{}]*\})*$)": "must have its braces in pairs, and none inside another",
    r"\{/*\}": "has braces with no number in them",
    r"\{[^}]*[nc]": "must have n and c outside the braces",
    r"(?:^|\})[^{]*[wpi]": "must have w, p and i inside braces",
    r"^[^w]*$|w.*w|p.*p": "must have w once, and p at most once",
}
_FAULTS_WITH_CASES = {
    r"^(?![t0_/]*\[[^\[\]t]*\][0/]*$)": "may have one pair of brackets, and t only before them",
    r"t.*t": "must have t at most once",
    r"\[[^n]*\{": "must have n before the items of a case",
}


@dataclass(frozen=True)
class Layout:
    """A letter for each field, and a slash for each line break. A number stands for itself.

    Braces repeat for each item. Square brackets repeat for each case, and then `fields` is what
    they hold, `before` may have the number of cases `t`, and `after` may have a terminator.
    """

    fields: Fields
    before: Fields = ()
    after: Fields = ()

    @classmethod
    def parse(cls, text: str) -> "Layout":
        fields = re.findall(r"-?[0-9]+|\S", str(text))
        shape = "".join("0" if is_number(field) else field for field in fields)
        has_cases = bool({"t", "[", "]"} & set(fields))
        example = "t / [n c / {p w /}]" if has_cases else "n c / {p w /}"
        for pattern, cause in (_FAULTS | _FAULTS_WITH_CASES if has_cases else _FAULTS).items():
            if re.search(pattern, shape):
                raise InputError(f"--layout {quote(str(text))} {cause}, as in '{example}'")
        if not has_cases:
            return cls(tuple(fields))
        first, last = fields.index("["), fields.index("]")
        return cls(
            tuple(fields[first + 1 : last]), tuple(fields[:first]), tuple(fields[last + 1 :])
        )

    @property
    def holds_many(self) -> bool:
        """Unless `n` comes before the items, they are counted from the end of the file."""
        return "n" in self.fields[: self.fields.index("{")]

    def runs(self) -> Iterator[tuple[list[str], bool]]:
        """The fields from one brace to the next, and whether they repeat."""
        runs = re.split("[{}]", " ".join(self.fields))
        return ((run.split(), at % 2 == 1) for at, run in enumerate(runs))

    def read(self, numbers: Cells, separator: str, notes: Sequence[str]) -> list[Draft]:
        """Take the numbers in turn, and start the layout again while any cases remain."""
        drafts: list[Draft] = []
        head, start = _fixed(self.before, numbers, 0, "its first line")
        cases = item_count(head["t"], "number of cases") if "t" in head else None
        while len(drafts) != cases and (cases or not self._ends_at(numbers, start)):
            count = self._count(numbers, start)
            places, start = self._places(start, count)
            _check_length(numbers, start, f"instance {len(drafts) + 1:,}, of {count:,} items,")
            fields = {field: numbers.at(*spans) for field, spans in places.items()}
            _check_unused(fields, count)
            profits = fields["p" if "p" in self.fields else "w"]
            noted = [*notes, *_id_notes(numbers.at(*places["i"][:1]))]
            drafts.append(
                Draft(fields["w"], profits, fields["c"], noted, separator, is_named=False)
            )
        _, start = _fixed(self.after, numbers, start, "its terminator")
        if start < len(numbers.texts):
            raise numbers.at([start]).fault(
                0, "number", f"follows the last of {len(drafts):,} cases"
            )
        if not drafts and numbers.texts:
            raise MalformedError(numbers.line_of(0), "the file holds no case")
        return drafts

    def write(self, instances: Sequence[Instance]) -> str:
        """Items are numbered from 0, and each `_` is the number of its instance, from 1."""
        if any(map(self.would_end_the_file, instances)):
            raise InputError(
                "an instance starts as --layout's terminator does, so it would be lost"
            )
        texts = [self._text(instance, number) for number, instance in enumerate(instances, 1)]
        spelled = {"t": str(len(instances)), "_": "1", "/": "\n"}
        head, tail = (
            _joined([spelled.get(one, one) for one in part]) for part in (self.before, self.after)
        )
        body = "".join(text.removesuffix("\n") + "\n" for text in texts)
        head += " " if head and not head.endswith("\n") else ""
        return head + body + (tail.strip("\n") + "\n" if tail.strip() else "")

    def would_end_the_file(self, instance: Instance) -> bool:
        terminator = _numbers_in(self.after)
        if not terminator or "t" in self.before:
            return False
        return self._text(instance, 1).split()[: len(terminator)] == terminator

    def _ends_at(self, numbers: Cells, start: int) -> bool:
        terminator = _numbers_in(self.after)
        found = numbers.texts[start : start + len(terminator)]
        return start == len(numbers.texts) or (bool(terminator) and list(found) == terminator)

    def _count(self, numbers: Cells, start: int) -> int:
        if self.holds_many:
            at = self._places(start, 0)[0]["n"][0].start
            return item_count(numbers.at([at])) if at < len(numbers.texts) else 0
        bare, with_one = (self._places(start, count)[1] for count in (0, 1))
        return max(-((bare - len(numbers.texts)) // (with_one - bare)), 0)

    def _places(self, start: int, count: int) -> tuple[dict[str, list[range]], int]:
        """Where each field's numbers are in an instance of `count` items, and where it ends."""
        places: dict[str, list[range]] = {letter: [] for letter in "ncwpi_"}
        for run, repeats in self.runs():
            fields = _numbers_in(run)
            end = start + len(fields) * (count if repeats else 1)
            for at, field in enumerate(fields, start):
                places.setdefault(field, []).append(range(at, end, len(fields)))
            start = end
        return places, start

    def _text(self, instance: Instance, number: int) -> str:
        count = len(instance.weights)
        columns = {
            "w": spell_all(instance.weights.tolist(), instance.weight_decimals),
            "p": spell_all(instance.profits.tolist(), instance.profit_decimals),
        }
        if "p" not in self.fields and columns["p"] != columns["w"]:
            raise InputError("--layout has no p, so each profit must equal its weight")
        if "i" in self.fields:
            columns["i"] = list(map(str, range(count)))
        capacity = spell(instance.capacity, instance.weight_decimals)
        same = {"n": str(count), "c": capacity, "_": str(number), "/": "\n"}
        words: list[str] = []
        for run, repeats in self.runs():
            times = count if repeats else 1
            fields = [
                columns[one] if one in columns else [same.get(one, one)] * times for one in run
            ]
            words += chain.from_iterable(zip(*fields, strict=True))
        return _joined(words)


def parse_layout(layout: str | None, columns: object) -> Layout | None:
    if layout is not None and columns is not None:
        raise InputError("give --layout or --columns, not both: a layout orders w and p itself")
    return None if layout is None else Layout.parse(layout)


def comma_rows(instance: Instance, letters: str) -> list[str]:
    """A row for each item, with the fields that `letters` name between commas."""
    return Layout(("{", *letters, "/", "}")).write([instance]).replace(" ", ",").split()


def item_count(cell: Cells, name: str = "item count") -> int:
    count = whole_number(cell.texts[0])
    if count is None:
        raise cell.fault(0, name, f"is not a whole number from 0 to {MAX_ITEMS:,}")
    if count > MAX_ITEMS:
        cause = f"the {name} {quote(cell.texts[0])} is above the limit of {MAX_ITEMS:,}"
        raise TooManyItemsError(cell.line_of(0), cause)
    return count


def _numbers_in(fields: Sequence[str]) -> list[str]:
    return [field for field in fields if field != "/"]


def _joined(words: list[str]) -> str:
    return " ".join(words).replace(" \n", "\n").replace("\n ", "\n")


def _fixed(part: Fields, numbers: Cells, start: int, name: str) -> tuple[dict[str, Cells], int]:
    """The fields of what stands outside the brackets, and where they end."""
    fields = _numbers_in(part)
    _check_length(numbers, start + len(fields), name)
    found = {
        field: numbers.at([start + at for at, other in enumerate(fields) if other == field])
        for field in fields
    }
    _check_unused(found, 0)
    return found, start + len(fields)


def _check_length(numbers: Cells, end: int, name: str) -> None:
    if (missing := end - len(numbers.texts)) > 0:
        raise MalformedError(
            numbers.line_of(len(numbers.texts) - 1) if numbers.texts else None,
            f"the file ends too soon for --layout: {name} lacks {missing:,} of its numbers",
        )


def _check_unused(fields: dict[str, Cells], count: int) -> None:
    """These fields are all that can show that a layout is out of step with its file."""
    for field, cells in fields.items():
        for at, text in enumerate(cells.texts if field not in "cwpit" else ()):
            if field == "n" and whole_number(text) != count:
                raise cells.fault(at, "item count", f"does not match the {count:,} items")
            if field == "_" and not is_number(text):
                raise cells.fault(at, "field to skip", "is not a number")
            if field not in "n_" and text != field:
                raise cells.fault(at, "number", f"is not the {field} that --layout has there")


def _id_notes(ids: Cells) -> list[str]:
    first = int(bool(ids.texts) and whole_number(ids.texts[0]) != 0)
    for at, text in enumerate(ids.texts):
        if text != str(first + at) and whole_number(text) != first + at:
            return [f"ignored the item ids, which are out of step on line {ids.line_of(at)}"]
    return []
