"""A column of numbers as integers: exactly, unless it is floats with noise or too many figures."""

from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from knapnumba.formats.errors import quote
from knapnumba.formats.numbers import FLOAT_FIGURES, Cells, parse, spell, without_noise
from knapnumba.instances.instance import MAX_DECIMALS
from knapnumba.limits import MAX_TOTAL


def scale(
    cells: Cells, label: str, capacity: tuple[int, int] = (0, 0)
) -> tuple[NDArray[np.int64], int, list[str]]:
    """The numbers times the least power of ten that makes them all whole, that power, and notes.

    Rounding leaves room for a `capacity`, as `parse` gives it, to be scaled alike.
    """
    texts = cells.texts
    if all(map(str.isdecimal, texts)) and max(map(len, texts), default=0) < len(str(MAX_TOTAL)):
        whole = np.fromiter(map(int, texts), np.int64, len(texts))
        if int(whole.max(initial=0)) * len(whole) <= MAX_TOTAL:
            return whole, 0, []

    numbers = [_parsed(cells, index, label) for index in range(len(texts))]
    finest = max(range(len(texts)), key=lambda index: numbers[index][1])
    decimals, example = numbers[finest][1], quote(texts[finest])
    values = [digits * 10 ** (decimals - places) for digits, places in numbers]
    rounded = next((quote(text) for text in texts if without_noise(text) != text), None)
    largest = max(sum(values), capacity[0] * 10**decimals // 10 ** capacity[1])
    has_floats = any(places and len(str(digits)) >= FLOAT_FIGURES for digits, places in numbers)
    if has_floats and (largest > MAX_TOTAL or decimals > MAX_DECIMALS):
        values, decimals = _rounded(values, decimals, largest)
        rounded = example

    if decimals > MAX_DECIMALS:
        raise cells.fault(finest, label, f"has more than {MAX_DECIMALS} decimals")
    if sum(values) > MAX_TOTAL:
        cause = f"takes the total above the limit of {MAX_TOTAL:,}"
        if decimals:
            line = cells.line_of(finest)
            cause += f" when scaled for the {decimals} decimals of {example} on line {line}"
        raise cells.fault(sum(total <= MAX_TOTAL for total in accumulate(values)), label, cause)
    note = f"{label}s like {rounded} are rounded to steps of {spell(1, decimals)}"
    return np.array(values, np.int64), decimals, [note] if rounded else []


def _parsed(cells: Cells, index: int, label: str) -> tuple[int, int]:
    try:
        return parse(cells.texts[index])
    except ValueError as error:
        raise cells.fault(index, f"{label} of item {index + 1}", str(error)) from None


def _rounded(values: list[int], decimals: int, largest: int) -> tuple[list[int], int]:
    """To the most decimals at which `largest` fits, even if every value is rounded up."""
    kept = min(decimals, MAX_DECIMALS)
    while kept and largest // 10 ** (decimals - kept) + len(values) > MAX_TOTAL:
        kept -= 1
    unit = 10 ** (decimals - kept)
    values = [(value + unit // 2) // unit for value in values]
    while kept and not any(value % 10 for value in values):
        values, kept = [value // 10 for value in values], kept - 1
    return values, kept
