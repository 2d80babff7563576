"""Instance files in and out. Each layout is a module with a line in `registry.FORMATS`."""

from knapnumba.instances.formats.reading import read_instances
from knapnumba.instances.formats.registry import FORMATS
from knapnumba.instances.formats.writing import format_for, format_instances, write_instances

__all__ = ["FORMATS", "format_for", "format_instances", "read_instances", "write_instances"]
