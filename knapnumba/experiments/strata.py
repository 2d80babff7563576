"""Comparing levels within strata: only scores that share a stratum are ever compared.

The test is the generalised Cochran-Mantel-Haenszel test (Landis, Heyman and Koch, 1978). On ranks,
Kruskal and Wallis's test and Friedman's are special cases of it. SciPy has those two, but neither
allows strata that differ in their size, as they do after a race or an interruption.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Labels = NDArray[np.intp]  # whole numbers from 0

_ENOUGH = 30  # informative scores at each level, from which the chi-squared distribution is right
_NO_HOPE = 0.2  # above this p, a more exact one changes no conclusion
_SHUFFLES, _SHUFFLES_AT_ONCE, _ENOUGH_HITS = 4_000, 200, 20
_MOST_SHUFFLED = 4_000_000  # scores in one test, or as many as two rounds of shuffles have


def centred(values: Reals, strata: Labels) -> Reals:
    """Each row of `values`, less the mean of its stratum."""
    if values.ndim > 1:
        return np.column_stack([centred(column, strata) for column in values.T])
    sizes = np.maximum(np.bincount(strata), 1)
    return values - (np.bincount(strata, values) / sizes)[strata]


def indicators(levels: Labels) -> Reals:
    return (levels[:, None] == np.arange(levels.max() + 1)).astype(float)


def level_means(values: Reals, levels: Labels, strata: Labels) -> Reals:
    """How far each level lies above the mean of the levels, by least squares within the strata."""
    design = centred(indicators(levels), strata)
    return _inverse(design.T @ design)[0] @ (design.T @ values)


def levels_differ(scores: Reals, levels: Labels, strata: Labels) -> float:
    """The p-value of the claim that the scores depend on the level."""
    from scipy.special import chdtrc  # scipy.stats takes most of a second to import

    scores, sizes = centred(scores, strata), np.bincount(strata)
    variances = (np.bincount(strata, scores**2) / np.maximum(sizes - 1, 1))[strata]
    if not (varies := variances > 1e-12).any():
        return 1.0
    scores, variances = scores[varies], variances[varies]
    levels, strata = levels[varies], strata[varies]
    design = centred(indicators(levels), strata)
    form, freedom = _inverse(design.T @ (variances[:, None] * design))

    def statistic(rows: Reals) -> Reals:
        sums = rows @ design
        return ((sums @ form) * sums).sum(axis=-1)

    p = float(chdtrc(freedom, statistic(scores))) if freedom else 1.0
    # A few rare values among many ties carry all the variance, and count as only that many scores.
    informative = (scores**2).sum() ** 2 / (scores**4).sum()
    if p > _NO_HOPE or informative * np.bincount(levels).min() / len(levels) >= _ENOUGH:
        return p
    return permutation_p(statistic, scores, strata)


def permutation_p(statistic: Callable[[Reals], Reals], scores: Reals, strata: Labels) -> float:
    """How often shuffling the scores within their strata gives as high a statistic.

    It stops once that is plainly often (Besag and Clifford, 1991). Its seed is fixed, so that a
    report says the same each time.
    """
    rng, observed = np.random.default_rng(0), statistic(scores) * (1 - 1e-9)
    places, most = np.argsort(strata, kind="stable"), min(_SHUFFLES, _MOST_SHUFFLED // len(scores))
    hits = shuffles = 0
    while hits < _ENOUGH_HITS and shuffles < max(most, 2 * _SHUFFLES_AT_ONCE):
        shuffled = np.empty((_SHUFFLES_AT_ONCE, len(scores)))
        shuffled[:, places] = scores[np.argsort(strata + rng.random(shuffled.shape))]
        hits += int((statistic(shuffled) >= observed).sum())
        shuffles += _SHUFFLES_AT_ONCE
    return (hits + 1) / (shuffles + 1)


def _inverse(matrix: Reals) -> tuple[Reals, int]:
    """The pseudo-inverse of a covariance matrix, and its rank."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > 1e-9 * max(values[-1], 1e-9)
    return (vectors[:, kept] / values[kept]) @ vectors[:, kept].T, int(kept.sum())
