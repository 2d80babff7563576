"""The cases that every suite should have."""

from collections.abc import Iterator

import numpy as np

from knapnumba.arrays import WEIGHT
from knapnumba.instances.constraints import Case, Constraints

Named = tuple[str, Case | None]  # there is no case if the constraints allow none like it


def corners(limits: Constraints, rng: np.random.Generator) -> Iterator[Named]:
    """The small ones first, so that a program is caught by the simplest that it fails."""
    (fewest, most), (lightest, heaviest) = limits.items, limits.usable_weight
    (poorest, richest), (least_room, room), fit = limits.profit, limits.capacity, limits.fit
    few, light, poor = limits.items.clip(5), max(lightest, 1), max(poorest, 1)

    def between(low: int, high: int, count: int) -> np.ndarray:
        return rng.integers(min(low, high), high + 1, count)

    yield "every range at its low end", fit([lightest] * fewest, [poorest] * fewest, least_room)
    if fewest <= 1:
        weight = min(heaviest, max(room, lightest))
        name = "one item that just fits" if least_room <= weight <= room else "one item"
        yield name, fit([weight], [richest], weight)
        if least_room < weight <= room + 1 and not limits.weights_fit:
            yield "one item that just does not fit", fit([weight], [richest], weight - 1)
    weights, profits = between(light, min(light + 19, heaviest), few), between(poor, poor + 19, few)
    yield "an exact fill", _exact_fill(limits, weights, profits)
    if lightest == 0 or poorest == 0:
        zeros = np.arange(few) % 3
        yield (
            "zeros",
            fit(weights * (zeros > 0), profits * (zeros != 1), int(weights.max(initial=0))),
        )
    yield "the least capacity", fit(np.append(lightest, weights)[:few], profits, least_room)

    profits = between(poorest, richest, most)
    if heaviest > least_room and not limits.weights_fit:
        capacity = max(min(heaviest // 2, room), least_room)
        yield "nothing fits", fit(between(capacity + 1, heaviest, most), profits, capacity)
    fitting = min(most, room // max(lightest, 1)) if lightest else most
    if fitting >= max(fewest, 1):
        weights = between(lightest, min(room // fitting, heaviest), fitting)
        if weights.sum() < least_room:
            weights = _split(min(least_room, fitting * heaviest), fitting)
        name = "everything fits exactly" if weights.sum() >= least_room else "everything fits"
        yield name, fit(weights, profits[:fitting], int(weights.sum()))
    weight = min(max(2 * room // max(most, 1) - 1, light), heaviest)
    yield "equal items", fit([weight] * most, [richest] * most, most // 2 * weight + weight // 2)

    # With odd profits near the top, the optimum is as large as it gets, and no float holds it.
    weights = between(lightest, min(room // max(most - 1, 1), heaviest), most)
    profits = richest - between(0, min(richest - poorest, 999), most)
    profits[:1] -= (profits.sum() % 2 == 0) * (1 if profits[:1].sum() > poorest else -1)
    yield "the largest profits" + _past(int(profits.sum())), fit(weights, profits, room)
    weights = heaviest - between(0, min(heaviest - lightest, 9), most)
    yield "the largest weights" + _past(int(weights.sum())), fit(weights, profits[::-1], room)
    yield (
        "the lightest items and the largest capacity",
        fit([lightest] * most, [poorest] * most, room),
    )
    yield (
        "the fewest items and the largest capacity",
        fit([heaviest] * fewest, [poorest] * fewest, room),
    )
    yield "every range at its high end", fit([heaviest] * most, [richest] * most, room)


def _exact_fill(limits: Constraints, weights: np.ndarray, profits: np.ndarray) -> Case | None:
    """The first items fill the capacity. They are made to match it if it cannot match them."""
    packed = (len(weights) + 1) // 2
    capacity = limits.capacity.clip(int(weights[:packed].sum()))
    if capacity != weights[:packed].sum():
        packed = max(-(-capacity // max(limits.usable_weight.high, 1)), 1)
        if packed > limits.items.high:
            return None
        weights = np.append(_split(capacity, packed), weights)[: max(len(weights), packed)]
    case = limits.fit(weights, np.resize(profits, len(weights)), capacity)
    return case if case and case.items[:packed, WEIGHT].sum() == case.capacity else None


def _split(total: int, parts: int) -> np.ndarray:
    return total // parts + (np.arange(parts) < total % parts)


def _past(total: int) -> str:
    return next((f", past 2^{bits} in all" for bits in (53, 31) if total > 2**bits), "")
