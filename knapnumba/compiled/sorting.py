"""Sorting in a kernel, which cannot allocate as Numba's own sorts do."""

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper
from knapnumba.compiled.pointers import raw

_MOST_RANKED = 128  # beyond this, comparing all pairs costs more than merging


@helper
def argsort(keys: Integers, order: Integers, spare: Integers) -> None:
    """Fill `order` as a stable `numpy.argsort` would."""
    size, values, run = len(keys), raw(keys), _MOST_RANKED
    for item in range(size):  # its place in its run is the number of items that go before it
        first = place = item - item % run
        for other in range(first, min(first + run, size)):
            place += (values[other] < values[item]) | (
                (values[other] == values[item]) & (other < item)
            )
        order[place] = item
    while run < size:
        for start in range(0, size, 2 * run):
            middle, end = min(start + run, size), min(start + 2 * run, size)
            left, right = start, middle
            for place in range(start, end):
                from_right = left == middle or (
                    right < end and keys[order[right]] < keys[order[left]]
                )
                spare[place] = order[right if from_right else left]
                left, right = left + (not from_right), right + from_right
        for place in range(size):
            order[place] = spare[place]
        run *= 2
