"""Wilcoxon's rank-sum test, and its effect size."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = Sequence[int]

_MOST_EXACT = 5_000  # of the smaller sample's size times the total, as with 50 values in each


class RankSum(NamedTuple):
    a12: float  # Vargha and Delaney's: the chance that the first wins, with a tie as half
    p_greater: float  # of the claim that the first is greater
    p_less: float

    @property
    def p_two_sided(self) -> float:
        return min(2 * self.p_greater, 2 * self.p_less, 1.0)


def rank_sum(first: Values, second: Values, *, exact: bool = True) -> RankSum:
    """The p-values are exact, with ties too, unless both samples are large.

    Otherwise they are from the normal approximation with the tie and continuity corrections, as
    in R's `wilcox.test(exact = FALSE)`. Far in the tail, that is much too large for few values,
    and too small for unequal samples in which most values tie.
    """
    if len(first) > len(second):
        a12, p_greater, p_less = rank_sum(second, first, exact=exact)
        return RankSum(1 - a12, p_less, p_greater)
    size, total = len(first), len(first) + len(second)
    ranks = doubled_ranks([*first, *second])
    ours, pairs = sum(ranks[:size]), size * len(second)
    wins = (ours - size * (size + 1)) / 2
    if len(set(ranks)) == 1:
        return RankSum(0.5, 1.0, 1.0)
    if exact and size * total <= _MOST_EXACT:
        chances = _chances_of_sums(tuple(sorted(ranks)), size)
        return RankSum(wins / pairs, float(chances[ours:].sum()), float(chances[: ours + 1].sum()))
    ties = sum(copies**3 - copies for copies in Counter(ranks).values())
    deviation = math.sqrt(pairs / 12 * (total + 1 - ties / (total * (total - 1))))
    leads = (wins - pairs / 2 - 0.5, pairs / 2 - wins - 0.5)
    return RankSum(wins / pairs, *(math.erfc(z / deviation / math.sqrt(2)) / 2 for z in leads))


def doubled_ranks(values: Values) -> list[int]:
    """Twice each value's rank, from 1 for the least. Doubled, the mean rank of a tie is whole."""
    copies = sorted(Counter(values).items())
    last_ranks = accumulate(number for _, number in copies)
    rank_of = {
        value: 2 * last - number + 1
        for (value, number), last in zip(copies, last_ranks, strict=True)
    }
    return [rank_of[value] for value in values]


def runs_needed(level: float, *, two_sided: bool, exact: bool = True) -> int:
    """The fewest runs in each of two cells, wholly apart and without ties, for p below `level`."""
    tests = (rank_sum(range(runs, 2 * runs), range(runs), exact=exact) for runs in count(1))
    p_values = (test.p_two_sided if two_sided else test.p_greater for test in tests)
    return next(runs for runs, p in enumerate(p_values, start=1) if p < level)


@lru_cache(maxsize=256)
def _chances_of_sums(ranks: tuple[int, ...], size: int) -> NDArray[np.float64]:
    """For each sum, the chance that `size` of the ascending ranks, drawn at random, have it."""
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))  # by how many are drawn, and their sum
    ways[0, 0] = 1
    for seen, rank in enumerate(ranks):
        width = sum(ranks[max(seen - size + 1, 0) : seen]) + 1
        ways[1:, rank : rank + width] += ways[:-1, :width]
    return ways[size] / ways[size].sum()
