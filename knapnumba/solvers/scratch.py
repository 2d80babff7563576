"""A solver's own arrays, named in one place.

A solver lists them as the fields of a named tuple, each with its size:

    class Arrays(NamedTuple):
        stack: Annotated[Integers, Rows(2)]
        table: Annotated[Narrow, Words(4096)]

In a kernel, `carve(Arrays, workspace)` then gives that tuple. The arrays follow each other in the
workspace, so two cannot overlap, and a list too long for it does not compile. Carving costs only
the additions that give the addresses. The arrays hold whatever was last left there.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, get_type_hints

from numba import types
from numba.extending import intrinsic

from knapnumba.compiled.lanes import LANES
from knapnumba.errors import InputError
from knapnumba.solvers.contract import LANE_WORDS, SCRATCH_ROWS, Workspace


class Rows(NamedTuple):
    """The size of an int64 array, in rows that are SPARE_COLUMNS longer than the instance."""

    size: int = 1


class Words(NamedTuple):
    """The size of an int32 array for vector code. It starts on a cache line."""

    size: int


def placements(names: type) -> Iterator[tuple[Rows | Words, int]]:
    """Each field's size and its start, in the unit of that size."""
    used = {Rows: 0, Words: 0}
    for name, hint in get_type_hints(names, include_extras=True).items():
        (extent,) = hint.__metadata__
        start, is_rows = used[type(extent)], isinstance(extent, Rows)
        used[type(extent)] += extent.size if is_rows else -(-extent.size // LANES) * LANES
        if used[Rows] > SCRATCH_ROWS or used[Words] > LANE_WORDS:
            raise InputError(f"the workspace has no room for {names.__qualname__}.{name}")
        yield extent, start


@intrinsic
def carve(context: Any, names: Any, workspace: Any) -> Any:
    """The named tuple `names`, filled with its arrays."""
    places = list(placements(names.instance_class))
    sources = ["scratch" if isinstance(extent, Rows) else "lanes" for extent, _ in places]
    kinds = [workspace[Workspace._fields.index(source)] for source in sources]

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        def member(name: str) -> Any:
            place = Workspace._fields.index(name)
            array = builder.extract_value(values[1], place)
            return context.make_array(workspace[place])(context, builder, array)

        width, arrays = member("weights").nitems, []
        for (extent, start), source, kind in zip(places, sources, kinds, strict=True):
            whole, part = member(source), context.make_array(kind)(context, builder)
            unit = width if isinstance(extent, Rows) else width.type(1)
            part.data = builder.gep(whole.data, [builder.mul(unit, unit.type(start))])
            part.nitems = builder.mul(unit, unit.type(extent.size))
            part.shape = builder.insert_value(whole.shape, part.nitems, 0)
            part.itemsize, part.strides = whole.itemsize, whole.strides
            arrays.append(part._getvalue())
        return context.make_tuple(builder, typed.return_type, arrays)

    return types.BaseTuple.from_types(kinds, names.instance_class)(names, workspace), generate
