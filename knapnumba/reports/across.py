"""What several problems say together: the best setting over all of them, and growth with size."""

from collections import defaultdict
from collections.abc import Callable
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knapnumba.experiments.cells import CellRuns, mean_ranks, problem_of, varying
from knapnumba.experiments.statistics import doubled_ranks
from knapnumba.experiments.strata import permutation_p
from knapnumba.reports.ranking import Ranking
from knapnumba.search.settings import is_search_setting

_BAD_FIT = 0.15  # the error of a logarithm, which is about 16% of the count
_SHORTFALL = 1.5  # of a step of growth, both as a factor and in its logarithm


class Overall(NamedTuple):
    """The search settings that were run on all the problems that compare any."""

    problems: int
    cells: list[dict[str, Any]]  # the best first
    mean_ranks: list[float]  # 1 is first in every problem
    p: float  # of Friedman's test
    left_out: list[dict[str, Any]]  # the settings that some problem lacks


class Growth(NamedTuple):
    """The hardest instance found at each number of items, in problems otherwise the same."""

    title: str
    settings: dict[str, Any]
    unit: str
    items: list[int]
    worst: list[int]
    exact: list[bool]  # False for a lower bound

    def fit(self) -> tuple[float, float]:
        """The factor for each added item and the value at none, by least squares on logarithms."""
        slope, intercept = np.polyfit(self.items, np.log(np.array(self.worst, float)), 1)
        return float(np.exp(slope)), float(np.exp(intercept))

    @property
    def power(self) -> float | None:
        """The exponent, if the factor fits badly and a power of the size fits far better."""
        logarithms = np.log(np.array(self.worst, float))
        (_, exponential_error), (power, power_error) = (
            _line(sizes, logarithms) for sizes in (self.items, np.log(self.items))
        )
        return power if exponential_error > max(_BAD_FIT, 2 * power_error) else None

    @property
    def error(self) -> float:
        """The largest factor by which the chosen fit misses a size."""
        return float(np.exp(_line(self._axis, np.log(np.array(self.worst, float)))[1]))

    @property
    def last_step(self) -> tuple[float, float]:
        """The factor from the last size but one to the last, and what the earlier sizes predict."""
        earlier = self._replace(items=self.items[:-1], worst=self.worst[:-1])
        found = self.worst[-1] / self.worst[-2]
        if len(earlier.items) < 2:
            return found, found
        # A power law slows down by itself, so only a shortfall from that too is levelling off.
        axis = np.log(self.items)
        slope, _ = _line(axis[:-1], np.log(np.array(earlier.worst, float)))
        return found, float(np.exp(slope * (axis[-1] - axis[-2])))

    @property
    def levels_off(self) -> bool:
        """A lower bound at the last size cannot show that."""
        found, predicted = self.last_step
        return self.exact[-1] and found < min(predicted / _SHORTFALL, predicted ** (1 / _SHORTFALL))

    @property
    def _axis(self) -> ArrayLike:
        return self.items if self.power is None else np.log(self.items)


def _line(x: ArrayLike, y: NDArray[np.float64]) -> tuple[float, float]:
    """The slope of the least-squares line, and its largest error."""
    slope, intercept = np.polyfit(np.asarray(x, float), y, 1)
    return float(slope), float(np.abs(slope * np.asarray(x) + intercept - y).max())


def overall_ranks(rankings: list[Ranking]) -> Overall | None:
    problems = [
        {cell.search: cell for cell in ranking.cells} for ranking in rankings if ranking.settings
    ]
    if len(problems) < 2:
        return None
    shared = [key for key in problems[0] if all(key in problem for problem in problems)]
    if len(shared) < 2:
        return None
    ranks = [_ranks([problem[key] for key in shared]) for problem in problems]
    cells = [problems[0][key] for key in shared]
    ranked = sorted(
        zip(map(mean, zip(*ranks, strict=True)), cells, strict=True), key=lambda pair: pair[0]
    )
    every = {key: cell for problem in problems for key, cell in problem.items()}
    differing, names = (
        varying(cells),
        list(filter(is_search_setting, varying(list(every.values())))),
    )
    left_out = every.keys() - set(shared)
    return Overall(
        len(problems),
        [cell.only(differing) for _, cell in ranked],
        [rank for rank, _ in ranked],
        _friedman(np.array(ranks)),
        [cell.only(names) for key, cell in every.items() if key in left_out],
    )


def _friedman(ranks: NDArray[np.float64]) -> float:
    """By permutation, as SciPy's chi-squared form needs more problems than most sweeps have."""

    def statistic(rows: NDArray[np.float64]) -> NDArray[np.float64]:
        return (rows.reshape(*rows.shape[:-1], *ranks.shape).sum(axis=-2) ** 2).sum(axis=-1)

    problems = np.repeat(np.arange(len(ranks)), ranks.shape[1])
    return permutation_p(statistic, (ranks - ranks.mean()).ravel(), problems)


def _ranks(cells: list[CellRuns]) -> list[float]:
    return [rank / 2 for rank in doubled_ranks([-rank for rank in mean_ranks(cells).values()])]


def growths(rankings: list[Ranking], title_of: Callable[[dict[str, Any]], str]) -> list[Growth]:
    """Runs that ended at a target say nothing of the worst case, and 0 has no logarithm."""
    families: dict[Any, list[tuple[int, int, bool]]] = defaultdict(list)
    for ranking in rankings:
        settings, cells = problem_of(ranking.best.settings), ranking.cells
        items, worst = settings.pop("items"), max(max(cell.fitness) for cell in cells)
        is_bound = any(cell.has_lower_bounds for cell in cells)
        is_bound |= any(run.finding for cell in cells for run in cell.runs)
        if worst and settings["target"] is None:
            families[ranking.best.unit, *settings.items()].append((items, worst, not is_bound))
    return [
        Growth(
            title_of(dict(settings)), dict(settings), unit, *map(list, zip(*points, strict=True))
        )
        for (unit, *settings), unsorted in families.items()
        if len(points := sorted(unsorted)) > 1
    ]
