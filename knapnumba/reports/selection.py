"""Choosing runs by their settings, for `report --where`."""

import re
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from typing import Any

from knapnumba.checks import one_of
from knapnumba.display.text import heading, listed, shown
from knapnumba.errors import InputError
from knapnumba.experiments.store import StoredRun
from knapnumba.search.settings import DEFAULTS

_MOST_LISTED = 12


def runs_where(runs: list[StoredRun], conditions: list[str]) -> list[StoredRun]:
    """The runs in which each setting that is named has one of the values given for it."""
    names = dict.fromkeys([*DEFAULTS, *(name for run in runs for name in run.settings)])
    spellings = {heading(name): name for name in names} | {name: name for name in names}
    wanted = defaultdict(list)
    for condition in conditions:
        name, equals, text = (part.strip() for part in condition.partition("="))
        if not (equals and text):
            raise InputError(f"--where takes SETTING=VALUE, as in items=20, not {condition!r}")
        name = one_of("setting", name.lstrip("-").replace("-", "_"), spellings)
        wanted[spellings[name]].append(text)
    for name, texts in wanted.items():
        values = [run.settings.get(name, DEFAULTS.get(name)) for run in runs]
        present = list(dict.fromkeys(values))
        chosen = {value for text in texts for value in _named(name, text, present)}
        runs = [run for run, value in zip(runs, values, strict=True) if value in chosen]
    return runs


def _named(name: str, text: str, present: list[Any]) -> list[Any]:
    """The values that `text` names. It is a list, unless its commas are part of one value."""
    found = [value for value in present if _is_spelled(value, text)]
    if found := found or _rounded_to(text, present):
        return found
    if "," in text:
        return [value for part in text.split(",") for value in _named(name, part.strip(), present)]
    raise InputError(
        f"no run has {heading(name)}={text}; the runs have "
        + listed(list(map(shown, present)), _MOST_LISTED)
    )


def _rounded_to(text: str, present: list[Any]) -> list[Any]:
    """The one value that rounds to `text`, as 1/3 does to 0.333. Three digits are asked for."""
    digits = re.fullmatch(r"[0.]*([1-9][\d.]{2,})", text)
    if not digits or text.count(".") != 1:
        return []
    places = len(text.partition(".")[2])
    near = [
        one
        for one in present
        if isinstance(one, float) and f"{one:.{places}f}".lstrip("0") == text.lstrip("0")
    ]
    return near if len(near) == 1 else []


def _is_spelled(value: Any, text: str) -> bool:
    if isinstance(value, bool) or value is None:
        return text.lower() in (shown(value), str(value).lower())
    with suppress(ValueError, ArithmeticError):
        if not isinstance(value, str) and float(Fraction(text) if "/" in text else text) == value:
            return True
    return text in (shown(value), str(value))
