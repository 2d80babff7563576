"""The ways to name a solver: built in, a function in a file or in hand, isolated, or a program."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeGuard

from numba.extending import is_jitted

from knapnumba.checks import one_of
from knapnumba.engine.batch import Engine
from knapnumba.external.answers import OptimumCheck
from knapnumba.external.engine import ExternalEngine
from knapnumba.external.functions import FunctionEngine, JittedEngine
from knapnumba.external.isolated import Isolated, IsolatedRunner
from knapnumba.external.loading import (
    function_digest,
    function_name,
    load_function,
    source_digest,
    split_location,
)
from knapnumba.external.programs import Program, ProgramRunner, program_digest
from knapnumba.solvers import SOLVERS

AnySolver = str | Callable[..., Any] | Program | Isolated


def is_built_in(solver: AnySolver) -> TypeGuard[str]:
    return isinstance(solver, str) and solver in SOLVERS


def runs_in_subprocess(solver: object) -> bool:
    return isinstance(solver, Program | Isolated)


def details_of(solver: AnySolver) -> dict[str, Any]:
    """What decides a run beside the solver's name and content, as plain values."""
    if isinstance(solver, Isolated):
        return {"isolated": True, "timeout": solver.timeout}
    if not isinstance(solver, Program):
        return {}
    layout = {} if solver.layout is None else {"layout": " ".join(solver.layout.split())}
    return {"format": solver.format, "columns": solver.columns, "timeout": solver.timeout, **layout}


def parts_of(solver: AnySolver | None) -> list[AnySolver]:
    """The solvers that "a+b" names. A plus in the path of an existing file is no separator."""
    if not isinstance(solver, str) or Path(solver.rpartition(":")[0]).is_file():
        return [] if solver is None else [solver]
    return [part.strip() for part in solver.split("+")]


def check_solvers(solver: AnySolver, versus: AnySolver | None, *, check: bool) -> None:
    """Refuse what cannot be a solver, without running any of it."""
    if not isinstance(check, bool):
        raise TypeError(f"check must be True or False, not {check!r}")
    parts = (parts_of(solver) or [solver]) + parts_of(versus)
    for part in parts:
        if not isinstance(part, str):
            if not (callable(part) or runs_in_subprocess(part)):
                raise TypeError(f"solver must be a name, a function or a Program, not {part!r}")
        elif ":" in part or part.endswith(".py"):
            split_location(part)
        elif "," in part:
            raise ValueError(f"for the least count of several, write {part.replace(',', '+')}")
        else:
            one_of("solver", part, SOLVERS)
    if check and all(map(is_built_in, parts)):
        raise ValueError(f"check is for your own solver, not the built-in {solver}")


def identify(solver: AnySolver) -> tuple[str, str | None]:
    """The solver's name, and for a user's solver a hash of its content."""
    if isinstance(solver, Program):
        return solver.command, program_digest(solver)
    if isinstance(solver, Isolated):
        return identify(solver.function)
    if not isinstance(solver, str):
        return function_name(solver), function_digest(solver)
    files = [split_location(str(part))[0] for part in parts_of(solver) if part not in SOLVERS]
    return solver, "+".join(map(source_digest, files)) or None


def user_engine(
    solver: AnySolver, threads: int | None, checker: OptimumCheck | None, *, cache: bool
) -> Engine:
    if isinstance(solver, Program):
        return ExternalEngine(ProgramRunner(solver), threads, checker, cache=cache)
    if isinstance(solver, Isolated):
        return ExternalEngine(IsolatedRunner(solver), threads, checker, cache=cache)
    function = load_function(solver) if isinstance(solver, str) else solver
    if is_jitted(function) and not checker:
        return JittedEngine(function, threads, cache=cache)
    return FunctionEngine(function, checker, cache=cache)
