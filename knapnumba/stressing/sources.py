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
from knapnumba.instances.greedy import greedy_order
from knapnumba.instances.types import FAMILIES, FLAT, Rule
from knapnumba.search import compiling
from knapnumba.search.evolve import Search
from knapnumba.search.moves import apply_moves
from knapnumba.search.settings import Settings
from knapnumba.solvers import FOR_THE_OPTIMUM
from knapnumba.stressing.corners import Named, corners
from knapnumba.stressing.heuristics import QUICK, truncated_search

PROXY_SOLVERS = ("expknap-part", "minknap")  # a branch and bound, and a dynamic program over lists

MOST_SEARCHED_ITEMS = 2_000

_PROXY_EVALUATIONS, _CANDIDATES, _TRUNCATED_WORK = 600, 4, 100_000
_FEW_ITEMS, _TINY_FIRST = 12, 60


def compiling_steps() -> list[Callable[[], object]]:
    cells = [Settings(solver=proxy, optimizer="recipe") for proxy in PROXY_SOLVERS]
    cells.append(Settings(solver="minknap", optimizer="adaptive"))
    exact = solver_steps([(name, "auto") for name in FOR_THE_OPTIMUM], threads=1)
    return [*compiling.compiling_steps(cells, threads=1), *exact]


def compile_sources() -> None:
    for step in compiling_steps():
        step()


def classes(constraints: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """At the largest size: first with weights of which half fit, then over their whole range."""
    for heaviest in (None, constraints.usable_weight.high):
        for family in FAMILIES:
            yield of_family(family, constraints, rng, heaviest)
            yield small(constraints, rng)


def searched(
    constraints: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Iterator[Named]:
    """Without end."""
    for turn in count():
        for _ in range(2 * _CANDIDATES):
            yield _far_from_greedy(constraints, rng)
            yield small(constraints, rng)
            yield any_size(constraints, rng)
        yield hard_for(PROXY_SOLVERS[turn % len(PROXY_SOLVERS)], constraints, rng, should_stop)


def few_items(constraints: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """Without end, for a slow program. Large values come later, as they may be slow too."""
    few = replace(
        constraints, items=constraints.items._replace(high=constraints.items.clip(_FEW_ITEMS))
    )
    for _ in range(_TINY_FIRST):
        yield small(few, rng)
    yield from corners(few, rng)
    while True:
        yield any_size(few, rng)
        yield _far_from_greedy(few, rng)
        yield small(few, rng)


def of_family(
    family: str, constraints: Constraints, rng: np.random.Generator, heaviest: int | None = None
) -> Named:
    """At the largest size, and by default with weights of which half fit."""
    heaviest = heaviest or _half_fitting(constraints, constraints.items.high)
    stretch = 1
    # In the other families, profits follow the weights.
    if family != "uncorrelated" and not constraints.is_subset_sum:
        stretch = _stretch(heaviest + heaviest // 3, constraints)
    sizes: dict[str, Any] = {
        "items": constraints.items.high,
        "max_weight": max(heaviest // stretch // (100 if family == "similar-weights" else 1), 1),
        "max_profit": max(constraints.profit.high, 1),
    }
    room = constraints.capacity.high // stretch
    try:
        fixed = max(room, 1) if family == "jooken" else None
        (one,) = generate(family, 1, int(rng.integers(2**32)), fixed, **sizes)
    except ValueError:  # the class has no instance of these sizes
        return family, None
    odd = one.capacity % 2  # many classes rest on that
    capacity = min(one.capacity, room - (room - odd) % 2)
    return family, constraints.fit(
        stretch * one.weights, _scaled_profits(one.profits, constraints), stretch * capacity
    )


def largest(constraints: Constraints, rng: np.random.Generator) -> Named:
    """Profit is nearly proportional to weight, so few states are dominated and a table fills up."""
    (lightest, _), items = constraints.usable_weight, constraints.items.high
    heaviest = max(_half_fitting(constraints, items), lightest)
    weights = rng.integers(lightest, heaviest + 1, items)
    rate = constraints.profit.high / (1.1 * heaviest)
    profits = (weights * rate * rng.uniform(1, 1.1, items)).astype(np.int64)
    return "the most items, largest capacity", constraints.fit(
        weights, profits, constraints.capacity.high
    )


def changed(cases: Cases, constraints: Constraints, rng: np.random.Generator) -> Cases:
    """With its largest case changed. Empty if the change leaves the constraints."""
    index = max(range(len(cases)), key=lambda index: len(cases[index].items))
    case = _changed(cases[index], constraints, rng)
    return (*cases[:index], case, *cases[index + 1 :]) if case else ()


def _changed(case: Case, constraints: Constraints, rng: np.random.Generator) -> Case | None:
    """After some of the adaptive search's moves, or with another order, size or capacity."""
    items, capacity = case.items.copy(), case.capacity
    way = rng.integers(6) if len(items) else 0
    if way == 0:
        items = np.resize(items, (min(2 * len(items) + 1, constraints.items.high), 2))
    elif way == 1:
        capacity = int(
            rng.choice([constraints.capacity.high, capacity * rng.uniform(0.5, 2), capacity - 1])
        )
    elif way == 2:
        items = items[np.argsort(items[:, rng.integers(2)] * rng.choice([-1, 1]), kind="stable")]
    else:
        (lightest, heaviest), (min_profit, max_profit) = np.maximum(
            [constraints.usable_weight, constraints.profit], 1
        ).tolist()
        rule = constraints.rule or Rule(lightest, heaviest, FLAT, min_profit, max_profit, heaviest)
        items = np.maximum(items, 1)
        apply_moves(Rule(*map(int, rule)), items[np.newaxis], 0.8, new_stream(rng))
    return constraints.refit(items, capacity)


def _half_fitting(constraints: Constraints, items: int) -> int:
    """The heaviest weight with which about half the items fill the largest capacity."""
    return max(constraints.usable_weight.clip(4 * constraints.capacity.high // max(items, 1)), 1)


def _stretch(weight: int, constraints: Constraints) -> int:
    """The least k for which weight / k is at most the largest profit."""
    return max(-(-weight // max(constraints.profit.high, 1)), 1)


def _scaled_profits(profits: Integers, constraints: Constraints) -> Integers:
    """Times a whole number, which changes no solver's choices, to use the range."""
    return profits * max(constraints.profit.high // int(profits.max(initial=1)), 1)


def small(constraints: Constraints, rng: np.random.Generator) -> Named:
    """Few items with small values are full of ties and exact fits."""
    items, span = constraints.items.clip(int(rng.integers(2, 13))), int(rng.choice([3, 10, 50]))
    weights = constraints.usable_weight.low + rng.integers(0, span, items)
    profits = constraints.profit.low + rng.integers(0, span, items)
    profits += weights * rng.integers(2)
    return "small", constraints.fit(weights, profits, int(weights.sum() * rng.uniform(0.2, 0.8)))


def any_size(constraints: Constraints, rng: np.random.Generator) -> Named:
    """A random case. Its size and its largest weight and profit are drawn on a log scale."""

    def top(low: int, high: int) -> int:
        return min(low + int((high - low + 1) ** rng.uniform(0.3, 1.2)), high)

    items = top(*constraints.items)
    weights, profits = (
        rng.integers(low, top(low, high) + 1, items)
        for low, high in (constraints.usable_weight, constraints.profit)
    )
    return "random", constraints.fit(weights, profits, int(weights.sum() * rng.random()))


def _far_from_greedy(constraints: Constraints, rng: np.random.Generator) -> Named:
    """Of a few cases, the one whose optimum is farthest from the greedy packing, by one of three
    measures."""
    cases = [case for _ in range(_CANDIDATES) if (case := nearly_tied(constraints, rng))]
    measure = rng.integers(3)
    return "nearly equal efficiencies", max(
        cases, key=lambda case: _distance_from_greedy(case)[measure], default=None
    )


def nearly_tied(constraints: Constraints, rng: np.random.Generator) -> Case | None:
    """Efficiencies so close that filling the capacity matters most, with a little noise to leave
    one optimum. The weights may share a divisor, except for a few items of the lowest
    efficiency."""
    items = min(constraints.items.high, max(constraints.items.low, MOST_SEARCHED_ITEMS))
    top = min(
        _half_fitting(constraints, items) * int(rng.choice([1, 1, 4, 16])),
        constraints.usable_weight.high,
    )
    unit = (
        1 if constraints.is_subset_sum else _stretch(top * int(rng.choice([1, 4, 16])), constraints)
    )
    unit = max(min(unit, top), 1)
    heaviest, least = max(top // unit, 1), -(-constraints.usable_weight.low // unit)
    lightest = min(max(least, int(heaviest * rng.choice([0, 0.5, 0.9]))), heaviest)
    divisor, weights = int(rng.choice([1, 2, 3, 7])), rng.integers(lightest, heaviest + 1, items)
    weights -= weights % divisor * (weights > lightest + divisor)
    rate = max(constraints.profit.high // (heaviest + heaviest // 8 + 8), 1)
    noise = max(rate // int(rng.choice([1, 8, 8 * items + 1])), 1)
    bonus = rng.integers(0, noise + 1, items) + rate * (heaviest // 10) * (rng.random() < 0.25)
    keys = slice(divisor - 1)
    weights[keys] += weights[keys] < heaviest
    bonus[keys] = bonus.min(initial=0) - noise // 2
    share = rng.choice([0.15, 0.5, 0.5, 0.85])
    capacity = min(int(weights.sum() * share), constraints.capacity.high // unit)
    capacity -= (capacity + 1) % divisor
    order = rng.permutation(items)
    return constraints.fit(unit * weights[order], (rate * weights + bonus)[order], unit * capacity)


def _distance_from_greedy(case: Case) -> tuple[int, int, int]:
    """How far from the break item the optimum differs from the greedy packing, in how many items,
    and by how much a branch and bound that stops early misses it."""
    weights, profits = case.items[:, WEIGHT], case.items[:, PROFIT]
    best = optimum(weights, profits, case.capacity, QUICK)
    order, packed = greedy_order(weights, profits, case.capacity)
    changes = np.flatnonzero(np.isin(order, best.chosen) != (np.arange(len(order)) < packed))
    missed = best.profit - truncated_search(case, _TRUNCATED_WORK)
    return int(np.abs(changes - packed).max(initial=0)), len(changes), missed


def hard_for(
    proxy: str, constraints: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Named:
    (min_capacity, room), name = np.maximum(constraints.capacity, 1).tolist(), f"hard for {proxy}"
    settings = Settings(
        solver=proxy,
        instance_type="subset" if constraints.is_subset_sum else "uncorrelated",
        optimizer="recipe",
        evaluations=_PROXY_EVALUATIONS,
        items=max(min(constraints.items.high, MOST_SEARCHED_ITEMS), 1),
        max_weight=max(min(constraints.usable_weight.high, room), 1),
        max_profit=max(constraints.profit.high, 1),
        capacity=f"{max(min_capacity, room // 2)}..{room}",
        **QUICK._asdict(),
    )
    search = Search(settings, seed=int(rng.integers(2**32)), threads=1)
    search.execute(until=should_stop)
    result = search.result()
    return name, constraints.refit(result.best, result.capacity)
