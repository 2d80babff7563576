"""Everything that decides a run's result but its seed. The commands take their options from here.

Importing this module does not load NumPy or Numba, so that `--help` is quick.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from knapnumba.checks import real_number, whole_number
from knapnumba.display.help import setting
from knapnumba.errors import InputError
from knapnumba.evaluator.naming import AnySolver, SubprocessSolver, details_of, identify, parts_of
from knapnumba.instances.types import PAPER_LIMIT, TYPES
from knapnumba.limits import (
    DEFAULT_MAX_MEMORY,
    DEFAULT_MAX_WORK,
    MAX_COUNT,
    MAX_POPULATION_ITEMS,
    RATIO_SCALE,
)
from knapnumba.public import call_text, public
from knapnumba.search import OPTIMIZERS
from knapnumba.search.optimizers import AnyOptimizer, checked_params, function_of, is_own, name_of
from knapnumba.solvers import SOLVERS

if TYPE_CHECKING:
    from knapnumba.evaluator.evaluator import Evaluator
    from knapnumba.instances.space import Space


PAPER_EVALUATIONS, PROGRAM_EVALUATIONS = 500_000, 5_000

SEARCH = "Search"
INSTANCES = "Instances"
GENETIC = "Genetic algorithm"
BUDGET = "Budget of one evaluation"
OWN = "Your own solver"
_SOLVER_MEANING = f"{', '.join(SOLVERS)}, or file.py:function; a+b is the least of several."


@public
@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of `evolve`, checked. The defaults are the paper's."""

    solver: AnySolver = setting("expknap", SEARCH, _SOLVER_MEANING, "NAME")
    versus: AnySolver | None = setting(
        None, SEARCH, "Maximise the ratio to this solver's count.", "NAME"
    )
    instance_type: str = setting("subset", INSTANCES, f"{', '.join(TYPES)}.", "NAME")
    optimizer: AnyOptimizer = setting(
        "genetic", SEARCH, f"{', '.join(OPTIMIZERS)}, or file.py:function.", "NAME"
    )
    params: Mapping[str, Any] | None = setting(
        None, SEARCH, "Parameters of your own optimizer, by name.", "NAME=VALUE"
    )
    evaluations: int = setting(
        None,
        SEARCH,
        f"Instances to evaluate: {PAPER_EVALUATIONS}, or {PROGRAM_EVALUATIONS} for a program.",
    )
    time_limit: float | None = setting(None, SEARCH, "End a run after this many seconds.")
    target: float | None = setting(
        None, SEARCH, "End a run when it reaches this fitness, or this ratio to the other solver."
    )

    items: int = setting(20, INSTANCES, "Items in an instance.")
    max_weight: int = setting(PAPER_LIMIT, INSTANCES, "Largest weight; R in Pisinger's classes.")
    max_profit: int = setting(
        None,
        INSTANCES,
        f"Largest profit in the paper's types: {PAPER_LIMIT}, "
        "or for strong and subset the largest weight if that is more.",
    )
    difference: int = setting(5, INSTANCES, "Profit less weight in the strong type.")
    capacity: int | float | str = setting(
        0.5,
        INSTANCES,
        "A whole number or a fraction of the total weight; for recipe, also LOW..HIGH.",
    )

    population: int = setting(50, GENETIC, "Individuals in a generation.")
    tournament_size: int = setting(
        8, GENETIC, "Entrants in the knock-out that picks a parent: a power of two."
    )
    win_probability: float = setting(0.9, GENETIC, "Chance that the fitter wins a match.")
    crossover_rate: float = setting(1.0, GENETIC, "Chance that a pair of parents is crossed.")
    mutation_rate: float = setting(0.1, GENETIC, "Chance that a child is mutated.")
    mutation_repeat: float = setting(0.5, GENETIC, "Chance of then mutating one more item.")
    mutation_scale: float = setting(
        1 / 3, GENETIC, "Standard deviation of a mutation, as a share of the largest value."
    )
    elite_fraction: float = setting(0.2, GENETIC, "Share of the old population that survives.")

    method: str = setting(
        "auto", BUDGET, "auto takes shortcuts, and walk performs every counted operation.", "NAME"
    )
    max_work: int = setting(DEFAULT_MAX_WORK, BUDGET, "The most steps of work for one instance.")
    max_memory: int = setting(
        DEFAULT_MAX_MEMORY, BUDGET, "The most memory for each thread, in MiB."
    )
    check: bool = setting(False, OWN, "Compare your solver's answers with the optimum.")

    def __post_init__(self) -> None:
        from knapnumba.search import operators

        values = vars(self)  # the class is frozen, so the checked values are written here
        if is_own(self.optimizer):
            function_of(self.optimizer)
        values["params"] = checked_params(self.optimizer, self.params) or None
        if values["evaluations"] is None:
            slow = isinstance(self.solver, SubprocessSolver)
            values["evaluations"] = PROGRAM_EVALUATIONS if slow else PAPER_EVALUATIONS
        values["evaluations"] = whole_number("evaluations", self.evaluations, 1, MAX_COUNT)
        if self.time_limit is not None:
            values["time_limit"] = real_number("time_limit", self.time_limit, 0.001, 1e9)
        if self.target is not None and self.versus is None:
            values["target"] = whole_number("target", self.target, 1, MAX_COUNT)
        elif self.target is not None:
            values["target"] = real_number("target", self.target, 1 / RATIO_SCALE, 1e12)
        for part in (self.space, self.evaluator(None)):
            values.update({name: value for name, value in vars(part).items() if name in NAMES})
        if isinstance(self.capacity, str) and self.optimizer != "recipe":
            raise InputError(f"only the recipe optimizer chooses within capacity {self.capacity}")
        self.space.check_layout(details_of(self.solver).get("layout"))
        most = MAX_POPULATION_ITEMS // self.items if self.optimizer == "genetic" else MAX_COUNT
        values["population"] = whole_number("population", self.population, 2, most)
        values["tournament_size"] = operators.checked_tournament_size(self.tournament_size)
        for name in operators.REAL_PARAMETERS:
            values[name] = operators.checked_parameter(name, values[name])

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON. A user's function stands as its name and a hash of its content."""
        values = {name: getattr(self, name) for name in NAMES}
        # These are present only if set, as in the stores from before they existed.
        del values["versus"]
        if self.target is None:
            del values["target"]
        for role, (name, digest) in self.identities.items():
            values[role] = name
            if digest:
                values[f"{role}_hash"] = digest
        params = {PARAM + name: value for name, value in (self.params or {}).items()}
        return values | details_of(self.solver) | params

    @property
    def title(self) -> str:
        solvers = " over ".join(
            name for role, (name, _) in self.identities.items() if role != "optimizer"
        )
        return f"{solvers} on {self.instance_type}"

    @property
    def optimizer_name(self) -> str:
        return name_of(self.optimizer)

    @property
    def optimizer_arguments(self) -> Mapping[str, Any]:
        """What the optimizer is called with, beside the problem and the seed."""
        if self.optimizer == "genetic":
            return {name: getattr(self, name) for name in GENETIC_ONLY}
        return self.params or {}

    def unit(self, *, timed: bool) -> str:
        """Of the fitness. Only a run can tell whether a program has no counter, and is timed."""
        if self.versus is not None:
            return "millionths"
        return "microseconds" if timed else "operations"

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, name) for name in NAMES))

    __repr__ = call_text

    def __getstate__(self) -> dict[str, Any]:
        """With the solvers' identities, if they have been taken: a worker must see the same."""
        kept = (*ARGUMENTS, "identities")
        return {name: value for name, value in vars(self).items() if name in kept}

    @cached_property
    def identities(self) -> dict[str, tuple[str, str | None]]:
        """Names and hashes, as first seen: a file may change during a long run."""
        roles = {
            "solver": True,
            "versus": self.versus is not None,
            "optimizer": is_own(self.optimizer),
        }
        return {role: self.identify(role) for role, is_named in roles.items() if is_named}

    def identify(self, role: str) -> tuple[str, str | None]:
        if role != "optimizer":
            return identify(getattr(self, role))
        from knapnumba.external.loading import function_identity

        return function_identity(self.optimizer, role)

    @cached_property
    def solvers(self) -> list[AnySolver]:
        """All that an evaluation runs."""
        return parts_of(self.solver) + parts_of(self.versus)

    @cached_property
    def space(self) -> Space:
        from knapnumba.instances.space import Space

        return Space(**{part.name: getattr(self, part.name) for part in fields(Space)})

    def evaluator(self, threads: int | None) -> Evaluator:
        from knapnumba.evaluator.evaluator import Evaluator

        return Evaluator(
            self.solver,
            threads=threads,
            method=self.method,
            max_work=self.max_work,
            max_memory=self.max_memory,
            check=self.check,
            versus=self.versus,
        )


ARGUMENTS = tuple(one.name for one in fields(Settings))
NAMES = tuple(name for name in ARGUMENTS if name != "params")  # as stored, where each has its own
PARAM = "params_"  # the start of a parameter's stored name
DEFAULTS: dict[str, Any] = {name: getattr(Settings, name) for name in NAMES} | {
    "evaluations": PAPER_EVALUATIONS,
    "max_profit": PAPER_LIMIT,
}
GENETIC_ONLY = tuple(one.name for one in fields(Settings) if one.metadata["group"] == GENETIC)


def flag(name: str) -> str:
    return {"instance_type": "--type", "params": "--param"}.get(name, f"--{name.replace('_', '-')}")


def is_search_setting(name: str) -> bool:
    """Whether it says how to search. All the others state the problem."""
    return name in ("optimizer", "optimizer_hash", *GENETIC_ONLY) or name.startswith(PARAM)


def target_fitness(target: float | None, versus: object) -> int | None:
    """The target as a fitness, which for a ratio is in millionths."""
    scale = 1 if versus is None else RATIO_SCALE
    return None if target is None else math.ceil(Fraction(str(target)) * scale)


def ignored_note(grid: Mapping[str, Sequence[Any]]) -> str | None:
    """What to tell someone who changed genetic settings that none of these runs will use."""
    optimizers = sorted(set(map(name_of, grid.get("optimizer", ["genetic"]))))
    ignored = [
        name for name in GENETIC_ONLY if any(one != DEFAULTS[name] for one in grid.get(name, ()))
    ]
    if not ignored or "genetic" in optimizers:
        return None
    return (
        f"Only the genetic optimizer uses {' and '.join(ignored)}, "
        f"which {' or '.join(optimizers)} search ignores."
    )


def changed_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """Those of `Settings.as_dict` that are not the default."""
    return {name: value for name, value in settings.items() if value != DEFAULTS.get(name)}
