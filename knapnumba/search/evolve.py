"""`evolve`: one search, from its checked arguments to its result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from knapnumba.checks import checked_seed, known_names, whole_number
from knapnumba.display.help import describing
from knapnumba.display.progress import progress_callback, progress_display
from knapnumba.display.text import fitness_text
from knapnumba.engine.batch import (
    Engine,
    Failure,
    ShouldStop,
    SolverFailure,
    failure_in,
    never,
    new_batch,
)
from knapnumba.errors import InputError
from knapnumba.evaluator.evaluator import new_engine
from knapnumba.evaluator.naming import AnySolver, SubprocessSolver
from knapnumba.instances.population import PopulationLike, are_instances, is_population
from knapnumba.limits import MAX_POPULATION_ITEMS
from knapnumba.public import public, warn_caller
from knapnumba.recipes.recipe import Recipe
from knapnumba.search.accounts import SPENT, Progress, Run, RunEnded
from knapnumba.search.compiling import compile_for
from knapnumba.search.optimizers import AnyOptimizer, optimize
from knapnumba.search.problem import problem_of
from knapnumba.search.result import Result, Scored
from knapnumba.search.settings import ARGUMENTS, Settings, ignored_note, target_fitness
from knapnumba.search.start import (
    CAPACITIES_DIFFER,
    checked_start,
    fitted_settings,
    loses_capacities,
)
from knapnumba.search.tally import merged
from knapnumba.solvers.contract import EXHAUSTED

_FINALISTS = 5  # a time is noisy, so this many are kept to be measured again
_SHARE_FOR_TIMING = 0.1  # timing them may overrun the time limit by this share
_MOST_KEPT = 10_000


@public
@describing(Settings)
def evolve(
    solver: AnySolver = "expknap",
    instance_type: str | None = None,
    optimizer: AnyOptimizer = "genetic",
    *,
    seed: int | None = None,
    threads: int | None = None,
    start: PopulationLike | None = None,
    keep: int = 1,
    progress: bool | Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Result:
    """Search for the instance that costs a solver the most operations.

    Args:
        seed: It gives the same result at any number of threads. Without one, a seed is drawn.
        threads: How many to use at most. The default is one for each core.
        start: An array (individuals, items, 2) to begin from, or a list of `Instance`s. Unless
            you give them, the sizes and the capacity are taken from those instances. The type is
            then "subset" if their profits equal their weights, or else "uncorrelated".
        keep: How many distinct instances `Result.hardest` has.
        progress: True shows a bar. A function is called about twenty times a second, with an
            object that has `evaluations`, `fitness`, `exact`, `unit` and `phase`.
        {settings}

    Returns:
        A `Result`, with the hardest instance and its count.

    Examples:
        >>> result = kn.evolve("expknap", "subset", evaluations=5000, seed=1)
        >>> result.fitness, result.exact
        (693473, True)

        Your own optimizer is a function of a `Problem` and a seed, which the run ends:

        >>> def guess(problem, seed, size=10):
        ...     rng = np.random.default_rng(seed)
        ...     while True:
        ...         problem.evaluate(problem.space.sample(size, rng))
        >>> kn.evolve(optimizer=guess, params={"size": 64}, evaluations=100).evaluations
        100
    """
    known_names(settings, ARGUMENTS)
    settings |= {"solver": solver, "optimizer": optimizer}
    if instance_type is not None:
        settings["instance_type"] = instance_type
    if are_instances(start):
        if loses_capacities(start, settings):
            warn_caller(CAPACITIES_DIFFER)
        settings |= fitted_settings(start, settings)
    search = Search(Settings(**settings), seed=seed, threads=threads, start=start, keep=keep)
    if note := ignored_note({name: [value] for name, value in settings.items()}):
        warn_caller(note)
    with progress_callback(progress, progress_bar(search.settings)) as callback:
        search.execute(callback)
    return search.result()


@contextmanager
def progress_bar(settings: Settings) -> Iterator[Callable[[Progress], None]]:
    def show(progress: Progress) -> None:
        best = fitness_text(progress.fitness, exact=progress.exact, unit=progress.unit)
        remark = f"best {best}" if progress.fitness else ""
        is_searching = progress.phase == "searching"
        update(
            progress.evaluations, settings.evaluations, remark if is_searching else progress.phase
        )

    with progress_display("evaluations", time_limit=settings.time_limit) as update:
        yield show


class Search:
    """Separate from `evolve`, so that a caller who catches Ctrl-C can still ask for the result."""

    def __init__(
        self,
        settings: Settings,
        *,
        seed: int | None,
        threads: int | None,
        start: PopulationLike | None = None,
        keep: int | None = None,
    ) -> None:
        """Without `keep`, only the best instance is wanted, whatever the optimizer returns."""
        self.settings, self.seed = settings, checked_seed(seed)
        most_kept = min(_MOST_KEPT, MAX_POPULATION_ITEMS // settings.items)
        self._keep = None if keep is None else whole_number("keep", keep, 1, most_kept)
        self._start = checked_start(start, settings.space)
        self._evaluator = settings.evaluator(threads)
        self._run: Run | None = None
        self._returned: tuple[Scored, ...] = ()
        self._finding: Failure | None = None
        self._stopped, self._seconds, self._unchecked = "interrupted", 0.0, 0
        self._time_for_timing = _SHARE_FOR_TIMING * (settings.time_limit or 0)
        self.first_times: list[int] = []  # of the first instances, if the fitness is a time

    def execute(
        self, progress: Callable[[Progress], object] | None = None, until: ShouldStop = never
    ) -> None:
        """`until` ends the run as its time limit does."""
        settings = self.settings
        if settings.time_limit:
            compile_for([settings], self._evaluator.threads)
        engine, checker = new_engine(self._evaluator)
        began = time.perf_counter()
        self._deadline = began + (settings.time_limit or math.inf)
        run = self._run = self._new_run(
            engine, lambda: time.perf_counter() > self._deadline or until(), progress
        )
        try:
            try:
                returned = self._optimize(run)
            finally:  # what is checked after the search is no evaluation
                self._unchecked = checker.unchecked if checker else 0
            if run.tally.timed and run.ending != "target":  # that time is a median already
                self._time_finalists(run)
            if self._keep and is_population(returned):
                self._count_returned(returned, run, engine)
            self._stopped = run.ending or "returned"
        except KeyboardInterrupt as error:
            self._finding = failure_in(error)
            raise
        except Exception as error:
            self._stopped, self._finding = "error", failure_in(error)
            if self._finding:
                self._examine(self._finding, run, engine)
            if type(error) is not SolverFailure or not self._finding:
                raise
        finally:
            self._seconds = time.perf_counter() - began

    def has_result(self) -> bool:
        return bool(self._finding or (self._run and self._run.so_far().hardest))

    def result(self) -> Result:
        assert self._run
        tally, finding = self._run.so_far(), self._finding
        hardest, evaluations = tally.hardest, tally.evaluations
        if finding:
            fitness = hardest[0].fitness if hardest else 0
            hardest = (Scored(fitness, False, finding.instance, finding.capacity), *hardest)
            evaluations = min(evaluations + 1, self.settings.evaluations)  # the failure is one too
        best, genes = hardest[0], None if finding else tally.best_genes
        others = (one for one in self._returned if not np.array_equal(one.instance, best.instance))
        return Result(
            fitness=best.fitness,
            exact=best.exact,
            unit=self.settings.unit(timed=tally.timed),
            best=best.instance,
            capacity=best.capacity,
            hardest=(best, *others) if self._returned else hardest[: self._keep or 1],
            history=np.array(tally.history, np.int64).reshape(-1, 2),
            seed=self.seed,
            start=self._start,
            settings=self.settings,
            evaluations=evaluations,
            lower_bounds=tally.lower_bounds,
            seconds=self._seconds,
            stopped="finding" if finding else None if self._stopped == SPENT else self._stopped,
            finding=finding,
            unchecked=self._unchecked,
            exhausted=None if finding else EXHAUSTED.get(tally.best_status),
            recipe=Recipe(genes, self.settings.space) if genes else None,
        )

    def _optimize(self, run: Run) -> Any:
        """Give what the optimizer returns. The solver's error goes on, even if it was caught."""
        returned = None
        try:
            with problem_of(run, self._start) as problem, suppress(RunEnded):
                returned = optimize(self.settings, problem, self.seed)
        except Exception as error:
            vars(error).pop("finding", None)  # of some solver that the optimizer itself ran
            if not run.error:
                raise
        if run.error:
            raise run.error
        if not run.tally.hardest and not run.ending:
            raise InputError(f"{self.settings.optimizer_name} returned without an evaluation")
        return returned

    def _count_returned(self, returned: PopulationLike, run: Run, engine: Engine) -> None:
        """These are outside the budget, so they are saved but cannot be the best."""
        try:
            batch = new_batch(*self.settings.space.admitted(returned))
        except ValueError as error:
            raise InputError(f"in what {self.settings.optimizer_name} returned, {error}") from None
        run.phase, self._deadline = "counting the returned instances", math.inf
        if len(batch.counts):
            engine.evaluate(batch, run.should_stop)
            self._returned = merged((), batch, list(range(len(batch.counts))), len(batch.counts))

    # The rest is for users' own solvers, and loads `external` only when there is one.

    def _new_run(
        self, engine: Engine, is_late: ShouldStop, progress: Callable[[Progress], object] | None
    ) -> Run:
        settings, keep = self.settings, self._keep or 1
        if isinstance(settings.solver, SubprocessSolver):
            from knapnumba.external.timing import TimingEngine

            keep, target = max(keep, _FINALISTS), target_fitness(settings.target, settings.versus)
            end = self._deadline + self._time_for_timing
            timing = TimingEngine(
                engine, self._new_timer, target, lambda: time.perf_counter() > end
            )
            engine, self.first_times = timing, timing.first_times
        return Run(settings, engine, keep, is_late, progress)

    def _time_finalists(self, run: Run) -> None:
        from knapnumba.external.timing import retimed

        run.phase = "timing the finalists"
        self._deadline += self._time_for_timing
        run.tally = retimed(run.tally, self._new_timer(), run.should_stop)

    def _new_timer(self) -> Engine:
        return new_engine(replace(self._evaluator, check=False))[0]

    def _examine(self, failure: Failure, run: Run, engine: Engine) -> None:
        from knapnumba.external.refining import refine_in_search

        solver, space, run.phase = (
            self.settings.solver,
            self.settings.space,
            "examining the failure",
        )
        for better in refine_in_search(failure, solver, space, engine, run.should_stop):
            self._finding = better
