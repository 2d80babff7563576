"""`Evaluator.measure` inside a user's njit function, by Numba's public extension API.

The user's function gets only the checks and a call by address. So it can be cached, and it does
not compile the solver again.
"""

from typing import Any

import numpy as np
from numba import typeof, types
from numba.extending import (
    NativeValue,
    make_attribute_wrapper,
    models,
    overload_method,
    register_jitable,
    register_model,
    unbox,
)

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.digests import kernel_digest
from knapnumba.engine import inline
from knapnumba.limits import MAX_COUNT, MAX_ITEMS, MAX_TOTAL

_BAD_SHAPE = "population must be an array of numbers with shape (individuals, items, 2)"
_BAD_ITEMS = f"an instance must have 1 to {MAX_ITEMS:,} items"
_BAD_VALUE = f"weights and profits must be whole numbers from 1 to {MAX_TOTAL:,}"
_BAD_TOTAL = f"an instance's weights, like its profits, must add up to at most {MAX_TOTAL:,}"
_BAD_CAPACITIES = "capacity must be None, one number, or an array with one for each individual"
_BAD_CAPACITY = "a capacity must be a whole number that is not negative and fits 64 bits"

# They would inherit the caller's fastmath, under which a test for NaN is compiled away.
_checks_floats = register_jitable(fastmath=False)


class EvaluatorType(types.Type):
    """Its name has our code's digest, so that a user's cache from another version is not used."""

    def __init__(self, slots: inline.Slots) -> None:
        self.slots = typeof(slots)
        super().__init__(f"knapnumba.Evaluator[{kernel_digest(__name__)}]")


@register_model(EvaluatorType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: EvaluatorType) -> None:
        super().__init__(manager, kind, [("slots", kind.slots)])


make_attribute_wrapper(EvaluatorType, "slots", "_slots")


@unbox(EvaluatorType)
def _unbox(kind: EvaluatorType, evaluator: Any, c: Any) -> NativeValue:
    attribute = c.pyapi.object_getattr_string(evaluator, "_slots")
    slots = c.unbox(kind.slots, attribute)
    c.pyapi.decref(attribute)
    native = c.context.make_helper(c.builder, kind)
    native.slots = slots.value
    return NativeValue(native._getvalue(), is_error=slots.is_error)


@overload_method(EvaluatorType, "measure")
def _measure(evaluator, population, capacity=None):  # type: ignore[no-untyped-def]
    """Bad input raises as it does in Python, when the function runs and not as it compiles."""
    checked_population = _as_population if _holds_numbers(population, 3) else _refuse_population
    if capacity is None or isinstance(capacity, types.NoneType | types.Omitted):
        checked_capacities = _half_the_weight
    elif isinstance(capacity, types.Integer | types.Float):
        checked_capacities = _repeated
    else:
        checked_capacities = _one_each if _holds_numbers(capacity, 1) else _refuse_capacities

    def measure(evaluator, population, capacity=None):  # type: ignore[no-untyped-def]
        checked = checked_population(population)
        return inline.measure(evaluator._slots, checked, checked_capacities(capacity, checked))

    return measure


def _holds_numbers(kind: Any, dimensions: int) -> bool:
    is_array = isinstance(kind, types.Array) and kind.ndim == dimensions
    return is_array and isinstance(kind.dtype, types.Integer | types.Float)


@_checks_floats
def _as_population(values: Any) -> Population:
    individuals, items, columns = values.shape
    if columns != 2:
        raise ValueError(_BAD_SHAPE)
    if individuals and not 1 <= items <= MAX_ITEMS:
        raise ValueError(_BAD_ITEMS)
    population = np.empty(values.shape, np.int64)
    for row in range(individuals):
        for column in range(WEIGHT, PROFIT + 1):
            total = 0
            for item in range(items):
                value = values[row, item, column]
                if not (1 <= value <= MAX_TOTAL and np.int64(value) == value):
                    raise ValueError(_BAD_VALUE)
                population[row, item, column] = value
                total += population[row, item, column]
                if total > MAX_TOTAL:
                    raise ValueError(_BAD_TOTAL)
    return population


@register_jitable
def _refuse_population(values: Any) -> Population:
    return _as_population(np.empty((0, 0, 0), np.int64))


@register_jitable
def _half_the_weight(capacity: None, population: Population) -> Integers:
    capacities = np.zeros(len(population), np.int64)
    for row in range(len(population)):
        for item in range(population.shape[1]):
            capacities[row] += population[row, item, WEIGHT]
        capacities[row] //= 2
    return capacities


@register_jitable
def _repeated(capacity: float, population: Population) -> Integers:
    return np.full(len(population), _as_capacity(capacity), np.int64)


@register_jitable
def _one_each(values: Any, population: Population) -> Integers:
    if len(values) != len(population):
        raise ValueError(_BAD_CAPACITIES)
    capacities = np.empty(len(values), np.int64)
    for row in range(len(values)):
        capacities[row] = _as_capacity(values[row])
    return capacities


@register_jitable
def _refuse_capacities(values: Any, population: Population) -> Integers:
    return _one_each(np.empty(len(population) + 1, np.int64), population)


@_checks_floats
def _as_capacity(value: float) -> int:
    if not (0 <= value <= MAX_COUNT and np.int64(value) >= 0 and np.int64(value) == value):
        raise ValueError(_BAD_CAPACITY)
    return int(np.int64(value))
