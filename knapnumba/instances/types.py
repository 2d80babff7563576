"""The instance types that a search can stay inside, each as a rule for one item.

A rule draws the weight from a range, and puts the profit in a band around a curve of the weight.
The first four types are the paper's (section 3). The rest are from Pisinger, "Where are the hard
knapsack problems?" (2005), with `max_weight` as his range R and r = R // 10.
"""

from collections.abc import Callable
from typing import NamedTuple

PAPER_LIMIT = 10_000

FLAT, DIAGONAL, MULTIPLE, CEILING, CIRCLE = range(5)


class Rule(NamedTuple):
    lightest: int
    heaviest: int
    curve: int
    band_low: int  # profit is at least 1, and otherwise between curve + band_low ...
    band_high: int  # ... and curve + band_high
    data_range: int  # the curves' R, and what a step in weight is scaled by
    stride: int = 1  # between weights
    two_kinds: int = False  # an instance is a run of one item, then a run of another

    @property
    def needs_odd_capacity(self) -> bool:
        return self.stride == 2


class Ranges(NamedTuple):
    max_weight: int
    max_profit: int
    difference: int

    @property
    def tenth(self) -> int:
        return self.max_weight // 10


def _uncorrelated(ranges: Ranges) -> Rule:
    return Rule(1, ranges.max_weight, FLAT, 1, ranges.max_profit, ranges.max_weight)


def _strong(ranges: Ranges) -> Rule:
    max_weight, max_profit, difference = ranges
    lightest, heaviest = max(1, 1 - difference), min(max_weight, max_profit - difference)
    return Rule(lightest, heaviest, DIAGONAL, difference, difference, min(max_weight, max_profit))


def _on_curve(ranges: Ranges, curve: int, offset: int = 0, noise: int = 0) -> Rule:
    return Rule(1, ranges.max_weight, curve, offset - noise, offset + noise, ranges.max_weight)


def _inverse_strong(ranges: Ranges) -> Rule:
    rule = _on_curve(ranges, DIAGONAL, -ranges.tenth)
    return rule._replace(lightest=1 + ranges.tenth, heaviest=ranges.max_weight + ranges.tenth)


def _even(ranges: Ranges, offset: int) -> Rule:
    rule = _on_curve(ranges, DIAGONAL, offset)
    return rule._replace(lightest=2, heaviest=ranges.max_weight // 2 * 2, stride=2)


def _similar_weights(ranges: Ranges) -> Rule:
    lightest = 100 * ranges.max_weight
    return Rule(lightest, lightest + ranges.tenth - 1, FLAT, 1, ranges.max_weight, ranges.tenth)


TYPES: dict[str, Callable[[Ranges], Rule]] = {
    "uncorrelated": _uncorrelated,
    "strong": _strong,
    "subset": lambda ranges: _strong(ranges._replace(difference=0)),
    "two-items": lambda ranges: _uncorrelated(ranges)._replace(two_kinds=True),
    "weak": lambda ranges: _on_curve(ranges, DIAGONAL, noise=ranges.tenth),
    "pisinger-strong": lambda ranges: _on_curve(ranges, DIAGONAL, ranges.tenth),
    "inverse-strong": _inverse_strong,
    "almost-strong": lambda ranges: _on_curve(
        ranges, DIAGONAL, ranges.tenth, noise=ranges.max_weight // 1000
    ),
    "even-odd": lambda ranges: _even(ranges, 0),
    "even-odd-strong": lambda ranges: _even(ranges, ranges.tenth),
    "similar-weights": _similar_weights,
    "multiple-strong": lambda ranges: _on_curve(ranges, MULTIPLE),
    "profit-ceiling": lambda ranges: _on_curve(ranges, CEILING),
    "circle": lambda ranges: _on_curve(ranges, CIRCLE),
}
PAPER_TYPES = ("uncorrelated", "strong", "subset", "two-items")

# Not defined item by item, so they can be generated but not searched: see `families`.
SPANNERS = {
    "spanner-uncorrelated": "uncorrelated",
    "spanner-weak": "weak",
    "spanner-strong": "pisinger-strong",
}
FAMILIES = (*TYPES, *SPANNERS, "chvatal", "jooken")


class Jooken(NamedTuple):
    """The shape of the class of Jooken, Leyman and De Causmaecker (2022): their g, f, eps and s."""

    groups: int = 10
    fraction: float = 0.1  # of the items, in the last group
    epsilon: float = 0.0001
    noise: int = 100
