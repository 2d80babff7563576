"""How values are worded, the same in the terminal, on the page and in figures."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from knapnumba.limits import RATIO_SCALE

_RECURRING = 10  # a float such as 1/3 has at least this many characters


class Table(NamedTuple):
    title: str
    labels: list[str]  # the headers of the text columns, which come first
    figures: list[str]  # and of the columns to align right
    rows: list[list[str]]
    note: str = ""


class Code(str):
    """A line to be copied, which is never wrapped."""


def heading(setting: str) -> str:
    return "type" if setting == "instance_type" else setting


def shown(value: Any) -> str:
    """A setting's value."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and len(repr(value)) < _RECURRING:
        return f"{value:,.6g}"
    if isinstance(value, float):
        fraction = Fraction(value).limit_denominator(12)
        recurs = 1000 % fraction.denominator and math.isclose(fraction, value)
        return str(fraction) if recurs else f"{value:,.6g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def settings_text(settings: dict[str, Any]) -> str:
    """A name speaks for itself, and other values need their setting."""
    return " ".join(
        shown(value)
        if name in ("solver", "instance_type", "optimizer")
        else f"{heading(name)}={shown(value)}"
        for name, value in settings.items()
    )


def listed(names: list[str], most: int) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    *others, last = names if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return f"{', '.join(others)} and {last}" if others else last


def fitness_text(fitness: int | Fraction, *, exact: bool = True, unit: str = "operations") -> str:
    """A lower bound or a time never looks like an exact count."""
    digits = f"{round(fitness):,}"
    if unit == "millionths":
        ratio = float(fitness / RATIO_SCALE)
        digits = f"{ratio:,.{1 if ratio >= 100 else 3 if ratio >= 0.1 else 6}f}x"
    return f"~{digits} µs" if unit == "microseconds" else digits if exact else f"≥{digits}"


def with_unit(fitness: int, *, exact: bool, unit: str) -> str:
    text = fitness_text(fitness, exact=exact, unit=unit)
    return f"{text} operations" if unit == "operations" else text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: str) -> str:
    """With control characters, and a file name's undecodable bytes, spelled out."""
    return "".join(
        char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text
    )


def kinds_of(weights: Iterable[Any], profits: Iterable[Any]) -> list[tuple[int, Any, Any]]:
    """(copies, weight, profit) for each kind of item, in order of first appearance."""
    kinds = Counter(zip(weights, profits, strict=True))
    return [(copies, weight, profit) for (weight, profit), copies in kinds.items()]


def duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.1f} s"


def first_rows(table: Table, most: int, rest: str) -> Table:
    """`rest` says where the others are."""
    if len(table.rows) <= most:
        return table
    note = f"And {len(table.rows) - most:,} more{rest}. {table.note}".rstrip()
    return table._replace(rows=table.rows[:most], note=note)
