"""Cases beyond the corners: the known hard classes, and what searches find."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.compiled.draws import new_stream
from knapnumba.engine.batch import ShouldStop
from knapnumba.engine.kernels import solver_steps
from knapnumba.engine.optimum import optimum
from knapnumba.instances.constraints import Case, Cases, Constraints
from knapnumba.instances.families import generate
from knapnumba.instances.types import FAMILIES, FLAT, Rule
from knapnumba.search import run
from knapnumba.search.moves import apply_moves
from knapnumba.search.settings import Settings
from knapnumba.solvers import FOR_THE_OPTIMUM
from knapnumba.stressing.corners import Named, corners
from knapnumba.stressing.heuristics import QUICK, hasty

STAND_INS = ("expknap-part", "minknap")  # a branch and bound, and a dynamic program over lists

MOST_SEARCHED_ITEMS = 2_000

_STAND_IN_EVALUATIONS, _CANDIDATES, _HASTY_WORK = 600, 4, 100_000
_FEW_ITEMS, _TINY_FIRST = 12, 60


def compiling_steps() -> list[Callable[[], object]]:
    cells = [Settings(solver=stand_in, optimizer="recipe") for stand_in in STAND_INS]
    cells.append(Settings(solver="minknap", optimizer="adaptive"))
    exact = solver_steps([(name, "auto") for name in FOR_THE_OPTIMUM], threads=1)
    return [*run.compiling_steps(cells, threads=1), *exact]


def compile_sources() -> None:
    for step in compiling_steps():
        step()


def classes(limits: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """At the largest size: first with weights of which half fit, then over their whole range."""
    for heaviest in (None, limits.usable_weight.high):
        for family in FAMILIES:
            yield of_family(family, limits, rng, heaviest)
            yield small(limits, rng)


def searched(
    limits: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Iterator[Named]:
    """Without end."""
    for turn in count():
        for _ in range(2 * _CANDIDATES):
            yield _hidden(limits, rng)
            yield small(limits, rng)
            yield any_size(limits, rng)
        yield hard_for(STAND_INS[turn % len(STAND_INS)], limits, rng, should_stop)


def few_items(limits: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """Without end, for a slow program. Large values come later, as they may be slow too."""
    few = replace(limits, items=limits.items._replace(high=limits.items.clip(_FEW_ITEMS)))
    for _ in range(_TINY_FIRST):
        yield small(few, rng)
    yield from corners(few, rng)
    while True:
        yield any_size(few, rng)
        yield _hidden(few, rng)
        yield small(few, rng)


def of_family(
    family: str, limits: Constraints, rng: np.random.Generator, heaviest: int | None = None
) -> Named:
    """At the largest size, and by default with weights of which half fit."""
    heaviest = heaviest or _half_fitting(limits, limits.items.high)
    stretch = 1
    if family != "uncorrelated" and not limits.is_subset_sum:  # their profits follow the weights
        stretch = _stretch(heaviest + heaviest // 3, limits)
    sizes: dict[str, Any] = {
        "items": limits.items.high,
        "max_weight": max(heaviest // stretch // (100 if family == "similar-weights" else 1), 1),
        "max_profit": max(limits.profit.high, 1),
    }
    room = limits.capacity.high // stretch
    try:
        fixed = max(room, 1) if family == "jooken" else None
        (one,) = generate(family, 1, int(rng.integers(2**32)), fixed, **sizes)
    except ValueError:  # the class has no instance of these sizes
        return family, None
    odd = one.capacity % 2  # many classes rest on that
    capacity = min(one.capacity, room - (room - odd) % 2)
    return family, limits.fit(
        stretch * one.weights, _enriched(one.profits, limits), stretch * capacity
    )


def largest(limits: Constraints, rng: np.random.Generator) -> Named:
    """Nearly every sum of weights is worth having, so a table or a memo fills up."""
    (lightest, _), items = limits.usable_weight, limits.items.high
    heaviest = max(_half_fitting(limits, items), lightest)
    weights = rng.integers(lightest, heaviest + 1, items)
    rate = limits.profit.high / (1.1 * heaviest)
    profits = (weights * rate * rng.uniform(1, 1.1, items)).astype(np.int64)
    return "the most items and the largest capacity", limits.fit(
        weights, profits, limits.capacity.high
    )


def changed(cases: Cases, limits: Constraints, rng: np.random.Generator) -> Cases:
    """With its largest case changed. Empty if the change leaves the constraints."""
    place = max(range(len(cases)), key=lambda place: len(cases[place].items))
    case = _changed(cases[place], limits, rng)
    return (*cases[:place], case, *cases[place + 1 :]) if case else ()


def _changed(case: Case, limits: Constraints, rng: np.random.Generator) -> Case | None:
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


def _half_fitting(limits: Constraints, items: int) -> int:
    """The heaviest weight with which about half the items fill the largest capacity."""
    return max(limits.usable_weight.clip(4 * limits.capacity.high // max(items, 1)), 1)


def _stretch(weight: int, limits: Constraints) -> int:
    """The unit of weight in which a profit of that weight's size is within the range."""
    return max(-(-weight // max(limits.profit.high, 1)), 1)


def _enriched(profits: Integers, limits: Constraints) -> Integers:
    """Times a whole number, which changes no solver's choices, to use the range."""
    return profits * max(limits.profit.high // int(profits.max(initial=1)), 1)


def small(limits: Constraints, rng: np.random.Generator) -> Named:
    """Few items with small values are full of ties and exact fits."""
    items, span = limits.items.clip(int(rng.integers(2, 13))), int(rng.choice([3, 10, 50]))
    weights = limits.usable_weight.low + rng.integers(0, span, items)
    profits = limits.profit.low + rng.integers(0, span, items)
    profits += weights * rng.integers(2)
    return "small", limits.fit(weights, profits, int(weights.sum() * rng.uniform(0.2, 0.8)))


def any_size(limits: Constraints, rng: np.random.Generator) -> Named:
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
    cases = [case for _ in range(_CANDIDATES) if (case := nearly_tied(limits, rng))]
    measure = rng.integers(3)
    return "hidden optimum", max(cases, key=lambda case: _hiding(case)[measure], default=None)


def nearly_tied(limits: Constraints, rng: np.random.Generator) -> Case | None:
    """Efficiencies so close that filling the capacity matters most, with a little noise to leave
    one optimum. The weights may have a divisor that only the least efficient items break."""
    items = min(limits.items.high, max(limits.items.low, MOST_SEARCHED_ITEMS))
    top = min(
        _half_fitting(limits, items) * int(rng.choice([1, 1, 4, 16])), limits.usable_weight.high
    )
    unit = 1 if limits.is_subset_sum else _stretch(top * int(rng.choice([1, 4, 16])), limits)
    unit = max(min(unit, top), 1)
    heaviest, least = max(top // unit, 1), -(-limits.usable_weight.low // unit)
    lightest = min(max(least, int(heaviest * rng.choice([0, 0.5, 0.9]))), heaviest)
    divisor, weights = int(rng.choice([1, 2, 3, 7])), rng.integers(lightest, heaviest + 1, items)
    weights -= weights % divisor * (weights > lightest + divisor)
    rate = max(limits.profit.high // (heaviest + heaviest // 8 + 8), 1)
    noise = max(rate // int(rng.choice([1, 8, 8 * items + 1])), 1)
    bonus = rng.integers(0, noise + 1, items) + rate * (heaviest // 10) * (rng.random() < 0.25)
    keys = slice(divisor - 1)
    weights[keys] += weights[keys] < heaviest
    bonus[keys] = bonus.min(initial=0) - noise // 2
    share = rng.choice([0.15, 0.5, 0.5, 0.85])
    capacity = min(int(weights.sum() * share), limits.capacity.high // unit)
    capacity -= (capacity + 1) % divisor
    order = rng.permutation(items)
    return limits.fit(unit * weights[order], (rate * weights + bonus)[order], unit * capacity)


def _hiding(case: Case) -> tuple[int, int, int]:
    """How far from the break item the optimum differs from the greedy packing, in how many items,
    and by how much a branch and bound that stops early misses it."""
    weights, profits = case.items[:, WEIGHT], case.items[:, PROFIT]
    best = optimum(weights, profits, case.capacity, QUICK)
    order = np.argsort(weights / np.maximum(profits, 1e-9), kind="stable")
    is_greedy = weights[order].cumsum() <= case.capacity
    changes = np.flatnonzero(np.isin(order, best.chosen) != is_greedy)
    missed = best.profit - hasty(case, _HASTY_WORK)
    return int(np.abs(changes - is_greedy.sum()).max(initial=0)), len(changes), missed


def hard_for(
    stand_in: str, limits: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Named:
    (least_room, room), name = np.maximum(limits.capacity, 1).tolist(), f"hard for {stand_in}"
    settings = Settings(
        solver=stand_in,
        instance_type="subset" if limits.is_subset_sum else "uncorrelated",
        optimizer="recipe",
        evaluations=_STAND_IN_EVALUATIONS,
        items=max(min(limits.items.high, MOST_SEARCHED_ITEMS), 1),
        max_weight=max(min(limits.usable_weight.high, room), 1),
        max_profit=max(limits.profit.high, 1),
        capacity=f"{max(least_room, room // 2)}..{room}",
        **QUICK._asdict(),
    )
    search = run.Run(settings, seed=int(rng.integers(2**32)), threads=1)
    search.execute(until=should_stop)
    result = search.result()
    return name, limits.fit(result.best[:, WEIGHT], result.best[:, PROFIT], result.capacity)
