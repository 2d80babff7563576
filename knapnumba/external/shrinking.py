"""Making an instance smaller while a solver still fails on it in the same way."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.engine.batch import Failure, ShouldStop
from knapnumba.instances.constraints import Case, Constraints

SHRINKABLE = ("wrong-answer", "crash")

_MOST_TRIALS = 1_000
_MOST_RUNS_DROPPED, _MOST_LOWERED_ITEMS = 16, 30  # of one length in a long instance

Candidate = tuple[Integers, int]


def shrink(
    finding: Failure,
    failure_on: Callable[[Case], Failure | None],
    constraints: Constraints,
    should_stop: ShouldStop,
) -> Iterator[Failure]:
    """Yield ever smaller findings, all within the constraints. The boldest steps come first, and
    each is repeated for as long as it works."""
    case, tried = Case(finding.instance, finding.capacity), set[object]()
    while True:
        before = case
        for step in _steps(len(case.items)):
            candidates = step(*case)
            while candidate := next(candidates, None):
                fitted = constraints.fit(
                    candidate[0][:, WEIGHT], candidate[0][:, PROFIT], candidate[1]
                )
                if fitted is None or fitted.key in tried or _size(fitted) >= _size(case):
                    continue
                if len(tried) == _MOST_TRIALS or should_stop():
                    return
                tried.add(fitted.key)
                if (smaller := failure_on(fitted)) and _way(smaller) == _way(finding):
                    case, candidates = fitted, step(*fitted)
                    yield smaller
        if case is before:
            return


def _way(finding: Failure) -> tuple[str, str]:
    """A crash's detail begins with its signal or exit code."""
    return finding.kind, finding.detail.replace("(", ",").partition(",")[0] * (
        finding.kind == "crash"
    )


def _size(case: Case) -> tuple[int, int]:
    return len(case.items), sum(map(int, case.items.sum(axis=0))) + case.capacity


def _steps(items: int) -> list[Callable[[Integers, int], Iterator[Candidate]]]:
    lengths = [items >> shift for shift in range(1, items.bit_length())]
    dropping = [partial(_without_runs, length) for length in lengths]
    places = product(range(items * (items <= _MOST_LOWERED_ITEMS)), (WEIGHT, PROFIT))
    return [_few_items, *dropping, _scaled, *(partial(_lowered, at) for at in places), _less_room]


def _few_items(items: Integers, capacity: int) -> Iterator[Candidate]:
    """A few from either end, or those around the break item with the room that is left for them."""
    order = np.argsort(items[:, WEIGHT] / np.maximum(items[:, PROFIT], 1e-9), kind="stable")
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
