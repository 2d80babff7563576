"""Refusing what a user gave or lacks, with a message that names it."""

import os
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from fractions import Fraction
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path
from types import ModuleType
from typing import Any

from knapnumba.errors import InputError, InputTypeError
from knapnumba.limits import MAX_SEED


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputTypeError(f"{name} must be a whole number, not {value!r}")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise InputError(f"{name} must be a whole number, not {value}")
    number = int(value)  # type: ignore[call-overload]
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}")
    if number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def parse_number(name: str, text: str) -> int | float:
    for parse in (int, float, lambda ratio: float(Fraction(*map(int, ratio.split("/"))))):
        try:
            return parse(text)
        except (ValueError, TypeError, ArithmeticError):
            continue
    raise InputError(f"{name} takes a number, not {text!r}")


def real_number(name: str, value: object, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputTypeError(f"{name} must be a number, not {value!r}")
    if not least <= float(value) <= most:
        raise InputError(f"{name} must be between {least:g} and {most:g}, not {value}")
    return float(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str):
        raise InputTypeError(f"{name} must be a name, not {value!r}")
    if value not in choices:
        hint = "".join(f" (did you mean {near}?)" for near in get_close_matches(value, choices, 1))
        raise InputError(f"unknown {name} {value!r}{hint}; choose from {', '.join(choices)}")
    return value


def known_names(names: Iterable[str], settings: Collection[str]) -> None:
    """For keyword arguments, where Python too raises TypeError."""
    for name in names:
        try:
            one_of("setting", name, settings)
        except ValueError as error:
            raise InputTypeError(error) from None


def split_location(location: str, role: str = "solver") -> tuple[Path, str]:
    """The two parts of "file.py:function"."""
    file, _, name = location.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"name the {role} in a file as file.py:function, not {location!r}")
    if not Path(file).is_file():
        raise InputError(f"the {role}'s file {file} does not exist")
    return Path(file), name


def checked_seed(seed: int | None) -> int:
    """Without one, a seed is drawn."""
    return (
        int.from_bytes(os.urandom(4)) if seed is None else whole_number("seed", seed, 0, MAX_SEED)
    )


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which of the project's extras installs it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        if (error.name or package).partition(".")[0] != package:
            raise
        raise ModuleNotFoundError(
            f"{package} is not installed. In knapnumba's checkout, run: "
            f'pip install ".[{extra}]" (or anywhere: pip install {package})',
            name=package,
        ) from None


def range_ends(given: Any) -> list[Any]:
    """The ends of "LOW..HIGH" or of a pair, unchecked. One value is a list of one."""
    ends = given.split("..") if isinstance(given, str) else given
    return list(ends) if isinstance(ends, list | tuple) else [ends]
