"""The accounts of a run, which every optimizer's evaluations go through."""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

from knapnumba.engine.batch import WATCH_SECONDS, Batch, Engine, ShouldStop
from knapnumba.engine.compiled_evaluator import NO_EVALUATOR, CompiledEvaluator
from knapnumba.engine.kernels import KernelEngine
from knapnumba.evaluator.naming import is_built_in
from knapnumba.public import public
from knapnumba.search.settings import Settings, target_fitness
from knapnumba.search.tally import Entry, Tally

SPENT = "spent"  # the usual ending: all the evaluations were made


class RunEnded(BaseException):
    """Ends an optimizer. It is no Exception, so that it passes a framework that catches those."""


@public
class Progress(NamedTuple):
    evaluations: int
    fitness: int  # the best so far
    exact: bool
    unit: str
    phase: str  # "searching", or what is being done afterwards


class Run:
    """Counts the evaluations, keeps the hardest instances, and knows when and why to end.

    Attributes:
        tally: What the finished batches add up to.
        ending: Why no more can be evaluated, once that is so.
        error: What the engine raised. It is kept here, as the optimizer might swallow it.
    """

    def __init__(
        self,
        settings: Settings,
        engine: Engine,
        keep: int,
        is_late: ShouldStop,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.settings, self.tally, self.phase = settings, Tally(keep), "searching"
        self.ending: str | None = None
        self.error: BaseException | None = None
        self._engine, self._is_late, self._lock = engine, is_late, threading.Lock()
        self._target = target_fitness(settings.target, settings.versus)
        self._progress, self._next_report = progress, 0.0
        self._unfinished: Entry | None = None

    @property
    def evaluations_left(self) -> int:
        return 0 if self.ending else self.settings.evaluations - self.tally.evaluations

    def evaluate(self, entry: Entry) -> None:
        """Fill in the batch's counts, or raise RunEnded if the run ends before its last row.

        Several threads may call this, and take turns.
        """
        with self._lock:
            if self.ending:
                raise RunEnded
            rows, made = len(entry.batch.counts), self.tally.evaluations
            if rows > (left := self.evaluations_left):
                entry = entry._replace(batch=Batch._make(part[:left] for part in entry.batch))
            try:
                self._count(entry)
            except BaseException as error:
                self.error, self.ending = error, "error"
                raise RunEnded from error
            if self.tally.evaluations < made + rows:
                self.end("time-limit")
                raise RunEnded

    def compiled_evaluator(
        self, rows: int, items: int
    ) -> AbstractContextManager[CompiledEvaluator]:
        """For a compiled loop that counts its own batches, and then calls the next two methods."""
        if isinstance(self._engine, KernelEngine) and rows <= self.evaluations_left:
            return self._engine.compiled_evaluator(rows, items)
        return nullcontext(NO_EVALUATOR)

    def add_evaluations(self, evaluations: int) -> None:
        """Their counts must all be exact, and none above the tally's threshold."""
        self.tally = self.tally._replace(evaluations=self.tally.evaluations + evaluations)

    def add_counted(self, batch: Batch) -> None:
        self._add(Entry(batch), all_exact=not batch.statuses.any())

    def end(self, ending: str) -> None:
        self.ending = self.ending or ending

    def so_far(self) -> Tally:
        """The tally, with whatever is known of a batch that is being counted or was cut off."""
        entry, tally = self._unfinished, self.tally
        return tally.after(entry, all_exact=False) if entry else tally

    def should_stop(self) -> bool:
        """Whether the time is up. Being called often, this also reports the progress."""
        if self._progress and (now := time.perf_counter()) >= self._next_report:
            self._next_report, tally = now + WATCH_SECONDS, self.so_far()
            fitness, exact = tally.hardest[0][:2] if tally.hardest else (0, False)
            unit = self.settings.unit(timed=tally.timed)
            self._progress(Progress(tally.evaluations, fitness, exact, unit, self.phase))
        if not self._is_late():
            return False
        # A built-in solver can always give a lower bound. Any other gets to finish one instance.
        return bool(
            all(map(is_built_in, self.settings.solvers)) or self.error or self.so_far().hardest
        )

    def _count(self, entry: Entry) -> None:
        batch, target = entry.batch, None if entry.is_trial else self._target
        if len(batch.counts):
            self._unfinished = entry
            all_exact = self._engine.evaluate(
                batch, lambda: self.should_stop() or bool(batch.up_to(target))
            )
            self._add(entry, all_exact=all_exact)
        elif self.should_stop():
            self.end("time-limit")

    def _add(self, entry: Entry, *, all_exact: bool) -> None:
        if not entry.is_trial and (head := entry.batch.up_to(self._target)):
            entry, self.ending = entry._replace(batch=head), "target"
        self.tally, self._unfinished = self.tally.after(entry, all_exact=all_exact), None
        if self.tally.evaluations == self.settings.evaluations:
            self.end(SPENT)
        elif not self.ending and self.should_stop():
            self.end("time-limit")
