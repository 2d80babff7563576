"""What an optimizer is given: a search for hard instances, as arrays or as flat genomes."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import Integers, Population
from knapnumba.engine.batch import new_batch
from knapnumba.errors import InputError
from knapnumba.evaluator.evaluator import Evaluator
from knapnumba.evaluator.naming import AnySolver
from knapnumba.instances.instance import Instance
from knapnumba.instances.population import PopulationLike
from knapnumba.instances.space import Space
from knapnumba.limits import MAX_COUNT
from knapnumba.public import public
from knapnumba.search import operators
from knapnumba.search.accounts import Run, RunEnded
from knapnumba.search.genomes import decode, encode
from knapnumba.search.optimizers import Refusal
from knapnumba.search.tally import Entry

_MOST_REFUSALS = 1_000  # in a row; the optimizer is then swallowing them, and would never end

_runs: dict[tuple[int, bytes], Run] = {}  # those under way, by process and token


@public
class Problem:
    """A solver's count on one type of instance, for an optimizer to maximise.

    `evaluate` takes a population, and calling the problem takes the flat genomes that other
    frameworks use. `evolve` and `sweep` give your own optimizer a problem that keeps the run's
    accounts. One that you make yourself only counts.

    A genome holds only what the type leaves free: each item's weight, followed by its profit if
    that is free too (for a correlated type, by the profit's offset). A `two-items` genome is two
    items and the copies of the first. The methods on genomes take one genome `(genes,)` or a batch
    `(individuals, genes)`, and give the same.

    Args:
        solver: As for `Evaluator`.
        instance_type: As for `Space`.
        **options: Those of `Space` and of `Evaluator`.

    Attributes:
        space: The `Space` of the instances, which samples them and moves others into it.

    Examples:
        >>> problem = kn.Problem("expknap", "subset", items=4)
        >>> problem.bounds.shape, problem([10, 20, 30, 45])
        ((4, 2), 11)
        >>> problem.evaluate(problem.decode([[10, 20, 30, 45]]))
        array([11])
    """

    def __init__(
        self, solver: AnySolver = "expknap", instance_type: str = "subset", **options: Any
    ) -> None:
        sizes = {
            part.name: options.pop(part.name) for part in fields(Space) if part.name in options
        }
        self.space = Space(instance_type, **sizes)
        self.evaluator = Evaluator(solver, **options)

    def __repr__(self) -> str:
        return f"<Problem of {len(self._lower):,} genes: {self.space}, {self.evaluator}>"

    @property
    def evaluations_left(self) -> int:
        """How many more the run may make: 0 once it has ended, and 2**63 - 1 outside a run."""
        return MAX_COUNT

    @property
    def start(self) -> Population:
        """The instances that the run was asked to begin from: (individuals, items, 2), often 0."""
        return self.space.checked([])

    @property
    def bounds(self) -> Integers:
        """The least and the greatest value of each gene, both allowed: `(genes, 2)`."""
        rule, items = self.space.rule, self.space.items
        item = np.array([(rule.lightest, rule.heaviest), (rule.band_low, rule.band_high)], np.int64)
        bounds = np.tile(item[: self._per_item], (2 if rule.two_kinds else items, 1))
        return np.vstack([bounds, (1, items - 1)]) if rule.two_kinds else bounds

    def evaluate(self, population: PopulationLike) -> Integers:
        """The counts of an array (individuals, items, 2), whose instances must be in `space`."""
        return self.evaluator(*self.space.admitted(population))

    def __call__(self, genomes: ArrayLike) -> Any:
        """The counts to maximise: an int for one genome, an int64 array for a batch."""
        population, single = self._population(genomes)
        counts = self.evaluate(population)
        return int(counts[0]) if single else counts

    def decode(self, genomes: ArrayLike) -> Integers:
        """The instances. Genes are rounded, and clipped to their bounds."""
        population, single = self._population(genomes)
        return population[0] if single else population

    def encode(self, instances: Any) -> Integers:
        """The genome of one `Instance` or array `(items, 2)`, or those of a population."""
        single = isinstance(instances, Instance) or np.ndim(instances) == 2
        population = self.space.checked([instances] if single else instances)
        if not self.space.contains(population).all():
            raise InputError(f"cannot encode an instance outside {self.space}")
        return self._genomes(population, single)

    def sample(self, individuals: int, rng: np.random.Generator) -> Integers:
        """Random genomes."""
        return self._genomes(self.space.sample(individuals, rng), False)

    def crossover(self, genomes: ArrayLike, rng: np.random.Generator, **options: float) -> Integers:
        """The paper's `crossover` of neighbouring genomes, with its options."""
        parents, single = self._population(genomes)
        return self._genomes(operators.crossover(parents, self.space, rng, **options), single)

    def mutate(self, genomes: ArrayLike, rng: np.random.Generator, **options: float) -> Integers:
        """The paper's `mutate`, with its options."""
        population, single = self._population(genomes)
        return self._genomes(operators.mutate(population, self.space, rng, **options), single)

    @cached_property
    def _per_item(self) -> int:
        return 1 + (self.space.rule.band_high > self.space.rule.band_low)

    @cached_property
    def _lower(self) -> Integers:
        return self.bounds[:, 0].copy()

    @cached_property
    def _upper(self) -> Integers:
        return self.bounds[:, 1].copy()

    def _population(self, genomes: ArrayLike) -> tuple[Population, bool]:
        array, genes = np.asarray(genomes), len(self._lower)
        if array.dtype.kind != "i":  # whole genes above 2**53 must not pass through floats
            array = np.rint(array.astype(np.float64))
        if array.shape != (0,) and (array.ndim not in (1, 2) or array.shape[-1] != genes):
            raise InputError(
                f"genomes must have shape ({genes},) or (individuals, {genes}), not {array.shape}"
            )
        rounded = array.reshape(-1, genes)
        if np.isnan(rounded).any():
            raise InputError("a genome holds NaN")
        clipped = np.minimum(np.maximum(rounded, self._lower), self._upper).astype(np.int64, "C")
        population = np.empty((len(clipped), self.space.items, 2), np.int64)
        decode(self.space.rule, self._per_item, clipped, population)
        return population, array.shape == (genes,)

    def _genomes(self, population: Population, single: bool) -> Integers:
        genomes = np.empty((len(population), len(self._lower)), np.int64)
        encode(self.space.rule, self._per_item, population, genomes)
        return genomes[0] if single else genomes


class RunProblem(Problem):
    """The problem of a run. It holds only a token for the accounts, so that all its copies share
    them, and a copy in another process finds none."""

    def __init__(self, space: Space, start: Population, token: bytes) -> None:
        self.space, self._start, self._token, self._refusals = space, start, token, 0

    def __repr__(self) -> str:
        return f"<Problem of a run: {self.space}>"

    @property
    def run(self) -> Run:
        try:
            return _runs[os.getpid(), self._token]
        except KeyError:
            raise RuntimeError(
                "this problem's run is over, or is in another process, so it cannot count this "
                "evaluation. Evaluate whole batches in the optimizer's own process: that uses "
                "every core."
            ) from None

    @property
    def evaluator(self) -> NoReturn:  # type: ignore[override]
        raise AttributeError("in a run, use problem.evaluate, so that every evaluation is counted")

    @property
    def evaluations_left(self) -> int:
        return self.run.evaluations_left

    @property
    def start(self) -> Population:
        return self._start

    def evaluate(self, population: PopulationLike) -> Integers:
        run = self.run
        try:
            batch, self._refusals = new_batch(*self.space.admitted(population)), 0
        except (TypeError, ValueError) as error:
            refusal = Refusal(f"cannot evaluate for {run.settings.optimizer_name}: {error}")
            self._refusals += 1
            if self._refusals < _MOST_REFUSALS:
                raise refusal from None
            run.error, run.ending = refusal, "error"
            raise RunEnded from None
        run.evaluate(Entry(batch))
        return batch.counts


@contextmanager
def problem_of(run: Run, start: Population) -> Iterator[RunProblem]:
    _, token = key = os.getpid(), os.urandom(16)
    _runs[key] = run
    try:
        yield RunProblem(run.settings.space, start.copy(), token)
    finally:
        del _runs[key]
