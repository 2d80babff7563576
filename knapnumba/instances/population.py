"""Turning what a caller passes into the int64 arrays that kernels rely on."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.compiled.jit import as_kernel, helper, kernel
from knapnumba.errors import InputError, InputTypeError
from knapnumba.instances.instance import Instance, check_totals
from knapnumba.limits import MAX_COUNT, MAX_ITEMS, MAX_TOTAL

PopulationLike = ArrayLike | Sequence[Instance]


class CapacityRule(NamedTuple):
    """A fixed number plus a fraction of the total weight, rounded down, and perhaps made odd."""

    fixed: int = 0
    numerator: int = 0
    denominator: int = 1
    odd: int = 0


class SizeGroup(NamedTuple):
    """Those of the caller's instances that have one number of items."""

    rows: Sequence[int]  # their places in the input
    population: Population
    capacities: Integers


def are_instances(population: object) -> TypeGuard[Sequence[Instance]]:
    if isinstance(population, Instance):
        raise InputTypeError("put a single Instance in a list")
    if not (isinstance(population, list | tuple) and population):
        return False
    return all(isinstance(one, Instance) for one in population)


def is_population(value: Any) -> bool:
    """Whether it has the form of one: an array of three axes, or a list of instances."""
    if not (isinstance(value, list | tuple) and value):
        return isinstance(value, np.ndarray) and value.ndim == 3
    with suppress(ValueError):  # a ragged list
        return are_instances(value) or np.ndim(value) == 3
    return False


def by_size(population: PopulationLike, capacity: ArrayLike | None) -> list[SizeGroup]:
    """One group for an array. `Instance`s keep their own capacities unless others are given, and
    as in `solve`, their items without weight or profit do not count."""
    if not are_instances(population):
        array = as_population(population)
        return [SizeGroup(range(len(array)), array, as_capacities(capacity, array))]
    own = [instance.capacity for instance in population]
    capacities = _one_each(own if capacity is None else capacity, len(own))
    nontrivial, groups = [], defaultdict(list)
    for row, instance in enumerate(population):
        items = items_of(instance)
        nontrivial.append(items[items.all(axis=1)])
        if not len(nontrivial[row]):
            name = instance.name or f"instance {row}"
            raise InputError(f"{name} has no item with both weight and profit")
        groups[len(nontrivial[row])].append(row)
    return [
        SizeGroup(rows, np.array([nontrivial[row] for row in rows]), capacities[rows])
        for rows in groups.values()
    ]


def in_input_order(groups: list[SizeGroup], values: list[NDArray[Any]]) -> NDArray[Any]:
    """An array for each group, as one array for the whole input."""
    if len(groups) == 1:
        return values[0]
    return np.concatenate(values)[np.argsort(np.concatenate([group.rows for group in groups]))]


def items_of(instance: Instance) -> Integers:
    return np.column_stack([instance.weights, instance.profits])


def as_population(population: PopulationLike) -> Population:
    """A contiguous int64 array (individuals, items, 2) of positive values; perhaps the input."""
    if are_instances(population):
        if len(sizes := {len(instance.weights) for instance in population}) > 1:
            raise InputError(
                f"the instances must all have one size, not {min(sizes)} to {max(sizes)} items"
            )
        population = np.array(list(map(items_of, population)))
    array = _as_array(population, "population")
    if array.shape == (0,):
        array = array.reshape(0, 1, 2)
    if array.ndim != 3 or array.shape[2] != 2:
        hint = "; put a single instance in a list" if array.shape[1:] == (2,) else ""
        raise InputError(
            f"population must have shape (individuals, items, 2), not {array.shape}{hint}"
        )
    if not 1 <= array.shape[1] <= MAX_ITEMS and len(array):
        raise InputError(f"an instance must have 1 to {MAX_ITEMS:,} items, not {array.shape[1]:,}")
    is_plain = array.dtype == np.int64 and array.flags.carray
    if is_plain and _all_within(array.ravel(), 1, MAX_TOTAL // max(array.shape[1], 1)):
        return array
    array = as_integers(array, "population", 1, MAX_TOTAL)
    check_totals(array[..., WEIGHT], "an instance's weights")
    check_totals(array[..., PROFIT], "an instance's profits")
    return array


def as_capacities(capacity: ArrayLike | None, population: Population) -> Integers:
    """One capacity for each individual, from one for all, one each, or None for half."""
    if capacity is None:
        return capacities_by(CapacityRule(numerator=1, denominator=2), population)
    return _one_each(capacity, len(population))


def _one_each(capacity: ArrayLike, individuals: int) -> Integers:
    capacities = as_integers(capacity, "capacity", 0, MAX_COUNT)
    if capacities.ndim == 0:
        return capacities.repeat(individuals)
    if capacities.shape != (individuals,):
        raise InputError(
            f"capacity must be one number or one for each of the {individuals} individuals, "
            f"not shape {capacities.shape}"
        )
    return capacities


def capacities_by(rule: CapacityRule, population: Population) -> Integers:
    capacities = np.empty(len(population), np.int64)
    _fill_capacities(rule, population, capacities)
    return capacities


def as_integers(values: ArrayLike, name: str, least: int, most: int) -> Integers:
    """A contiguous, writable int64 array of the same shape, with every value in range."""
    array = _as_array(values, name)
    if array.dtype != np.int64:
        _check_each(array, name, least, most)
        return array.astype(np.int64, order="C")
    if not array.flags.carray:
        array = array.copy()
    if not _all_within(array.ravel(), least, most):
        _check_each(array, name, least, most)
    return array


def _as_array(values: Any, name: str) -> np.ndarray:
    if type(values) is np.ndarray:
        return values
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(f"{name} has masked values")
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is ragged: its rows must all have the same shape") from None


def _check_each(array: np.ndarray, name: str, least: int, most: int) -> None:
    def refuse(wrong: np.ndarray, rule: str) -> None:
        if np.any(wrong):
            index = tuple(map(int, np.argwhere(wrong)[0]))
            place = f"{name}{list(index) if index else ''}"
            raise InputError(f"{place} is {array[index]}, but values must {rule}")

    if array.dtype.kind == "O":
        for value in array.flat:
            if not isinstance(value, Real):
                raise InputTypeError(f"{name} must hold numbers, not {value!r}")
    elif array.dtype.kind == "f":
        array = array.astype(np.promote_types(array.dtype, np.float64))
    elif array.dtype.kind not in "iu":
        raise InputTypeError(f"{name} must hold whole numbers, not {array.dtype} values")
    refuse(array != array, "be numbers, not NaN")
    refuse(array < least, "be positive" if least else "not be negative")
    refuse(array >= most + 1, f"be at most {most:,}, so that no total overflows")
    if array.dtype.kind in "fO":
        refuse(array % 1 != 0, "be whole numbers, not fractions")


@kernel
def _all_within(values: Integers, least: int, most: int) -> bool:
    within = True
    for index in range(len(values)):
        within &= (least <= values[index]) & (values[index] <= most)
    return within


@helper
def fill_capacities(rule: CapacityRule, population: Population, out: Integers) -> None:
    for row in range(len(population)):
        total = 0
        for item in range(population.shape[1]):
            total += population[row, item, WEIGHT]
        whole, rest = divmod(total, rule.denominator)
        share = whole * rule.numerator + rest * rule.numerator // rule.denominator
        out[row] = rule.fixed + share | rule.odd


_fill_capacities = as_kernel(fill_capacities)
