"""What a statement may promise beyond its ranges, and how an input is changed to keep to that.

A promise, such as an order, costs a test none of its size. A limit, such as one on a total, does.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers
from knapnumba.instances.constraints import Case, Cases, Constraints

Promise = Callable[[Case, Constraints], Case]  # it leaves alone a case that keeps it
Limits = dict[str, int]  # by the names that `sizes_of` gives


def _each_fits(case: Case, _: Constraints) -> Case:
    weights, profits = case.items.T
    return case._replace(items=np.column_stack([np.minimum(weights, case.capacity), profits]))


def _distinct(column: int, case: Case, constraints: Constraints) -> Case:
    """Equal values move apart. If every item fitted, the capacity grows so that they still do."""
    low, high = constraints.usable_weight if column == WEIGHT else constraints.profit
    all_fit = column == WEIGHT and case.items[:, WEIGHT].max(initial=0) <= case.capacity
    high = min(high, max(constraints.capacity.high, low)) if all_fit else high
    items = case.items[: high - low + 1].copy()
    order, steps = np.argsort(items[:, column], kind="stable"), np.arange(len(items))
    floors = np.maximum.accumulate(items[order, column] - steps)
    items[order, column] = np.minimum(floors, high + 1 - len(items)) + steps
    capacity = _following(case.capacity, case.items[:, WEIGHT], items[:, WEIGHT])
    heaviest = int(items[:, WEIGHT].max(initial=0))
    return Case(items, max(capacity, heaviest) if all_fit else capacity)


def _following(capacity: int, old: Integers, new: Integers) -> int:
    """If the first two or more items filled the capacity, they still do with their new weights."""
    filling = np.flatnonzero(np.cumsum(old[: len(new)])[1:] == capacity)
    return int(new[: filling[0] + 2].sum()) if len(filling) else capacity


def _lightest_first(case: Case, _: Constraints) -> Case:
    first = case.items[:, WEIGHT].argmin() if len(case.items) else 0
    return case._replace(items=np.roll(case.items, -first, axis=0))


def _sorted(column: int, sign: int, case: Case, _: Constraints) -> Case:
    return case._replace(items=case.items[np.argsort(sign * case.items[:, column], kind="stable")])


LIGHTEST_FIRST = "the lightest item first"
ORDERS: dict[str, Promise] = {
    "rising weights": partial(_sorted, WEIGHT, 1),
    "falling weights": partial(_sorted, WEIGHT, -1),
    "rising profits": partial(_sorted, PROFIT, 1),
    "falling profits": partial(_sorted, PROFIT, -1),
}
PROMISES: dict[str, Promise] = {  # in an order in which none undoes an earlier one
    "weights within the capacity": _each_fits,
    "distinct weights": partial(_distinct, WEIGHT),
    "distinct profits": partial(_distinct, PROFIT),
    LIGHTEST_FIRST: _lightest_first,
    **ORDERS,
}


def keeps(promise: str, cases: Cases, constraints: Constraints) -> bool:
    return all(PROMISES[promise](case, constraints).key == case.key for case in cases)


def sizes_of(cases: Cases) -> Limits:
    """The largest that any case has. A limit on "scale" lowers the capacity with the weights."""
    weights, profits = ([case.items[:, column] for case in cases] for column in (WEIGHT, PROFIT))
    total = max(int(one.sum()) for one in weights)
    return {
        "band": max(map(_band, weights)),
        "profit": max(int(one.sum()) for one in profits),
        "capacity": max(case.capacity for case in cases),
        "scale": total,
        "weight": total,
        "cases": len(cases),
        "items": max(map(len, weights)),
    }


def keeping(
    promises: Iterable[str], limits: Limits, cases: Cases, constraints: Constraints
) -> Cases:
    """The nearest input that keeps to all these. It is empty if the constraints allow none."""
    kept = []
    for original in cases[: constraints.cases.clip(limits.get("cases", len(cases)))]:
        case = _limited(original, limits, constraints)
        for name in promises:
            case = case and PROMISES[name](case, constraints)
        if not (case := case and constraints.refit(*case)):
            return ()
        kept.append(case)
    return tuple(kept)


def _limited(case: Case, limits: Limits, constraints: Constraints) -> Case | None:
    most = sizes_of((case,)) | limits
    weights, profits = case.items[: constraints.items.clip(max(most["items"], 1))].T
    (lightest, heaviest), total = constraints.usable_weight, int(weights.sum())
    capacity = case.capacity * most["scale"] // total if most["scale"] < total else case.capacity
    weights = _with_total(weights, min(most["scale"], most["weight"]), lightest)
    if "band" in limits and most["band"] < _band(weights):  # around the mean, so as many fit
        above = np.rint((weights - weights.min()) / _band(weights) * most["band"]).astype(np.int64)
        base = int(weights.sum() - above.sum()) // len(weights)
        narrow = above + max(min(base, heaviest - most["band"]), lightest)
        weights, capacity = narrow, _following(capacity, weights, narrow)
    if "capacity" in limits:  # but no lower than the heaviest item, so that each still fits
        capacity = min(capacity, max(most["capacity"], int(weights.max(initial=0))))
    profits = _with_total(profits, most["profit"], constraints.profit.low)
    return constraints.fit(weights, profits, capacity)


def _band(weights: Integers) -> int:
    return int(np.ptp(weights)) if len(weights) else 0


def _with_total(values: Integers, most: int, least_each: int) -> Integers:
    """Scaled down, if their total is above `most`, to just that total."""
    spare, sums = max(most - least_each * len(values), 0), np.cumsum(values - least_each)
    if not len(values) or sums[-1] <= spare:
        return values
    return least_each + np.diff(np.rint(sums / sums[-1] * spare).astype(np.int64), prepend=0)
