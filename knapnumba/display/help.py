"""Settings that are described once, for both `--help` and `help()`."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import MISSING, field, fields
from typing import Any, TypeVar

Documented = TypeVar("Documented")

_INDENT, _WIDTH = " " * 4, 92


def setting(default: Any, group: str, meaning: str, metavar: str = "NUMBER") -> Any:
    """A dataclass field. With the default MISSING, it is required."""
    return field(default=default, metadata={"group": group, "meaning": meaning, "metavar": metavar})


def describing(settings: Any) -> Callable[[Documented], Documented]:
    """Put that class's settings in place of the argument "{settings}" in a docstring."""
    entries = [
        textwrap.fill(
            f"{one.name} ({_default_text(one.default)}): {one.metadata['meaning']}",
            _WIDTH,
            initial_indent=_INDENT,
            subsequent_indent=2 * _INDENT,
            break_on_hyphens=False,
        )
        for one in fields(settings)
    ]

    def describe(function: Documented) -> Documented:
        text = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = text.replace(_INDENT + "{settings}", "\n".join(entries))
        return function

    return describe


def _default_text(default: Any) -> str:
    if default is None or default is MISSING:
        return "optional" if default is None else "required"
    return f"default {default:.3g}" if isinstance(default, float) else f"default {default!r}"
