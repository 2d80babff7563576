"""`knapnumba generate`: seeded instances of known families."""

import sys
from typing import Annotated, Any

from typer import Option

from knapnumba.cli import options
from knapnumba.cli.console import note
from knapnumba.cli.progress import load_kernels
from knapnumba.instances.types import FAMILIES


@options.with_settings(["items", "max_weight", "max_profit", "difference", "capacity"])
def generate(
    family: Annotated[
        str, Option("--type", metavar="NAME", help=f"{', '.join(FAMILIES)}.")
    ] = "uncorrelated",
    count: Annotated[int, Option(help="How many instances.")] = 1,
    seed: options.Seed = None,
    output: Annotated[
        str | None,
        Option(
            metavar="PATH", help="A file, or a folder/ of tests.", show_default="standard output"
        ),
    ] = None,
    format: options.Format = None,
    columns: options.Columns = None,
    **given: Any,
) -> None:
    """Write random instances of the paper's types, Pisinger's classes or Chvátal's family.

    Without --capacity, instance i of S of a Pisinger class gets i / (S + 1) of its total weight.
    """
    from knapnumba.cli.outputs import as_text, planned_output
    from knapnumba.instances import families
    from knapnumba.instances.formats import check_format
    from knapnumba.search.run import checked_seed

    sizes, drawn = options.parse_settings(given), checked_seed(seed)
    output = None if output == "-" else output
    layout = format or ("json" if count > 1 else "plain")
    check_format(layout, columns, 1 if output else max(count, 1))
    target = planned_output(output, format, columns, max(count, 1), layout) if output else None
    instances = load_kernels(lambda: families.generate(family, count, drawn, **sizes))
    if seed is None:
        note(f"seed {drawn}")
    if target:
        target.save(instances)
    else:
        sys.stdout.write(as_text(instances, layout, columns))
