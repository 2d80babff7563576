"""Vectors of sixteen 32-bit integers, for kernels that LLVM would not vectorise by itself.

`+ - * >> & |` work lane by lane, and a plain integer on the right stands for itself in every lane.
A comparison gives an integer mask, bit i for lane i. Everything is portable LLVM: one instruction
with AVX-512, several narrower ones elsewhere.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import models, overload, register_model

from knapnumba.compiled.machine import instruction

Lanes = Any  # for annotations: the type exists only in compiled code

LANES = 16
LANE_MAX = 2**31 - 1

_LANE = ir.IntType(32)
_VECTOR = ir.VectorType(_LANE, LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_MASK = ir.IntType(LANES)
_WORD = ir.IntType(64)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="knapnumba.lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def _address(builder: Any, array: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(array, [index]), _VECTOR.as_pointer())


def _flags(builder: Any, mask: Any) -> Any:
    return builder.bitcast(builder.trunc(mask, _MASK), _FLAGS)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}i32")
    return builder.call(function, values)


@instruction(_lanes, types.Array, types.int64)
def load(builder: Any, array: Any, index: Any) -> Any:
    """The sixteen int32 values from array[index] on."""
    return builder.load(_address(builder, array, index), align=4)


@instruction(types.void, types.Array, types.int64, _lanes)
def store(builder: Any, array: Any, index: Any, vector: Any) -> None:
    """Write all sixteen lanes from array[index] on."""
    builder.store(vector, _address(builder, array, index), align=4)


@instruction(_lanes, types.int64)
def spread(builder: Any, value: Any) -> Any:
    """`value` in every lane."""
    first = builder.insert_element(_VECTOR(None), builder.trunc(value, _LANE), _LANE(0))
    return builder.shuffle_vector(first, first, _VECTOR(None))


@instruction(_lanes, types.int64, _lanes, _lanes)
def where(builder: Any, mask: Any, if_set: Any, otherwise: Any) -> Any:
    """As `numpy.where`."""
    return builder.select(_flags(builder, mask), if_set, otherwise)


@instruction(_lanes, _lanes, _lanes)
def maximum(builder: Any, first: Any, second: Any) -> Any:
    """As `numpy.maximum`."""
    return _call(builder, "smax", _VECTOR, first, second)


@instruction(_lanes, _lanes, _lanes)
def take(builder: Any, table: Any, indices: Any) -> Any:
    """table[indices % 16]. LLVM recognises this pattern as one permutation."""
    indices = builder.and_(indices, _VECTOR([LANES - 1] * LANES))
    result = _VECTOR(None)
    for lane in map(_LANE, range(LANES)):
        value = builder.extract_element(table, builder.extract_element(indices, lane))
        result = builder.insert_element(result, value, lane)
    return result


@instruction(_lanes, types.int64, _lanes)
def compress(builder: Any, mask: Any, vector: Any) -> Any:
    """The lanes in `mask` moved to the front. The other lanes hold anything."""
    flags, anything = _flags(builder, mask), _VECTOR(ir.Undefined)
    return _call(builder, "experimental.vector.compress", _VECTOR, vector, flags, anything)


@instruction(_lanes, _lanes)
def count_lane_bits(builder: Any, vector: Any) -> Any:
    """The number of ones in each lane."""
    return _call(builder, "ctpop", _VECTOR, vector)


@instruction(types.int64, _lanes)
def lane_sum(builder: Any, vector: Any) -> Any:
    """The sum of all lanes, which must fit one."""
    return builder.sext(_call(builder, "vector.reduce.add", _LANE, vector), _WORD)


def _define(operation: Any, result: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    apply = instruction(result, _lanes, _lanes)(emit)

    @overload(operation, jit_options={"forceinline": True})
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        if left == _lanes and right == _lanes:
            return lambda left, right: apply(left, right)
        if left == _lanes and isinstance(right, types.Integer):
            return lambda left, right: apply(left, spread(right))
        return None


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    def compare(builder: Any, left: Any, right: Any) -> Any:
        flags = builder.icmp_signed(symbol, left, right)
        return builder.zext(builder.bitcast(flags, _MASK), _WORD)

    return compare


_define(operator.add, _lanes, lambda builder, left, right: builder.add(left, right))
_define(operator.sub, _lanes, lambda builder, left, right: builder.sub(left, right))
_define(operator.mul, _lanes, lambda builder, left, right: builder.mul(left, right))
_define(operator.rshift, _lanes, lambda builder, left, right: builder.ashr(left, right))
_define(operator.and_, _lanes, lambda builder, left, right: builder.and_(left, right))
_define(operator.or_, _lanes, lambda builder, left, right: builder.or_(left, right))
_define(operator.lt, types.int64, _comparison("<"))
_define(operator.le, types.int64, _comparison("<="))
_define(operator.gt, types.int64, _comparison(">"))
_define(operator.ge, types.int64, _comparison(">="))
_define(operator.ne, types.int64, _comparison("!="))
