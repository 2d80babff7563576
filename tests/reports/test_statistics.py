import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from knapnumba.reports.statistics import holm, rank_sums, runs_needed


def wins(first, second):
    return sum((a > b) + (a == b) / 2 for a in first for b in second)


def wilcoxon_as_in_r(first, second, two_sided):
    both, pairs = first + second, len(first) * len(second)
    lead = wins(first, second) - pairs / 2
    ties = sum(both.count(value) ** 3 - both.count(value) for value in set(both))
    spread = math.sqrt(pairs / 12 * (len(both) + 1 - ties / (len(both) * (len(both) - 1))))
    score = (max(abs(lead) - 0.5, 0) if two_sided else lead - 0.5) / spread
    return (1 + two_sided) * math.erfc(score / math.sqrt(2)) / 2


values = st.lists(st.integers(2**62, 2**62 + 6), min_size=1, max_size=9)


@given(st.lists(st.tuples(values, values), max_size=8), st.booleans())
def test_the_rank_sum_test_has_rs_corrections_and_a12_counts_wins(pairs, two_sided):
    for (first, second), test in zip(pairs, rank_sums(pairs, two_sided=two_sided), strict=True):
        expected = wilcoxon_as_in_r(first, second, two_sided) if len({*first, *second}) > 1 else 1
        assert test.p == pytest.approx(expected)
        assert test.a12 == pytest.approx(wins(first, second) / len(first) / len(second))


@given(st.lists(st.integers(0, 2000), max_size=12), st.integers(1, 999))
def test_holms_values_reject_what_his_procedure_does(counts, level):
    p_values, level = [count / 2048 for count in counts], level / 1024
    rejected = set()
    for step, place in enumerate(sorted(range(len(counts)), key=counts.__getitem__)):
        if p_values[place] * (len(counts) - step) >= level:
            break
        rejected.add(place)
    assert {place for place, p in enumerate(holm(p_values)) if p < level} == rejected


def test_the_papers_threshold_takes_eight_runs_on_either_side():
    assert runs_needed(0.001, two_sided=False) == runs_needed(0.001, two_sided=True) == 8
