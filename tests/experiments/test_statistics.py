import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from knapnumba.experiments.statistics import rank_sum, runs_needed


def wins(first, second):
    return sum((a > b) + (a == b) / 2 for a in first for b in second)


def wilcoxon_as_in_r(first, second, two_sided):
    both, pairs = first + second, len(first) * len(second)
    lead = wins(first, second) - pairs / 2
    ties = sum(both.count(value) ** 3 - both.count(value) for value in set(both))
    spread = math.sqrt(pairs / 12 * (len(both) + 1 - ties / (len(both) * (len(both) - 1))))
    score = (max(abs(lead) - 0.5, 0) if two_sided else lead - 0.5) / spread
    return (1 + two_sided) * math.erfc(score / math.sqrt(2)) / 2


def samples(longest):
    return st.lists(st.integers(2**62, 2**62 + 6), min_size=1, max_size=longest)


@pytest.mark.slow
@given(samples(9), samples(9))
def test_the_approximation_has_rs_corrections_and_a12_counts_wins(first, second):
    test, varies = rank_sum(first, second, exact=False), len({*first, *second}) > 1
    for two_sided, p in [(False, test.p_greater), (True, test.p_two_sided)]:
        assert p == pytest.approx(wilcoxon_as_in_r(first, second, two_sided) if varies else 1)
    assert test.a12 == pytest.approx(wins(first, second) / len(first) / len(second))


@given(samples(5), samples(6))
def test_the_exact_test_counts_every_way_to_deal_the_values(first, second):
    both, ours = first + second, wins(first, second)
    deals = [
        wins([both[at] for at in hand], [value for at, value in enumerate(both) if at not in hand])
        for hand in combinations(range(len(both)), len(first))
    ]
    test = rank_sum(first, second)
    assert test.p_greater == pytest.approx(sum(won >= ours for won in deals) / len(deals))
    assert test.p_less == pytest.approx(sum(won <= ours for won in deals) / len(deals))


def test_two_misses_of_a_shared_ceiling_in_a_few_runs_are_no_strong_evidence():
    assert rank_sum([9] * 30, [9, 9, 9, 8, 8]).p_greater == pytest.approx(10 / 595)


def test_the_papers_threshold_takes_eight_runs_on_either_side():
    assert [runs_needed(0.001, two_sided=both, exact=False) for both in (False, True)] == [8, 8]


@pytest.mark.parametrize(
    ("first", "second"), [((30, 2), (140, 0)), ((30, 9), (900, 40)), ((400, 150), (3000, 900))]
)
def test_rare_successes_in_unequal_samples_give_fishers_p(first, second):
    samples = [[1] * hits + [0] * (size - hits) for size, hits in (first, second)]
    table = [[hits, size - hits] for size, hits in (first, second)]
    exact = stats.fisher_exact(table, "greater").pvalue
    assert rank_sum(*samples).p_greater == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(("sizes", "chance"), [((30, 140), 0.05), ((60, 900), 0.2)])
def test_a_heavy_tie_among_other_values_gives_the_permutation_tests_p(sizes, chance):
    rng = np.random.default_rng(1)
    first, second = (
        rng.integers(1, 10**6, size) * (rng.random(size) < share)
        for size, share in zip(sizes, (1.7 * chance, chance), strict=True)
    )
    ranks = stats.rankdata([*first, *second])
    sums = [rng.choice(ranks, len(first), replace=False).sum() for _ in range(20_000)]
    share = np.mean(np.array(sums) >= ranks[: len(first)].sum())
    found = rank_sum(first.tolist(), second.tolist()).p_greater
    assert found == pytest.approx(share, abs=4 * (share / 20_000) ** 0.5)
