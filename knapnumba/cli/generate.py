"""`knapnumba generate`: seeded instances of known families."""

import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from knapnumba.checks import checked_seed, one_of
from knapnumba.cli import options
from knapnumba.cli.compiling import load_kernels
from knapnumba.display.terminal import note
from knapnumba.errors import InputError
from knapnumba.instances.types import FAMILIES, Jooken
from knapnumba.search.settings import flag

if TYPE_CHECKING:
    from knapnumba.instances.instance import Instance


def _shape_option(name: str, meaning: str) -> Any:
    default = Jooken._field_defaults[name]
    return Option(help=meaning, show_default=str(default), rich_help_panel="Jooken's class")


@options.with_settings(["items", "max_weight", "max_profit", "difference", "capacity"])
def generate(
    family: Annotated[
        str | None,
        Option(
            "--type", metavar="NAME", help=f"{', '.join(FAMILIES)}.", show_default="uncorrelated"
        ),
    ] = None,
    recipe: Annotated[
        str | None,
        Option(
            metavar="FILE", help="Draw from a saved recipe or record, at its sizes unless given."
        ),
    ] = None,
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
    layout: options.Layout = None,
    groups: Annotated[int | None, _shape_option("groups", "Groups of items: g.")] = None,
    fraction: Annotated[
        float | None, _shape_option("fraction", "The share of items that are tiny: f.")
    ] = None,
    epsilon: Annotated[float | None, _shape_option("epsilon", "Added to 1/2, 1/4, ...")] = None,
    noise: Annotated[int | None, _shape_option("noise", "Largest random part: s.")] = None,
    **given: Any,
) -> None:
    """Write random instances of the paper's types, the published hard classes or a recipe.

    Without --capacity, instance i of S of a Pisinger class gets i / (S + 1) of its total weight.
    """
    from knapnumba.cli.outputs import as_text, check_file_format, planned_output
    from knapnumba.instances import families

    sizes, drawn = options.parse_settings(given), checked_seed(seed)
    output = None if output == "-" else output
    file_format = options.FileFormat(format, columns, layout)
    default = "json" if count > 1 else "plain"
    check_file_format(file_format.with_default(default), 1 if output else max(count, 1))
    target = planned_output(output, file_format, max(count, 1), default) if output else None
    given_shape = zip(Jooken._fields, (groups, fraction, epsilon, noise), strict=True)
    shape: dict[str, Any] = {name: value for name, value in given_shape if value is not None}
    if shape and family != "jooken":
        raise InputError(f"--{next(iter(shape))} is for --type jooken")
    jooken = Jooken(**shape)
    if recipe is None:
        family = one_of("type", family or "uncorrelated", FAMILIES)
        make = partial(families.generate, family, jooken=jooken)
        for name in sorted(sizes.keys() & families.unused_sizes(family)):
            note(f"The type {family} does not use {flag(name)}.")
    else:
        sizes |= {"instance_type": family} if family else {}
        make = partial(_draw, recipe)
    instances = load_kernels(lambda: make(count, drawn, **sizes))
    items = len(instances[0].weights)
    if recipe is None and family == "jooken" and not families.heavy_group_size(jooken, items):
        note(
            f"Too few items for jooken's {jooken.groups} groups: every item is tiny, so the "
            "instance is trivial. Raise --items, or lower --groups or --fraction.",
            "yellow",
        )
    if seed is None:
        note(f"seed {drawn}")
    if target:
        target.save(instances)
    else:
        sys.stdout.write(as_text(instances, file_format.with_default(default)))


def _draw(file: str, count: int, seed: int, **sizes: Any) -> list["Instance"]:
    import numpy as np

    from knapnumba.arrays import WEIGHT
    from knapnumba.instances.families import checked_count, named_instances
    from knapnumba.recipes.recipe import Recipe

    recipe = Recipe.load(file)
    count = checked_count(count, max(sizes.get("items", recipe.space.items), 1))
    population, capacities = recipe.draw(count, np.random.default_rng(seed), **sizes)
    if isinstance(asked := sizes.get("capacity"), int | float) and 1 < asked != capacities[0]:
        note(f"The capacity is {capacities[0]:,}, to keep its remainder by the recipe's divisors.")
    if (population[..., WEIGHT].sum(axis=1) <= capacities).any():
        advice = "Raise --items or --max-weight, or lower --capacity."
        if isinstance(asked, int) and isinstance(own := recipe.space.capacity, int) and asked > own:
            scaled = recipe.space.max_weight * asked // max(own, 1)
            advice = f"The weights must grow with the capacity: give --max-weight {scaled}."
        note(f"Every item fits, so the instance is trivial. {advice}", "yellow")
    return named_instances("recipe", seed, population, capacities.tolist())
