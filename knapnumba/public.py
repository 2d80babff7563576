"""Keeping users clear of the package's inner layout, in pickles, reprs and warnings."""

import io
import pickle
import sys
import warnings
from dataclasses import fields
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar, cast

Named = TypeVar("Named")

_PACKAGE = "knapnumba"
_MOST_SHOWN = 6

_classes: set[type] = set()  # the public ones that have been loaded

# The modules that releases named in their pickles, and what was in them.
_RELEASED_PATHS = {
    "evaluation.batch": ["BrokenSolver", "Finding", "SolverFailure"],
    "evaluation.evaluator": ["Counts", "Evaluator", "LowerBoundWarning", "evaluate"],
    "evaluation.solution": ["Solution", "solve"],
    "evaluation.users.programs": ["Program"],
    "experiments.store": ["StoredRun", "read_store"],
    "experiments.sweep": ["sweep"],
    "fitness.evaluator": ["Counts", "Evaluator", "LowerBoundWarning", "evaluate"],
    "instances.features": ["features"],
    "instances.formats.reading": ["read_instances"],
    "instances.formats.writing": ["write_instances"],
    "instances.instance": ["Instance"],
    "instances.space": ["Space"],
    "instances.types": ["Rule"],
    "integrations.problem": ["Problem"],
    "judging.isolated": ["Isolated"],
    "judging.programs": ["Program"],
    "recipes.genes": ["Genes", "Group"],
    "recipes.recipe": ["Recipe"],
    "search.operators": ["crossover", "mutate", "select", "survive"],
    "search.result": ["Result", "Scored"],
    "search.run": ["Progress", "evolve"],
    "search.settings": ["Settings"],
    "stressing.campaign": ["StressProgress", "stress"],
    "stressing.report": ["StressResult", "Test", "Verdict"],
}
_RENAMED = {"Finding": "Failure"}


def public(named: Named) -> Named:
    """Make pickles name a function, or the class of an object, through the package, so that it
    can move. A class keeps its true `__module__`, by which Python finds its source and hints."""
    if isinstance(named, type):
        _classes.add(named)
        named.__reduce_ex__ = _reduce  # type: ignore[assignment, method-assign]
    else:
        named.__module__ = _PACKAGE
    return named


def _reduce(value: object, protocol: int) -> Any:
    if type(value) not in _classes:  # a subclass
        return object.__reduce_ex__(value, protocol)
    make, arguments, *state = cast(tuple[Any, ...], object.__reduce_ex__(value, 2))
    is_called = make is type(value)
    given = arguments if is_called else arguments[1:]
    return _rebuild, (type(value).__name__, is_called, *given), *state


@public
def _rebuild(name: str, is_called: bool, *arguments: Any) -> Any:
    """Users' pickles call this, so its name and its parameters are fixed."""
    kind = getattr(import_module(_PACKAGE), name)
    return kind(*arguments) if is_called else kind.__new__(kind, *arguments)


def bytes_to_hash(value: object) -> bytes:
    """The pickle as 0.3 wrote it. A solver's hash, and so a sweep's seeds, are made of these."""
    content = pickle.dumps(value, protocol=5)
    if _PACKAGE.encode() not in content:
        return content
    _ReleasedPickler(file := io.BytesIO(), protocol=5).dump(value)
    return file.getvalue()


class _ReleasedPickler(pickle._Pickler):
    def reducer_override(self, value: object) -> Any:
        return object.__reduce_ex__(value, 5) if type(value) in _classes else NotImplemented

    def save_global(self: Any, named: Any, name: str | None = None) -> None:
        if not (isinstance(named, type) and named in _classes):
            return super().save_global(named, name)  # type: ignore[misc]
        self.save(_PACKAGE)
        self.save(named.__qualname__)
        self.write(pickle.STACK_GLOBAL)
        return self.memoize(named)


def call_text(settings: Any) -> str:
    """A dataclass as the call that makes it, without the arguments that have their default."""
    first, *others = fields(settings)
    arguments = [repr(getattr(settings, first.name))]
    for other in others:
        if (value := getattr(settings, other.name)) != other.default:
            arguments.append(f"{other.name}={value!r}")
    return f"{type(settings).__name__}({', '.join(arguments)})"


def abridged(values: Any) -> str:
    """A long list or array as [1, 2, 3, ..., 9]."""
    shown = (
        values if len(values) <= _MOST_SHOWN else [*values[: _MOST_SHOWN // 2], "...", values[-1]]
    )
    return f"[{', '.join(map(str, shown))}]"


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's code that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class ReleasedPaths:
    """The last finder on `sys.meta_path`. It stands in for a released module that has moved."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if any(f"knapnumba.{path}.".startswith(f"{name}.") for path in _RELEASED_PATHS):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for name in _RELEASED_PATHS.get(module.__name__.removeprefix("knapnumba."), []):
            setattr(module, name, getattr(import_module(_PACKAGE), _RENAMED.get(name, name)))
