"""What an optimizer yields when a population alone does not say enough."""

from collections.abc import Sequence
from typing import NamedTuple

from knapnumba.arrays import Integers, Population
from knapnumba.recipes.genes import Genes


class Proposal(NamedTuple):
    """The optimizer is sent the whole evaluated batch, in place of its counts."""

    population: Population
    capacities: Integers
    genes: Sequence[Genes] = ()  # of each individual, if it was drawn from a recipe
    is_trial: bool = False  # of a smaller space, so not a candidate for the result
