"""`stress`: from a problem and its submissions to verdicts and a suite of tests."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from knapnumba.checks import known_names, whole_number
from knapnumba.display.help import describing
from knapnumba.display.progress import progress_callback, progress_display
from knapnumba.display.text import counted
from knapnumba.public import public
from knapnumba.stressing import sources
from knapnumba.stressing.folder import SuiteFolder
from knapnumba.stressing.replies import SetterError
from knapnumba.stressing.result import StressResult
from knapnumba.stressing.scheduler import Scheduler, StressProgress
from knapnumba.stressing.settings import StressSettings
from knapnumba.stressing.suite import Suite

Callback = Callable[[StressProgress], object]

_MOST_PROGRAMS = 10_000


@public
@describing(StressSettings)
def stress(
    programs: str | Sequence[str],
    *,
    output: str | os.PathLike[str] | None = None,
    answer_suffix: str | None = None,
    progress: bool | Callback | None = None,
    **settings: Any,
) -> StressResult:
    """Try to break programs for a contest problem, and make a suite of tests for it.

    Args:
        programs: Commands that read a test and print its best profit, or what `reference` prints.
        output: A folder whose tests are run first, and to which the new ones are added, also after
            a Ctrl-C.
        answer_suffix: "ans" or "out". By default it is that of the folder's answers, or "ans".
        progress: True shows a bar. A function is called with `seconds`, `runs` and `broken`.
        {settings}

    A range is "LOW..HIGH", a pair or one number.

    Returns:
        A `StressResult`, with a verdict for each program.

    Examples:
        >>> found = kn.stress("false", items="1..3", weight="1..c", profit="1..9", capacity="1..9")
        >>> found.verdicts[0].verdict, found.verdicts[0].detail[:18]
        ('crash', 'exited with code 1')
    """
    known_names(settings, [one.name for one in fields(StressSettings)])
    test = StressTest(programs, StressSettings(**settings), output, answer_suffix)
    with progress_callback(progress, test.progress_bar()) as callback:
        sources.compile_sources()
        test.execute(callback)
    assert test.result
    return test.result


class StressTest:
    """Separate from `stress`, so that a caller who catches Ctrl-C can still ask for the result."""

    def __init__(
        self,
        programs: str | Sequence[str],
        settings: StressSettings,
        output: str | os.PathLike[str] | None,
        answer_suffix: str | None,
    ) -> None:
        commands = [programs] if isinstance(programs, str) else list(programs)
        whole_number("the number of programs", len(commands), 1, _MOST_PROGRAMS)
        self._scheduler, self._settings = Scheduler(commands, settings), settings
        self._folder = None if output is None else SuiteFolder(Path(output), answer_suffix)
        self.result: StressResult | None = None

    @contextmanager
    def progress_bar(self) -> Iterator[Callback]:
        programs, time_limit = len(self._scheduler.programs), self._settings.time_limit
        with progress_display("broken", time_limit=time_limit, is_steady=False) as update:
            yield lambda now: update(now.broken, programs, counted(now.runs, "run"))

    def execute(self, progress: Callback | None) -> None:
        """Neither a Ctrl-C nor an error loses the tests that were found. If the reference,
        validator or checker fails, its earlier results are in doubt too, so there are no
        verdicts."""
        began = time.perf_counter()
        try:
            self._scheduler.run(self._folder, progress)
        except SetterError as error:
            if self._folder:
                if any(state.caught for state in self._scheduler.programs):
                    Suite(self._scheduler).save(self._folder)
                saved = self._folder.save_log(f"{error.role}-failed.txt", error.text)
                error.args = (f"{error}. That test is saved as {saved}",)
            raise
        except BaseException:
            if self._scheduler.inputs.drawn:
                self._conclude(time.perf_counter() - began, is_interrupted=True)
            raise
        self._conclude(time.perf_counter() - began, is_interrupted=False)

    def _conclude(self, seconds: float, *, is_interrupted: bool) -> None:
        suite = Suite(self._scheduler)
        if self._folder:
            suite.save(self._folder)
        assert self._settings.seed is not None
        self.result = StressResult(
            verdicts=suite.verdicts,
            tests=suite.tests,
            seed=self._settings.seed,
            seconds=seconds,
            unproved=self._scheduler.inputs.unproved,
            interrupted=is_interrupted,
            proved=not self._settings.reference,
            notes=tuple(suite.notes),
            coverage=suite.coverage,
            largest_answer=suite.largest_answer,
        )
