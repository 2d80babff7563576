"""Turning what a caller passes into the int64 arrays that kernels rely on."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.compiled.jit import kernel
from knapnumba.instances.instance import check_totals
from knapnumba.limits import MAX_COUNT, MAX_ITEMS, MAX_TOTAL


def as_population(population: ArrayLike) -> Population:
    """A contiguous int64 array (individuals, items, 2) of positive values; perhaps the input."""
    array = _as_array(population, "population")
    if array.shape == (0,):
        array = array.reshape(0, 1, 2)
    if array.ndim != 3 or array.shape[2] != 2:
        hint = "; put a single instance in a list" if array.shape[1:] == (2,) else ""
        raise ValueError(
            f"population must have shape (individuals, items, 2), not {array.shape}{hint}"
        )
    if not 1 <= array.shape[1] <= MAX_ITEMS and len(array):
        raise ValueError(f"an instance must have 1 to {MAX_ITEMS:,} items, not {array.shape[1]:,}")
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
        return share_of_weight(population, 1, 2)
    capacities = as_integers(capacity, "capacity", 0, MAX_COUNT)
    if capacities.ndim == 0:
        return capacities.repeat(len(population))
    if capacities.shape != (len(population),):
        raise ValueError(
            f"capacity must be one number or one for each of the {len(population)} individuals, "
            f"not shape {capacities.shape}"
        )
    return capacities


def share_of_weight(population: Population, numerator: int, denominator: int) -> Integers:
    """That fraction of each individual's total weight, rounded down."""
    shares = np.empty(len(population), np.int64)
    _fill_shares(population, numerator, denominator, shares)
    return shares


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


def _as_array(values: ArrayLike, name: str) -> np.ndarray:
    if type(values) is np.ndarray:
        return values
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values")
    try:
        return np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged: its rows must all have the same shape") from None


def _check_each(array: np.ndarray, name: str, least: int, most: int) -> None:
    def refuse(wrong: np.ndarray, rule: str) -> None:
        if np.any(wrong):
            index = tuple(map(int, np.argwhere(wrong)[0]))
            place = f"{name}{list(index) if index else ''}"
            raise ValueError(f"{place} is {array[index]}, but values must {rule}")

    if array.dtype.kind == "O":
        for value in array.flat:
            if not isinstance(value, Real):
                raise TypeError(f"{name} must hold numbers, not {value!r}")
    elif array.dtype.kind == "f":
        array = array.astype(np.promote_types(array.dtype, np.float64))
    elif array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold whole numbers, not {array.dtype} values")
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


@kernel
def _fill_shares(population: Population, numerator: int, denominator: int, out: Integers) -> None:
    for row in range(len(population)):
        total = 0
        for item in range(population.shape[1]):
            total += population[row, item, WEIGHT]
        whole, rest = divmod(total, denominator)
        out[row] = whole * numerator + rest * numerator // denominator
