"""The cases that defeat the usual wrong ideas and slow methods, whether or not any was shown."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from knapnumba.engine.batch import ShouldStop
from knapnumba.engine.optimum import optimum
from knapnumba.instances.constraints import Case, Constraints
from knapnumba.stressing import heuristics, sources
from knapnumba.stressing.corners import Named

Heuristic = Callable[[Case], int]

_SMALL_CANDIDATES, _LARGE_CANDIDATES = 200, 60
_MOST_BEAM_WORK = 30_000_000  # items times width, over all candidates


def traps(
    constraints: Constraints, rng: np.random.Generator, should_stop: ShouldStop
) -> Iterator[Named]:
    """The most useful first, since a full suite leaves out the last."""
    small = _Candidates(lambda: sources.small(constraints, rng)[1], _SMALL_CANDIDATES, should_stop)
    tied = _Candidates(
        partial(sources.nearly_tied, constraints, rng), _LARGE_CANDIDATES, should_stop
    )
    items = min(constraints.items.high, sources.MOST_SEARCHED_ITEMS)
    widest = max(_MOST_BEAM_WORK // _LARGE_CANDIDATES // max(items, 1), 16)
    cores = [partial(heuristics.core, reach=items * share // 100 + 1) for share in (45, 32, 20, 5)]
    beams = [partial(heuristics.beam, width=widest // part) for part in (1, 2, 16)]
    searches = [partial(heuristics.truncated_search, work=10**digits) for digits in (7, 6, 5, 3)]
    families = partial(sources.of_family, constraints=constraints, rng=rng)

    yield "greedy fails on few items", small.defeating([heuristics.greedy])
    yield "greedy fails", tied.defeating([heuristics.greedy])
    yield families("even-odd")
    yield _common_divisor(constraints, rng)
    yield sources.largest(constraints, rng)
    yield families("pisinger-strong")
    for _ in range(2):
        yield "the optimum is far from greedy", tied.defeating(cores)
        yield "a search that gives up fails", tied.defeating(searches)
        yield "keeping only the best states fails", tied.defeating(beams)
    yield families("subset", heaviest=constraints.usable_weight.high)
    yield _one_heavy_item(constraints)
    for proxy in sources.PROXY_SOLVERS:
        yield sources.hard_for(proxy, constraints, rng, should_stop)
    yield "greedy fails on few items", small.defeating([heuristics.greedy])
    yield families("uncorrelated", heaviest=constraints.usable_weight.high)
    yield "a search that gives up fails", tied.defeating(searches)
    yield from map(families, ["profit-ceiling", "inverse-strong", "jooken", "weak", "two-items"])
    for _ in range(3):
        yield sources.any_size(constraints, rng)


class _Candidates:
    """Cases with their optimum, drawn as they are needed. Each is given out only once."""

    def __init__(self, draw: Callable[[], Case | None], most: int, should_stop: ShouldStop) -> None:
        self._fresh = filter(None, (draw() for _ in range(most)))
        self._solved: list[tuple[Case, int]] = []
        self._should_stop = should_stop

    def defeating(self, heuristics: Sequence[Heuristic]) -> Case | None:
        """Take the heuristics in order, and give the first case on which one misses the optimum."""
        for heuristic in heuristics:
            for index, (case, best) in enumerate(self._all()):
                if self._should_stop():
                    return None
                if heuristic(case) < best:
                    del self._solved[index]
                    return case
        return None

    def _all(self) -> Iterator[tuple[Case, int]]:
        yield from islice(self._solved, len(self._solved))
        for case in self._fresh:
            weights, profits = case.items.T
            best = optimum(weights, profits, case.capacity, should_stop=self._should_stop)
            if best.is_optimal:
                self._solved.append((case, best.profit))
                yield self._solved[-1]
            elif self._should_stop():
                return


def _common_divisor(constraints: Constraints, rng: np.random.Generator) -> Named:
    """The capacity is one short of what the next item needs, so rounding it up shows."""
    (lightest, heaviest), items = constraints.usable_weight, constraints.items.clip(8)
    divisor = max(min(heaviest // 4, constraints.capacity.high // 12, 1000), 2)
    weights = divisor * (-(-max(lightest, 1) // divisor) + rng.integers(0, 3, items))
    profits = np.maximum(weights, constraints.profit.low + weights // divisor)
    if profits.max(initial=0) > constraints.profit.high:
        profits = constraints.profit.low + weights // divisor
    capacity = int(weights[: (items + 1) // 2].sum()) - 1
    return "weights with a common divisor", constraints.fit(weights, profits, capacity)


def _one_heavy_item(constraints: Constraints) -> Named:
    """Light items are more efficient, but the one that fills the knapsack is worth more."""
    (lightest, heaviest), max_profit = constraints.usable_weight, constraints.profit.high
    capacity, items = min(heaviest, constraints.capacity.high), constraints.items.clip(3)
    light = max(capacity // (4 * max(items, 1)), lightest, 1)
    weights = [light] * (items - 1) + [capacity]
    profits = [2 * max_profit * light // max(capacity, 1)] * (items - 1) + [max_profit]
    return "one heavy item is best", constraints.fit(weights, profits, capacity)
