"""One run: an optimizer proposes, an engine counts, and the budget decides when to end."""

from __future__ import annotations

import math
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from knapnumba.arrays import Population
from knapnumba.checks import known_names, whole_number
from knapnumba.display.help import describing
from knapnumba.display.progress import progress_callback, progress_display
from knapnumba.display.text import fitness_text
from knapnumba.engine.batch import (
    WATCH_SECONDS,
    Batch,
    BrokenSolver,
    Failure,
    ShouldStop,
    SolverFailure,
    never,
    new_batch,
)
from knapnumba.engine.compiled_evaluator import NO_EVALUATOR, CompiledEvaluator
from knapnumba.engine.kernels import KernelEngine, solver_steps
from knapnumba.evaluator.evaluator import new_engine
from knapnumba.evaluator.naming import AnySolver, is_built_in, runs_in_subprocess
from knapnumba.external.judge import SharedExclusiveLock
from knapnumba.external.refining import FAILS_THE_SIMPLEST, refine
from knapnumba.external.statement import Statement
from knapnumba.external.timing import FINALISTS, batch_of, median_times
from knapnumba.instances.constraints import Case, Cases, Constraints
from knapnumba.instances.population import PopulationLike, are_instances
from knapnumba.limits import MAX_POPULATION_ITEMS, MAX_SEED
from knapnumba.public import public, warn_caller
from knapnumba.recipes.recipe import Recipe
from knapnumba.search import OPTIMIZERS
from knapnumba.search.proposal import GenerationLoop, Proposal
from knapnumba.search.result import Result, Scored
from knapnumba.search.settings import (
    NAMES,
    Settings,
    ignored_note,
    target_fitness,
)
from knapnumba.search.start import CAPACITIES_DIFFER, fitted_settings, loses_capacities
from knapnumba.search.tally import Tally
from knapnumba.solvers import FOR_THE_OPTIMUM
from knapnumba.solvers.contract import EXHAUSTED, FAILED, PENDING, STOPPED, TIMED

_SHARE_FOR_TIMING = 0.1  # timing the finalists may overrun the time limit by this share
_MOST_KEPT = 10_000


@public
class Progress(NamedTuple):
    evaluations: int
    fitness: int  # the best so far
    exact: bool
    unit: str
    phase: str  # "searching", or what is being done afterwards


@public
@describing(Settings)
def evolve(
    solver: AnySolver = "expknap",
    instance_type: str | None = None,
    optimizer: str = "genetic",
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
    """
    known_names(settings, NAMES)
    settings |= {"solver": solver, "optimizer": optimizer}
    if instance_type is not None:
        settings["instance_type"] = instance_type
    if are_instances(start):
        if loses_capacities(start, settings):
            warn_caller(CAPACITIES_DIFFER)
        settings |= fitted_settings(start, settings)
    run = Run(Settings(**settings), seed=seed, threads=threads, start=start, keep=keep)
    if note := ignored_note([run.settings]):
        warn_caller(note)
    with progress_callback(progress, progress_bar(run.settings)) as callback:
        run.execute(callback)
    return run.result()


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


def checked_seed(seed: int | None) -> int:
    return secrets.randbelow(2**32) if seed is None else whole_number("seed", seed, 0, MAX_SEED)


def compile_for(cells: Iterable[Settings], threads: int | None) -> None:
    """Compile or load every kernel that these runs will use, without calling a user's solver."""
    cells = list({(repr(one.identities), one.optimizer, one.method): one for one in cells}.values())
    for step in compiling_steps(cells, threads):
        step()
    for settings in cells:
        new_engine(settings.evaluator(threads))


def compiling_steps(cells: Iterable[Settings], threads: int | None) -> list[Callable[[], object]]:
    """Our own kernels for these runs, in parts that other processes can compile."""
    cells, solvers = list(cells), list[tuple[str, str]]()
    for settings in cells:
        solvers += [(one, settings.method) for one in settings.solvers if is_built_in(one)]
        solvers += [(one, "auto") for one in FOR_THE_OPTIMUM if settings.check]
    optimizers = dict.fromkeys(settings.optimizer for settings in cells)
    return [*solver_steps(solvers, threads), *(partial(_try_out, one) for one in optimizers)]


def _try_out(optimizer: str) -> None:
    evolve(lambda *_: 1, "uncorrelated", optimizer, items=4, evaluations=300, seed=0)


class Run:
    """Separate from `evolve`, so that a caller who catches Ctrl-C can still ask for the result."""

    def __init__(
        self,
        settings: Settings,
        *,
        seed: int | None,
        threads: int | None,
        start: PopulationLike | None = None,
        keep: int = 1,
    ) -> None:
        self.settings, self.seed = settings, checked_seed(seed)
        most_kept = min(_MOST_KEPT, MAX_POPULATION_ITEMS // settings.items)
        self._keep = whole_number("keep", keep, 1, most_kept)
        self._start = settings.space.checked([] if start is None else start)
        if len(self._start) and not (inside := settings.space.contains(self._start)).all():
            raise ValueError(
                f"starting instance {inside.argmin() + 1} is not of type {settings.instance_type} "
                "within these limits; change the type, max_weight, max_profit or difference"
            )
        self._evaluator = settings.evaluator(threads)
        self._target = target_fitness(settings.target, settings.versus)
        finalists = FINALISTS if runs_in_subprocess(settings.solver) else 1
        self._tally = Tally(max(self._keep, finalists))
        self._batch: Batch | None = None  # the one in hand, until the tally has it
        self._proposal: Proposal | None = None  # what it came from
        self._finding: Failure | None = None
        self._stopped: str | None = "interrupted"
        self._phase, self._seconds, self._unchecked = "searching", 0.0, 0

    def execute(
        self, progress: Callable[[Progress], object] | None = None, until: ShouldStop = never
    ) -> None:
        """`until` ends the run as its time limit does."""
        if self.settings.time_limit:
            compile_for([self.settings], self._evaluator.threads)
        self._engine, self._checker = new_engine(self._evaluator)
        began = time.perf_counter()
        self._progress, self._next_report, self._until = progress, began, until
        self._deadline = began + (self.settings.time_limit or math.inf)
        try:
            stopped = self._search()
            if self._tally.timed and stopped != "target":  # that time is a median already
                self._time_finalists()
            self._stopped = stopped
        except Exception as error:
            self._stopped = "error"
            if finding := _failure_in(error):
                self._record_failure(finding)
                self._refine(finding)
            if type(error) is not SolverFailure:
                raise
        except KeyboardInterrupt as error:
            if finding := _failure_in(error):
                self._record_failure(finding)
            raise
        finally:
            self._seconds = time.perf_counter() - began

    def has_result(self) -> bool:
        return bool(self._finding or self._current_tally().hardest)

    def result(self) -> Result:
        tally = self._current_tally()
        hardest, genes = tally.hardest, None if self._finding else tally.best_genes
        if finding := self._finding:
            fitness = hardest[0].fitness if hardest else 0
            hardest = (Scored(fitness, False, finding.instance, finding.capacity), *hardest)
        return Result(
            fitness=hardest[0].fitness,
            exact=hardest[0].exact,
            unit=self._unit(tally),
            best=hardest[0].instance,
            capacity=hardest[0].capacity,
            hardest=hardest[: self._keep],
            history=np.array(tally.history, np.int64).reshape(-1, 2),
            seed=self.seed,
            start=self._start,
            settings=self.settings,
            evaluations=tally.evaluations,
            lower_bounds=tally.lower_bounds,
            seconds=self._seconds,
            stopped=self._stopped,
            finding=finding,
            unchecked=self._unchecked,
            exhausted=None if finding else EXHAUSTED.get(tally.best_status),
            recipe=Recipe(genes, self.settings.space) if genes else None,
        )

    def _search(self) -> str | None:
        """Give why it ended early, if it did."""
        module, function = OPTIMIZERS[self.settings.optimizer].split(":")
        optimize = getattr(import_module(f"knapnumba.search.{module}"), function)
        optimizer = optimize(self.settings, np.random.default_rng(self.seed), self._start)
        proposed = next(optimizer)
        while True:
            batch = (
                self._breed(proposed)
                if isinstance(proposed, GenerationLoop)
                else self._evaluate(proposed)
            )
            if self._up_to_target(batch):
                return "target"
            if self._tally.evaluations == self.settings.evaluations:
                return None
            if self._proposal and self._tally.best_status in EXHAUSTED:
                return "budget"  # all harder instances would get the same lower bound
            if self._should_stop():
                return "time-limit"
            proposed = optimizer.send(batch if self._proposal else batch.counts)

    def _record_failure(self, finding: Failure) -> None:
        tally = self._current_tally()
        made = min(tally.evaluations + 1, self.settings.evaluations)  # the failure is one too
        self._tally, self._batch = tally._replace(evaluations=made), None
        self._finding, self._stopped = finding, "finding"
        self._phase = "examining the failure"

    def _refine(self, failure: Failure) -> None:
        """Shrink the failure. Raise BrokenSolver if the solver fails the simplest instances too."""

        def failure_on(cases: Cases) -> Failure | None:
            try:
                self._engine.evaluate(batch_of(*cases), self._should_stop)
            except Exception as error:
                return _failure_in(error)
            return None

        statement = Statement(Constraints.within(self.settings.space), SharedExclusiveLock())
        given = (Case(failure.instance, failure.capacity),), failure, self.settings.solver
        is_crash = failure.kind == "crash"
        for _, better in refine(
            *given, failure_on, statement, self._should_stop, checks_answers=not is_crash
        ):
            if better.kind == "layout" or (is_crash and FAILS_THE_SIMPLEST in better.detail):
                raise BrokenSolver(replace(better, kind=failure.kind))
            self._finding = better

    def _breed(self, loop: GenerationLoop) -> Batch:
        left, engine = self.settings.evaluations - self._tally.evaluations, self._engine
        lent: AbstractContextManager[CompiledEvaluator] = nullcontext(NO_EVALUATOR)
        if isinstance(engine, KernelEngine) and left >= loop.size:
            lent = engine.compiled_evaluator(loop.size, self.settings.items)
        with lent as evaluator:
            earlier, batch, is_counted = loop.breed(evaluator, left, self._tally.threshold)
        self._tally = self._tally._replace(evaluations=self._tally.evaluations + earlier)
        if not is_counted:
            return self._evaluate(batch.population)
        batch = self._up_to_target(batch) or batch
        self._tally = self._tally.after(batch, None, all_exact=not batch.statuses.any())
        return batch

    def _evaluate(self, proposed: Population | Proposal) -> Batch:
        left = self.settings.evaluations - self._tally.evaluations
        if isinstance(proposed, Proposal):
            self._proposal, population, capacities = (
                proposed,
                *(part[:left] for part in proposed[:2]),
            )
        else:
            population = proposed[:left]
            capacities = self.settings.space.capacities(population)
        batch = self._batch = new_batch(population, capacities)

        def should_stop() -> bool:
            return self._should_stop() or bool(self._up_to_target(batch))

        try:
            all_exact = self._engine.evaluate(batch, should_stop)
            while self._reached_by_noise(batch):
                self._engine.evaluate(batch, should_stop)
        finally:  # what shrinking and timing check afterwards is no evaluation
            self._unchecked = self._checker.unchecked if self._checker else 0
        batch = self._up_to_target(batch) or batch
        self._tally = self._tally.after(batch, self._proposal, all_exact=all_exact)
        self._batch = None
        return batch

    def _up_to_target(self, batch: Batch) -> Batch | None:
        """The rows up to the first that reaches the target, once all of them are finished.

        Leaving out the later rows makes the result the same at any number of threads.
        """
        if self._target is None or (self._proposal and self._proposal.is_trial):
            return None
        batch = batch.snapshot()
        reached = np.flatnonzero(batch.counts >= self._target)
        if not len(reached):
            return None
        head = Batch._make(part[: reached[0] + 1] for part in batch)
        return None if np.isin(head.statuses, (PENDING, STOPPED, FAILED)).any() else head

    def _reached_by_noise(self, batch: Batch) -> bool:
        """Replace a time that reached the target by its median, and tell if that falls short."""
        head = self._up_to_target(batch)
        if not head or head.statuses[-1] != TIMED:
            return False
        row = len(head.counts) - 1
        case = Case(batch.population[row], int(batch.capacities[row]))
        (batch.counts[row],) = self._median_times([case], never, self._deadline)
        return bool(batch.counts[row] < self._target)

    def _current_tally(self) -> Tally:
        if self._batch is None:
            return self._tally
        return self._tally.after(self._batch, self._proposal, all_exact=False)

    def _should_stop(self) -> bool:
        now = time.perf_counter()
        if self._progress and now >= self._next_report:
            self._next_report = now + WATCH_SECONDS
            tally = self._current_tally()
            fitness, exact = tally.hardest[0][:2] if tally.hardest else (0, False)
            self._progress(
                Progress(tally.evaluations, fitness, exact, self._unit(tally), self._phase)
            )
        # A built-in solver can always give a lower bound. Any other gets to finish one instance.
        if now <= self._deadline and not self._until():
            return False
        return all(map(is_built_in, self.settings.solvers)) or self.has_result()

    def _time_finalists(self) -> None:
        until = self._deadline + _SHARE_FOR_TIMING * (self.settings.time_limit or 0)
        self._phase, self._deadline = "timing the finalists", math.inf
        hardest = self._tally.hardest
        cases = [Case(scored.instance, scored.capacity) for scored in hardest]
        times = self._median_times(cases, self._should_stop, until)
        timed = [scored._replace(fitness=new) for scored, new in zip(hardest, times, strict=True)]
        timed.sort(key=lambda scored: -scored.fitness)
        genes = self._tally.best_genes if timed[0].instance is hardest[0].instance else None
        self._tally = self._tally._replace(hardest=tuple(timed), best_genes=genes)

    def _median_times(self, cases: list[Case], should_stop: ShouldStop, until: float) -> list[int]:
        engine, _ = new_engine(replace(self._evaluator, check=False))
        return median_times(cases, engine, should_stop, until)

    def _unit(self, tally: Tally) -> str:
        if self.settings.versus is not None:
            return "millionths"
        return "microseconds" if tally.timed else "operations"


def _failure_in(error: BaseException) -> Failure | None:
    """A function's own exception carries one too."""
    failure = getattr(error, "finding", None)
    return failure if isinstance(failure, Failure) else None
