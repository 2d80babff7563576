"""Sharing one time limit among several programs.

All get the same inputs in the same order, each at its own pace: the folder's tests, the corners,
the traps, and then a search without end. The program that has had the least time goes next, so a
slow one holds up no other. After the traps, about one input in three is a mutation of that
program's own costliest input. With a reference, a search on its answers runs among all these.
"""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from knapnumba.engine.batch import WATCH_SECONDS, Failure
from knapnumba.engine.threads import usable_threads
from knapnumba.errors import InputError
from knapnumba.external.judge import Judge, SharedExclusiveLock
from knapnumba.external.programs import ProgramRunner
from knapnumba.external.refining import refine
from knapnumba.instances.constraints import Cases
from knapnumba.public import public
from knapnumba.stressing import sources
from knapnumba.stressing.checker import Answered
from knapnumba.stressing.corners import Named, corners, corners_of_promises, corners_of_variants
from knapnumba.stressing.extremes import answer_search
from knapnumba.stressing.folder import SuiteFolder
from knapnumba.stressing.inputs import Draft, Input, Inputs, as_files, several_cases
from knapnumba.stressing.replies import SetterError
from knapnumba.stressing.setters import SettersStatement
from knapnumba.stressing.settings import StressSettings
from knapnumba.stressing.state import Caught, ProgramState
from knapnumba.stressing.traps import traps

_SHARE_TO_SHRINK, _LEAST_TO_SHRINK = 0.25, 2.0  # of each program's part of the time; seconds
_OWN_SEARCH_EVERY = 3
_GRACE_FOR_CORNERS = 1.0  # seconds past the time limit
_TRIES_FOR_A_LEGAL_INPUT = 20
_ANSWER_STEPS = 2  # of the search on a reference's answers, after each other input


@public
class StressProgress(NamedTuple):
    seconds: float
    runs: int
    broken: int


class Scheduler:
    """Runs the programs until each is broken or the time is up.

    Attributes:
        programs: how each has fared.
        inputs: those that they share.
        corners_end: how many of those a program must pass to have survived.
        traps_end: how many of them may go in the suite; None until the last trap is made.
        unusable: the folder's tests that are not of this problem.
    """

    def __init__(self, commands: list[str], settings: StressSettings) -> None:
        self.settings, self._constraints = settings, settings.constraints
        self._cancel, self._deadline = threading.Event(), float("inf")
        self.statement = SettersStatement(settings, SharedExclusiveLock())
        self.programs = [
            ProgramState(program, self._judge(ProgramRunner(program, settings.limits)))
            for program in map(settings.program, commands)
        ]
        self._threads = min(settings.threads or usable_threads(None), len(commands))
        self._waiting, self._choosing = list(self.programs), threading.Lock()
        self.inputs, self._small = (Inputs(self.statement, self._should_stop) for _ in range(2))
        self.corners_end: int | None = None
        self.traps_end: int | None = None
        self.unusable: list[str] = []

    def run(
        self, folder: SuiteFolder | None, progress: Callable[[StressProgress], object] | None
    ) -> None:
        began, time_limit = time.perf_counter(), self.settings.time_limit
        self._deadline = began + time_limit + _GRACE_FOR_CORNERS
        shared, small, *own = np.random.default_rng(self.settings.seed).spawn(2 + self._threads)
        self.inputs.source = self._source(shared)
        few = sources.few_items(self._constraints, small)
        self._small.source = as_files(few, self._constraints, small, mixes=True)
        pool = ThreadPoolExecutor(self._threads + 1)
        try:
            self._add_folder_and_corners(folder)
            self._try_the_setters_programs()
            running = {
                pool.submit(self._make_traps),
                *(pool.submit(self._work, rng) for rng in own),
            }
            while running and (seconds := time.perf_counter() - began) < time_limit:
                if progress:
                    broken = sum(bool(state.caught) for state in self.programs)
                    progress(
                        StressProgress(seconds, sum(one.runs for one in self.programs), broken)
                    )
                done, running = wait(running, WATCH_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
        finally:
            self._cancel.set()
            pool.shutdown()
            self.statement.clean_up()
            for state in self.programs:
                state.judge.runner.clean_up()
        for future in running:
            future.result()

    def _judge(self, runner: ProgramRunner) -> Judge:
        return Judge(runner, self.statement.check, self.statement.lock)

    def _should_stop(self) -> bool:
        return self._cancel.is_set() or time.perf_counter() > self._deadline

    def _add_folder_and_corners(self, folder: SuiteFolder | None) -> None:
        """The corners are the same with any seed, so that a second run adds none of them."""
        for path, cases in folder.tests(self.settings.layout, self._constraints) if folder else ():
            if cases and self.statement.allows(cases, self._should_stop):
                self.inputs.add(("already in the folder", cases), path)
            elif not self._should_stop():
                self.unusable.append(path.name)
        constraints, rng = self._constraints, np.random.default_rng(0)
        all_large = self.settings.cases is not None  # so much work is fair only if it is allowed
        further = chain(
            corners_of_variants(constraints) if self.settings.reference else (),
            corners_of_promises(constraints) if self.settings.validator else (),
        )
        for draft in chain(
            as_files(corners(constraints, rng), constraints, rng, mixes=False),
            several_cases(constraints, rng, all_large=all_large),
            as_files(further, constraints, rng, mixes=False),
        ):
            self.inputs.add(draft)
        is_found = any(self.inputs.at(0) for _ in range(_TRIES_FOR_A_LEGAL_INPUT))
        if self._should_stop():
            return
        if not (is_found or self.inputs.unproved or self.statement.first_rejection):
            raise InputError("no instance of this type was found within these ranges")
        self.corners_end = len(self.inputs.drawn)

    def _try_the_setters_programs(self) -> None:
        statement, has_reference = self.statement, bool(self.settings.reference)
        if statement.first_rejection and not statement.has_accepted and self.inputs.repairer.lost:
            reason, text = statement.first_rejection
            raise SetterError("validator", f"accepts none of our tests. It {reason}", text)
        tests = [Answered(test.cases, test.answer) for test in self.inputs.drawn]
        if statement.checker and tests:
            statement.checker.calibrate(tests, self._should_stop, has_reference=has_reference)

    def _source(self, rng: np.random.Generator) -> Iterator[Draft]:
        constraints, steps = self._constraints, _ANSWER_STEPS if self.settings.reference else 0
        search = answer_search(self.inputs.drawn, constraints, rng)

        def with_the_search(named: Iterator[Named]) -> Iterator[Draft]:
            for draft in as_files(named, constraints, rng, mixes=True):
                yield draft
                yield from as_files(islice(search, steps), constraints, rng, mixes=False)

        yield from with_the_search(traps(constraints, rng, self._should_stop))
        if not self._should_stop():
            self.traps_end = len(self.inputs.drawn)
        yield from with_the_search(sources.classes(constraints, rng))
        yield from with_the_search(sources.searched(constraints, rng, self._should_stop))

    def _make_traps(self) -> None:
        """The suite needs them, however soon the programs break."""
        while self.traps_end is None and not self._should_stop():
            self.inputs.at(len(self.inputs.drawn))

    def _work(self, rng: np.random.Generator) -> None:
        while not self._should_stop():
            with self._choosing:
                if not self._waiting:
                    return
                state = min(self._waiting, key=lambda state: state.seconds)
                self._waiting.remove(state)
            began = time.perf_counter()
            self._take_turn(state, rng)
            state.seconds += time.perf_counter() - began
            if not state.is_done:
                with self._choosing:
                    self._waiting.append(state)

    def _take_turn(self, state: ProgramState, rng: np.random.Generator) -> None:
        is_past_the_traps = self.traps_end is not None and state.passed >= self.traps_end
        if state.overrun:
            state.small_attempts += 1
            state.small_passed += self._try(state, self._small.at(state.small_passed))
        elif is_past_the_traps and state.costliest and not rng.integers(_OWN_SEARCH_EVERY):
            changed = sources.changed(state.costliest[1].cases, self._constraints, rng)
            self._try(state, self.inputs.prepared(("search on the program", changed)))
        else:
            state.passed += self._try(state, self.inputs.at(state.passed))

    def _try(self, state: ProgramState, test: Input | None) -> bool:
        """Tell whether the program was run on it, and judged."""
        judged = test and state.judge.run(
            test.cases, self._should_stop, rerun_timeouts=not state.overrun
        )
        if not (test and judged) or (not judged.failure and self._should_stop()):
            return False  # its check may have been cut short
        state.runs += 1
        if judged.failure:
            state.note_failure(test, judged.failure)
            if state.wrong or state.overruns == 2:  # the second is on a small input, which is odd
                self._refine(state, test, judged.failure)
        else:
            state.note_pass(test, judged.outcome)
        return True

    def _refine(self, state: ProgramState, test: Input, failure: Failure) -> None:
        share = self.settings.time_limit * self._threads / len(self.programs)
        seconds, stop = max(_SHARE_TO_SHRINK * share, _LEAST_TO_SHRINK), self._should_stop

        def failure_on(cases: Cases) -> Failure | None:
            state.runs += 1
            return state.judge.failure_on(cases, stop)

        given = test.cases, failure, state.program, failure_on, self.statement, stop
        for cases, better in refine(*given, seconds_to_shrink=seconds):
            if cases is test.cases:
                state.wrong = Caught(test, better)
            elif answer := self.statement.answer(cases, stop):
                state.wrong = Caught(Input(f"{test.origin}, shrunk", cases, answer), better)
