"""What a stress test comes to: a verdict on each program, and the tests that are worth keeping."""

from collections import Counter
from dataclasses import replace

from knapnumba.display.text import counted, listed
from knapnumba.instances.constraints import key_of
from knapnumba.stressing.coverage import coverage
from knapnumba.stressing.extremes import SEARCH, extremes
from knapnumba.stressing.folder import SuiteFolder
from knapnumba.stressing.inputs import Input
from knapnumba.stressing.result import Test, Verdict
from knapnumba.stressing.scheduler import Scheduler
from knapnumba.stressing.state import Caught, ProgramState

_MOST_TESTS = 40
_MOST_NAMED = 3


class Suite:
    """The folder's tests, the corners and each failure's test. While there is room, the traps and
    the survivors' slowest tests join them. With a reference, so do the tests with the largest and
    the smallest answer, and a test with a new answer goes before a trap with an old one."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, drawn = scheduler, scheduler.inputs.drawn
        corners_end = len(drawn) if scheduler.corners_end is None else scheduler.corners_end
        programs = scheduler.programs
        failed = [caught.test for state in programs for caught in state.caught]
        slowest = [state.slowest[0] for state in programs if state.slowest and not state.caught]
        needed, others = [*drawn[:corners_end], *failed], drawn[corners_end : scheduler.traps_end]
        if scheduler.settings.reference:
            needed += extremes(drawn).values()
            others = _by_novelty(needed, others, drawn[corners_end + len(others) :])
        kept = {key_of(test.cases) for test in needed}
        for test in (*slowest, *others):
            if len(kept) < _MOST_TESTS:
                kept.add(key_of(test.cases))
        self._inputs: dict[object, Input] = {}
        for test in (*drawn[:corners_end], *others, *failed, *slowest):
            if key_of(test.cases) in kept:
                self._inputs.setdefault(key_of(test.cases), test)
        self._indices = {key: index for index, key in enumerate(self._inputs)}
        self.verdicts = list(map(self._verdict_on, programs))
        self.tests = list(map(self._as_test, self._inputs.values()))
        settings, inputs = scheduler.settings, self._inputs.values()
        self.coverage = coverage(
            [one.cases for one in inputs], settings.constraints, settings.layout
        )
        self.largest_answer = max((one.span[1] for one in inputs if one.span), default=None)
        self.notes = [*self._warnings(), *self._notes()]

    def save(self, folder: SuiteFolder) -> None:
        """Write the new tests with their answers, and the output of each program that crashed."""
        inputs, statement = list(self._inputs.values()), self._scheduler.statement
        new = iter(folder.add([statement.text_of(one.cases) for one in inputs if not one.path]))
        paths = [one.path or next(new) for one in inputs]
        self.tests = [
            replace(test, path=path) for test, path in zip(self.tests, paths, strict=True)
        ]
        differing = []
        for one, path in zip(inputs, paths, strict=True):
            folder.save_answer(path, one.answer)
            if (folder.stored_answer(path) or "").split() != one.answer.split():
                differing.append(path.name)
        if differing and not self._scheduler.settings.checker:
            self.notes.append(
                f"The folder's answers to {listed(differing, _MOST_NAMED)} differ from ours, and "
                "were not used or changed. Delete them if they are for another problem or layout."
            )
        for number, first in enumerate(self.verdicts, start=1):
            for verdict in (first, *first.also):
                if verdict.verdict == "crash" and verdict.output and verdict.test is not None:
                    name = f"{paths[verdict.test].stem}.program{number}.log"
                    folder.save_log(name, verdict.output)

    def _verdict_on(self, state: ProgramState) -> Verdict:
        if state.caught:
            first, *others = (self._failure_of(state, caught) for caught in state.caught)
            return replace(first, also=tuple(others))
        command, corners_end = state.program.command, self._scheduler.corners_end
        if state.slowest is None:
            return Verdict(command, "untested", "finished no run in the time", None, 0, 0, 0, "")
        verdict, passed = "survived", f"passed {counted(state.runs, 'run')}"
        detail = f"{passed}, which does not prove it correct"
        if corners_end is None or state.passed < corners_end:
            verdict, detail = "unfinished", f"{passed}, but had no time for all the corners"
        test, outcome = state.slowest
        figures = outcome.cpu_seconds, outcome.memory / 2**20, state.runs
        return Verdict(
            command, verdict, detail, self._indices.get(key_of(test.cases)), *figures, ""
        )

    def _failure_of(self, state: ProgramState, caught: Caught) -> Verdict:
        failure = caught.failure
        return Verdict(
            program=state.program.command,
            verdict=failure.kind,
            detail=failure.detail,
            test=self._indices[key_of(caught.test.cases)],
            cpu_seconds=failure.cpu_seconds,
            memory=failure.memory / 2**20,
            runs=state.runs,
            output=failure.output,
            confirmed=failure.confirmed,
        )

    def _as_test(self, test: Input) -> Test:
        first, *others = (case.as_instance() for case in test.cases)
        is_one_optimum = not (others or self._scheduler.settings.reference)
        answer = int(test.answer) if is_one_optimum else test.answer
        return Test(test.origin, first, answer, test.path, tuple(others))

    def _warnings(self) -> list[str]:
        repairer = self._scheduler.inputs.repairer
        warnings = [
            f"Warning: no test reaches the top of --{one['range']}, which is "
            f"{one['allowed'][1]:,}. The most is {one['reached'][1]:,}."
            for one in self.coverage
            if not one["has_top"]
        ]
        rejection, rejected = self._scheduler.statement.first_rejection, repairer.rejected
        if rejection and 2 * rejected > repairer.given:
            promises = repairer.promises
            wants = f" It seems to want {listed(promises, len(promises))}." if promises else ""
            warnings.append(
                f"Warning: the validator rejected {rejected:,} of {repairer.given:,} tests, and "
                f"{rejected - repairer.lost:,} of those were repaired. The first time, it "
                f"{rejection[0]}.{wants}"
            )
        return warnings

    def _notes(self) -> list[str]:
        scheduler, notes = self._scheduler, []
        if scheduler.settings.reference:
            notes.append("The answers are the reference's output, and are not proved by us.")
        if (checker := scheduler.statement.checker) and checker.note:
            notes.append(checker.note)
        if scheduler.settings.constraints.capacity_is_half and not scheduler.settings.reference:
            notes.append(
                "The layout has no c, so the capacity is half the total weight. "
                "For a fixed capacity, give --capacity one number."
            )
        wordy = [state.program.command for state in scheduler.programs if state.prints_more]
        if wordy and scheduler.statement.checks_only_numbers:
            notes.append(
                f"Only the best profit was checked, and {listed(wordy, _MOST_NAMED)} printed more. "
                "A --checker can judge the rest."
            )
        if all(one.verdict == "layout" for one in self.verdicts):
            notes.append(
                "Every program reads another layout than these tests have. "
                "Run again with that layout, and with a new folder."
            )
        if scheduler.unusable:
            notes.append(
                "These tests in the folder were not run, as they are not of this problem's layout "
                f"and constraints: {listed(scheduler.unusable, _MOST_NAMED)}."
            )
        if scheduler.traps_end is None:
            notes.append("The suite is not complete, as the search ended before it was made.")
        return notes


def _by_novelty(kept: list[Input], early: list[Input], later: list[Input]) -> list[Input]:
    """Each answer once, then each again, and so on. Traps go first, and then larger tests."""
    traps = [test for test in early if not test.origin.startswith(SEARCH)]
    others = [test for test in early if test.origin.startswith(SEARCH)] + later
    others.sort(key=lambda test: -sum(len(case.items) for case in test.cases))
    seen = Counter(test.answer for test in kept)

    def repeats(test: Input) -> int:
        seen[test.answer] += 1
        return seen[test.answer]

    return sorted([*traps, *others], key=repeats)
