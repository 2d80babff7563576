"""HardKnap's filter: drop the states whose upper bound cannot beat the incumbent.

A state's *base* adds to it the other blocks, whole and from the front, up to a *break block*.
The break block's states are *light* if they fit beside the base and *heavy* if not. The bound
fills up a light state at the rate of the item after the break block, or unloads a heavy one at
the rate of the item before it.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANES, first_lanes, wide_at_most
from knapnumba.compiled.machine import count_bits, either, product_exceeds
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.contract import Task, Workspace
from knapnumba.solvers.hardknap.blocks import (
    Arrays,
    Pool,
    Span,
    choose_state,
    pool_in,
    states_of,
)
from knapnumba.solvers.scratch import carve

_STATES_A_WINDOW = 12


class Run(NamedTuple):
    """Neighbouring states of one block that share their break block."""

    states: Span
    break_block: int  # past the round's last block if there is none
    weight: int  # what the base adds to each state
    profit: int


class Notes(NamedTuple):
    """For each state of a round, by its place in the pool."""

    first_heavy: Integers  # in its break block; later, whether the state is kept
    best_up_to: Integers  # the best state to fill up, among this one and the lighter
    best_from: Integers  # the best state to unload, among this one and the heavier


@helper
def filter_round(
    task: Task, workspace: Workspace, width: int, extent: Span, incumbent: int, enough: int
) -> tuple[int, int]:
    """Filter the round of `width` blocks. Give the new incumbent and the work done.

    Their lists lie within `extent`, and the pool must have twice that room after it, and
    a vector's more. An incumbent that is `enough` leaves the filter unfinished.
    """
    pool, blocks = pool_in(workspace), carve(Arrays, workspace)
    size = extent.end - extent.start
    notes = Notes(pool.weights[size:], pool.profits[size:], pool.weights[2 * size :])
    work = size

    best_block = best_state = best_break = -1
    for block in range(width, 2 * width):
        state = blocks.start[block]
        while state < blocks.end[block]:
            run = _run_from(pool, blocks, width, block, state, task.capacity)
            state = run.states.end
            if run.break_block < 2 * width:
                others = states_of(blocks, run.break_block)
                profit, holder = _match(pool, run, others, task.capacity, notes.first_heavy)
                work += others.end - others.start
                if profit > incumbent:
                    incumbent, best_block, best_state = profit, block, holder
                    best_break = run.break_block
        if work > task.max_work or incumbent >= enough:
            return incumbent, work
    if task.trace and best_block >= 0:
        for item in range(task.items):
            workspace.chosen[workspace.origins[item]] = item < blocks.first_item[best_break]
        choose_state(workspace, best_block, best_state)
        choose_state(workspace, best_break, notes.first_heavy[best_state] - 1)

    for block in range(width, 2 * width):
        _note_best_states(task, workspace, notes, block)
    for block in range(width, 2 * width):
        state = blocks.start[block]
        while state < blocks.end[block]:
            run = _run_from(pool, blocks, width, block, state, task.capacity)
            state = run.states.end
            if run.break_block < 2 * width:
                _judge(task, workspace, notes, run, incumbent)
            else:
                for unbounded in range(run.states.start, run.states.end):
                    notes.first_heavy[unbounded] = True
    for block in range(width, 2 * width):
        blocks.end[block] = _compact(pool, states_of(blocks, block), notes.first_heavy)
    return incumbent, work


@helper
def _run_from(pool: Pool, blocks: Arrays, width: int, block: int, state: int, capacity: int) -> Run:
    """The longest run that starts at `state`. Heavier states have earlier break blocks."""
    first, end = blocks.first_item[block], blocks.end_item[block]
    room = capacity - pool.weights[state]
    if blocks.weight_before[first] > room:
        low, high, own_weight, own_profit = width, block - 1, 0, 0
    else:
        low, high = block + 1, 2 * width - 1
        own_weight = blocks.weight_before[end] - blocks.weight_before[first]
        own_profit = blocks.profit_before[end] - blocks.profit_before[first]
    while low < high:
        middle = (low + high + 1) // 2
        if blocks.weight_before[blocks.first_item[middle]] - own_weight <= room:
            low = middle
        else:
            high = middle - 1
    base_end = blocks.first_item[low] if low < 2 * width else end
    weight = blocks.weight_before[base_end] - own_weight
    profit = blocks.profit_before[base_end] - own_profit

    run_end, beyond = state + 1, blocks.end[block]
    while run_end < beyond:
        middle = (run_end + beyond) // 2
        fits = pool.weights[middle] + weight <= capacity
        run_end, beyond = either(fits, middle + 1, run_end), either(fits, beyond, middle)
    return Run(Span(state, run_end), low, weight, profit)


@inlined
def _match(
    pool: Pool, run: Run, others: Span, capacity: int, first_heavy: Integers
) -> tuple[int, int]:
    """Note each state's first heavy partner. Give the best profit reached, and by which state."""
    weights, profits, room = raw(pool.weights), raw(pool.profits), capacity - run.weight
    end, window = run.states.end, others.start
    while end > run.states.start:  # several states at a time, against the same sixteen partners
        present, light = first_lanes(others.end - window), 0
        for state in range(end - 1, max(end - _STATES_A_WINDOW, run.states.start) - 1, -1):
            light = count_bits(wide_at_most(pool.weights, window, room - weights[state]) & present)
            raw(first_heavy)[state] = window + light
            end -= light < LANES
        window += light

    best, holder = -1, -1
    for state in range(run.states.start, run.states.end):
        if raw(first_heavy)[state] == others.start:
            break
        profit = run.profit + profits[state] + profits[raw(first_heavy)[state] - 1]
        best, holder = max(best, profit), either(profit > best, state, holder)
    return best, holder


@inlined
def _neighbours(task: Task, workspace: Workspace, block: int) -> tuple[int, int, int, int]:
    """The weight and profit of the item before a block (0, 0 if none), then of the one after."""
    blocks, weights, profits = carve(Arrays, workspace), workspace.weights, workspace.profits
    before, after = blocks.first_item[block] - 1, blocks.end_item[block]
    earlier = (weights[before], profits[before]) if before >= 0 else (0, 0)
    later = (weights[after], profits[after]) if after < task.items else (1, 0)
    return earlier[0], earlier[1], later[0], later[1]


@inlined
def _note_best_states(task: Task, workspace: Workspace, notes: Notes, block: int) -> None:
    pool, states = pool_in(workspace), states_of(carve(Arrays, workspace), block)
    weights, profits = raw(pool.weights), raw(pool.profits)
    weight_before, profit_before, weight_after, profit_after = _neighbours(task, workspace, block)
    best = states.start
    for state in range(states.start, states.end):
        gain, load = profits[state] - profits[best], weights[state] - weights[best]
        if product_exceeds(gain, weight_after, load, profit_after):
            best = state
        raw(notes.best_up_to)[state] = best
    if not weight_before:  # the first block is never unloaded
        return
    best = states.end - 1
    for state in range(states.end - 1, states.start - 1, -1):
        gain, load = profits[state] - profits[best], weights[state] - weights[best]
        if product_exceeds(gain, weight_before, load, profit_before):
            best = state
        raw(notes.best_from)[state] = best


@inlined
def _judge(task: Task, workspace: Workspace, notes: Notes, run: Run, incumbent: int) -> None:
    """Replace each state's note of its first heavy partner by whether its bound is high enough.

    With no light or no heavy partner, the bound takes one that fills the capacity for nothing.
    """
    pool, others = pool_in(workspace), states_of(carve(Arrays, workspace), run.break_block)
    weights, profits, first_heavy = raw(pool.weights), raw(pool.profits), raw(notes.first_heavy)
    weight_before, profit_before, weight_after, profit_after = _neighbours(
        task, workspace, run.break_block
    )
    for state in range(run.states.start, run.states.end):
        excess = weights[state] + run.weight - task.capacity
        gain = profits[state] + run.profit - incumbent - 1
        heavy = first_heavy[state]

        weight, profit = task.capacity, 0
        if heavy > others.start:
            partner = raw(notes.best_up_to)[heavy - 1]
            weight, profit = weights[partner], profits[partner]
        kept = not product_exceeds(excess + weight, profit_after, gain + profit, weight_after)

        if weight_before:
            weight, profit = task.capacity, 0
            if heavy < others.end:
                partner = raw(notes.best_from)[heavy]
                weight, profit = weights[partner], profits[partner]
            kept |= not product_exceeds(
                excess + weight, profit_before, gain + profit, weight_before
            )
        first_heavy[state] = kept


@inlined
def _compact(pool: Pool, states: Span, kept: Integers) -> int:
    weights, profits, end = raw(pool.weights), raw(pool.profits), states.start
    for state in range(states.start, states.end):
        weights[end], profits[end] = weights[state], profits[state]
        end += raw(kept)[state]
    return end
