"""The rank-sum test, its effect size, and the correction for making many tests."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

Values = Sequence[int]

_VALUES_AT_ONCE = 1_000_000


class RankSum(NamedTuple):
    p: float
    a12: float  # Vargha and Delaney's: the chance that the first wins, with a tie as half


def rank_sums(pairs: Sequence[tuple[Values, Values]], *, two_sided: bool) -> list[RankSum]:
    """Wilcoxon's test as R runs it with ties: normal approximation, tie and continuity correction.

    One-sided, the claim is that the first is greater. Samples that are all one value give p = 1,
    where R gives no answer.
    """
    from scipy.stats import mannwhitneyu  # takes half a second, which most commands need not pay

    by_sizes = defaultdict(list)
    for place, (first, second) in enumerate(pairs):
        by_sizes[len(first), len(second)].append(place)
    tests = [RankSum(1.0, 0.5)] * len(pairs)
    for (left, right), places in by_sizes.items():
        places = [place for place in places if len({*pairs[place][0], *pairs[place][1]}) > 1]
        step = _VALUES_AT_ONCE // (left + right) + 1
        for batch in (places[start : start + step] for start in range(0, len(places), step)):
            values = np.array([[*pairs[place][0], *pairs[place][1]] for place in batch])
            # Ranks first, because counts above 2**53 would tie as floats.
            ranks = np.searchsorted(np.unique(values), values)
            wins, chances = mannwhitneyu(
                *np.hsplit(ranks, [left]),
                alternative="two-sided" if two_sided else "greater",
                method="asymptotic",
                axis=1,
            )
            for place, won, p in zip(batch, wins.tolist(), chances.tolist(), strict=True):
                tests[place] = RankSum(p, won / (left * right))
    return tests


def rank_sum(first: Values, second: Values, *, two_sided: bool = False) -> float:
    """The p-value of one pair."""
    return rank_sums([(first, second)], two_sided=two_sided)[0].p


def runs_needed(level: float, *, two_sided: bool) -> int:
    """The fewest runs in each of two cells, wholly apart and without ties, for p below `level`."""
    return next(
        runs
        for runs in count(1)
        if rank_sum(range(runs, 2 * runs), range(runs), two_sided=two_sided) < level
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, which bounds the chance of any false rejection."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted.tolist()
