"""`knapnumba inspect`: what makes an instance hard, or not."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from knapnumba.atomic_files import check_distinct, check_writable, write_atomically
from knapnumba.checks import whole_number
from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.cli.console import show, show_json, show_table
from knapnumba.cli.solve import FILE_HELP, SOLVER_HELP, describe, solvers_named
from knapnumba.display.terminal import note
from knapnumba.display.text import Table, counted, fitness_text, kinds_of
from knapnumba.errors import InputError
from knapnumba.limits import MAX_SEED
from knapnumba.solvers import FOR_THE_OPTIMUM

if TYPE_CHECKING:
    from knapnumba.instances.instance import Instance
    from knapnumba.reports.analysis import Analysis


@options.with_settings(["max_work", "max_memory"])
def inspect(
    files: Annotated[list[str], Argument(metavar="FILE", help=FILE_HELP)],
    solver: Annotated[str, Option(metavar="NAMES", help=SOLVER_HELP)] = "all",
    instance: Annotated[int, Option(help="Which of the file's instances, from 1.")] = 1,
    columns: options.Columns = None,
    layout: options.Layout = None,
    capacity: options.FileCapacity = None,
    instance_type: Annotated[
        str | None,
        Option("--type", metavar="NAME", help="Compare with this type.", show_default="its own"),
    ] = None,
    seed: Annotated[int, Option(help="For the random instances to compare with.")] = 0,
    plot: options.Plot = None,
    as_json: options.Json = False,
    csv: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write every instance's features and counts, for InstanceSpace."
        ),
    ] = None,
    **given: Any,
) -> None:
    """Show an instance's structure, and each solver's count beside those of random instances."""
    from knapnumba.cli.inputs import read
    from knapnumba.cli.outputs import planned_plot
    from knapnumba.reports import plots
    from knapnumba.reports.analysis import analyse

    whole_number("seed", seed, 0, MAX_SEED)
    solvers, budget = solvers_named(solver), options.parse_settings(given)
    if csv:
        if plot or as_json or instance_type or instance != 1:
            raise InputError(
                "--csv takes all the instances, so not --plot, --json, --type or --instance"
            )
        for file in files:
            check_distinct(csv, Path(file))
        check_writable(csv)
        instances = [one for file in files for one in read(file, columns, layout, capacity)]
        _write_table(csv, instances, solvers, budget)
        return
    if len(files) > 1:
        raise InputError("inspect shows one file; with --csv FILE it takes many")
    file, draw = files[0], planned_plot(plot)
    instances = read(file, columns, layout, capacity)
    chosen = instances[whole_number("--instance", instance, 1, len(instances)) - 1]
    if len(instances) > 1:
        note(f"{file}: showing instance {instance} of {len(instances)}; --instance picks another")
    _load([*reversed(solvers), *FOR_THE_OPTIMUM])
    analysis = analyse(chosen, solvers, seed, instance_type, **budget)
    if as_json:
        show_json(_as_dict(analysis))
    else:
        _show_structure(analysis)
        _show_counts(analysis)
    draw(plots.instance_figure(analysis))


def _load(solvers: list[str]) -> None:
    """Compiling has a bar of its own, so it ends before the counting begins."""
    from knapnumba.engine.kernels import solver_steps

    steps = solver_steps([(name, "auto") for name in solvers], threads=1)
    load_kernels(lambda: None, [*steps, _sample_once])


def _sample_once() -> None:
    import numpy as np

    from knapnumba.instances.space import Space

    space = Space()
    space.conform(space.checked(space.sample(1, np.random.default_rng(0))))


def _write_table(
    path: Path, instances: list["Instance"], solvers: list[str], budget: dict[str, Any]
) -> None:
    from knapnumba.reports.instance_space import UNKNOWN, instance_space_rows
    from knapnumba.reports.spreadsheet import as_csv

    note(f"Counting {counted(len(instances), 'instance')} with each solver")
    _load(solvers[::-1])
    rows = instance_space_rows(instances, solvers, **budget)
    write_atomically(path, as_csv(rows))
    if unknown := sum(value is UNKNOWN for row in rows for value in row.values()):
        note(f"{counted(unknown, 'count')} ran out of --max-work or --max-memory: {UNKNOWN} there")
    note(f"Saved {path}")


def _show_structure(analysis: "Analysis") -> None:
    from knapnumba.display.items import items_table

    instance, item = analysis.instance, analysis.break_item
    show(instance.name, "bold")
    show_table(items_table(instance))
    correlation = "undefined" if analysis.correlation is None else f"{analysis.correlation:.4f}"
    show(f"Correlation of weight and profit: {correlation}")
    if item is None:
        which = "all items" if instance.profits.all() else "all items with a profit"
        show(f"Break item: none, as {which} fit")
    else:
        show(
            f"Break item: item {item} counting from 0 "
            f"(weight {instance.weight_in_file_units(instance.weights[item]):,}, "
            f"profit {instance.profit_in_file_units(instance.profits[item]):,}), "
            f"after greedy packs {counted(analysis.greedy_items, 'item')}"
        )
    worth = "Optimum" if analysis.is_proved else "Best found, not proved"
    show(f"{worth}: {instance.profit_in_file_units(analysis.best_profit):,}\n")


def _show_counts(analysis: "Analysis") -> None:
    rows = []
    for solver, comparison in analysis.comparisons.items():
        median, median_is_exact = comparison.random_median
        share, settled = comparison.harder_than
        count = fitness_text(comparison.solution.operations, exact=comparison.solution.exact)
        harder = f"{'' if settled else '≥'}{int(share * 100)}%" if share or settled else "unknown"
        rows.append([solver, count, fitness_text(median, exact=median_is_exact), harder])
    baseline = counted(len(comparison.random.counts), f"random {analysis.instance_type} instance")
    remark = f"Against {baseline} of the same size and range."
    if any("≥" in cell for row in rows for cell in row):
        remark += "\n≥ marks a lower bound; --max-work and --max-memory raise the budget."
    show_table(Table("", ["solver"], ["operations", "random median", "harder than"], rows, remark))


def _as_dict(analysis: "Analysis") -> dict[str, Any]:
    instance = analysis.instance
    return {
        "instance": instance.name,
        "items": len(instance.weights),
        "kinds": [
            {
                "copies": copies,
                "weight": instance.weight_in_file_units(weight),
                "profit": instance.profit_in_file_units(profit),
            }
            for copies, weight, profit in kinds_of(
                instance.weights.tolist(), instance.profits.tolist()
            )
        ],
        "compared_with": analysis.instance_type,
        "correlation": analysis.correlation,
        "break_item": analysis.break_item,
        "solvers": [
            describe(instance, solver, comparison.solution)
            | dict(
                zip(("random_median", "random_median_exact"), comparison.random_median, strict=True)
            )
            | dict(zip(("harder_than", "harder_than_exact"), comparison.harder_than, strict=True))
            for solver, comparison in analysis.comparisons.items()
        ],
    }
