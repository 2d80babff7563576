"""Trying to break several programs within one time limit.

All get the same cases in the same order, each at its own pace. The program that has had the least
time goes next, so a slow one holds up no other. Past the classes, every third case is a change to
that program's own costliest one.
"""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from knapnumba.checks import one_of, real_number, whole_number
from knapnumba.display.progress import progress_callback, progress_display
from knapnumba.display.text import counted
from knapnumba.engine.batch import WATCH_SECONDS, Failure
from knapnumba.engine.optimum import compile_optimum, optimum
from knapnumba.engine.threads import checked_threads, usable_threads
from knapnumba.external.layouts import diagnose
from knapnumba.external.programs import Program, writer_for
from knapnumba.external.shrinking import SHRINKABLE, shrink
from knapnumba.external.suite import check_folder
from knapnumba.external.usage import Limits
from knapnumba.instances.constraints import Case, Constraints, checked_range
from knapnumba.instances.instance import Instance
from knapnumba.instances.space import Space, largest_value
from knapnumba.instances.types import TYPES
from knapnumba.limits import MAX_CAPACITY, MAX_ITEMS, MAX_MEMORY
from knapnumba.public import public
from knapnumba.search.run import checked_seed, evolve
from knapnumba.stressing import defaults, sources
from knapnumba.stressing.corners import Named, corners
from knapnumba.stressing.report import StressResult, Test, Verdict, saved
from knapnumba.stressing.trial import Machine, Solved, Trial

AnyRange = str | int | tuple[int, int]

_SHARE_FOR_SHRINKING = 0.25  # of each program's part of the time
_CASES_BEFORE_OWN_SEARCH, _OWN_SEARCH_EVERY = 40, 3


@public
class StressProgress(NamedTuple):
    seconds: float
    runs: int
    broken: int


@public
def stress(
    programs: str | Sequence[str],
    *,
    items: AnyRange,
    weight: AnyRange,
    capacity: AnyRange,
    profit: AnyRange | None = None,
    layout: str = defaults.LAYOUT,
    instance_type: str | None = None,
    timeout: float = defaults.TIMEOUT,
    memory_limit: int | None = None,
    time_limit: float = defaults.TIME_LIMIT,
    seed: int | None = None,
    threads: int | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: bool | Callable[[StressProgress], object] | None = None,
) -> StressResult:
    """Try to break each command with instances within the ranges, as the `stress` command does.

    Examples:
        >>> found = kn.stress("false", items="1..3", weight="1..9", profit="1..9", capacity="1..9")
        >>> found.verdicts[0].verdict
        'crash'
    """
    limits = constraints_of(items, weight, profit, capacity, instance_type, layout)
    campaign = Campaign(
        programs, limits, layout, timeout, memory_limit, time_limit, seed, threads, output
    )
    campaign.prepare()
    with progress_callback(progress, campaign.progress_bar()) as callback:
        campaign.execute(callback)
    return campaign.result


def constraints_of(
    items: AnyRange,
    weight: AnyRange,
    profit: AnyRange | None,
    capacity: AnyRange,
    instance_type: str | None,
    layout: str,
) -> Constraints:
    kind = instance_type or ("uncorrelated" if "p" in layout else "subset")
    counts = checked_range("items", items, MAX_ITEMS)
    most = largest_value(max(counts.high, 1))
    weights = checked_range("weight", weight, most)
    if profit is None and one_of("type", kind, TYPES) not in ("subset", "even-odd"):
        raise ValueError("give the range of profit, or a layout without p for subset sums")
    profits = weights if profit is None else checked_range("profit", profit, most)
    highs = {"max_weight": max(weights.high, 1), "max_profit": max(profits.high, 1)}
    space = Space(kind, items=max(counts.high, 1), **highs)
    space.check_layout(layout)
    counts = counts._replace(low=max(counts.low, 2)) if space.rule.two_kinds else counts
    rule = None if kind == "uncorrelated" else space.rule
    return Constraints(
        counts, weights, profits, checked_range("capacity", capacity, MAX_CAPACITY), rule
    )


class Campaign:
    """Apart from `stress` so that a caller who catches Ctrl-C can still ask for the result."""

    result: StressResult

    def __init__(
        self,
        programs: str | Sequence[str],
        constraints: Constraints,
        layout: str,
        timeout: float,
        memory_limit: int | None,
        time_limit: float,
        seed: int | None,
        threads: int | None,
        output: str | os.PathLike[str] | None,
    ) -> None:
        commands = [programs] if isinstance(programs, str) else list(programs)
        whole_number("the number of programs", len(commands), 1, 10_000)
        ready = [Program(command, layout=layout, timeout=timeout) for command in commands]
        memory = math.inf
        if memory_limit is not None:
            memory = whole_number("memory_limit", memory_limit, 1, MAX_MEMORY) * 2**20
        self._folder = None if output is None else Path(output)
        if self._folder:
            check_folder(self._folder)
        self._time_limit = real_number("time_limit", time_limit, 0.001, 1e9)
        self._threads = min(checked_threads(threads) or usable_threads(None), len(ready))
        self.seed, self._constraints = checked_seed(seed), constraints

        self._cancel, self._machine = threading.Event(), Machine()
        limits = Limits(ready[0].timeout, memory, measures_memory=True)
        self._trials = [Trial(program, limits, self._cancel) for program in ready]
        self._waiting, self._choosing = list(self._trials), threading.Lock()
        self._rng, self._drawing = np.random.default_rng(self.seed), threading.Lock()
        self._cases: list[Solved] = []
        self._seen: set[tuple[bytes, int]] = set()
        self._unproved = 0

    def prepare(self) -> None:
        """Compile, which the time limit does not count."""
        compile_optimum()
        for stand_in in sources.STAND_INS:
            evolve(stand_in, "uncorrelated", "recipe", items=4, evaluations=50, seed=0, threads=1)
        evolve("minknap", "uncorrelated", "adaptive", items=4, evaluations=200, seed=0, threads=1)
        self._corners = list(corners(self._constraints, self._rng))
        if not any(case for _, case in self._corners):
            raise ValueError("no instance of this type was found within these ranges")

    @contextmanager
    def progress_bar(self) -> Iterator[Callable[[StressProgress], None]]:
        with progress_display("broken", time_limit=self._time_limit, is_steady=False) as update:
            yield lambda now: update(now.broken, len(self._trials), counted(now.runs, "run"))

    def execute(self, progress: Callable[[StressProgress], object] | None = None) -> None:
        began, is_finished, corner_count = time.perf_counter(), False, None
        pool = ThreadPoolExecutor(self._threads)
        try:
            for named in self._corners:
                self._add_case(named)
            corner_count = len(self._cases)
            limits, rng = self._constraints, self._rng
            self._source = chain(
                sources.classes(limits, rng), sources.searched(limits, rng, self._cancel.is_set)
            )
            running = {pool.submit(self._work, seed) for seed in rng.spawn(self._threads)}
            while running and (seconds := time.perf_counter() - began) < self._time_limit:
                if progress:
                    broken = sum(trial.failed is not None for trial in self._trials)
                    progress(StressProgress(seconds, sum(t.runs for t in self._trials), broken))
                done, running = wait(running, WATCH_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
            is_finished = True
        finally:  # neither Ctrl-C nor an error loses what was found
            self._cancel.set()
            pool.shutdown()
            for trial in self._trials:
                trial.runner.clean_up()
            self.result = self._conclude(corner_count, time.perf_counter() - began, is_finished)

    def _work(self, rng: np.random.Generator) -> None:
        while not self._cancel.is_set():
            with self._choosing:
                if not self._waiting:
                    return
                trial = min(self._waiting, key=lambda trial: trial.seconds)
                self._waiting.remove(trial)
            self._take_turn(trial, rng)
            if not trial.failed:
                with self._choosing:
                    self._waiting.append(trial)

    def _take_turn(self, trial: Trial, rng: np.random.Generator) -> None:
        with self._machine.shared():
            began = time.perf_counter()
            solved = self._next_for(trial, rng)
            finding = solved and trial.failure_on(solved)
            trial.seconds += time.perf_counter() - began
        if solved and finding and finding.kind == "timeout":
            with self._machine.alone():
                finding = trial.failure_on(solved)
        if solved and finding:
            trial.failed = solved, finding
            if finding.kind in SHRINKABLE:
                self._refine(trial, solved, finding)

    def _next_for(self, trial: Trial, rng: np.random.Generator) -> Solved | None:
        is_due = trial.next_case > _CASES_BEFORE_OWN_SEARCH and not rng.integers(_OWN_SEARCH_EVERY)
        if is_due and trial.costliest:
            case = sources.changed(trial.costliest[1], self._constraints, rng)
            return self._solve(("search on the program", case))
        if trial.next_case == len(self._cases):
            with self._drawing:
                self._add_case(next(self._source))
        if trial.next_case == len(self._cases):
            return None
        trial.next_case += 1
        return self._cases[trial.next_case - 1]

    def _add_case(self, named: Named) -> None:
        if (case := named[1]) and case.key not in self._seen and (solved := self._solve(named)):
            self._seen.add(case.key)
            self._cases.append(solved)

    def _solve(self, named: Named) -> Solved | None:
        origin, case = named
        if case is None:
            return None
        weights, profits = case.items.T
        best = optimum(weights, profits, case.capacity, should_stop=self._cancel.is_set)
        self._unproved += not (best.is_optimal or self._cancel.is_set())
        return Solved(origin, case, best.profit) if best.is_optimal else None

    def _refine(self, trial: Trial, solved: Solved, finding: Failure) -> None:
        share = self._time_limit * self._threads / len(self._trials)
        with self._machine.shared():
            diagnosis = diagnose(
                trial.program, self._constraints, self._cancel, with_answers=True, seconds=share
            )
        if diagnosis:
            kind = "layout" if diagnosis.layout else finding.kind
            trial.failed = (
                solved,
                replace(finding, kind=kind, detail=f"{finding.detail}. {diagnosis}"),
            )
            return
        deadline, latest = time.perf_counter() + _SHARE_FOR_SHRINKING * share, solved

        def failure_on(case: Case) -> Failure | None:
            nonlocal latest
            with self._machine.shared():
                if (smaller := self._solve((f"{solved.origin}, shrunk", case))) is None:
                    return None
                latest = smaller
                return trial.failure_on(smaller)

        def is_over() -> bool:
            return self._cancel.is_set() or time.perf_counter() > deadline

        for shrunk in shrink(finding, failure_on, self._constraints, is_over):
            trial.failed = latest, shrunk

    def _conclude(
        self, corner_count: int | None, seconds: float, is_finished: bool
    ) -> StressResult:
        suite = {solved.case.key: solved for solved in self._cases[:corner_count]}

        def place_of(solved: Solved) -> int:
            suite.setdefault(solved.case.key, solved)
            return list(suite).index(solved.case.key)

        verdicts = [_verdict_on(trial, place_of) for trial in self._trials]
        tests = [
            Test(origin, Instance(items[:, 0], items[:, 1], capacity), answer)
            for origin, (items, capacity), answer in suite.values()
        ]
        result = StressResult(verdicts, tests, self.seed, seconds, self._unproved, not is_finished)
        if self._folder is None:
            return result
        return saved(result, self._folder, writer_for(self._trials[0].program))


def _verdict_on(trial: Trial, place_of: Callable[[Solved], int]) -> Verdict:
    command = trial.program.command
    if trial.failed:
        solved, found = trial.failed
        figures = found.cpu_seconds, found.memory / 2**20, trial.runs
        return Verdict(command, found.kind, found.detail, place_of(solved), *figures, found.output)
    if trial.slowest is None:
        return Verdict(command, "untested", "finished no run in the time", None, 0, 0, 0, "")
    solved, outcome = trial.slowest
    detail = f"passed {counted(trial.runs, 'run')}, which does not prove it correct"
    figures = outcome.cpu_seconds, outcome.memory / 2**20, trial.runs
    return Verdict(command, "survived", detail, place_of(solved), *figures, "")
