"""Reaching into arrays without Numba's tests of each index.

With NUMBA_BOUNDSCHECK=1 every such access is checked after all, and a negative index is an error.
"""

import operator
from typing import Any

from numba import config, types
from numba.extending import intrinsic, lower_builtin, models, register_model


def address_in(context: Any, builder: Any, kind: Any, array: Any, index: Any, span: int = 1) -> Any:
    """Where array[index] is. The caller touches `span` values from there on."""
    fields = context.make_array(kind)(context, builder, array)
    if config.BOUNDSCHECK:
        past_end = builder.icmp_signed(">", builder.add(index, index.type(span)), fields.nitems)
        with builder.if_then(builder.or_(builder.icmp_signed("<", index, index.type(0)), past_end)):
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(fields.data, [index])


@intrinsic
def raw(context: Any, array: Any) -> Any:
    """A contiguous array's data, indexed without the test for negative indices."""

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        if config.BOUNDSCHECK:
            return values[0]
        return context.make_array(array)(context, builder, values[0]).data

    pointer = _CheckedPointer(array) if config.BOUNDSCHECK else types.CPointer(array.dtype)
    return pointer(array), generate


def _reinterpreted(dtype: Any) -> Any:
    def view(context: Any, array: Any) -> Any:
        """A contiguous array's memory as more values of a smaller type."""
        kind, size = array.copy(dtype=dtype), dtype.bitwidth // 8

        def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
            wide = context.make_array(array)(context, builder, values[0])
            narrow, number = context.make_array(kind)(context, builder), wide.nitems.type
            narrow.data = builder.bitcast(wide.data, narrow.data.type)
            narrow.nitems = builder.mul(wide.nitems, number(array.dtype.bitwidth // dtype.bitwidth))
            narrow.itemsize = number(size)
            narrow.shape = builder.insert_value(wide.shape, narrow.nitems, 0)
            narrow.strides = builder.insert_value(wide.strides, narrow.itemsize, 0)
            return narrow._getvalue()

        return kind(array), generate

    return intrinsic(view)


narrowed, as_bytes = _reinterpreted(types.int32), _reinterpreted(types.uint8)


@intrinsic
def record_at(context: Any, array: Any, index: Any, layout: Any) -> Any:
    """The words of an int64 array from `index` on, as a record whose fields can be set by name."""

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        address = address_in(
            context, builder, array, values[0], values[1], span=layout.dtype.size // 8
        )
        return builder.bitcast(address, context.get_value_type(layout.dtype))

    return layout.dtype(array, types.int64, layout), generate


class _CheckedPointer(types.CPointer):
    """Indexed as a pointer, but holds the whole array."""

    def __init__(self, array: Any) -> None:
        self.array = array
        super().__init__(array.dtype)
        self.name = f"checked {array}"

    @property
    def key(self) -> Any:
        return self.array


if config.BOUNDSCHECK:

    @register_model(_CheckedPointer)
    class _CheckedModel(models.PrimitiveModel):
        def __init__(self, manager: Any, kind: Any) -> None:
            super().__init__(manager, kind, manager.lookup(kind.array).get_value_type())

    def _checked_address(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        index = context.cast(builder, values[1], typed.args[1], types.int64)
        return address_in(context, builder, typed.args[0].array, values[0], index)

    @lower_builtin(operator.getitem, _CheckedPointer, types.Integer)
    def _read(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        return builder.load(_checked_address(context, builder, typed, values))

    @lower_builtin(operator.setitem, _CheckedPointer, types.Integer, types.Any)
    def _write(context: Any, builder: Any, typed: Any, values: Any) -> None:
        builder.store(values[2], _checked_address(context, builder, typed, values))
