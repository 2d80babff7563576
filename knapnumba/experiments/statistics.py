"""Wilcoxon's rank-sum test, and its effect size."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = Sequence[int]

LEVEL = 0.05

_MOST_EXACT = 5_000  # of the smaller sample's size times the total, as with 50 values in each
_HEAVY_TIE = 0.25  # of all the values


class RankSum(NamedTuple):
    a12: float  # Vargha and Delaney's: the chance that the first wins, with a tie as half
    p_greater: float  # of the claim that the first is greater
    p_less: float

    @property
    def p_two_sided(self) -> float:
        return min(2 * self.p_greater, 2 * self.p_less, 1.0)


def rank_sum(first: Values, second: Values, *, exact: bool = True) -> RankSum:
    """The p-values are exact, with ties too, unless both samples are large and few values tie.

    Otherwise, or without `exact`, they are from the normal approximation with the tie and
    continuity corrections, as in R's `wilcox.test(exact = FALSE)`. SciPy's exact test
    allows no ties.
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
    if exact and max(Counter(ranks).values()) >= _HEAVY_TIE * total:
        return RankSum(wins / pairs, *_tails_with_a_heavy_tie(ranks, size, ours))
    ties = sum(copies**3 - copies for copies in Counter(ranks).values())
    deviation = math.sqrt(pairs / 12 * (total + 1 - ties / (total * (total - 1))))
    leads = (wins - pairs / 2 - 0.5, pairs / 2 - wins - 0.5)
    return RankSum(wins / pairs, *(math.erfc(z / deviation / math.sqrt(2)) / 2 for z in leads))


def doubled_ranks(values: Sequence[int | Fraction]) -> list[int]:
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


def least_p(first: int, second: int) -> float:
    """The two-sided p of samples of these sizes that lie wholly apart."""
    ways = math.lgamma(first + second + 1) - math.lgamma(first + 1) - math.lgamma(second + 1)
    return 2 * math.exp(-ways)


def _tails_with_a_heavy_tie(ranks: list[int], size: int, observed: int) -> tuple[float, float]:
    """How many of the drawn ranks lie outside the tie is hypergeometric, and far from normal. Given
    that number, their sum is found exactly too, unless there are so many that it is normal."""
    from scipy.special import gammaln, ndtr, softmax

    ((tied, copies),) = Counter(ranks).most_common(1)
    rest = sorted(rank for rank in ranks if rank != tied)
    drawn = np.arange(max(size - copies, 0), min(size, len(rest)) + 1)
    inside, sums = size - drawn, observed - (size - drawn) * tied
    weights = softmax(
        -gammaln(np.array([drawn, len(rest) - drawn, inside, copies - inside]) + 1).sum(axis=0)
    )
    if (most := int(drawn[-1])) ** 2 * len(rest) * len(ranks) <= _MOST_EXACT**2:
        ways = _ways(rest, most)[drawn]
        gaps = np.arange(ways.shape[1]) - sums[:, None]
        tails = [(ways * side).sum(axis=1) / ways.sum(axis=1) for side in (gaps >= 0, gaps <= 0)]
    else:
        spread = np.sqrt(np.var(rest) * drawn * (len(rest) - drawn) / max(len(rest) - 1, 1)) + 1e-9
        excess = sums - drawn * np.mean(rest)
        tails = [ndtr((0.5 - side * excess) / spread) for side in (1, -1)]
    return float(weights @ tails[0]), float(weights @ tails[1])


@lru_cache(maxsize=256)
def _chances_of_sums(ranks: tuple[int, ...], size: int) -> NDArray[np.float64]:
    """For each sum, the chance that `size` of the ascending ranks, drawn at random, have it."""
    ways = _ways(ranks, size)[size]
    return ways / ways.sum()


def _ways(ranks: Values, size: int) -> NDArray[np.float64]:
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))  # by how many are drawn, and their sum
    ways[0, 0] = 1
    for seen, rank in enumerate(ranks):
        width = sum(ranks[max(seen - size + 1, 0) : seen]) + 1
        ways[1:, rank : rank + width] += ways[:-1, :width]
    return ways
