"""The command that runs one cell again, on new seeds."""

import shlex

from knapnumba.experiments.cells import CellRuns
from knapnumba.search import OPTIMIZERS
from knapnumba.search.settings import DEFAULTS, PARAM, changed_settings, flag
from knapnumba.solvers import SOLVERS

_RUNS, _STORE = 30, "confirm.db"  # a store of its own keeps the lucky runs out of the figure


def confirming_command(cell: CellRuns) -> str:
    """A call of `kn.sweep` instead, if the cell has a function that no file names."""
    settings = {name: cell.settings[name] for name in ("solver", "instance_type")}
    settings |= changed_settings(cell.settings)
    if "timeout" in settings:  # a program has another default
        settings["evaluations"] = cell.settings["evaluations"]
    if cell.settings["max_weight"] > DEFAULTS["max_weight"]:
        settings["max_profit"] = cell.settings["max_profit"]
    for role in ("solver", "versus", "optimizer"):
        settings.pop(f"{role}_hash", None)
    settings |= {"runs": _RUNS, "seed": max(run.base_seed for run in cell.runs) + 1}
    if "format" in settings:
        settings["command"] = settings.pop("solver")
        if "layout" in settings:
            del settings["format"]
    in_hand: list[str] = [
        role
        for role in ("solver", "versus", "optimizer")
        if role in settings and not _is_named(settings[role])
    ]
    return _call(settings, in_hand) if in_hand else _command(settings | {"store": _STORE})


def _is_named(name: str) -> bool:
    return ":" in name or "+" in name or name in SOLVERS or name in OPTIMIZERS


def _command(settings: dict[str, object]) -> str:
    words = ["knapnumba", "sweep"]
    for name, value in settings.items():
        if name.startswith(PARAM):
            words += ["--param", f"{name.removeprefix(PARAM)}={value}"]
        else:
            words += [flag("isolate" if name == "isolated" else name)]
            words += [] if value is True else [str(value)]
    return shlex.join(words)


def _call(settings: dict[str, object], functions: list[str]) -> str:
    texts = {
        name: str(value).rpartition(".")[2] if name in functions else repr(value)
        for name, value in settings.items()
        if not name.startswith(PARAM)
    }
    details = [name for name in ("format", "columns", "layout", "timeout") if name in texts]
    if options := "".join(f", {name}={texts.pop(name)}" for name in details):
        is_isolated = texts.pop("isolated", None)
        maker = f"Isolated({texts['solver']}" if is_isolated else f"Program({texts.pop('command')}"
        texts["solver"] = f"kn.{maker}{options})"
    params = {
        name.removeprefix(PARAM): settings[name] for name in settings if name.startswith(PARAM)
    }
    if params:
        texts["params"] = repr(params)
    return f"kn.sweep({', '.join(f'{name}={text}' for name, text in texts.items())})"
