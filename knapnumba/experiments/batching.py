"""How many runs go to a worker in one call, and how many calls are under way at once."""

import math
import time
from collections.abc import Callable
from typing import Any

BATCH_SECONDS = 0.3  # a call through Dask costs about a fortieth of this

_MOST_CALLS = 2_000  # enough to keep a cluster busy, and few enough to cancel at once
_CALLS_A_WORKER, _FEWEST_CALLS = 3, 8
_RECOUNT_SECONDS = 2.0  # workers come and go


class OneByOne:
    """For workers that take a call at little cost. Then no ending loses a finished run."""

    def most_calls(self) -> int:
        return _MOST_CALLS

    def batch_size(self, waiting: int) -> int:
        return 1

    def learn(self, results: list[dict[str, Any]]) -> None:
        """Take note of what a call gave."""


class InBatches(OneByOne):
    """Few calls wait at a time, so that the later ones can be sized by the first results."""

    def __init__(self, count_workers: Callable[[], int]) -> None:
        self._count_workers, self._recount_at, self._calls = count_workers, 0.0, 0
        self._run_seconds, self._largest = math.inf, 1

    def most_calls(self) -> int:
        if (now := time.monotonic()) >= self._recount_at:
            self._recount_at = now + _RECOUNT_SECONDS
            self._calls = max(_CALLS_A_WORKER * self._count_workers(), _FEWEST_CALLS)
        return self._calls

    def batch_size(self, waiting: int) -> int:
        """The last batches are smaller, so that all the workers finish together."""
        fitting = int(BATCH_SECONDS / self._run_seconds)
        return max(min(fitting, 2 * self._largest, waiting // self._calls), 1)

    def learn(self, results: list[dict[str, Any]]) -> None:
        self._run_seconds = max(sum(result["seconds"] for result in results) / len(results), 1e-3)
        self._largest = max(self._largest, len(results))
