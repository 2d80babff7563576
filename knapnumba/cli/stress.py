"""`knapnumba stress`: from a problem's constraints and its submissions to a test suite."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.console import show, show_json, show_table
from knapnumba.display.terminal import note
from knapnumba.display.text import Table, counted, duration
from knapnumba.stressing import defaults

if TYPE_CHECKING:
    from knapnumba.stressing.report import StressResult, Verdict

_PROBLEM = "The problem"


def _range(meaning: str) -> Any:
    return Option(metavar="LOW..HIGH", help=meaning, rich_help_panel=_PROBLEM, show_default=False)


def stress(
    programs: Annotated[
        list[str], Argument(metavar="PROGRAM...", help="Commands that print the best profit.")
    ],
    items: Annotated[str, _range("The number of items.")],
    weight: Annotated[str, _range("An item's weight, as in 1..1e5.")],
    capacity: Annotated[str, _range("The capacity.")],
    profit: Annotated[str | None, _range("An item's profit, unless the layout has no p.")] = None,
    layout: Annotated[
        str, Option(metavar="FIELDS", help="The input, by position.", rich_help_panel=_PROBLEM)
    ] = defaults.LAYOUT,
    instance_type: Annotated[
        str | None,
        Option(
            "--type",
            metavar="NAME",
            help="As for evolve, such as subset.",
            rich_help_panel=_PROBLEM,
        ),
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="Of CPU, for one run.", rich_help_panel=_PROBLEM)
    ] = defaults.TIMEOUT,
    memory_limit: Annotated[
        int | None, Option(metavar="MIB", help="For one run.", rich_help_panel=_PROBLEM)
    ] = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="For the whole search.")
    ] = defaults.TIME_LIMIT,
    seed: Annotated[
        int | None, Option(help="Repeats the cases.", show_default="drawn and shown")
    ] = None,
    threads: Annotated[
        int | None, Option(help="Programs at once.", show_default="one per core")
    ] = None,
    output: Annotated[Path, Option(metavar="FOLDER", help="For the tests.")] = Path("stress-tests"),
    as_json: options.Json = False,
) -> None:
    """Try to break programs, and save a suite of tests that catches each one that broke."""
    from knapnumba.stressing.campaign import Campaign, constraints_of

    constraints = constraints_of(items, weight, profit, capacity, instance_type, layout)
    limits = timeout, memory_limit, time_limit
    campaign = Campaign(programs, constraints, layout, *limits, seed, threads, output)
    load_kernels(campaign.prepare)
    note(f"{counted(len(programs), 'program')}, up to {duration(time_limit)}, seed {campaign.seed}")

    try:
        with campaign.progress_bar() as report:
            campaign.execute(report)
    finally:
        if result := getattr(campaign, "result", None):
            note(f"Saved {counted(len(result.tests), 'test')} with their answers in {output}")
            if as_json:
                show_json(result.as_dict())
            else:
                _show(result)


def _show(result: "StressResult") -> None:
    def test_of(verdict: "Verdict") -> str:
        path = None if verdict.test is None else result.tests[verdict.test].path
        return path.name if path else "-"

    rows = [
        [
            one.program,
            one.verdict,
            test_of(one),
            f"{one.cpu_seconds:.2f} s",
            f"{one.memory:,.0f} MiB",
        ]
        for one in result.verdicts
    ]
    show()
    show_table(Table("", ["program", "verdict", "test"], ["CPU time", "memory"], rows))
    for one in result.verdicts:
        where = ""
        if one.test is not None:
            test, role = result.tests[one.test], "slowest on" if one.verdict == "survived" else "on"
            size = counted(len(test.instance.weights), "item")
            where = f"\n  {role} {test_of(one)}: {size}, {test.origin}"
        show(f"{one.program} {one.detail}{where}")
    ending = "Interrupted after" if result.interrupted else "Done in"
    show(f"\n{ending} {duration(result.seconds)}, seed {result.seed}", "bold")
    if result.unproved:
        show(f"{counted(result.unproved, 'case')} could not be used, as no optimum was proved.")
