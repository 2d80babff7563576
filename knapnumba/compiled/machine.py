"""Single machine instructions that Numba does not expose, as portable LLVM."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from knapnumba.compiled.pointers import address_in

_WIDE = ir.IntType(128)
_WORD = ir.IntType(64)


def instruction(
    result: Any, *parameters: Any, span: int = 1
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turn `emit(builder, *values)` into an intrinsic with the given Numba types.

    A first parameter typed `types.Array` takes any contiguous array, and the second is then an
    index. The two arrive as one address, from which on `emit` may touch `span` values.
    """
    indexed = parameters[0] is types.Array

    def decorate(emit: Callable[..., Any]) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
            if indexed:
                array, index, *rest = values
                values = address_in(context, builder, typed.args[0], array, index, span), *rest
            value = emit(builder, *values)
            return context.get_dummy_value() if value is None else value

        def typer(context: Any, *given: Any) -> Any:
            return result(given[0] if indexed else parameters[0], *parameters[1:]), generate

        names = ["context", *(f"value_{place}" for place in range(len(parameters)))]
        typer.__signature__ = Signature(  # type: ignore[attr-defined]
            [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        )
        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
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


@instruction(types.int64, types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    """The place of the lowest one."""
    return builder.cttz(bits, ir.IntType(1)(0))


@instruction(types.int64, types.boolean, types.int64, types.int64)
def either(builder: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """A conditional move, for a condition that the branch predictor cannot learn."""
    choice = builder.select(condition, if_true, if_false)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


@instruction(types.int64, types.Array, types.int64)
def atomic_read(builder: Any, address: Any) -> Any:
    """Read array[index] afresh, as another thread may have written it."""
    return builder.load_atomic(address, "monotonic", 8)


@instruction(types.void, types.Array, types.int64, types.int64)
def publish(builder: Any, address: Any, value: Any) -> None:
    """Set array[index], so that whoever sees it can also see all that was written before."""
    builder.store_atomic(value, address, "release", 8)


@instruction(types.int64, types.Array, types.int64, types.int64)
def atomic_add(builder: Any, address: Any, amount: Any) -> Any:
    """Add to array[index] and give its old value."""
    return builder.atomic_rmw("add", address, amount, "monotonic")


@instruction(types.int64, types.Array, types.int64, types.int64)
def atomic_swap(builder: Any, address: Any, value: Any) -> Any:
    """Set array[index] and give its old value, ordered as a lock needs."""
    return builder.atomic_rmw("xchg", address, value, "acq_rel")
