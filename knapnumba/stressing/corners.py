"""The cases that every suite should have."""

from collections.abc import Iterator

import numpy as np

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
        yield "one item that just fits", fit([weight], [richest], weight)
        if weight > least_room and not limits.weights_fit:
            yield "one item that just does not fit", fit([weight], [richest], weight - 1)
    weights, profits = between(light, min(light + 19, heaviest), few), between(poor, poor + 19, few)
    yield "an exact fill", fit(weights, profits, int(weights[: (few + 1) // 2].sum()))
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
        yield "everything fits exactly", fit(weights, profits[:fitting], int(weights.sum()))
    weight = min(max(2 * room // max(most, 1) - 1, light), heaviest)
    yield "equal items", fit([weight] * most, [richest] * most, most // 2 * weight + weight // 2)

    # With odd profits near the top, the optimum is as large as it gets, and no float holds it.
    weights = between(lightest, min(room // max(most - 1, 1), heaviest), most)
    profits = richest - between(0, min(richest - poorest, 999), most)
    profits[:1] -= (profits.sum() % 2 == 0) * (1 if profits[:1].sum() > poorest else -1)
    yield "the largest profits" + _past(int(profits.sum())), fit(weights, profits, room)
    weights = heaviest - between(0, min(heaviest - lightest, 9), most)
    yield "the largest weights" + _past(int(weights.sum())), fit(weights, profits[::-1], room)
    yield "the lightest items, most room", fit([lightest] * most, [poorest] * most, room)
    yield "the fewest items, most room", fit([heaviest] * fewest, [poorest] * fewest, room)
    yield "every range at its high end", fit([heaviest] * most, [richest] * most, room)


def _past(total: int) -> str:
    return next((f", past 2^{bits} in all" for bits in (53, 31) if total > 2**bits), "")
