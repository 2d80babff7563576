"""What an optimizer yields when a population alone does not say enough."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from knapnumba.arrays import Integers, Population
from knapnumba.engine.batch import Batch
from knapnumba.engine.compiled_evaluator import CompiledEvaluator
from knapnumba.recipes.genes import Genes


class Proposal(NamedTuple):
    """The optimizer is sent the whole evaluated batch, in place of its counts."""

    population: Population
    capacities: Integers
    genes: Sequence[Genes] = ()  # of each individual, if it was drawn from a recipe
    is_trial: bool = False  # of a smaller space, so not a candidate for the result


class LoopResult(NamedTuple):
    earlier_evaluations: int  # made before the batch: all exact, and none above the threshold
    batch: Batch
    is_counted: bool


class GenerationLoop(NamedTuple):
    """In place of a population, a compiled loop that breeds generations and counts them itself.

    `breed(evaluator, most_evaluations, threshold)` returns at the latest when a count is above the
    threshold. The optimizer is then sent the counts of the last batch.
    """

    size: int  # of a generation
    breed: Callable[[CompiledEvaluator, int, int], LoopResult]
