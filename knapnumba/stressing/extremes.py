"""A search for the largest and the smallest answers of a problem that only its reference knows."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from knapnumba.instances.constraints import Case, Constraints, Range
from knapnumba.stressing.corners import Named
from knapnumba.stressing.inputs import Input

SEARCH = "search for"  # how the origin of each of its cases begins

_AIMS = ("the largest", "another", "the largest", "the largest", "the smallest", "the largest")


def extremes(tests: list[Input]) -> dict[str, Input]:
    """The first test with each end of the answers, if any answer has a number."""
    if not (numeric := [(test.span, test) for test in tests if test.span]):
        return {}
    return {
        "the largest": max(numeric, key=lambda pair: pair[0][1])[1],
        "the smallest": min(numeric, key=lambda pair: pair[0][0])[1],
    }


def answer_search(
    drawn: list[Input], constraints: Constraints, rng: np.random.Generator
) -> Iterator[Named]:
    """Without end. It climbs from what `drawn` has by then, and the latest wins a tie, so that it
    can cross a plateau."""
    for aim in cycle(_AIMS):
        if best := extremes(drawn[::-1]).get(aim):
            case = max(best.cases, key=lambda case: len(case.items))
            yield f"{SEARCH} {aim} answer", _moved(case, constraints, rng)
        else:
            yield f"{SEARCH} another answer", _filled(constraints, rng)


def _filled(constraints: Constraints, rng: np.random.Generator) -> Case | None:
    """Many items, of which some fill the capacity. By chance, large weights seldom do."""
    (lightest, heaviest), items = constraints.usable_weight, constraints.items.high
    span = max(min(heaviest, constraints.capacity.high) - lightest, 0) + 1
    weights = lightest + rng.integers(0, int(span ** rng.uniform(0.1, 1)) + 1, items)
    sums = np.cumsum(rng.permutation(weights)[: rng.integers(items + 1) + 1])
    profits = rng.integers(*constraints.profit, items, endpoint=True)
    return constraints.fit(weights, profits, sums[sums <= constraints.capacity.high].max(initial=0))


def _moved(case: Case, constraints: Constraints, rng: np.random.Generator) -> Case | None:
    """Extremes lie at the ends of ranges and at equal values, so most moves go straight there."""

    def near(value: int, allowed: Range, *others: int) -> int:
        options = [*allowed, *others, value - 1, value + 1, int(value * 4 ** rng.uniform(-1, 1))]
        options = [one for one in map(allowed.clip, options) if one != value] or [value]
        return options[rng.integers(len(options))]

    items, capacity = case.items.copy(), case.capacity
    columns = [constraints.usable_weight, constraints.profit][: 2 - constraints.is_subset_sum]
    for way in rng.integers(3 + len(columns), size=rng.integers(1, 3)):
        if way == 0 or not len(items):
            items = np.resize(items, (near(len(items), constraints.items), 2))
        elif way == 1:
            total = int(items[:, 0].sum())
            capacity = near(capacity, constraints.capacity, total, total // 2)
        else:
            column = way % len(columns)
            some = rng.permutation(len(items))[: rng.choice([1, 1 + len(items) // 2, len(items)])]
            own, other = map(int, rng.choice(items[:, column], 2))
            items[some, column] = near(own, columns[column], other)
    return constraints.refit(items, capacity)
