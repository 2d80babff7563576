"""The layout of `--help`: what most people need comes first, and examples come last."""

from collections.abc import Sequence
from typing import Any

from typer.core import TyperCommand

_OTHER = "Other options"


def with_help(leading: Sequence[str], examples: Sequence[str]) -> type[TyperCommand]:
    """A command class whose help opens with the `leading` options and ends with the `examples`."""

    def rank(parameter: Any) -> int:
        if parameter.opts[0] in leading:
            return leading.index(parameter.opts[0])
        return len(leading) + (parameter.rich_help_panel == _OTHER)

    class Command(TyperCommand):
        def format_help(self, ctx: Any, formatter: Any) -> None:
            parameters: list[Any] = self.get_params(ctx)
            for argument in (one for one in parameters if one.param_type_name == "argument"):
                argument.display_type_rich = lambda ctx: None  # newer Typers show Python's type
            for option in (one for one in parameters if one.param_type_name == "option"):
                panel = getattr(option, "rich_help_panel", None) or _OTHER
                option.rich_help_panel = None if option.opts[0] in leading else panel
                option.metavar = "" if option.is_flag else option.metavar or "NUMBER"
            self.params.sort(key=rank)
            super().format_help(ctx, formatter)
            # Printed plainly, so that an example can be copied whole.
            print(" Examples:", *(f"   knapnumba {line}" for line in examples), "", sep="\n")

    return Command
