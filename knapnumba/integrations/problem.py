"""A search for hard instances as an optimisation problem over flat integer genomes."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import Integers, Population
from knapnumba.evaluator.evaluator import Evaluator
from knapnumba.evaluator.naming import AnySolver
from knapnumba.instances.instance import Instance
from knapnumba.instances.space import Space
from knapnumba.integrations.genomes import decode, encode
from knapnumba.public import public
from knapnumba.search import operators


@public
class Problem:
    """Maximise a solver's count over flat integer genomes, for other frameworks.

    A genome holds only what the type leaves free: each item's weight, followed by its profit if
    that is free too (for a correlated type, by the profit's offset). A `two-items` genome is two
    items and the copies of the first. Every method takes one genome `(genes,)` or a batch
    `(individuals, genes)`, and gives the same.

    Args:
        solver: As for `Evaluator`.
        instance_type: As for `Space`.
        **options: Those of `Space` and of `Evaluator`.

    Examples:
        >>> problem = kn.Problem("expknap", "subset", items=4)
        >>> problem.bounds.shape, problem([10, 20, 30, 45])
        ((4, 2), 11)
    """

    def __init__(
        self, solver: AnySolver = "expknap", instance_type: str = "subset", **options: Any
    ) -> None:
        sizes = {
            part.name: options.pop(part.name) for part in fields(Space) if part.name in options
        }
        self.space = Space(instance_type, **sizes)
        self.evaluator = Evaluator(solver, **options)
        rule, items = self.space.rule, self.space.items
        item = [(rule.lightest, rule.heaviest), (rule.band_low, rule.band_high)]
        self._per_item = 1 + (rule.band_high > rule.band_low)
        item = item[: self._per_item]
        bounds = [*item, *item, (1, items - 1)] if rule.two_kinds else item * items
        self._lower, self._upper = np.array(bounds, np.int64).T.copy()

    def __repr__(self) -> str:
        return f"<Problem of {len(self._lower):,} genes: {self.space}, {self.evaluator}>"

    @property
    def bounds(self) -> Integers:
        """The least and the greatest value of each gene, both allowed: `(genes, 2)`."""
        return np.column_stack([self._lower, self._upper])

    def __call__(self, genomes: ArrayLike) -> Any:
        """The counts to maximise: an int for one genome, an int64 array for a batch."""
        population, single = self._population(genomes)
        counts = self.evaluator(population, self.space.capacities(population))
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
            raise ValueError(f"cannot encode an instance outside {self.space}")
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

    def _population(self, genomes: ArrayLike) -> tuple[Population, bool]:
        array, genes = np.asarray(genomes), len(self._lower)
        if array.dtype.kind != "i":  # whole genes above 2**53 must not pass through floats
            array = np.rint(array.astype(np.float64))
        if array.shape != (0,) and (array.ndim not in (1, 2) or array.shape[-1] != genes):
            raise ValueError(
                f"genomes must have shape ({genes},) or (individuals, {genes}), not {array.shape}"
            )
        rounded = array.reshape(-1, genes)
        if np.isnan(rounded).any():
            raise ValueError("a genome holds NaN")
        clipped = np.minimum(np.maximum(rounded, self._lower), self._upper).astype(np.int64, "C")
        population = np.empty((len(clipped), self.space.items, 2), np.int64)
        decode(self.space.rule, self._per_item, clipped, population)
        return population, array.shape == (genes,)

    def _genomes(self, population: Population, single: bool) -> Integers:
        genomes = np.empty((len(population), len(self._lower)), np.int64)
        encode(self.space.rule, self._per_item, population, genomes)
        return genomes[0] if single else genomes
