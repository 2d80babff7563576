"""Vectors of sixteen 32-bit integers, for kernels that LLVM would not vectorise by itself.

`+ - * >> & |` work lane by lane, and a plain integer on the right stands for itself in every lane.
A comparison gives an integer mask, bit i for lane i. Each operation is one instruction
with AVX-512, and several narrower ones elsewhere.
"""

import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.extending import lower_builtin, models, register_model, type_callable

from knapnumba.compiled.machine import instruction

Lanes = Any  # for annotations: the type exists only in compiled code

LANES, BYTE_LANES = 16, 64
LANE_MAX = 2**31 - 1

_LANE = ir.IntType(32)
_VECTOR = ir.VectorType(_LANE, LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_MASK = ir.IntType(LANES)
_WORD = ir.IntType(64)
_WIDE_VECTOR = ir.VectorType(_WORD, LANES)
_HALF = ir.VectorType(_LANE, LANES // 2)


def _cpu_has(feature: str) -> bool:
    if config.CPU_FEATURES is not None:
        return f"+{feature}" in config.CPU_FEATURES
    with suppress(RuntimeError):  # LLVM cannot tell on every platform
        return bool(config.ENABLE_AVX and binding.get_host_cpu_features().get(feature))
    return False


# LLVM splits most operations well by itself, but moves values between lanes one at a time.
_HAS_AVX512 = _cpu_has("avx512f")
CAN_PERMUTE = _cpu_has("avx2")  # if not, `take` and `store_where` are right but slow


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="knapnumba.lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def _read(builder: Any, address: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=4)


def _write(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=4)


def _in_every_lane(builder: Any, kind: Any, value: Any) -> Any:
    first = builder.insert_element(kind(None), value, _LANE(0))
    return builder.shuffle_vector(first, first, _VECTOR(None))


def _flags(builder: Any, mask: Any) -> Any:
    return builder.bitcast(builder.trunc(mask, _MASK), _FLAGS)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(builder.module.declare_intrinsic(f"llvm.{name}", fnty=kind), values)


@instruction(_lanes, types.Array, types.int64, span=LANES)
def load(builder: Any, address: Any) -> Any:
    """The sixteen int32 values from array[index] on."""
    return _read(builder, address, _VECTOR)


@instruction(types.void, types.Array, types.int64, _lanes, span=LANES)
def store(builder: Any, address: Any, vector: Any) -> None:
    """Write all sixteen lanes from array[index] on."""
    _write(builder, address, vector)


@instruction(_lanes, types.int64)
def spread(builder: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _in_every_lane(builder, _VECTOR, builder.trunc(value, _LANE))


@instruction(types.int64, types.int64)
def first_lanes(builder: Any, count: Any) -> Any:
    """The mask of the first `count` lanes. As a comparison, it can stay in a vector register."""
    count = _call(builder, "smin.i64", _WORD, count, _WORD(LANES))
    limits = _in_every_lane(builder, _VECTOR, builder.trunc(count, _LANE))
    return _comparison("<")(builder, _VECTOR([*range(LANES)]), limits)


@instruction(_lanes, types.int64, _lanes, _lanes)
def where(builder: Any, mask: Any, if_set: Any, otherwise: Any) -> Any:
    """As `numpy.where`."""
    return builder.select(_flags(builder, mask), if_set, otherwise)


@instruction(_lanes, _lanes, _lanes)
def maximum(builder: Any, first: Any, second: Any) -> Any:
    """As `numpy.maximum`."""
    return _call(builder, "smax.v16i32", _VECTOR, first, second)


def _shuffled(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    return builder.shuffle_vector(first, second, _VECTOR(list(lanes)))


@instruction(_lanes, _lanes)
def running_maximum(builder: Any, vector: Any) -> Any:
    """As `numpy.maximum.accumulate`."""
    for step in (1, 2, 4, 8):  # by Sklansky's scheme, in which few values leave their register
        sources = (lane // step * step - 1 if lane & step else lane for lane in range(LANES))
        earlier = _shuffled(builder, vector, vector, sources)
        vector = _call(builder, "smax.v16i32", _VECTOR, vector, earlier)
    return vector


@instruction(_lanes, _lanes, _lanes)
def preceded_by(builder: Any, vector: Any, earlier: Any) -> Any:
    """`vector` moved up one lane, after the last lane of `earlier`."""
    return _shuffled(builder, earlier, vector, range(LANES - 1, 2 * LANES - 1))


@instruction(_lanes, _lanes)
def last_lane(builder: Any, vector: Any) -> Any:
    """The last lane, in every lane."""
    return _shuffled(builder, vector, vector, [LANES - 1] * LANES)


def _permute(builder: Any, table: Any, indices: Any) -> Any:
    """LLVM recognises this pattern as one instruction, if the vectors fit a register."""
    width = table.type.count
    indices, result = builder.and_(indices, table.type([width - 1] * width)), table.type(None)
    for lane in map(_LANE, range(width)):
        value = builder.extract_element(table, builder.extract_element(indices, lane))
        result = builder.insert_element(result, value, lane)
    return result


def _packing_orders(module: Any) -> Any:
    """For each 8-bit mask, its set lanes first."""
    if "packing_orders" not in module.globals:
        order = ir.VectorType(ir.IntType(8), 8)
        orders = [sorted(range(8), key=lambda lane: ~bits >> lane & 1) for bits in range(256)]
        table = ir.GlobalVariable(module, ir.ArrayType(order, 256), "packing_orders")
        table.initializer = table.value_type([order(lanes) for lanes in orders])
        table.linkage, table.global_constant = "internal", True
    return module.globals["packing_orders"]


def _halves(builder: Any, vector: Any) -> list[Any]:
    return [builder.shuffle_vector(vector, vector, _HALF([*range(at, at + 8)])) for at in (0, 8)]


@instruction(_lanes, _lanes, _lanes)
def take(builder: Any, table: Any, indices: Any) -> Any:
    """table[indices % 16]."""
    if _HAS_AVX512:
        return _permute(builder, table, indices)
    results = []
    for half in _halves(builder, indices):
        low, high = (_permute(builder, part, half) for part in _halves(builder, table))
        is_high = builder.icmp_signed("<", builder.shl(half, _HALF([28] * 8)), _HALF(None))
        results.append(builder.select(is_high, high, low))
    return builder.shuffle_vector(*results, _VECTOR([*range(LANES)]))


@instruction(types.void, types.Array, types.int64, types.int64, _lanes, span=LANES)
def store_where(builder: Any, address: Any, mask: Any, vector: Any) -> None:
    """Write the lanes in `mask` side by side from array[index] on, and then anything, up to
    sixteen values in all."""
    if _HAS_AVX512:  # x86's own intrinsic, as the portable one aborts before LLVM 19
        operands = vector, _VECTOR(None), _flags(builder, mask)
        _write(
            builder, address, _call(builder, "x86.avx512.mask.compress.v16i32", _VECTOR, *operands)
        )
        return
    for half in _halves(builder, vector):
        bits = builder.and_(mask, _WORD(255))
        order = builder.load(builder.gep(_packing_orders(builder.module), [_WORD(0), bits]))
        _write(builder, address, _permute(builder, half, builder.zext(order, _HALF)))
        address, mask = builder.gep(address, [builder.ctpop(bits)]), builder.lshr(mask, _WORD(8))


@instruction(_lanes, _lanes)
def count_lane_bits(builder: Any, vector: Any) -> Any:
    """Numbers whose `lane_sum` is the number of ones. Pairs of lanes are quicker to count."""
    pairs = ir.VectorType(_WORD, LANES // 2)
    counts = _call(builder, "ctpop.v8i64", pairs, builder.bitcast(vector, pairs))
    return builder.bitcast(counts, _VECTOR)


@instruction(types.int64, _lanes, types.int64)
def count_less(builder: Any, vector: Any, value: Any) -> Any:
    """As `count_bits(vector < value)`, without the cost of putting the bits in order."""
    limits = _in_every_lane(builder, _VECTOR, builder.trunc(value, _LANE))
    flags = builder.icmp_signed("<", vector, limits)
    if CAN_PERMUTE and not _HAS_AVX512:  # as AVX2 packs two registers into one
        packed = (start + lane for start in (0, 8, 4, 12) for lane in range(4))
        flags = _shuffled(builder, flags, flags, packed)
    return builder.ctpop(builder.zext(builder.bitcast(flags, _MASK), _WORD))


@instruction(types.int64, _lanes)
def lane_sum(builder: Any, vector: Any) -> Any:
    """The sum of all lanes, which must fit one."""
    return builder.sext(_call(builder, "vector.reduce.add.v16i32", _LANE, vector), _WORD)


@instruction(types.int64, types.Array, types.int64, types.int64, span=LANES)
def wide_at_most(builder: Any, address: Any, value: Any) -> Any:
    """The mask of array[index : index + 16] <= value, for an int64 array."""
    limits = _in_every_lane(builder, _WIDE_VECTOR, value)
    return _comparison("<=")(builder, _read(builder, address, _WIDE_VECTOR), limits)


@instruction(types.int64, types.Array, types.int64, types.int64, types.int64, span=LANES)
def wide_raise(builder: Any, address: Any, distance: Any, amount: Any) -> Any:
    """Raise sixteen values of an int64 array, from array[index] on, to at least those `distance`
    before them plus `amount`. Give the mask of those that rose."""
    earlier = _read(builder, builder.gep(address, [builder.neg(distance)]), _WIDE_VECTOR)
    offers = builder.add(earlier, _in_every_lane(builder, _WIDE_VECTOR, amount))
    values = _read(builder, address, _WIDE_VECTOR)
    _write(builder, address, _call(builder, "smax.v16i64", _WIDE_VECTOR, values, offers))
    return _comparison(">")(builder, offers, values)


@instruction(types.int64, types.Array, types.int64, span=BYTE_LANES)
def nonzero_bytes(builder: Any, address: Any) -> Any:
    """The mask of array[index : index + 64] != 0, for an array of bytes."""
    kind = ir.VectorType(ir.IntType(8), BYTE_LANES)
    vector = builder.load(builder.bitcast(address, kind.as_pointer()), align=1)
    return builder.bitcast(builder.icmp_unsigned("!=", vector, kind(None)), _WORD)


def _define(operation: Any, result: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    @type_callable(operation)
    def result_type(context: Any) -> Any:
        return lambda left, right: (
            result if left == _lanes and isinstance(right, _LanesType | types.Integer) else None
        )

    @lower_builtin(operation, _LanesType, _LanesType)
    @lower_builtin(operation, _LanesType, types.Integer)
    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        left, right = values
        if typed.args[1] != _lanes:
            lane = context.cast(builder, right, typed.args[1], types.int32)
            right = _in_every_lane(builder, _VECTOR, lane)
        return emit(builder, left, right)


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
