"""`knapnumba stress`: from a problem's constraints and its submissions to a test suite."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.console import show, show_json, show_table
from knapnumba.cli.errors import FAILED
from knapnumba.display.terminal import note
from knapnumba.display.text import counted, duration
from knapnumba.stressing.settings import StressSettings

if TYPE_CHECKING:
    from knapnumba.stressing.result import StressResult


@options.with_settings(of=StressSettings)
def stress(
    programs: Annotated[
        list[str],
        Argument(
            metavar="PROGRAM",
            help="Commands that print the best profit, or what --reference prints.",
        ),
    ],
    output: Annotated[
        Path, Option(metavar="FOLDER", help="Its tests are run first, and the new ones are added.")
    ] = Path("stress-tests"),
    answer_suffix: Annotated[
        str | None,
        Option(metavar="ans|out", help="out is for oj test.", show_default="the folder's, or ans"),
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 unless every program survived.")
    ] = False,
    as_json: options.Json = False,
    **given: Any,
) -> None:
    """Try to break programs for a contest problem, and save a suite of tests for it."""
    from knapnumba.stressing.run import StressTest
    from knapnumba.stressing.sources import compile_sources, compiling_steps

    settings = StressSettings(**options.parse_settings(given, StressSettings))
    test = StressTest(programs, settings, output, answer_suffix)
    load_kernels(compile_sources, compiling_steps())
    limit = duration(settings.time_limit)
    note(f"{counted(len(programs), 'program')}, up to {limit}, seed {settings.seed}")
    before = len(list(output.glob("*.in")))
    try:
        with test.progress_bar() as report:
            test.execute(report)
    finally:
        if result := test.result:
            new = len(list(output.glob("*.in"))) - before
            note(f"Saved {counted(new, 'new test' if before else 'test')} with answers in {output}")
            if as_json:
                show_json(result.as_dict())
            else:
                _show(result)
    if strict and not (result and all(one.verdict == "survived" for one in result.verdicts)):
        raise Exit(FAILED)


def _show(result: "StressResult") -> None:
    show()
    show_table(result.table())
    for one in result.all_verdicts:
        show(f"{one.program} {one.detail}")
        if one.test is not None:
            role = "slowest on" if one.verdict in ("survived", "unfinished") else "on"
            show(f"  {role} {result.test_name(one)}: {result.tests[one.test].description}")
    ending = "Interrupted after" if result.interrupted else "Done in"
    show()
    if result.coverage:
        show_table(result.coverage_table())
    show(f"{ending} {duration(result.seconds)}, seed {result.seed}", "bold")
    if result.unproved:
        show(f"{counted(result.unproved, 'case')} could not be used, as no optimum was proved.")
    for sentence in result.notes:
        show(sentence, "yellow" if sentence.startswith("Warning") else "")
