"""Numbers that describe an instance without solving it, for instance-space studies."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.instances.population import PopulationLike, by_size, in_input_order
from knapnumba.public import public

Reals = NDArray[np.float64]

_DIVISORS = range(2, 13)


@public
def features(population: PopulationLike, capacity: ArrayLike | None = None) -> dict[str, Reals]:
    """Describe instances without solving them. No feature depends on the order of the items.

    Args:
        population: An array (individuals, items, 2), or a list of `Instance`s of any sizes.
        capacity: As for `evaluate`.

    Returns:
        For each feature's name, a float array of shape (individuals,).

        items: their number.
        capacity_share: the capacity over the total weight, at most 1.
        weight_magnitude, weight_span: log10 of the heaviest weight, and of that over the lightest.
        weight_variation, profit_variation, efficiency_variation: standard deviation over mean.
            An item's efficiency is its profit over its weight.
        correlation: Pearson's, of weight and profit, or 0 if either is constant.
        distinct_share: the number of distinct items over the number of items.
        weight_divisibility, profit_divisibility: the greatest share of the values that one
            divisor from 2 to 12 divides.
        break_share: the share of the items that come before the break item.
        greedy_gap: the share of the linear bound that those items miss.

    Examples:
        >>> described = kn.features([[(4, 9), (3, 5), (5, 8)]], capacity=6)
        >>> described["items"], described["capacity_share"]
        (array([3.]), array([0.5]))
    """
    groups = by_size(population, capacity)
    parts = [_features(group.population, group.capacities.astype(np.float64)) for group in groups]
    return {name: in_input_order(groups, [part[name] for part in parts]) for name in parts[0]}


def _features(population: Population, capacities: Reals) -> dict[str, Reals]:
    population = population if len(population) else np.ones((0, 1, 2), np.int64)
    weights, profits = (population[..., part].astype(np.float64) for part in (WEIGHT, PROFIT))
    break_share, gap = _greedy(weights, profits, capacities)
    return {
        "items": np.full(len(population), float(population.shape[1])),
        "capacity_share": np.minimum(capacities / weights.sum(axis=1), 1),
        "weight_magnitude": np.log10(weights.max(axis=1)),
        "weight_span": np.log10(weights.max(axis=1) / weights.min(axis=1)),
        "weight_variation": _variation(weights),
        "profit_variation": _variation(profits),
        "efficiency_variation": _variation(profits / weights),
        "correlation": _correlation(weights, profits),
        "distinct_share": _distinct_share(population),
        "weight_divisibility": _divisibility(population[..., WEIGHT]),
        "profit_divisibility": _divisibility(population[..., PROFIT]),
        "break_share": break_share,
        "greedy_gap": gap,
    }


def _variation(values: Reals) -> Reals:
    return values.std(axis=1) / values.mean(axis=1)


def _correlation(weights: Reals, profits: Reals) -> Reals:
    """Pearson's, and 0 where either is constant."""
    first, second = (values - values[:, :1] for values in (weights, profits))
    scale = first.std(axis=1) * second.std(axis=1)
    covariance = (first * second).mean(axis=1) - first.mean(axis=1) * second.mean(axis=1)
    return np.clip(covariance / np.where(scale > 0, scale, np.inf), -1, 1)


def _distinct_share(population: Population) -> Reals:
    order = np.lexsort((population[..., PROFIT], population[..., WEIGHT]))
    ordered = np.take_along_axis(population, order[..., np.newaxis], axis=1)
    return (1 + np.diff(ordered, axis=1).any(axis=2).sum(axis=1)) / population.shape[1]


def _divisibility(values: Integers) -> Reals:
    """The greatest share of the values that one small divisor divides."""
    return np.max([np.mean(values % divisor == 0, axis=1) for divisor in _DIVISORS], axis=0)


def _greedy(weights: Reals, profits: Reals, capacities: Reals) -> tuple[Reals, Reals]:
    """The share of the items before the break item, and of the linear bound that they miss."""
    order = np.lexsort((weights, weights / profits))
    weights, profits = (np.take_along_axis(values, order, axis=1) for values in (weights, profits))
    room = capacities[:, np.newaxis] - (weights.cumsum(axis=1) - weights)
    parts = np.clip(room / weights, 0, 1)
    bound, whole = (parts * profits).sum(axis=1), parts == 1
    missed = bound - (whole * profits).sum(axis=1)
    return whole.mean(axis=1), missed / np.where(bound > 0, bound, np.inf)
