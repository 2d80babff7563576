"""Counting one batch after another from a compiled loop, without a return to Python."""

from typing import NamedTuple

import numpy as np

from knapnumba.compiled.jit import inlined
from knapnumba.engine import driver
from knapnumba.engine.batch import Batch
from knapnumba.engine.dispatch import call_procedure
from knapnumba.engine.driver import INEXACT, NEXT_ROW, PAUSE, ROWS, WORK, Memory, Plan
from knapnumba.solvers.contract import PENDING


class CompiledEvaluator(NamedTuple):
    """What a compiled loop needs to call the driver. `memory.signals` adds up rows and work."""

    solve_rows_address: int  # 0 if only Python can call the solver
    threads_address: int
    workers: int
    quota: int  # of work, after which Python must have a turn
    plan: Plan
    memory: Memory


NO_EVALUATOR = CompiledEvaluator(
    solve_rows_address=0,
    threads_address=0,
    workers=0,
    quota=0,
    plan=Plan(address=0),
    memory=driver.allocate(0, 0, 0, cache=False),
)


@inlined
def count_batch(evaluator: CompiledEvaluator, batch: Batch) -> bool:
    """Tell whether every row was counted. If not, the engine must be given the batch afresh."""
    if not evaluator.solve_rows_address:
        return False
    address, threads_address, workers, quota, plan, memory = evaluator
    batch.statuses[:], memory.signals[NEXT_ROW] = PENDING, 0
    memory.signals[ROWS] += len(batch.counts)
    if workers > 1:
        has_raised, _ = call_procedure(
            threads_address, (address, workers, plan, batch, memory, quota)
        )
    else:
        has_raised, _ = call_procedure(address, (np.int64(0), plan, batch, memory, quota))
    return not (has_raised or memory.signals[PAUSE])


@inlined
def may_go_on(evaluator: CompiledEvaluator) -> bool:
    """Whether all counts so far were exact, and there is time for more."""
    signals = evaluator.memory.signals
    return not signals[INEXACT] and signals[WORK] < evaluator.quota
