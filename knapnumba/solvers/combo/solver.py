"""The kernel of minknap and combo. The count is the number of states that enter each merge."""

from knapnumba.compiled.jit import helper, inlined, solver_kernel
from knapnumba.compiled.pointers import raw
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers import GUARDED, PARTIAL
from knapnumba.solvers.combo import cardinality, haste, recovery
from knapnumba.solvers.combo.arrays import MAIN, Arrays, level_in
from knapnumba.solvers.combo.run import begin, divide_if_long, proceed
from knapnumba.solvers.contract import EXACT, OUT_OF_MEMORY, Outcome, Task, Workspace
from knapnumba.solvers.scratch import carve


@solver_kernel
def run(task: Task, workspace: Workspace) -> Outcome:
    arrays, main = carve(Arrays, workspace), level_in(workspace, MAIN)
    job, candidates = main.job, 0
    job.max_count = task.ceiling
    job.is_combo, job.is_guarded = task.variant != PARTIAL, task.variant == GUARDED
    job.is_fast, job.can_grow = task.fast, task.can_grow
    for item in range(task.items):
        raw(arrays.candidates)[candidates] = item
        candidates += raw(workspace.weights)[item] <= task.capacity

    for hasty_work in (task.fast * task.max_work // haste.SHARE_OF_BUDGET, 0):
        job.count, job.work, job.status = 0, 0, EXACT
        job.max_work, job.hasty_work = task.max_work, hasty_work
        main.run.capacity, main.run.is_tagged = task.capacity, False
        main.run.incumbent, main.run.ceiling = 0, MAX_COUNT
        _solve(workspace, candidates)
        if job.max_work == task.max_work or job.work <= job.max_work:
            break
    count, status = job.count, job.status
    if task.trace and not (status == OUT_OF_MEMORY and task.can_grow):
        _choose_items(task, workspace, candidates)
        if status == EXACT or (job.status == OUT_OF_MEMORY and task.can_grow):
            status = job.status
    return Outcome(count, job.work, status)


@helper
def _solve(workspace: Workspace, candidates: int) -> None:
    main = level_in(workspace, MAIN)
    main.run.floor = 0
    begin(main, workspace, candidates, 0)
    while proceed(main, workspace):
        cardinality.lower_ceiling(workspace, candidates)
        divide_if_long(main)


@inlined
def _choose_items(task: Task, workspace: Workspace, candidates: int) -> None:
    """Find a packing worth the incumbent by tagged runs, which have a budget of their own."""
    arrays, main = carve(Arrays, workspace), level_in(workspace, MAIN)
    job, room, wanted = main.job, task.capacity, main.run.incumbent
    job.is_combo, job.is_guarded, job.hasty_work = True, True, 0
    job.max_work = job.work + min(task.max_work, MAX_COUNT - job.work)
    while wanted > 0:
        job.status, main.run.capacity, main.run.is_tagged = EXACT, room, True
        main.run.incumbent, main.run.ceiling = wanted - 1, wanted
        _solve(workspace, candidates)
        if main.run.incumbent < wanted:
            return
        if main.run.best_merges >= 0:
            recovery.note_packing(main, workspace, candidates, 0)
        undecided = 0
        for item in arrays.candidates[:candidates]:
            if arrays.packing[item] == 1:
                workspace.chosen[item] = 1
                room, wanted = room - workspace.weights[item], wanted - workspace.profits[item]
        for item in arrays.candidates[:candidates]:
            arrays.candidates[undecided] = item
            undecided += (
                arrays.packing[item] == recovery.UNDECIDED and workspace.weights[item] <= room
            )
        candidates = undecided
    job.status = EXACT
