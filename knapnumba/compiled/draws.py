"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood, 2014).

Handing a NumPy generator to a kernel costs more than a whole operator does, so each operator
draws one seed from the generator and runs its own stream from there.
"""

import math

import numpy as np

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.machine import fold_bits, scale_bits, wrapping_product
from knapnumba.errors import InputTypeError

_INCREMENT = 0x9E3779B97F4A7C15 - 2**64
_FIRST_FACTOR = 0xBF58476D1CE4E5B9 - 2**64
_SECOND_FACTOR = 0x94D049BB133111EB - 2**64


def new_stream(rng: np.random.Generator) -> Integers:
    """The state of a stream, seeded by one draw from `rng`."""
    return new_seeds(rng, (1,))


def new_seeds(rng: np.random.Generator, shape: tuple[int, ...]) -> Integers:
    """The states of several streams, in the order in which `new_stream` would give them."""
    if not isinstance(rng, np.random.Generator):
        raise InputTypeError(f"rng must be a numpy.random.Generator, not {type(rng).__name__}")
    return (rng.bit_generator.random_raw(shape) >> np.uint64(1)).view(np.int64)


@inlined
def scramble(bits: int) -> int:
    """64 bits that each depend on all the given ones."""
    bits = wrapping_product(fold_bits(bits, 30), _FIRST_FACTOR)
    return fold_bits(wrapping_product(fold_bits(bits, 27), _SECOND_FACTOR), 31)


@inlined
def below(stream: Integers, bound: int) -> int:
    """A uniform integer in 0..bound-1."""
    stream[0] = np.uint64(stream[0]) + np.uint64(_INCREMENT)
    return scale_bits(scramble(stream[0]), bound)


@inlined
def uniform(stream: Integers) -> float:
    """A uniform number in [0, 1)."""
    return below(stream, 2**53) / 2**53


@helper
def normal(stream: Integers) -> float:
    """A standard normal number, by the Box-Muller transform."""
    radius = math.sqrt(-2 * math.log(1 - uniform(stream)))
    return radius * math.cos(2 * math.pi * uniform(stream))
