"""HardKnap's blocks and their lists of states.

Blocks are numbered as a heap: a round with m blocks holds m..2m-1, and block b is the join of 2b
and 2b + 1. All lists lie in one pool, each after those it was made from, and stay there so that a
state can be traced back to its items.
"""

from typing import Annotated, NamedTuple

from knapnumba.arrays import Integers, Narrow
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANES
from knapnumba.solvers.contract import Workspace
from knapnumba.solvers.scratch import Rows, Words, carve

DIGITS, MOST_LEFT, TABLE_WEIGHTS = 2**11, 64, 3 * 2**16


class Pool(NamedTuple):
    """States. Within a list, both weight and profit rise."""

    weights: Integers
    profits: Integers


class Span(NamedTuple):
    """A list of states, or a part of one, as a range of the pool."""

    start: int
    end: int


class Arrays(NamedTuple):
    """HardKnap's memory, apart from the pool."""

    # For each block.
    start: Annotated[Integers, Rows(4)]  # of its list in the pool
    end: Annotated[Integers, Rows(4)]
    first_item: Annotated[Integers, Rows(4)]
    end_item: Annotated[Integers, Rows(4)]

    # The total of the items before each item.
    weight_before: Annotated[Integers, Rows()]
    profit_before: Annotated[Integers, Rows()]

    # The stacks of `choose_state` and of `join`.
    pending_blocks: Annotated[Integers, Rows()]
    pending_states: Annotated[Integers, Rows()]
    part_starts: Annotated[Integers, Rows()]
    part_ends: Annotated[Integers, Rows()]
    result_starts: Annotated[Integers, Rows()]

    # See `sweep`.
    low_digits: Annotated[Narrow, Words(DIGITS)]
    high_digits: Annotated[Narrow, Words(DIGITS)]
    lower_best: Annotated[Narrow, Words(MOST_LEFT)]

    # See `subset`: a byte for each weight, and a vector's more.
    last_leaves: Annotated[Narrow, Words(TABLE_WEIGHTS // 4 + LANES)]


def path_to(states: int, state: int) -> list[int]:
    """The nodes from the root to a left state's leaf in the tree of a join, numbered as a heap."""
    path, start, end = [1], 0, states
    while end - start > 1:
        middle = (start + end) // 2
        start, end = (start, middle) if state < middle else (middle, end)
        path.append(2 * path[-1] + (state >= middle))
    return path


@inlined
def pool_in(workspace: Workspace) -> Pool:
    half = len(workspace.arena) // 2
    return Pool(workspace.arena[:half], workspace.arena[half : 2 * half])


@inlined
def states_of(blocks: Arrays, block: int) -> Span:
    return Span(blocks.start[block], blocks.end[block])


@helper
def choose_state(workspace: Workspace, block: int, state: int) -> None:
    """Set the chosen items of `block` to those that make up one of its states."""
    pool, blocks = pool_in(workspace), carve(Arrays, workspace)
    pending_blocks, pending_states = blocks.pending_blocks, blocks.pending_states
    pending_blocks[0], pending_states[0] = block, state
    height = 1
    while height:
        height -= 1
        block, state = pending_blocks[height], pending_states[height]
        weight, profit, item = pool.weights[state], pool.profits[state], blocks.first_item[block]
        if blocks.end_item[block] == item + 1:
            workspace.chosen[workspace.origins[item]] = weight > 0
            continue
        left, right = blocks.start[2 * block], blocks.end[2 * block + 1] - 1
        while True:
            surplus = pool.weights[left] + pool.weights[right] - weight
            if surplus > 0:
                right -= 1
            elif surplus < 0 or pool.profits[left] + pool.profits[right] != profit:
                left += 1
            else:
                break
        pending_blocks[height], pending_states[height] = 2 * block, left
        pending_blocks[height + 1], pending_states[height + 1] = 2 * block + 1, right
        height += 2
