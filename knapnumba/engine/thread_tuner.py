"""Choosing how many workers to give a batch. The choice never changes a count."""

_WORK_WORTH_A_THREAD = 20_000
_WORK_WORTH_A_TRIAL = 2_000_000  # on a larger batch, threads always win and a trial would cost
_FIRST_TRIAL, _BATCHES_BETWEEN_TRIALS = 4, 32
_GAIN_WORTH_SHARING = 0.8  # between batches, waiting threads also slow the caller a little


class ThreadTuner:
    """Threads must meet at the end of every batch. On a busy machine that wait can cost more
    than a generation takes, so small batches go the way that has lately been faster."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._work_per_row = 1_000  # a guess, until a batch has been seen
        self._seconds_per_work = [0.0, 0.0]  # recently, alone and together
        self._batches = 0

    def work_in(self, rows: int) -> int:
        return rows * self._work_per_row

    def workers(self, rows: int) -> int:
        work = self.work_in(rows)
        workers = min(self._threads, rows, work // _WORK_WORTH_A_THREAD) or 1
        if workers == 1 or work > _WORK_WORTH_A_TRIAL:
            return workers
        self._batches += 1
        alone, together = self._seconds_per_work
        is_trial = self._batches % _BATCHES_BETWEEN_TRIALS == _FIRST_TRIAL
        return workers if (not alone or together <= _GAIN_WORTH_SHARING * alone) != is_trial else 1

    def record(self, rows: int, workers: int, work: int, seconds: float) -> None:
        self._work_per_row = work // rows
        if self._batches <= 1:  # the first batch may have waited for its kernels
            return
        recent, now = self._seconds_per_work[workers > 1], seconds / max(work, 1)
        # A geometric mean, so that one very slow batch does not settle the choice for long.
        self._seconds_per_work[workers > 1] = (recent or now) ** 0.75 * now**0.25
