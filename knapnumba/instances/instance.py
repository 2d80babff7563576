"""One knapsack instance, with what is needed to report on it in its file's units."""

from __future__ import annotations

import operator
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knapnumba.errors import InputError
from knapnumba.limits import MAX_CAPACITY, MAX_ITEMS, MAX_TOTAL
from knapnumba.public import abridged, public

MAX_DECIMALS = 18


@public
@dataclass(frozen=True, eq=False)
class Instance:
    """Items and a capacity, all as integers.

    Attributes:
        weights, profits: int64 arrays of shape `(items,)`, in file order. Zeros are allowed.
        capacity: in the units of `weights`.
        name: the instance's own name, or else its file's.
        weight_decimals, profit_decimals: the file's numbers were multiplied by ten to this power.
        notes: everything that was assumed or ignored in reading, a sentence each.
        chosen: the indices of an optimal selection, for the layouts that record one.

    Examples:
        >>> instance = kn.Instance([4, 3, 5], [9, 5, 8], capacity=8)
        >>> instance
        Instance(weights=[4, 3, 5], profits=[9, 5, 8], capacity=8)
        >>> kn.evaluate([instance], "simplebranch")
        array([5])
    """

    weights: NDArray[np.int64]
    profits: NDArray[np.int64]
    capacity: int
    name: str = ""
    _: KW_ONLY
    weight_decimals: int = 0
    profit_decimals: int = 0
    notes: tuple[str, ...] = ()
    chosen: NDArray[np.int64] | None = None

    def __post_init__(self) -> None:
        for field in ("weights", "profits"):
            object.__setattr__(self, field, _integers(getattr(self, field), field, MAX_TOTAL))
            check_totals(getattr(self, field), f"the {field}")
        if len(self.weights) != len(self.profits):
            raise InputError(f"{len(self.weights)} weights but {len(self.profits)} profits")
        object.__setattr__(self, "capacity", operator.index(self.capacity))
        if not 0 <= self.capacity <= MAX_CAPACITY:
            raise InputError(f"capacity must be from 0 to {MAX_CAPACITY:,}")
        for decimals in (self.weight_decimals, self.profit_decimals):
            if not 0 <= decimals <= MAX_DECIMALS:
                raise InputError(f"decimals must be from 0 to {MAX_DECIMALS}")
        if self.chosen is not None:
            chosen = np.unique(_integers(self.chosen, "chosen", len(self.weights) - 1))
            if self.weights[chosen].sum() > self.capacity:
                raise InputError("the chosen items weigh more than the capacity")
            object.__setattr__(self, "chosen", chosen)

    def __repr__(self) -> str:
        name = f", name={self.name!r}" if self.name else ""
        items = f"weights={abridged(self.weights)}, profits={abridged(self.profits)}"
        return f"Instance({items}, capacity={self.capacity}{name})"

    def weight_in_file_units(self, weight: int) -> int | Decimal:
        """A weight, a total of weights or the capacity, exactly as the file would give it."""
        return unscale(weight, self.weight_decimals)

    def profit_in_file_units(self, profit: int) -> int | Decimal:
        """A profit or a total of profits, exactly as the file would give it."""
        return unscale(profit, self.profit_decimals)


def check_totals(values: NDArray[np.int64], label: str) -> None:
    """Refuse values, none of them negative, whose total along the last axis is over the limit."""
    if not values.size or int(values.max()) * values.shape[-1] <= MAX_TOTAL:
        return
    # The halves are added apart, as the whole numbers could overflow.
    high, low = (np.sum(half, axis=-1).astype(object) for half in np.divmod(values[None], 2**32))
    if (total := np.max(high * 2**32 + low)) > MAX_TOTAL:
        raise InputError(
            f"{label} add up to {total:,}, but a total must be at most {MAX_TOTAL:,}, "
            "so that it cannot overflow"
        )


def unscale(value: int, decimals: int) -> int | Decimal:
    """`value / 10**decimals`, built from text so that the decimal context cannot round it."""
    return Decimal(f"{value}e-{decimals}") if decimals else int(value)


def _integers(values: ArrayLike, label: str, largest: int) -> NDArray[np.int64]:
    array = np.asarray(values)
    if array.ndim != 1 or array.size > MAX_ITEMS:
        raise InputError(f"{label} must be a flat list of at most {MAX_ITEMS:,} numbers")
    if array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() > largest):
        raise InputError(f"{label} must be integers from 0 to {largest:,}")
    return array.astype(np.int64)
