"""Making an input smaller while a solver still fails on it in the same way."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.engine.batch import Failure, ShouldStop
from knapnumba.external.statement import Statement
from knapnumba.instances.constraints import Case, Cases, Constraints, key_of
from knapnumba.instances.greedy import greedy_order

_MOST_TRIALS = 1_000
_MOST_RUNS_DROPPED = 16  # in a long instance, only so many blocks of each length are tried
_MOST_LOWERED_ITEMS = 30  # past this, single values are not lowered

Candidate = tuple[Integers, int]
Step = Callable[[Cases], Iterator[Cases]]


def shrink(
    cases: Cases,
    failure: Failure,
    failure_on: Callable[[Cases], Failure | None],
    statement: Statement,
    should_stop: ShouldStop,
) -> Iterator[tuple[Cases, Failure]]:
    """Yield ever smaller legal inputs with the same kind and signature of failure. The boldest
    steps come first, and each is repeated for as long as it works."""
    wanted, tried = (failure.kind, failure.signature), set[object]()
    while True:
        before = cases
        for step in _steps(cases, statement.constraints):
            candidates = step(cases)
            while candidate := next(candidates, None):
                if key_of(candidate) in tried:
                    continue
                if len(tried) == _MOST_TRIALS or should_stop():
                    return
                tried.add(key_of(candidate))
                smaller = statement.allows(candidate, should_stop) and failure_on(candidate)
                if smaller and (smaller.kind, smaller.signature) == wanted:
                    cases, candidates = candidate, step(candidate)
                    yield cases, smaller
        if cases is before:
            return


def _steps(cases: Cases, limits: Constraints) -> Iterator[Step]:
    yield partial(_fewer_cases, limits.cases.low)
    for place in sorted(range(len(cases)), key=lambda place: -len(cases[place].items)):
        for step in _steps_in_a_case(len(cases[place].items)):
            yield partial(_with_smaller_case, place, step, limits)


def _fewer_cases(fewest: int, cases: Cases) -> Iterator[Cases]:
    for shift in range(1, len(cases).bit_length()):
        length = min(len(cases) >> shift, len(cases) - fewest)
        for start in range(0, len(cases), length) if length > 0 else ():
            yield cases[:start] + cases[start + length :]


def _with_smaller_case(
    place: int,
    step: Callable[[Integers, int], Iterator[Candidate]],
    limits: Constraints,
    cases: Cases,
) -> Iterator[Cases]:
    for items, capacity in step(*cases[place]) if place < len(cases) else ():
        fitted = limits.refit(items, capacity)
        if fitted and _size(fitted) < _size(cases[place]):
            yield (*cases[:place], fitted, *cases[place + 1 :])


def _size(case: Case) -> tuple[int, int]:
    return len(case.items), sum(map(int, case.items.sum(axis=0))) + case.capacity


def _steps_in_a_case(items: int) -> list[Callable[[Integers, int], Iterator[Candidate]]]:
    lengths = [items >> shift for shift in range(1, items.bit_length())]
    dropping = [partial(_without_runs, length) for length in lengths]
    places = product(range(items * (items <= _MOST_LOWERED_ITEMS)), (WEIGHT, PROFIT))
    return [_few_items, *dropping, _scaled, *(partial(_lowered, at) for at in places), _less_room]


def _few_items(items: Integers, capacity: int) -> Iterator[Candidate]:
    """A few from either end, or those around the break item with the room that is left for them."""
    order, _ = greedy_order(items[:, WEIGHT], items[:, PROFIT], capacity)
    packed = np.append(0, items[order, WEIGHT].cumsum())
    middle, few = int(np.searchsorted(packed, capacity)), 2
    while few < len(items) // 2:
        first = max(min(middle - few // 2, len(items) - few), 0)
        yield items[np.sort(order[first : first + few])], capacity - int(packed[first])
        yield from _with_capacities(items[:few], items, capacity)
        yield from _with_capacities(items[-few:], items, capacity)
        few *= 4


def _without_runs(length: int, items: Integers, capacity: int) -> Iterator[Candidate]:
    starts = range(len(items) - length, -length, -length) if length < len(items) else range(0)
    for start in islice(starts, None if len(items) <= _MOST_LOWERED_ITEMS else _MOST_RUNS_DROPPED):
        rest = np.delete(items, slice(max(start, 0), start + length), axis=0)
        yield from _with_capacities(rest, items, capacity)
        yield rest, capacity - int(items[:, WEIGHT].sum() - rest[:, WEIGHT].sum())


def _with_capacities(rest: Integers, items: Integers, capacity: int) -> Iterator[Candidate]:
    yield rest, capacity * int(rest[:, WEIGHT].sum()) // max(int(items[:, WEIGHT].sum()), 1)
    yield rest, capacity


def _scaled(items: Integers, capacity: int) -> Iterator[Candidate]:
    for divisor in (1000, 100, 10, 3, 2, 1.5, 1.1):
        for column in (WEIGHT, PROFIT):
            scaled = items.copy()
            scaled[:, column] = items[:, column] // divisor
            yield scaled, int(capacity // divisor) if column == WEIGHT else capacity


def _lowered(place: tuple[int, int], items: Integers, capacity: int) -> Iterator[Candidate]:
    for lower in _lower_values(int(items[place])) if place[0] < len(items) else ():
        changed = items.copy()
        changed[place] = lower
        yield changed, capacity


def _less_room(items: Integers, capacity: int) -> Iterator[Candidate]:
    return ((items, lower) for lower in _lower_values(capacity))


def _lower_values(value: int) -> list[int]:
    return [1, *(value - (value >> shift) for shift in (1, 3, 6)), value - (value < 100)]
