"""The ways to name a solver: built in, a function in a file or in hand, isolated, or a program.

`external` runs the user's own solvers. It is imported only once there is one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from knapnumba.checks import one_of, split_location
from knapnumba.errors import InputError, InputTypeError
from knapnumba.solvers import SOLVERS

if TYPE_CHECKING:
    from knapnumba.engine.batch import Engine
    from knapnumba.external.answers import OptimumCheck


class SubprocessSolver(ABC):
    """A solver that runs outside this process: a `Program` or an `Isolated`."""

    @abstractmethod
    def _identity(self) -> tuple[str, str | None]: ...

    @abstractmethod
    def _details(self) -> dict[str, Any]: ...

    @abstractmethod
    def _engine(self, threads: int | None, checker: OptimumCheck | None, cache: bool) -> Engine: ...


AnySolver = str | Callable[..., Any] | SubprocessSolver


def is_built_in(solver: AnySolver) -> TypeGuard[str]:
    return isinstance(solver, str) and solver in SOLVERS


def details_of(solver: AnySolver) -> dict[str, Any]:
    """What decides a run beside the solver's name and content, as plain values."""
    return solver._details() if isinstance(solver, SubprocessSolver) else {}


def parts_of(solver: AnySolver | None) -> list[AnySolver]:
    """The solvers that "a+b" names. A plus in the path of an existing file is no separator."""
    if not isinstance(solver, str) or Path(solver.rpartition(":")[0]).is_file():
        return [] if solver is None else [solver]
    return [part.strip() for part in solver.split("+")]


def check_solvers(solver: AnySolver, versus: AnySolver | None, *, check: bool) -> None:
    """Refuse what cannot be a solver, without running any of it."""
    if not isinstance(check, bool):
        raise InputTypeError(f"check must be True or False, not {check!r}")
    parts = (parts_of(solver) or [solver]) + parts_of(versus)
    for part in parts:
        if not isinstance(part, str):
            if not (callable(part) or isinstance(part, SubprocessSolver)):
                raise InputTypeError(
                    f"solver must be a name, a function or a Program, not {part!r}"
                )
        elif ":" in part or part.endswith(".py"):
            split_location(part)
        elif "," in part:
            raise InputError(f"for the least count of several, write {part.replace(',', '+')}")
        else:
            one_of("solver", part, SOLVERS)
    if check and all(map(is_built_in, parts)):
        raise InputError(f"check is for your own solver, not the built-in {solver}")


def identify(solver: AnySolver) -> tuple[str, str | None]:
    """The solver's name, and for a user's solver a hash of its content."""
    if isinstance(solver, SubprocessSolver):
        return solver._identity()
    own = [part for part in parts_of(solver) if not is_built_in(part)]
    if not own:
        return str(solver), None
    from knapnumba.external.loading import function_identity

    names, digests = zip(*map(function_identity, own), strict=True)
    return solver if isinstance(solver, str) else names[0], "+".join(digests)


def user_engine(
    solver: AnySolver, threads: int | None, checker: OptimumCheck | None, *, cache: bool
) -> Engine:
    if isinstance(solver, SubprocessSolver):
        return solver._engine(threads, checker, cache)
    from knapnumba.external.functions import function_engine

    return function_engine(solver, threads, checker, cache=cache)
