import pytest

from knapnumba.engine.thread_tuner import ThreadTuner


@pytest.mark.parametrize(("together", "favoured"), [(0.6, 2), (5.0, 1)])
def test_small_batches_mostly_go_the_faster_way(together, favoured):
    tuner, choices = ThreadTuner(2), []
    tuner.record(50, 2, 100_000, 10_000.0)  # the first batch waited for the compiler
    for _ in range(1000):
        choices.append(tuner.workers(50))
        tuner.record(50, choices[-1], 100_000, together if choices[-1] == 2 else 1.0)
    assert choices.count(favoured) > 900
    assert choices.count(3 - favoured) > 10


def test_tiny_batches_get_one_worker_and_large_ones_all():
    tuner = ThreadTuner(8)
    assert [tuner.workers(rows) for rows in (1, 5, 100_000)] == [1, 1, 8]
