"""Users' own solvers: functions, in a file or in hand, and programs."""

from collections.abc import Callable
from typing import Any, TypeGuard

from numba.extending import is_jitted

from knapnumba.checks import one_of
from knapnumba.evaluation.batch import Engine
from knapnumba.evaluation.users.answers import Checker
from knapnumba.evaluation.users.functions import FunctionEngine, JittedEngine
from knapnumba.evaluation.users.loading import (
    function_digest,
    function_name,
    load_function,
    source_digest,
    split_location,
)
from knapnumba.evaluation.users.programs import Program, ProgramEngine, program_digest
from knapnumba.solvers import SOLVERS

AnySolver = str | Callable[..., Any] | Program


def is_built_in(solver: AnySolver) -> TypeGuard[str]:
    return isinstance(solver, str) and solver in SOLVERS


def checked_solver(solver: AnySolver, *, check: bool) -> AnySolver:
    """Refuse what cannot be a solver, without running any of it."""
    if not isinstance(check, bool):
        raise TypeError(f"check must be True or False, not {check!r}")
    if isinstance(solver, str):
        if ":" in solver or solver.endswith(".py"):
            split_location(solver)
        else:
            one_of("solver", solver, SOLVERS)
            if check:
                raise ValueError(f"check is for your own solver, not the built-in {solver}")
    elif not (callable(solver) or isinstance(solver, Program)):
        raise TypeError(f"solver must be a name, a function or a Program, not {solver!r}")
    return solver


def identify(solver: AnySolver) -> tuple[str, str | None]:
    """The solver's name, and for a user's solver a hash of its content."""
    if isinstance(solver, Program):
        return solver.command, program_digest(solver)
    if isinstance(solver, str):
        return solver, None if solver in SOLVERS else source_digest(split_location(solver)[0])
    return function_name(solver), function_digest(solver)


def user_engine(
    solver: AnySolver, threads: int | None, checker: Checker | None, *, cache: bool
) -> Engine:
    if isinstance(solver, Program):
        return ProgramEngine(solver, threads, checker, cache=cache)
    function = load_function(solver) if isinstance(solver, str) else solver
    if is_jitted(function) and not checker:
        return JittedEngine(function, threads, cache=cache)
    return FunctionEngine(function, checker, cache=cache)
