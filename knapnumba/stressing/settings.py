"""The settings of `stress`. The command takes its options from here, without loading NumPy."""

from __future__ import annotations

import math
from dataclasses import MISSING, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from knapnumba.checks import checked_seed, one_of, range_ends, real_number, whole_number
from knapnumba.display.help import setting
from knapnumba.errors import InputError
from knapnumba.instances.types import TYPES
from knapnumba.limits import MAX_CAPACITY, MAX_ITEMS, MAX_MEMORY

if TYPE_CHECKING:
    from knapnumba.external.programs import Program
    from knapnumba.external.usage import Limits
    from knapnumba.instances.constraints import Constraints, Range

AnyRange = str | int | tuple[int, int | str]

_PROBLEM, _SETTER, _SEARCH = "The problem", "Your own programs for it", "The search"
_RANGE = "LOW..HIGH"
_DEFAULT_CASES, _MOST_CASES = "1..10", 1_000_000


@dataclass(frozen=True, kw_only=True)
class StressSettings:
    items: AnyRange = setting(MISSING, _PROBLEM, "The number of items, as in 1..100.", _RANGE)
    weight: AnyRange = setting(
        MISSING, _PROBLEM, "An item's weight, as in 1..1e5, or 1..c for up to the capacity.", _RANGE
    )
    profit: AnyRange | None = setting(
        None, _PROBLEM, "An item's profit, unless the layout has no p.", _RANGE
    )
    capacity: AnyRange | None = setting(
        None,
        _PROBLEM,
        "The capacity. If the layout has no c, give one number, or leave it at half the weight.",
        _RANGE,
    )
    layout: str = setting("n c / {p w /}", _PROBLEM, "The input, by position.", "FIELDS")
    cases: AnyRange | None = setting(
        None,
        _PROBLEM,
        f"Cases in a file, if the layout has brackets. By default {_DEFAULT_CASES}.",
        _RANGE,
    )
    instance_type: str | None = setting(
        None, _PROBLEM, "Keep the items to a type, such as strong.", "NAME"
    )
    timeout: float = setting(2.0, _PROBLEM, "Seconds of CPU time for one run.", "SECONDS")
    memory_limit: int | None = setting(
        None, _PROBLEM, "The most memory for one run, in MiB.", "MIB"
    )

    reference: str | None = setting(
        None, _SETTER, "A model solution, whose output is taken as the right one.", "COMMAND"
    )
    validator: str | None = setting(
        None, _SETTER, "It reads a test, and exits with 0 or 42 if that is legal.", "COMMAND"
    )
    checker: str | None = setting(
        None, _SETTER, "It judges an output, as a checker for testlib or Kattis does.", "COMMAND"
    )

    time_limit: float = setting(60.0, _SEARCH, "Seconds for the whole search.", "SECONDS")
    seed: int | None = setting(None, _SEARCH, "Repeats the cases. By default one is drawn.")
    threads: int | None = setting(None, _SEARCH, "Programs at once. By default one for each core.")

    def __post_init__(self) -> None:
        from knapnumba.engine.threads import checked_threads

        values = vars(self)  # the class is frozen, so the checked values are written here
        values["timeout"] = real_number("timeout", self.timeout, 0.001, 1e6)
        values["time_limit"] = real_number("time_limit", self.time_limit, 0.001, 1e9)
        values["seed"], values["threads"] = checked_seed(self.seed), checked_threads(self.threads)
        if self.memory_limit is not None:
            values["memory_limit"] = whole_number("memory_limit", self.memory_limit, 1, MAX_MEMORY)

    def program(self, command: str) -> Program:
        from knapnumba.external.programs import Program

        return Program(command, layout=self.layout, timeout=self.timeout)

    @property
    def limits(self) -> Limits:
        from knapnumba.external.usage import Limits

        memory = self.memory_limit * 2**20 if self.memory_limit else math.inf
        return Limits(self.timeout, memory, measures_memory=True)

    @cached_property
    def constraints(self) -> Constraints:
        from knapnumba.instances.constraints import Constraints, checked_range
        from knapnumba.instances.space import Space, largest_value

        kind = self.instance_type or ("uncorrelated" if "p" in self.layout else "subset")
        items = checked_range("items", self.items, MAX_ITEMS)
        if self.capacity is None and ("c" in self.layout or _up_to_the_capacity(self.weight, 0)[1]):
            raise InputError("give the range of capacity, as in --capacity 1..1e5")
        given = (0, MAX_CAPACITY) if self.capacity is None else self.capacity
        capacity = checked_range("capacity", given, MAX_CAPACITY)
        most = largest_value(max(items.high, 1))
        weight_range, weights_fit = _up_to_the_capacity(self.weight, capacity.high)
        weight = checked_range("weight", weight_range, most)
        if self.profit is None and one_of("type", kind, TYPES) not in ("subset", "even-odd"):
            raise InputError("give the range of profit, or a layout without p for subset sums")
        profit = weight if self.profit is None else checked_range("profit", self.profit, most)
        highs = {"max_weight": max(weight.high, 1), "max_profit": max(profit.high, 1)}
        space = Space(kind, items=max(items.high, 1), **highs)
        space.check_layout(self.layout)
        if space.rule.two_kinds:
            items = items._replace(low=max(items.low, 2))
        rule = None if kind == "uncorrelated" else space.rule
        if "c" not in self.layout and capacity.low < capacity.high:  # no program could know it
            halves = capacity._replace(low=0, high=items.high * weight.high // 2)
            return Constraints(
                items, weight, profit, halves, rule, self._cases(), capacity_is_half=True
            )
        return Constraints(items, weight, profit, capacity, rule, self._cases(), weights_fit)

    def _cases(self) -> Range:
        from knapnumba.instances.constraints import Range, checked_range

        if "[" not in self.layout:
            if self.cases is not None and checked_range("cases", self.cases, _MOST_CASES) != (1, 1):
                raise InputError("cases needs a layout with brackets, as in 't / [n c / {w p /}]'")
            return Range(1, 1)
        given = _DEFAULT_CASES if self.cases is None else self.cases
        fewest, most = checked_range("cases", given, _MOST_CASES)
        return Range(max(fewest, 1), whole_number("cases", most, 1, _MOST_CASES))


def _up_to_the_capacity(weight: AnyRange, capacity: int) -> tuple[object, bool]:
    """The range with the largest capacity in place of "c", and whether it had that."""
    ends = range_ends(weight)
    if len(ends) == 2 and str(ends[1]).strip().lower() == "c":
        return (ends[0], capacity), True
    return weight, False
