"""Reading the instances named on a command line."""

from typing import Any

from knapnumba.cli.options import FileFormat
from knapnumba.display.terminal import note
from knapnumba.errors import InputError
from knapnumba.formats import read_instances
from knapnumba.instances.instance import Instance
from knapnumba.search.settings import flag
from knapnumba.search.start import CAPACITIES_DIFFER, fitted_settings, loses_capacities


def read(
    file: str, columns: str | None, layout: str | None, capacity: str | None = None
) -> list[Instance]:
    """Read a file, or `record:solver/type`, and tell what was assumed."""
    instances = read_instances(file, columns=columns, capacity=capacity, layout=layout)
    for assumption in dict.fromkeys(text for instance in instances for text in instance.notes):
        note(f"{'stdin' if file == '-' else file}: {assumption}")
    return instances


def starting_instances(
    file: str, file_format: FileFormat, settings: dict[str, Any]
) -> list[Instance]:
    """The file's instances. Settings that were not given are fitted to them, with a note."""
    instances = read(file, file_format.columns, file_format.layout)
    try:
        fitted = fitted_settings(instances, settings)
    except ValueError as error:
        raise InputError(f"{file}: {error}") from None
    if any(one.weight_decimals or one.profit_decimals for one in instances):
        note(
            f"{file}: a search needs whole numbers, so its results have the decimal points removed"
        )
    if loses_capacities(instances, settings):
        note(f"{file}: {CAPACITIES_DIFFER} (see --capacity)")
    for name, value in fitted.items():
        note(f"{file}: using {flag(name)} {value}")
    settings.update(fitted)
    return instances
