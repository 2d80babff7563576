"""SimpleBranch's memory."""

from typing import Annotated, NamedTuple

from knapnumba.arrays import Integers, Narrow
from knapnumba.solvers.scratch import Rows, Words
from knapnumba.solvers.simplebranch.bottom import HALF_WORDS, SUBSET_ROWS


class Arrays(NamedTuple):
    packed: Annotated[Integers, Rows()]  # the stack: one decision for each depth
    count_on_entry: Annotated[Integers, Rows()]

    # See `bottom`.
    subsets: Annotated[Integers, Rows(SUBSET_ROWS)]
    by_weight: Annotated[Narrow, Words(HALF_WORDS)]
    by_profit: Annotated[Narrow, Words(HALF_WORDS)]
