"""A capacity as a setting: a whole number, a fraction of the total weight, or a range of either."""

from fractions import Fraction
from numbers import Integral, Real

from knapnumba.checks import range_ends, whole_number
from knapnumba.errors import InputError
from knapnumba.limits import MAX_CAPACITY

Capacity = int | float | str  # a range is "LOW..HIGH"


def checked_capacity(capacity: object) -> Capacity:
    """A fixed capacity as an int, a fraction as a float, and a range in one spelling."""
    if not (isinstance(capacity, str) and ".." in capacity):
        return _checked_end(capacity)
    low, high = ends_of(capacity)
    if type(low) is not type(high):
        raise InputError(
            f"capacity {capacity} must have two whole numbers, or two fractions below 1"
        )
    if low > high:
        raise InputError(f"capacity {capacity} must have its lower end first")
    return low if low == high else f"{low}..{high}"


def ends_of(capacity: Capacity) -> tuple[int | float, int | float]:
    if not isinstance(capacity, str):
        return capacity, capacity
    try:
        low, high = (
            int(end) if end.strip().isdecimal() else float(end) for end in range_ends(capacity)
        )
    except ValueError:
        raise InputError(
            f"capacity must be a number or a range LOW..HIGH, not {capacity!r}"
        ) from None
    return _checked_end(low), _checked_end(high)


def as_fraction(share: float) -> Fraction:
    """The fraction that was meant: 0.3 is 3/10, although the float is a little less."""
    return Fraction(share).limit_denominator(10**9)


def _checked_end(capacity: object) -> int | float:
    if isinstance(capacity, Real) and not isinstance(capacity, Integral):
        if 0 < float(capacity) < 1:
            return float(capacity)
        if float(capacity) <= 1 or not float(capacity).is_integer():
            raise InputError(
                f"capacity must be a whole number, or a fraction between 0 and 1, not {capacity}"
            )
    return whole_number("capacity", capacity, 1, MAX_CAPACITY)
