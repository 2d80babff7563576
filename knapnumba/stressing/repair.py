"""Changing an input that the validator rejects, as little as it takes to make it legal."""

import math
from collections import Counter
from functools import partial

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.statement import Statement
from knapnumba.instances.constraints import Cases, key_of
from knapnumba.stressing.promises import (
    LIGHTEST_FIRST,
    ORDERS,
    PROMISES,
    Limits,
    keeping,
    keeps,
    sizes_of,
)

# What is limited, in the order in which it is tried. Dropping items comes late, as it takes the
# most from a test. In a group, the first is given back first.
_VALUES = ["capacity", "weight", "band", "profit"]
_GROUPS = [
    *([name] for name in ("band", "profit", "capacity", "scale", "weight", "cases")),
    _VALUES,
    ["items"],
    ["items", "cases", *_VALUES],
]
_EXACT_SEARCHES, _ROUGH_STEPS = 2, 6  # a limit that keeps moving is no constant of the statement
_MOST_IN_VAIN = 60  # questions to a validator that has accepted nothing


class Repairer:
    """Learns what the validator wants. A promise is possible until a test that breaks it is
    accepted, and is confirmed when a test is accepted only with it. A limit is tried again first.

    Attributes:
        given, rejected, lost: how many inputs came, were not legal, and could not be repaired.
    """

    def __init__(self, statement: Statement, should_stop: ShouldStop) -> None:
        self._statement, self._should_stop = statement, should_stop
        self._possible, self._confirmed = list(PROMISES), set[str]()
        self._limits: Limits = {}
        self._searches = Counter[str]()
        self._verdicts: dict[int, bool] = {}
        self._has_accepted = False
        self.given = self.rejected = self.lost = 0

    @property
    def promises(self) -> list[str]:
        names = [name for name in self._possible if name in self._confirmed]
        is_ordered = any(name in ORDERS for name in names)
        return [name for name in names if not (is_ordered and name == LIGHTEST_FIRST)]

    def made_legal(self, cases: Cases) -> Cases | None:
        """The input itself if it is legal, or a repaired one, or None."""
        legal = cases if self._allows(cases) else self._attempt(cases, {}) or self._limited(cases)
        if not self._should_stop():
            self.given += 1
            self.rejected += legal is not cases
            self.lost += not legal
        return legal

    def _limited(self, cases: Cases) -> Cases | None:
        sizes = sizes_of(cases)
        learnt = {name: most for name, most in self._limits.items() if most < sizes[name]}
        is_hopeless = not self._has_accepted and len(self._verdicts) > _MOST_IN_VAIN
        groups = _GROUPS[-1:] if is_hopeless else _GROUPS
        for limits in (learnt, *(dict.fromkeys(group, 0) for group in groups)):
            if self._attempt(cases, limits):
                for name in limits:
                    limits[name] = self._highest(name, sizes[name], cases, limits)
                self._limits = {
                    name: most
                    for name, most in (self._limits | limits).items()
                    if name not in limits or most < sizes[name]
                }
                return self._attempt(cases, limits)
        return None

    def _highest(self, name: str, high: int, cases: Cases, limits: Limits) -> int:
        """How far one of these limits, which make the input legal, can be raised."""

        def works(most: int) -> bool:
            return bool(self._attempt(cases, limits | {name: most}))

        if not works(low := limits[name] + 1):
            return limits[name]
        if works(high):
            return high
        self._searches[name] += 1
        steps = math.inf if self._searches[name] <= _EXACT_SEARCHES else _ROUGH_STEPS
        while high - low > 1 and (steps := steps - 1) >= 0:
            middle = max(math.isqrt(low * high), low + 1)
            low, high = (middle, high) if works(middle) else (low, middle)
        return low

    def _attempt(self, cases: Cases, limits: Limits) -> Cases | None:
        """A legal input within the limits, changed by no more promises than it needs."""
        changed = partial(
            keeping, limits=limits, cases=cases, constraints=self._statement.constraints
        )
        for promises in () if self._should_stop() else self._guesses():
            if self._allows(legal := changed(promises)):
                for name in [name for name in promises[::-1] if name not in self._confirmed]:
                    fewer = [other for other in promises if other != name]
                    if self._allows(freer := changed(fewer)):
                        promises, legal = fewer, freer
                    elif not self._should_stop():
                        self._confirmed.add(name)
                return legal
        return None

    def _guesses(self) -> list[list[str]]:
        """Orders exclude each other, and a promise that is not needed may break a limit."""
        orders = [[name] for name in self._possible if name in ORDERS] or [[]]
        others = [name for name in self._possible if name not in ORDERS]
        needed = [name for name in others if name in self._confirmed]
        return [[*some, *order] for some in (others, needed) for order in orders]

    def _allows(self, cases: Cases) -> bool:
        if (key := hash(key_of(cases))) not in self._verdicts:
            self._verdicts[key] = bool(cases) and self._statement.allows(cases, self._should_stop)
            if self._verdicts[key]:
                constraints, self._has_accepted = self._statement.constraints, True
                self._possible = [one for one in self._possible if keeps(one, cases, constraints)]
        return self._verdicts[key]
