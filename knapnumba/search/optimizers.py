"""From the name of an optimizer to a call of its function, and the checks on its parameters."""

from __future__ import annotations

import inspect
import math
import traceback
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from knapnumba.checks import one_of
from knapnumba.errors import InputError, InputTypeError
from knapnumba.search import OPTIMIZERS

if TYPE_CHECKING:
    from knapnumba.search.problem import RunProblem
    from knapnumba.search.settings import Settings

AnyOptimizer = str | Callable[..., Any]

_PLAIN = (bool, int, float, str, type(None))


def is_own(optimizer: object) -> bool:
    return not (isinstance(optimizer, str) and optimizer in OPTIMIZERS)


def function_of(optimizer: AnyOptimizer) -> Callable[..., Any]:
    if isinstance(optimizer, str):
        if ":" not in optimizer and not optimizer.endswith(".py"):
            module, function = OPTIMIZERS[one_of("optimizer", optimizer, OPTIMIZERS)].split(":")
            return getattr(import_module(f"knapnumba.search.{module}"), function)
    elif not callable(optimizer):
        raise InputTypeError(f"optimizer must be a name or a function, not {optimizer!r}")
    from knapnumba.external.loading import load_function

    return load_function(optimizer, "optimizer")


def name_of(optimizer: AnyOptimizer) -> str:
    if isinstance(optimizer, str):
        return optimizer
    from knapnumba.external.loading import function_name

    return function_name(optimizer)


def optimize(settings: Settings, problem: RunProblem, seed: int) -> Any:
    """Call the optimizer. A user's exception goes on, with a traceback of just their frames."""
    function = function_of(settings.optimizer)
    if not is_own(settings.optimizer):
        return function(problem, seed, **settings.optimizer_arguments)
    try:
        try:  # most frameworks take no seed of more than 32 bits
            return function(problem, seed % 2**32, **settings.optimizer_arguments)
        except SystemExit as exit_call:
            raise RuntimeError(f"the optimizer called exit({exit_call.code!r})") from exit_call
    except Exception as error:
        if not isinstance(error, Refusal):
            error.add_note(f"raised by the optimizer {settings.optimizer_name}, with seed {seed}")
            frames = error.__traceback__ and error.__traceback__.tb_next
            lines = traceback.format_exception(type(error), error, frames)
            vars(error)["own_traceback"] = "".join(lines).rstrip()
        raise


class Refusal(InputError):
    """The problem turned down what an optimizer gave it."""


def takes(optimizer: AnyOptimizer, name: str) -> bool:
    if not is_own(optimizer):
        return False
    try:
        _signature(optimizer).bind_partial(None, 0, **{name: None})
    except TypeError:
        return False
    return True


def check_taken(params: object, optimizers: Iterable[AnyOptimizer]) -> None:
    """Refuse a parameter that none of these optimizers takes."""
    if not (isinstance(params, Mapping) and all(isinstance(name, str) for name in params)):
        raise InputTypeError(f"params must be a dictionary of names and values, not {params!r}")
    own = list(filter(is_own, optimizers))
    for name in params:
        if not any(takes(optimizer, name) for optimizer in own):
            offers = (f"{name_of(one)} takes {', '.join(_names(one)) or 'none'}" for one in own)
            hint = "; ".join(offers) or "the built-in ones have only their own options"
            raise InputError(f"no optimizer here takes the parameter {name!r}: {hint}")


def checked_params(optimizer: AnyOptimizer, params: Mapping[str, Any] | None) -> dict[str, Any]:
    """The parameters as plain values, with those that have a plain default filled in."""
    params = {} if params is None else params
    check_taken(params, [optimizer])
    if not is_own(optimizer):
        return {}
    try:
        _signature(optimizer).bind(None, 0, **params)
    except TypeError as error:
        call = f"{name_of(optimizer)}(problem, seed{''.join(f', {name}=' for name in params)})"
        raise InputError(f"cannot call the optimizer as {call}: {error}") from None
    defaults = default_params(optimizer)
    return defaults | {
        name: _plain(name, params[name], defaults.get(name)) for name in sorted(params)
    }


def default_params(optimizer: AnyOptimizer) -> dict[str, Any]:
    """Those that a store can keep."""
    return {
        name: default
        for name, default in _names(optimizer).items()
        if type(default) in _PLAIN and (type(default) is not float or math.isfinite(default))
    }


def _names(optimizer: AnyOptimizer) -> dict[str, Any]:
    """The parameters that can be given by name, and their defaults."""
    return {
        name: one.default
        for name, one in _signature(optimizer).parameters.items()
        if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY) and takes(optimizer, name)
    }


def _signature(optimizer: AnyOptimizer) -> inspect.Signature:
    return inspect.signature(function_of(optimizer))


def _plain(name: str, value: Any, default: Any) -> Any:
    """A number takes the type of the default if it can, so that 1 and 1.0 are one cell."""
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, bool | str | None):
        return value
    if not isinstance(value, Real) or not (isinstance(value, Integral) or math.isfinite(value)):
        raise InputError(
            f"the parameter {name} must be a finite number, text, True, False or None, not "
            f"{value!r}. Bind any other value to the function with functools.partial."
        )
    is_whole = isinstance(value, Integral) or (type(default) is int and float(value).is_integer())
    return int(value) if is_whole and type(default) is not float else float(value)  # type: ignore[call-overload]
