"""Single machine instructions that Numba does not expose, as portable LLVM."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_WIDE = ir.IntType(128)
_WORD = ir.IntType(64)


def instruction(
    result: Any, *parameters: Any
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turn `emit(builder, *values)` into an intrinsic with the given Numba types.

    A parameter typed `types.Array` takes any contiguous array, and arrives as its data pointer.
    """

    def decorate(emit: Callable[..., Any]) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
            unwrapped = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(typed.args, values, strict=True)
            ]
            value = emit(builder, *unwrapped)
            return context.get_dummy_value() if value is None else value

        def typer(context: Any, *given: Any) -> Any:
            pairs = zip(parameters, given, strict=True)
            kinds = [actual if wanted is types.Array else wanted for wanted, actual in pairs]
            return result(*kinds), generate

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        typer.__signature__ = signature(emit)  # type: ignore[attr-defined]
        return intrinsic(typer)

    return decorate


def _wide_product(builder: Any, a: Any, b: Any) -> Any:
    return builder.mul(builder.sext(a, _WIDE), builder.sext(b, _WIDE))


@instruction(types.boolean, types.int64, types.int64, types.int64, types.int64)
def product_exceeds(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Whether a * b > c * d, in 128 bits. A 64-bit multiply yields the high half anyway."""
    return builder.icmp_signed(">", _wide_product(builder, a, b), _wide_product(builder, c, d))


@instruction(types.int64, types.int64, types.int64)
def scale_bits(builder: Any, bits: Any, bound: Any) -> Any:
    """Map 64 well-mixed bits evenly to 0..bound-1."""
    product = builder.mul(builder.zext(bits, _WIDE), builder.zext(bound, _WIDE))
    return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)


@instruction(types.int64, types.int64, types.int64)
def wrapping_product(builder: Any, a: Any, b: Any) -> Any:
    """The low 64 bits of a * b, for hashing. Numba's own product must not overflow."""
    return builder.mul(a, b)


@instruction(types.int64, types.int64, types.int64)
def fold_bits(builder: Any, bits: Any, shift: Any) -> Any:
    """bits ^ bits >> shift, unsigned."""
    return builder.xor(bits, builder.lshr(bits, shift))


@instruction(types.int64, types.int64)
def count_bits(builder: Any, bits: Any) -> Any:
    """The number of ones."""
    return builder.ctpop(bits)


@instruction(types.int64, types.int64)
def bit_length(builder: Any, bits: Any) -> Any:
    """As `int.bit_length`."""
    return builder.sub(_WORD(64), builder.ctlz(bits, ir.IntType(1)(0)))


@instruction(types.int64, types.boolean, types.int64, types.int64)
def either(builder: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """A conditional move, for a condition that the branch predictor cannot learn."""
    choice = builder.select(condition, if_true, if_false)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


@instruction(types.int64, types.Array, types.int64)
def atomic_read(builder: Any, array: Any, index: Any) -> Any:
    """Read array[index] afresh, as another thread may have written it."""
    return builder.load_atomic(builder.gep(array, [index]), "monotonic", 8)


@instruction(types.int64, types.Array, types.int64, types.int64)
def atomic_add(builder: Any, array: Any, index: Any, amount: Any) -> Any:
    """Add to array[index] and give its old value."""
    return builder.atomic_rmw("add", builder.gep(array, [index]), amount, "monotonic")


@instruction(types.int64, types.Array, types.int64, types.int64)
def atomic_swap(builder: Any, array: Any, index: Any, value: Any) -> Any:
    """Set array[index] and give its old value, ordered as a lock needs."""
    return builder.atomic_rmw("xchg", builder.gep(array, [index]), value, "acq_rel")


@intrinsic
def raw(context: Any, array: Any) -> Any:
    """A contiguous array's data, indexed without the test for negative indices."""

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate
