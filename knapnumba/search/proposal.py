"""What an optimizer yields when a population alone does not say enough."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from knapnumba.arrays import Integers, Population
from knapnumba.engine.batch import Batch
from knapnumba.engine.counter import Counter
from knapnumba.recipes.genes import Genes


class Proposal(NamedTuple):
    """The optimizer is sent the whole evaluated batch, in place of its counts."""

    population: Population
    capacities: Integers
    genes: Sequence[Genes] = ()  # of each individual, if it was drawn from a recipe
    is_trial: bool = False  # of a smaller space, so not a candidate for the result


class Bred(NamedTuple):
    quiet_evaluations: int  # made before the batch: all exact, and none above the bar
    batch: Batch
    is_counted: bool


class Breeder(NamedTuple):
    """In place of a population, a compiled loop that breeds generations and counts them itself.

    `breed(counter, most_evaluations, bar)` returns at the latest with a count above the bar. The
    optimizer is then sent the counts of the last batch.
    """

    size: int  # of a generation
    breed: Callable[[Counter, int, int], Bred]
