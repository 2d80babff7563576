"""When a branch-and-bound solver should skip subtrees, and when it should simply walk.

A walk does one step of work for each node. Skipping costs more for each step, and gains nothing
where states do not repeat. So it goes on in stretches, while the time is at most a little more than
a walk's would be. Past that the solver walks, which earns it the credit for another try.
"""

from knapnumba.compiled.jit import inlined
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import (
    EXACT,
    OUT_OF_MEMORY,
    OUT_OF_WORK,
    PENDING,
    SATURATED,
    Task,
    Workspace,
    must_stop,
)
from knapnumba.solvers.memo import Memo

_LONGEST_STRETCH = 20_000
_NODES_PER_SPARE_STEP = 12


@inlined
def credit(nodes: int, walked: int, skipped: int, price: int, advance: int) -> int:
    """The work that the next stretch of skipping may take, after that much of each kind.

    A step of skipping takes as long as `price` steps of a walk.
    """
    nodes = min(nodes, MAX_COUNT // 2)
    unspent = nodes + nodes // _NODES_PER_SPARE_STEP - walked - price * skipped
    return min((unspent + advance) // price, _LONGEST_STRETCH)


@inlined
def status_of(
    task: Task, workspace: Workspace, memo: Memo, nodes: int, work: int, is_over: bool
) -> int:
    """How the search has ended, or PENDING if it goes on."""
    if memo.is_cut_short and task.can_grow:
        return OUT_OF_MEMORY
    if nodes == MAX_COUNT and (is_over or not task.trace):
        return SATURATED
    if is_over:
        return EXACT
    return OUT_OF_WORK if nodes > task.ceiling or must_stop(work, task, workspace) else PENDING
