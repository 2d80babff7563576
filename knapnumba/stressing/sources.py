"""Cases beyond the corners: the known hard classes, and what searches find."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.compiled.draws import new_stream
from knapnumba.engine.batch import ShouldStop
from knapnumba.engine.kernels import KernelEngine, plan_for
from knapnumba.engine.optimum import Budget, optimum, pack
from knapnumba.instances.constraints import Case, Constraints
from knapnumba.instances.families import generate
from knapnumba.instances.types import FAMILIES, FLAT, Rule
from knapnumba.search.moves import apply_moves
from knapnumba.search.run import Run
from knapnumba.search.settings import Settings
from knapnumba.stressing.corners import Named

STAND_INS = ("expknap-part", "minknap")  # a branch and bound, and a dynamic program over lists

_QUICK = Budget(2_000_000, 64)
_STAND_IN_EVALUATIONS, _MOST_SEARCHED_ITEMS = 600, 2_000
_CANDIDATES, _HASTY_WORK = 4, 100_000


def classes(limits: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """At the largest size: first with weights of which half fit, then over their whole range."""
    for heaviest in dict.fromkeys(
        [_half_fitting(limits, limits.items.high), limits.usable_weight.high]
    ):
        sizes: dict[str, Any] = {
            "items": limits.items.high,
            "max_profit": max(limits.profit.high, 1),
        }
        for family in _telling_first(FAMILIES):
            with suppress(ValueError):  # the class has no instance of these sizes
                capacity = max(limits.capacity.high, 1) if family == "jooken" else None
                heavy = max(heaviest // 100 if family == "similar-weights" else heaviest, 1)
                (one,) = generate(
                    family, 1, int(rng.integers(2**32)), capacity, max_weight=heavy, **sizes
                )
                odd = one.capacity % 2  # many classes rest on that
                capacity = min(
                    one.capacity, limits.capacity.high - (limits.capacity.high - odd) % 2
                )
                yield family, limits.fit(one.weights, _stretched(one.profits, limits), capacity)
            if family != "uncorrelated":
                continue
            for _ in range(_CANDIDATES):  # cheap, and they catch most wrong answers
                yield _small(limits, rng)
                yield _hidden(limits, rng)


def searched(
    limits: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Iterator[Named]:
    """Without end."""
    for turn in count():
        yield _hard_for(STAND_INS[turn % len(STAND_INS)], limits, rng, should_stop)
        for _ in range(2 * _CANDIDATES):
            yield _hidden(limits, rng)
            yield _small(limits, rng)
            yield _any_size(limits, rng)


def changed(case: Case, limits: Constraints, rng: np.random.Generator) -> Case | None:
    """After some of the adaptive search's moves, or with another order, size or capacity."""
    items, capacity = case.items.copy(), case.capacity
    way = rng.integers(6) if len(items) else 0
    if way == 0:
        items = np.resize(items, (min(2 * len(items) + 1, limits.items.high), 2))
    elif way == 1:
        capacity = int(
            rng.choice([limits.capacity.high, capacity * rng.uniform(0.5, 2), capacity - 1])
        )
    elif way == 2:
        items = items[np.argsort(items[:, rng.integers(2)] * rng.choice([-1, 1]), kind="stable")]
    else:
        (lightest, heaviest), (poorest, richest) = np.maximum(
            [limits.usable_weight, limits.profit], 1
        ).tolist()
        rule = limits.rule or Rule(lightest, heaviest, FLAT, poorest, richest, heaviest)
        items = np.maximum(items, 1)
        apply_moves(Rule(*map(int, rule)), items[np.newaxis], 0.8, new_stream(rng))
    return limits.fit(items[:, WEIGHT], items[:, PROFIT], capacity)


def _telling_first(families: tuple[str, ...]) -> list[str]:
    first = ["even-odd", "pisinger-strong", "uncorrelated", "profit-ceiling", "inverse-strong"]
    return list(dict.fromkeys([*first, *families]))


def _half_fitting(limits: Constraints, items: int) -> int:
    """The heaviest weight with which about half the items fill the largest capacity."""
    return max(limits.usable_weight.clip(4 * limits.capacity.high // max(items, 1)), 1)


def _stretched(profits: Integers, limits: Constraints) -> Integers:
    """Times a whole number, which changes no solver's choices, to use the range."""
    return profits * max(limits.profit.high // int(profits.max(initial=1)), 1)


def _small(limits: Constraints, rng: np.random.Generator) -> Named:
    """Few items with small values are full of ties and exact fits."""
    items, span = limits.items.clip(int(rng.integers(2, 13))), int(rng.choice([3, 10, 50]))
    weights = limits.usable_weight.low + rng.integers(0, span, items)
    profits = limits.profit.low + rng.integers(0, span, items)
    profits += weights * rng.integers(2)
    return "small", limits.fit(weights, profits, int(weights.sum() * rng.uniform(0.2, 0.8)))


def _any_size(limits: Constraints, rng: np.random.Generator) -> Named:
    """Each range is cut at some magnitude."""

    def top(low: int, high: int) -> int:
        return min(low + int((high - low + 1) ** rng.uniform(0.3, 1.2)), high)

    items = top(*limits.items)
    weights, profits = (
        rng.integers(low, top(low, high) + 1, items)
        for low, high in (limits.usable_weight, limits.profit)
    )
    return "random", limits.fit(weights, profits, int(weights.sum() * rng.random()))


def _hidden(limits: Constraints, rng: np.random.Generator) -> Named:
    """Of a few cases, the one whose optimum is hardest to come upon, by one measure or another."""
    cases = [case for _ in range(_CANDIDATES) if (case := _nearly_tied(limits, rng))]
    measure = rng.integers(3)
    return "hidden optimum", max(cases, key=lambda case: _hiding(case)[measure], default=None)


def _nearly_tied(limits: Constraints, rng: np.random.Generator) -> Case | None:
    """Efficiencies so close that filling the capacity matters most, with a little noise to leave
    one optimum. The weights may have a divisor that only the least efficient items break."""
    items = min(limits.items.high, max(limits.items.low, _MOST_SEARCHED_ITEMS))
    heaviest = min(
        _half_fitting(limits, items) * int(rng.choice([1, 1, 4, 16])), limits.usable_weight.high
    )
    lightest = max(limits.usable_weight.low, int(heaviest * rng.choice([0, 0.5, 0.9])))
    divisor, weights = int(rng.choice([1, 2, 3, 7])), rng.integers(lightest, heaviest + 1, items)
    weights -= weights % divisor * (weights > lightest + divisor)
    rate = max(limits.profit.high // (heaviest + heaviest // 8 + 8), 1)
    noise = max(rate // int(rng.choice([1, 8, 8 * items + 1])), 1)
    bonus = rng.integers(0, noise + 1, items) + rate * (heaviest // 10) * (rng.random() < 0.25)
    keys = slice(divisor - 1)
    weights[keys] += weights[keys] < limits.usable_weight.high
    bonus[keys] = bonus.min(initial=0) - noise // 2
    capacity = min(int(weights.sum()) // 2, limits.capacity.high)
    order = rng.permutation(items)
    return limits.fit(
        weights[order], (rate * weights + bonus)[order], capacity - (capacity + 1) % divisor
    )


def _hiding(case: Case) -> tuple[int, int, int]:
    """How far from the break item the optimum differs from the greedy packing, in how many items,
    and by how much a branch and bound that stops early misses it."""
    weights, profits = case.items[:, WEIGHT], case.items[:, PROFIT]
    best = optimum(weights, profits, case.capacity, _QUICK)
    order = np.argsort(weights / np.maximum(profits, 1e-9), kind="stable")
    is_greedy = weights[order].cumsum() <= case.capacity
    changes = np.flatnonzero(np.isin(order, best.chosen) != is_greedy)
    hasty = KernelEngine(plan_for(STAND_INS[0], "auto", _HASTY_WORK, 1, trace=True), 1)
    missed = best.profit - pack(weights, profits, case.capacity, hasty).profit
    return int(np.abs(changes - is_greedy.sum()).max(initial=0)), len(changes), missed


def _hard_for(
    stand_in: str, limits: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Named:
    (least_room, room), name = np.maximum(limits.capacity, 1).tolist(), f"hard for {stand_in}"
    settings = Settings(
        solver=stand_in,
        instance_type="subset" if limits.is_subset_sum else "uncorrelated",
        optimizer="recipe",
        evaluations=_STAND_IN_EVALUATIONS,
        items=max(min(limits.items.high, _MOST_SEARCHED_ITEMS), 1),
        max_weight=max(min(limits.usable_weight.high, room), 1),
        max_profit=max(limits.profit.high, 1),
        capacity=f"{max(least_room, room // 2)}..{room}",
        **_QUICK._asdict(),
    )
    run = Run(settings, seed=int(rng.integers(2**32)), threads=1)
    run.execute(until=should_stop)
    result = run.result()
    return name, limits.fit(result.best[:, WEIGHT], result.best[:, PROFIT], result.capacity)
