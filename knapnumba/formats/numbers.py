"""Numbers as people write them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from knapnumba.errors import InputError
from knapnumba.formats.errors import MalformedError, quote

MAX_NUMBER_LENGTH = 100
FLOAT_FIGURES = 15  # A fraction this long was printed by a program, not measured.
# What shows that a value in code or prose is only the start of an expression.
GOES_ON = (
    r"[ \t]*+(?:[-+%^\[\u00d7]|\*(?!/)|/(?!\*)|<<|x[ ]?\d|\.[.\w]"
    r"|(?:[kKM]|thousand|[mb]illion|percent|if)\b)"
)

_NOISE_DECIMALS = 6  # With fewer, as in 100000000000.001, the last figure is meant.
_DECIMAL = re.compile(r"([-+\u2212]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?")
_GAP = r"[ '\u2019\u00a0\u2009\u202f]"
_GROUPED = {
    ".": re.compile(rf"[1-9]\d{{0,2}}(?:(?:,|{_GAP})\d{{3}})+(?:\.\d*)?"),
    ",": re.compile(rf"[1-9]\d{{0,2}}(?:(?:\.|{_GAP})\d{{3}})+(?:,\d*)?"),
}
_OTHER_MARK = {".": ",", ",": "."}
_SEPARATED = re.compile(rf"[.,]|{_GAP}")


@dataclass(frozen=True)
class Cells:
    """Numbers still as text, and the line on which each index is found."""

    texts: Sequence[str]
    line_of: Callable[[int], int]
    file: Path | None = None  # if not the one that was asked for

    def at(self, *spans: Sequence[int]) -> "Cells":
        """The cells at the indices in each of `spans`."""
        indices = spans[0] if len(spans) == 1 else list(chain(*spans))
        line_of = self.line_of
        return Cells([self.texts[index] for index in indices], lambda at: line_of(indices[at]))

    def __add__(self, other: "Cells") -> "Cells":
        count = len(self.texts)
        return Cells(
            [*self.texts, *other.texts],
            lambda at: self.line_of(at) if at < count else other.line_of(at - count),
        )

    def fault(self, index: int, label: str, cause: str) -> MalformedError:
        text = self.texts[index]
        problem = f"{quote(text)} {cause}" if text else "is missing"
        return MalformedError(self.line_of(index), f"the {label} {problem}", self.file)


NO_CELLS = Cells([], lambda _: 1)


def is_number(text: str) -> bool:
    """Whether `text` is a number with either decimal mark."""
    return any(_with_point(text, mark) for mark in ".,")


def count_numbers(texts: Sequence[str]) -> int:
    return sum(map(is_number, texts))


def parse(text: str) -> tuple[int, int]:
    """The digits and the fewest decimals that give `text`: "1.50" is `(15, 1)`.

    The ValueError's message is the end of a sentence that begins with the number.
    """
    if len(text) > MAX_NUMBER_LENGTH:
        raise InputError(f"is longer than {MAX_NUMBER_LENGTH} characters")
    match = _DECIMAL.fullmatch(without_noise(text))
    if not match:
        raise InputError("is not a number")
    sign, whole, fraction, exponent = match.groups()
    digits, decimals = int(whole + fraction), len(fraction) - int(exponent or 0)
    if digits == 0:
        return 0, 0
    if sign not in ("", "+"):
        raise InputError("is negative")
    if abs(decimals) > MAX_NUMBER_LENGTH:
        raise InputError("is too large" if decimals < 0 else "is too small")
    while decimals > 0 and digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    return (digits, decimals) if decimals >= 0 else (digits * 10**-decimals, 0)


def without_noise(text: str) -> str:
    """The short number that a printed float stands for: 0.3 for 0.30000000000000004.

    It must be a float to its last figure, so that exact numbers of this length are left alone.
    """
    if len(text.partition(".")[2]) < _NOISE_DECIMALS or not _DECIMAL.fullmatch(text):
        return text
    figures = re.sub(r"[eE].*|\D", "", text).strip("0")
    if len(figures) < FLOAT_FIGURES:
        return text
    value = float(text)
    printed, short = f"{value:.{len(figures) - 1}e}", f"{value:.9g}"
    is_float = printed.replace(".", "").startswith(figures)
    return short if is_float and math.isclose(float(short), value, rel_tol=1e-14) else text


def whole_number(text: str) -> int | None:
    try:
        digits, decimals = parse(text.replace(",", "."))
    except ValueError:
        return None
    return None if decimals else digits


def spell(value: int, decimals: int) -> str:
    """`value / 10**decimals` with no exponent and no trailing zeros."""
    whole, fraction = divmod(value, 10**decimals)
    return f"{whole}.{fraction:0{decimals}}".rstrip("0") if fraction else str(whole)


def spell_all(values: list[int], decimals: int) -> list[str]:
    return [spell(value, decimals) for value in values] if decimals else list(map(str, values))


def standardise(columns: Sequence[Cells], separator: str) -> tuple[list[Cells], list[str]]:
    """The columns with decimal points and no thousands marks, and notes on what was assumed."""
    joined = "".join("".join(column.texts) for column in columns)
    if not re.search(f",|{_GAP}", joined) and not (separator == ";" and "." in joined):
        return list(columns), []
    mark, notes = _decimal_mark(columns, separator)
    for other in filter(joined.__contains__, (_OTHER_MARK[mark], " ")):
        notes.append(f"{other!r} inside a number is read as a thousands mark")
    return [_with_points(column, mark) for column in columns], notes


def _with_points(column: Cells, mark: str) -> Cells:
    texts = []
    for index, text in enumerate(column.texts):
        standard = _with_point(text, mark)
        if standard is None and is_number(text):
            raise column.fault(index, "number", f"does not use {mark!r} for decimals, as others do")
        texts.append(standard or text)
    return replace(column, texts=texts)


def _decimal_mark(columns: Sequence[Cells], separator: str) -> tuple[str, list[str]]:
    """One mark holds for a whole instance, so 0,5 anywhere settles what 1,234 means."""
    doubtful: dict[str, tuple[Cells, int]] = {}
    for column in columns:
        for index, text in enumerate(column.texts):
            point, comma = _with_point(text, "."), _with_point(text, ",")
            if point != comma:
                if not (point and comma):
                    return "." if point else ",", []
                doubtful.setdefault("," if "," in text else ".", (column, index))
    # Semicolons go with decimal commas and commas with points; blanks go with either.
    usual = "," if separator == ";" else "."
    if not doubtful or (separator == "," and usual not in doubtful):
        return ".", []
    if (unusual := _OTHER_MARK[usual]) in doubtful:
        column, index = doubtful[unusual]
        cause = f"is unclear: drop the {unusual!r} if it marks thousands, or else write {usual!r}"
        raise column.fault(index, "number", cause)
    column, index = doubtful[usual]
    return usual, [f"{usual!r} in {quote(column.texts[index])} is read as a decimal mark"]


def _with_point(text: str, mark: str) -> str | None:
    """`text` as `parse` takes it, if it is a number whose decimal mark is `mark`."""
    if text.replace(mark, "", 1).isdecimal():
        return text.replace(",", ".")
    if _GROUPED[mark].fullmatch(text):
        whole, _, fraction = text.partition(mark)
        return _SEPARATED.sub("", whole) + ("." + fraction if fraction else "")
    if _OTHER_MARK[mark] in text:
        return None
    text = text.replace(",", ".")
    return text if len(text) <= MAX_NUMBER_LENGTH and _DECIMAL.fullmatch(text) else None
