"""The options that commands share. Those of a run are made from the fields of `Settings`."""

import inspect
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import MISSING, Field, fields
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Option

from knapnumba.checks import parse_number
from knapnumba.errors import InputError
from knapnumba.limits import DEFAULT_TIMEOUT
from knapnumba.search.settings import OWN, Settings, flag

_FORMATS = "plain, kplib, jooken, pisinger, csv or json"
_WORDS = {"true": True, "false": False, "none": None}
SWEEP_STORE = Path("runs.db")

Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Seed = Annotated[int | None, Option(help="Repeats a result.", show_default="drawn and shown")]
BaseSeed = Annotated[int, Option("--seed", help="Each run's seed is derived from this one.")]
Format = Annotated[str | None, Option(metavar="NAME", help=f"File format: {_FORMATS}.")]
Columns = Annotated[
    str | None,
    Option(
        metavar="ORDER",
        help="The order of an item's two numbers, as in weight,profit.",
        show_default="profit,weight",
    ),
]
Layout = Annotated[
    str | None,
    Option(metavar="FIELDS", help='The numbers by position, as in "c n / {w p /}".'),
]
FileCapacity = Annotated[
    str | None,
    Option("--capacity", metavar="NUMBER", help="Replace the file's capacity, in its units."),
]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Save a figure as .png, .svg or .pdf.")]
Store = Annotated[Path, Option(metavar="FILE", help="The SQLite file that keeps the runs.")]
Workers = Annotated[int | None, Option(help="Local processes.", show_default="one per core")]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Run on this Dask scheduler instead, or the one in this file."),
]
COMMAND_HELP = "A program that reads an instance on standard input, in --layout or --format."
Timeout = Annotated[
    str | None,
    Option(
        metavar="SECONDS",
        help="The CPU time that one run may take. An instance that exceeds it ends the search.",
        show_default=f"{DEFAULT_TIMEOUT:g}",
        rich_help_panel=OWN,
    ),
]
Isolate = Annotated[
    bool,
    Option(
        "--isolate",
        help="Run the function in another process. It returns the profit, or (count, profit).",
        rich_help_panel=OWN,
    ),
]

Command = Callable[..., None]


class FileFormat(NamedTuple):
    """How instances are written: in a format with its columns, or in a layout."""

    format: str | None
    columns: str | None
    layout: str | None

    def with_default(self, format: str) -> "FileFormat":
        return self if self.format or self.layout is not None else self._replace(format=format)


def with_settings(
    names: Collection[str] | None = None, of: Any = Settings
) -> Callable[[Command], Command]:
    """Give a command an option for each setting. They arrive in its `**given`, unparsed."""

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        added = [_parameter(one) for one in fields(of) if names is None or one.name in names]
        command.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        command.__annotations__ = {option.name: option.annotation for option in [*own, *added]}
        return command

    return decorate


def parse_settings(given: dict[str, Any], of: Any = Settings) -> dict[str, Any]:
    """The settings that were given, one value each."""
    return _parsed(given, of, lambda parse, text: parse(text))


def parse_lists(given: dict[str, Any]) -> dict[str, Any]:
    """The settings that were given, each a comma-separated list. A range stays text."""

    def values(parse: Callable[[str], Any], text: str) -> list[Any]:
        return [part.strip() if ".." in part else parse(part) for part in text.split(",")]

    return _parsed(given, Settings, values)


def _parsed(given: dict[str, Any], of: Any, apply: Callable[..., Any]) -> dict[str, Any]:
    parsed = {}
    for name, text in given.items():
        if name == "params" and text:
            parsed[name] = {key: apply(_param, value) for key, value in _assignments(text).items()}
        elif isinstance(text, str):
            parsed[name] = apply(partial(_parse, of, name), text)
        elif text:
            parsed[name] = text
    return parsed


def _assignments(texts: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"--param takes NAME=VALUE, as in sigma=0.3, not {text!r}")
        if name in found:
            raise InputError(
                f"--param {name} is given twice; in a sweep, write {name}={found[name]},{value}"
            )
        found[name] = value
    return found


def _param(text: str) -> Any:
    """A number, True, False or None if it reads as one, and otherwise the text."""
    with suppress(ValueError):
        return parse_number("--param", text)
    return _WORDS.get(text.strip().lower(), text.strip())


def subprocess_solvers(
    commands: list[str], functions: list[Any], timeouts: list[str], file_format: FileFormat
) -> list[Any]:
    """A solver for each --timeout, and each --command or function to --isolate."""
    if not (commands or functions):
        if timeouts:
            raise InputError(
                "--timeout is for --command or --isolate; --time-limit limits a whole run"
            )
        return []
    from knapnumba.external.isolated import Isolated
    from knapnumba.external.programs import Program

    if any(":" not in (function or "") for function in functions):
        raise InputError("--isolate is for --solver file.py:function")
    if commands and file_format.format and file_format.layout is not None:
        raise InputError("give --layout or --format, not both")
    seconds = [parse_number("--timeout", timeout) for timeout in timeouts] or [DEFAULT_TIMEOUT]
    input_options = file_format._replace(format=file_format.format or "plain")._asdict()
    makers: list[Callable[..., Any]] = [partial(Isolated, function) for function in functions]
    makers += [partial(Program, command, **input_options) for command in commands]
    return [make(timeout=timeout) for make in makers for timeout in seconds]


def _parse(settings: Any, name: str, text: str) -> Any:
    (field,) = (one for one in fields(settings) if one.name == name)
    is_range = name == "capacity" and ".." in text
    is_number = field.metadata["metavar"] in ("NUMBER", "SECONDS", "MIB") and not is_range
    return parse_number(flag(name), text) if is_number else text.strip()


def _parameter(field: Field[Any]) -> inspect.Parameter:
    is_switch, is_required = field.default is False, field.default is MISSING
    default = None if is_required else field.default
    kind = bool if is_switch else list[str] | None if field.name == "params" else str | None
    option = Option(
        flag(field.name),
        help=field.metadata["meaning"],
        rich_help_panel=field.metadata["group"],
        metavar=None if is_switch else field.metadata["metavar"],
        show_default=bool(default)
        and (f"{default:.3g}" if isinstance(default, float) else str(default)),
    )
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if is_required else False if is_switch else None,
        annotation=Annotated[kind, option],
    )
