"""ExpKnap's memory."""

from typing import Annotated, NamedTuple

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.lanes import LANES
from knapnumba.solvers.scratch import Rows, Words

NODE_FIELDS, TURN_FIELDS = 4, 7
MOST_LANE_ITEMS, WIDEST_LEVEL = 254, 2**13
LEVEL_WORDS = WIDEST_LEVEL + 5 * LANES

_CoreRow = Annotated[Narrow, Words(MOST_LANE_ITEMS + 2 + LANES)]


class Arrays(NamedTuple):
    # See `core`.
    weights: Annotated[Integers, Rows()]
    profits: Annotated[Integers, Rows()]
    origins: Annotated[Integers, Rows()]
    above: Annotated[Integers, Rows(2)]  # a stack of ranges left of the core, after its height
    below: Annotated[Integers, Rows(2)]  # the same, right of the core
    changes: Annotated[Integers, Rows()]  # from greedy to the incumbent: a number, then origins

    # The stacks: see `path`, and `fast` or `subset`.
    path: Annotated[Integers, Rows(NODE_FIELDS)]
    turns: Annotated[Integers, Rows(TURN_FIELDS)]

    # See `subset` and `intervals`.
    beyond: Annotated[Integers, Rows()]  # the weight of each item and those further from the break
    diagonals: Annotated[Integers, Rows()]

    # The core rightward and leftward, and two levels of nodes; see `breadth`.
    right_weights: _CoreRow
    right_profits: _CoreRow
    left_weights: _CoreRow
    left_profits: _CoreRow
    states: Annotated[Narrow, Words(2 * LEVEL_WORDS)]
    gains: Annotated[Narrow, Words(2 * LEVEL_WORDS)]
