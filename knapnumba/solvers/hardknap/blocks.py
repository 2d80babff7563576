"""HardKnap's blocks and their lists of states.

Blocks are numbered as a heap: a round with m blocks holds m..2m-1, and block b is the join of 2b
and 2b + 1. All lists lie in one pool, each after those it was made from, and stay there so that a
state can be traced back to its items.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined
from knapnumba.solvers.contract import Workspace, rows


class Pool(NamedTuple):
    """States. Within a list, both weight and profit rise."""

    weights: Integers
    profits: Integers


class Span(NamedTuple):
    """A list of states, or a part of one, as a range of the pool."""

    start: int
    end: int


class Blocks(NamedTuple):
    start: Integers  # of each block's list in the pool
    end: Integers
    first_item: Integers
    end_item: Integers
    weight_before: Integers  # the total of the items before each item
    profit_before: Integers


@inlined
def pool_in(workspace: Workspace) -> Pool:
    half = len(workspace.store) // 2
    return Pool(workspace.store[:half], workspace.store[half : 2 * half])


@inlined
def blocks_in(workspace: Workspace) -> Blocks:
    return Blocks(
        rows(workspace, 0, 4),
        rows(workspace, 4, 4),
        rows(workspace, 8, 4),
        rows(workspace, 12, 4),
        rows(workspace, 16, 1),
        rows(workspace, 17, 1),
    )


@inlined
def stacks_in(workspace: Workspace) -> tuple[Integers, Integers, Integers]:
    return rows(workspace, 18, 1), rows(workspace, 19, 1), rows(workspace, 20, 1)


@inlined
def states_of(blocks: Blocks, block: int) -> Span:
    return Span(blocks.start[block], blocks.end[block])


@helper
def choose_state(workspace: Workspace, block: int, state: int) -> None:
    """Set the chosen items of `block` to those that make up one of its states."""
    pool, blocks = pool_in(workspace), blocks_in(workspace)
    pending_blocks, pending_states, _ = stacks_in(workspace)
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
