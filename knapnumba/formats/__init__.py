"""Instance files in and out. Each format is an entry in `registry.FORMATS`."""

from knapnumba.formats.reading import read_instances
from knapnumba.formats.writing import (
    check_format,
    format_for,
    format_instances,
    write_instances,
)

__all__ = ["check_format", "format_for", "format_instances", "read_instances", "write_instances"]
