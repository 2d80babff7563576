"""The cases that every suite should have."""

from collections.abc import Iterator

import numpy as np

from knapnumba.arrays import WEIGHT
from knapnumba.instances.constraints import Case, Constraints

Named = tuple[str, Case | None]  # there is no case if the constraints allow none like it


def corners(constraints: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """The small ones first, so that a program is caught by the simplest that it fails."""
    (fewest, most), (lightest, heaviest) = constraints.items, constraints.usable_weight
    min_profit, max_profit = constraints.profit
    min_capacity, max_capacity = constraints.capacity
    fit = constraints.fit
    few, low_weight, low_profit = constraints.items.clip(5), max(lightest, 1), max(min_profit, 1)

    def between(low: int, high: int, count: int) -> np.ndarray:
        return rng.integers(min(low, high), high + 1, count)

    def copies(count: int, weight: int, profit: int, capacity: int) -> Case | None:
        return fit([weight] * count, [profit] * count, capacity)

    yield "every range at its low end", copies(fewest, lightest, min_profit, min_capacity)
    if fewest <= 1:
        weight = min(heaviest, max(max_capacity, lightest))
        name = "one item that just fits" if min_capacity <= weight <= max_capacity else "one item"
        yield name, fit([weight], [max_profit], weight)
        if min_capacity < weight <= max_capacity + 1 and not constraints.weights_fit:
            yield "one item that just does not fit", fit([weight], [max_profit], weight - 1)
    weights = between(low_weight, min(low_weight + 19, heaviest), few)
    profits = between(low_profit, low_profit + 19, few)
    yield "an exact fill", _exact_fill(constraints, weights, profits)
    if lightest == 0 or min_profit == 0:
        zeros = np.arange(few) % 3
        yield (
            "zeros",
            fit(weights * (zeros > 0), profits * (zeros != 1), int(weights.max(initial=0))),
        )
    yield "the least capacity", fit(np.append(lightest, weights)[:few], profits, min_capacity)

    profits = between(min_profit, max_profit, most)
    if heaviest > min_capacity and not constraints.weights_fit:
        capacity = max(min(heaviest // 2, max_capacity), min_capacity)
        yield "nothing fits", fit(between(capacity + 1, heaviest, most), profits, capacity)
    fitting = min(most, max_capacity // max(lightest, 1)) if lightest else most
    if fitting >= max(fewest, 1):
        weights = between(lightest, min(max_capacity // fitting, heaviest), fitting)
        if weights.sum() < min_capacity:
            weights = _split(min(min_capacity, fitting * heaviest), fitting)
        name = "everything fits exactly" if weights.sum() >= min_capacity else "everything fits"
        yield name, fit(weights, profits[:fitting], int(weights.sum()))
    weight = min(max(2 * max_capacity // max(most, 1) - 1, low_weight), heaviest)
    yield "equal items", copies(most, weight, max_profit, most // 2 * weight + weight // 2)

    # With odd profits near the top, the optimum is as large as it gets, and no float holds it.
    weights = between(lightest, min(max_capacity // max(most - 1, 1), heaviest), most)
    profits = max_profit - between(0, min(max_profit - min_profit, 999), most)
    profits[:1] -= (profits.sum() % 2 == 0) * (1 if profits[:1].sum() > min_profit else -1)
    yield "the largest profits" + _past(int(profits.sum())), fit(weights, profits, max_capacity)
    weights = heaviest - between(0, min(heaviest - lightest, 9), most)
    name = "the largest weights" + _past(int(weights.sum()))
    yield name, fit(weights, profits[::-1], max_capacity)
    yield "the lightest items, largest capacity", copies(most, lightest, min_profit, max_capacity)
    yield "the fewest items, largest capacity", copies(fewest, heaviest, min_profit, max_capacity)
    yield "every range at its high end", copies(most, heaviest, max_profit, max_capacity)


def corners_of_promises(constraints: Constraints) -> Iterator[Named]:
    """Once repaired, these lie at the two edges of whatever band the validator allows."""
    (lightest, heaviest), most = constraints.usable_weight, constraints.items.high
    capacity, profits = constraints.capacity.high, np.full(most, constraints.profit.high)
    heavy, is_first = min(capacity // max(most, 1), heaviest), np.arange(most) == 0
    for name, weights in [
        ("one light item among heavy ones", np.where(is_first, lightest, heavy)),
        ("one heavy item among light ones", np.where(is_first, heaviest, lightest)),
    ]:
        yield name, constraints.fit(weights, profits, capacity)


def corners_of_variants(constraints: Constraints) -> Iterator[Named]:
    """Where a count, a least cost or a number of copies is usually at its largest."""
    (lightest, heaviest), most = constraints.usable_weight, constraints.items.high
    room, light, heavy = constraints.capacity.high, max(lightest, 1), max(heaviest, 1)
    share, short = constraints.usable_weight.clip(room // max(most, 1)), max(room - 1, 1)
    rising = light + np.arange(most)
    for name, weights, capacity in [
        ("half of the lightest items fill it", lightest, most // 2 * lightest),
        ("the lightest and richest items, largest capacity", light, room),
        ("consecutive weights, of which half fit", rising, rising.sum() // 2),
        ("consecutive weights, which just fit", rising, rising.sum()),
        ("it takes every item to fill it", share, most * share),
        ("equal items just fail to fill it", short // -(-short // heavy), room),
        ("the heaviest items just fail to fill it", heavy, short // heavy * heavy + 1),
    ]:
        profits = np.full(most, constraints.profit.high)
        yield name, constraints.fit(np.full(most, weights), profits, int(capacity))


def _exact_fill(constraints: Constraints, weights: np.ndarray, profits: np.ndarray) -> Case | None:
    """The first items fill the capacity. They are made to match it if it cannot match them."""
    packed = (len(weights) + 1) // 2
    capacity = constraints.capacity.clip(int(weights[:packed].sum()))
    if capacity != weights[:packed].sum():
        packed = max(-(-capacity // max(constraints.usable_weight.high, 1)), 1)
        if packed > constraints.items.high:
            return None
        weights = np.append(_split(capacity, packed), weights)[: max(len(weights), packed)]
    case = constraints.fit(weights, np.resize(profits, len(weights)), capacity)
    return case if case and case.items[:packed, WEIGHT].sum() == case.capacity else None


def _split(total: int, parts: int) -> np.ndarray:
    return total // parts + (np.arange(parts) < total % parts)


def _past(total: int) -> str:
    return next((f", past 2^{bits} in all" for bits in (53, 31) if total > 2**bits), "")
