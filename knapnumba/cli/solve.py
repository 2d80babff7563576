"""`knapnumba solve`: the optimum, the chosen items and the count for instance files."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from knapnumba.checks import one_of
from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.console import show, show_json
from knapnumba.display.terminal import note
from knapnumba.display.text import counted
from knapnumba.search.settings import flag
from knapnumba.solvers import SOLVERS

if TYPE_CHECKING:
    from knapnumba.engine.solution import Solution
    from knapnumba.instances.instance import Instance

FILE_HELP = "Files of instances. - is standard input, and record:NAME is a shipped record."
SOLVER_HELP = f"{', '.join(SOLVERS)}; several with commas, or all."
_MOST_LISTED = 200


@options.with_settings(["method", "max_work", "max_memory"])
def solve(
    files: Annotated[list[str], Argument(metavar="FILE", help=FILE_HELP)],
    solver: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help=SOLVER_HELP,
            show_default="expknap's count, with an exact method for the optimum",
        ),
    ] = None,
    columns: options.Columns = None,
    layout: options.Layout = None,
    capacity: options.FileCapacity = None,
    as_json: options.Json = False,
    **given: Any,
) -> None:
    """Give the optimum, the chosen items and the count of each instance."""
    from knapnumba.cli.inputs import read
    from knapnumba.engine import solution as solving

    solvers = solvers_named(solver or "expknap")
    budget = options.parse_settings(given)
    instances = [
        (file, instance) for file in files for instance in read(file, columns, layout, capacity)
    ]

    def solve_with_each(instance: "Instance") -> list["Solution"]:
        problem = instance.weights, instance.profits, instance.capacity
        if solver is None:
            return [solving.solve(*problem, **budget)]
        return [solving.solve(*problem, name, **budget) for name in solvers]

    answers = []
    for file, instance in instances:
        solutions = load_kernels(partial(solve_with_each, instance))
        if not as_json:
            limit = instance.weight_in_file_units(instance.capacity)
            size = counted(len(instance.weights), "item")
            show(f"{instance.name}: {size}, capacity {limit:,}", "bold")
        for name, solution in zip(solvers, solutions, strict=True):
            if as_json:
                answers.append({"file": file, **describe(instance, name, solution)})
            else:
                _show_solution(instance, name, solution)
            if solution.exhausted:
                _note_exhausted(instance, name, solution.exhausted, proved=solution.optimal)
    if as_json:
        show_json(answers)


def solvers_named(text: str) -> list[str]:
    names = SOLVERS if text == "all" else text.split(",")
    return [one_of("solver", name.strip(), SOLVERS) for name in names]


def describe(instance: "Instance", solver: str, solution: "Solution") -> dict[str, Any]:
    return {
        "instance": instance.name,
        "solver": solver,
        "profit": instance.profit_in_file_units(solution.profit),
        "weight": instance.weight_in_file_units(solution.weight),
        "capacity": instance.weight_in_file_units(instance.capacity),
        "optimal": solution.optimal,
        "operations": solution.operations,
        "exact": solution.exact,
        "chosen": solution.chosen.tolist(),
    }


def _show_solution(instance: "Instance", solver: str, solution: "Solution") -> None:
    profit = f"{instance.profit_in_file_units(solution.profit)}"
    worth = f"optimum {profit}" if solution.optimal else f"profit {profit} (best found, not proved)"
    count = counted(solution.operations, "operation")
    count = count if solution.exact else f"at least {count} (a lower bound)"
    show(f"  {solver}: {worth}, weight {instance.weight_in_file_units(solution.weight)}, {count}")
    chosen = " ".join(map(str, solution.chosen[:_MOST_LISTED])) or "none"
    if len(solution.chosen) > _MOST_LISTED:
        chosen += f" ... (--json lists all {len(solution.chosen):,})"
    show(f"    chosen, counting from 0: {chosen}", "dim")


def _note_exhausted(instance: "Instance", solver: str, budget: str, *, proved: bool) -> None:
    raising = f"Raise {flag(budget)}"
    advice = f"best found, not proved. {raising}, or try another --solver."
    if proved:
        advice = f"another method proved the optimum. {raising} for an exact count."
    note(f"{instance.name}: {solver} ran out of budget: {advice}", "yellow")
