"""ExpKnap's count on a subset sum, from whole intervals of excess.

When profit equals weight, every item is promising until the capacity is filled exactly, and then
none is. Until then the core drops nothing, so its order does not depend on when it grows. What is
left of a loop then depends only on the items left on each side, and on the sign of the excess at
each node below it. So its size holds for all the excesses at which none of those signs changes:
an interval, which is the overlap of its child's and its tail's. An excess of 0 ends the search,
so no interval has one anywhere below it.
"""

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import either
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    SATURATED,
    Outcome,
    Task,
    Workspace,
    must_stop,
)
from knapnumba.solvers.expknap import core, intervals
from knapnumba.solvers.expknap.arrays import TURN_FIELDS, Arrays
from knapnumba.solvers.expknap.intervals import NOWHERE, Interval
from knapnumba.solvers.expknap.walk import Search
from knapnumba.solvers.memo import UNKNOWN, borrow_arena, return_arena, saturating_add
from knapnumba.solvers.scratch import carve

# An open turn of a loop. Its left and right are already past its item, as its tail needs them.
_EXCESS, _LEFT, _RIGHT, _LINK, _COUNT_BEFORE, _FALL, _RISE = range(TURN_FIELDS)
_IN_CHILD = -1  # as its fall, until that is known

_ENDLESS = 2**62
_LOOK_UP_COST, _FAR_FORK_COST = 4, 4
_CACHED_WORDS = 2**19  # a larger table is slower to look in, which the budget must feel


@helper
def count(task: Task, workspace: Workspace, greedy: core.Greedy, root: Search) -> Outcome:
    arrays, end = carve(Arrays, workspace), task.items + 1
    weights, beyond, turns = raw(arrays.weights), raw(arrays.beyond), raw(arrays.turns)
    (excess, _, left, right), incumbent, first, last = (
        root.node,
        root.incumbent,
        root.first,
        root.last,
    )
    arena = borrow_arena(workspace.arena)
    table = intervals.open_table(arena, arrays.diagonals, left, end - right)
    beyond[left], beyond[right] = greedy.profit, -greedy.profit
    for item in range(task.items):
        beyond[right] += workspace.weights[item]

    # A trace must meet each better packing, so it enters the loops that come this near to 0.
    margin = task.capacity - incumbent - 1 if task.trace else 0
    top, count, work = 0, 1, 0
    status = EXACT if incumbent == task.capacity else OUT_OF_WORK
    while status == OUT_OF_WORK and count <= task.ceiling and not must_stop(work, task, workspace):
        heavy = excess > 0
        item, link = either(heavy, left, right), NOWHERE
        if abs(excess) > beyond[item]:
            loop = _one_sided(excess, beyond[item], either(heavy, left, end - right))
        else:
            loop, link, forks = intervals.look_up(table, left, end - right, excess)
            is_far = intervals.words_used(table) > _CACHED_WORDS
            work += _LOOK_UP_COST + forks * (_FAR_FORK_COST if is_far else 1)

        if loop.size == UNKNOWN or loop.rise < margin:
            if not first <= item <= last:
                items = core.items_in(workspace)
                first, last = core.grow(items, greedy, incumbent, task.capacity, first, last, item)
            step = either(heavy, -1, 1)
            beyond[item + step] = beyond[item] - weights[item]
            left, right = left - heavy, right + 1 - heavy
            turns[top + _EXCESS], turns[top + _LEFT], turns[top + _RIGHT] = excess, left, right
            turns[top + _LINK], turns[top + _COUNT_BEFORE] = link, count
            turns[top + _FALL] = _IN_CHILD
            top += TURN_FIELDS
            excess += step * weights[item]
            count, work = saturating_add(count, 1), work + 1
            if (-margin <= excess) & (excess <= 0):
                margin, work = -excess - 1, work + _keep_solution(task, workspace, top)
                status = EXACT if excess == 0 else status
            continue

        count, fall, rise = saturating_add(count, loop.size), loop.fall, loop.rise
        while top and turns[top - TURN_FIELDS + _FALL] != _IN_CHILD:  # a tail ends its turn
            top -= TURN_FIELDS
            fall, rise = min(fall, turns[top + _FALL]), min(rise, turns[top + _RISE])
            if turns[top + _LINK] != NOWHERE:
                loop = Interval(count - turns[top + _COUNT_BEFORE], fall, rise)
                items_left = turns[top + _LEFT] + end - turns[top + _RIGHT] + 1
                link, excess = turns[top + _LINK], turns[top + _EXCESS]
                if not intervals.add(table, link, items_left, excess, loop) and task.can_grow:
                    status = OUT_OF_MEMORY
        if not top or (count == MAX_COUNT and not task.trace):
            status = EXACT
        else:
            turn = top - TURN_FIELDS
            turns[turn + _FALL], turns[turn + _RISE] = fall, rise
            excess, left, right = turns[turn + _EXCESS], turns[turn + _LEFT], turns[turn + _RIGHT]
    return_arena(workspace.arena, intervals.words_used(table))
    return Outcome(count, work, SATURATED if status == EXACT and count == MAX_COUNT else status)


@inlined
def _one_sided(excess: int, weight: int, items: int) -> Interval:
    """A loop whose items, of this total weight, cannot change the sign: it visits every subset."""
    size, slack = MAX_COUNT >> max(63 - items, 0), abs(excess) - weight - 1
    return Interval(size, either(excess > 0, slack, _ENDLESS), either(excess > 0, _ENDLESS, slack))


@helper
def _keep_solution(task: Task, workspace: Workspace, top: int) -> int:
    """Note how the node in hand differs from the greedy solution; give the work that took."""
    if not task.trace:
        return 0
    arrays = carve(Arrays, workspace)
    turns, changes = arrays.turns, arrays.changes
    changes[0] = 0
    for turn in range(0, top, TURN_FIELDS):
        if turns[turn + _FALL] == _IN_CHILD:
            was_heavy = turns[turn + _EXCESS] > 0
            item = turns[turn + _LEFT] + 1 if was_heavy else turns[turn + _RIGHT] - 1
            changes[0] += 1
            changes[changes[0]] = arrays.origins[item]
    return top // TURN_FIELDS
