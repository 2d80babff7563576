"""Running a solver in the driver directly, to give it an arena and to see its work."""

from knapnumba.engine import driver
from knapnumba.engine.batch import new_batch
from knapnumba.engine.kernels import plan_for
from knapnumba.limits import MAX_COUNT
from knapnumba.solvers.contract import EXACT


def solve_rows(solver, method, population, capacities, memory=None, may_fail=False):
    """The counts and the work really done."""
    memory = memory or driver.allocate(1, population.shape[1], 2**23, cache=False)
    memory.signals.fill(0)
    batch = new_batch(population, capacities)
    plan = plan_for(solver, method, 10**9, 0)._replace(max_words=memory.arenas.shape[1])
    driver.solve_rows(0, plan, batch, memory, MAX_COUNT)
    assert may_fail or (batch.statuses == EXACT).all()
    return batch.counts, memory.signals[driver.WORK]
