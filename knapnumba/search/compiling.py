"""Compiling a run's kernels ahead of it, so that neither its time limit nor its workers pay."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import numpy as np

from knapnumba.engine.batch import Batch, ShouldStop, never
from knapnumba.engine.kernels import solver_steps
from knapnumba.evaluator.evaluator import new_engine
from knapnumba.evaluator.naming import is_built_in
from knapnumba.search.accounts import Run, RunEnded
from knapnumba.search.optimizers import is_own, optimize
from knapnumba.search.problem import Problem, problem_of
from knapnumba.search.settings import Settings
from knapnumba.solvers import FOR_THE_OPTIMUM
from knapnumba.solvers.contract import EXACT


def compile_for(cells: Iterable[Settings], threads: int | None) -> None:
    """Compile or load every kernel that these runs will use, without calling a user's code."""
    cells = list(
        {(repr(one.identities), one.optimizer_name, one.method): one for one in cells}.values()
    )
    for step in compiling_steps(cells, threads):
        step()
    for settings in cells:
        new_engine(settings.evaluator(threads))


def compiling_steps(cells: Iterable[Settings], threads: int | None) -> list[Callable[[], object]]:
    """Our own kernels for these runs, in parts that other processes can compile."""
    solvers, optimizers = list[tuple[str, str]](), dict[str | None, None]()
    for settings in cells:
        solvers += [(one, settings.method) for one in settings.solvers if is_built_in(one)]
        solvers += [(one, "auto") for one in FOR_THE_OPTIMUM if settings.check]
        optimizers[None if is_own(settings.optimizer) else settings.optimizer_name] = None
    return [*solver_steps(solvers, threads), *(partial(_try_out, one) for one in optimizers)]


def _try_out(optimizer: str | None) -> None:
    """A short run without a solver. None stands for a user's optimizer."""
    settings = Settings(optimizer=optimizer or _use_genomes, items=4, evaluations=300)
    run = Run(settings, _NoSolver(), 1, never)
    with problem_of(run, settings.space.checked([])) as problem, suppress(RunEnded):
        optimize(settings, problem, 0)


def _use_genomes(problem: Problem, seed: int) -> None:
    rng = np.random.default_rng(seed)
    problem(problem.mutate(problem.crossover(problem.sample(2, rng), rng), rng))


class _NoSolver:
    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        batch.counts[:], batch.statuses[:] = 1, EXACT
        return True
