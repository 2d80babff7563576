"""The paper's analysis of a hard test, for any instance."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from knapnumba.engine.batch import Counts
from knapnumba.engine.optimum import Budget, optimum
from knapnumba.engine.solution import Solution, solve
from knapnumba.evaluator.evaluator import Evaluator
from knapnumba.instances.instance import Instance
from knapnumba.instances.recognition import space_like
from knapnumba.limits import DEFAULT_MAX_MEMORY, DEFAULT_MAX_WORK
from knapnumba.reports.side_by_side import Job, side_by_side

_MOST_SAMPLES, _MOST_SAMPLED_ITEMS = 199, 2_000_000


class Comparison(NamedTuple):
    """One solver on the instance, and on random instances like it."""

    solution: Solution
    random: Counts

    @property
    def random_median(self) -> tuple[int, bool]:
        """The (lower) median, and whether it is exact: no bound lies at or below it."""
        counts, exact = self.random
        median = int(np.sort(counts)[(len(counts) - 1) // 2])
        return median, bool(exact[counts <= median].all())

    @property
    def harder_than(self) -> tuple[float, bool]:
        """The share of random instances known to cost less, and whether no other one might."""
        counts, exact = self.random
        cheaper = counts < self.solution.operations
        settled = exact & cheaper if not self.solution.exact else exact | ~cheaper
        return float(np.mean(cheaper & exact)), bool(settled.all())


@dataclass(frozen=True, eq=False)
class Analysis:
    instance: Instance
    instance_type: str  # of the random instances
    correlation: float | None  # Pearson's, of weight and profit; None if either is constant
    break_item: int | None  # its index in the input; None if all items fit
    greedy_items: int  # how many are packed before it
    comparisons: dict[str, Comparison]
    best_profit: int
    is_proved: bool


def analyse(
    instance: Instance,
    solvers: Sequence[str],
    seed: int,
    instance_type: str | None = None,
    max_work: int = DEFAULT_MAX_WORK,
    max_memory: int = DEFAULT_MAX_MEMORY,
) -> Analysis:
    """The random instances have the same type, unless another is given, and the same size, range
    and share of the total weight as capacity. Together they get one evaluation's budget of work."""
    weights, profits = instance.weights, instance.profits
    space = space_like(instance, instance_type)
    samples = max(min(_MOST_SAMPLES, _MOST_SAMPLED_ITEMS // space.items), 1)
    population = space.sample(samples, np.random.default_rng(seed))
    share = min(Fraction(instance.capacity, max(int(weights.sum()), 1)), 1)
    is_odd = space.rule.needs_odd_capacity
    capacities = [int(share * total) | is_odd for total in population[..., 0].sum(axis=1).tolist()]

    def jobs_of(solver: str) -> list[Job]:
        own = partial(solve, weights, profits, instance.capacity, solver)
        each = max(max_work // samples, 1)
        evaluator = Evaluator(solver, threads=1, max_work=each, max_memory=max_memory)
        return [
            partial(own, max_work=max_work, max_memory=max_memory),
            partial(evaluator.measure, population, capacities),
        ]

    comparisons = {name: Comparison(*own) for name, own in side_by_side(solvers, jobs_of).items()}
    found = [(solution.profit, solution.optimal) for solution, _ in comparisons.values()]
    if not any(is_proved for _, is_proved in found):
        # As a job it shows progress, and holds up no Ctrl-C.
        job = partial(optimum, weights, profits, instance.capacity, Budget(max_work, max_memory))
        (best,) = side_by_side(["optimum"], lambda _: [job])["optimum"]
        found.append((best.profit, best.is_optimal))

    varies = len(weights) > 1 and np.ptp(weights) > 0 and np.ptp(profits) > 0
    correlation = float(np.corrcoef(weights, profits)[0, 1]) if varies else None
    return Analysis(
        instance, space.instance_type, correlation, *_break_item(instance), comparisons, *max(found)
    )


def _break_item(instance: Instance) -> tuple[int | None, int]:
    weights, profits = instance.weights.tolist(), instance.profits.tolist()
    # Distinct efficiencies differ by at least 1 / heaviest**2, so this key orders them exactly.
    scale = max(weights, default=1) ** 2
    useful = [item for item, profit in enumerate(profits) if profit]
    useful.sort(
        key=lambda item: (weights[item] > 0, -(profits[item] * scale // (weights[item] or 1)))
    )
    room = instance.capacity
    for packed, item in enumerate(useful):
        room -= weights[item]
        if room < 0:
            return item, packed
    return None, len(useful)
