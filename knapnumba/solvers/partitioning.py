"""Efficiency order by quicksort, carried out only where it is asked for.

The order is total, so every place has one right item, however much of the rest is sorted. An
*entry* is one word: the high bits of weight / profit as a float, the item, and a bit that says that
the entry is *settled* in its final place. Between two settled entries lie the right items in any
order. The float decides a comparison only if two keys are further apart than rounding could put
them, and otherwise the exact products do.
"""

from typing import Any, NamedTuple

import numpy as np

from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANES, wide_at_most
from knapnumba.compiled.machine import count_bits, either, product_exceeds, wrapping_product
from knapnumba.compiled.pointers import raw

SETTLED = 1

_ITEM_BITS = 2**23 - 1  # with the bit above
_CLOSE = 2**25  # two entries that are further apart than this are in the order of their keys
_LOW_BITS = 2**32 - 1
_MANY = 200  # entries, among which a pivot is worth choosing with care


class Ordering(NamedTuple):
    entries: Any  # by place, with 2 * LANES to spare at the array's end
    items: int
    weights: Any  # these two are pointers, by item
    profits: Any
    is_scrambled: bool  # ties go by `scramble`, and not by the items' own order


@inlined
def scramble(item: int) -> int:
    """A different number for each item."""
    bits = (item + 1) * 2654435761 & _LOW_BITS
    bits = wrapping_product(bits ^ bits >> 15, 2246822519) & _LOW_BITS
    return bits ^ bits >> 13


@inlined
def new_entry(item: int, weight: int, profit: int) -> int:
    return np.float64(weight / profit).view(np.int64) & ~_ITEM_BITS | item << 1  # type: ignore[return-value]


@inlined
def item_of(entry: int) -> int:
    return (entry & _ITEM_BITS) >> 1


@inlined
def precedes(ordering: Ordering, entry: int, other: int) -> bool:
    if np.uint64(entry - other + _CLOSE) > np.uint64(2 * _CLOSE):
        return entry < other
    one, two, weights, profits = item_of(entry), item_of(other), ordering.weights, ordering.profits
    wins_a_tie = scramble(one) < scramble(two) if ordering.is_scrambled else one < two
    return product_exceeds(profits[one], weights[two], profits[two], weights[one]) | (
        wins_a_tie & (not product_exceeds(profits[two], weights[one], profits[one], weights[two]))
    )


@inlined
def item_at(ordering: Ordering, place: int) -> int:
    if not raw(ordering.entries)[place] & SETTLED:
        _settle(ordering, place)
    return item_of(raw(ordering.entries)[place])


@helper
def find_break(ordering: Ordering, sizes: Any, limit: int) -> tuple[int, int]:
    """How many of the first items have sizes that total at most `limit`, and that total. The next
    place is then settled. The entries must all be settled, or none."""
    entries, start, end, total = raw(ordering.entries), 0, ordering.items, 0
    while end - start > LANES and not entries[start] & SETTLED:
        middle, part = _partition(ordering, start, end), 0
        for place in range(start, middle + 1):
            part += sizes[item_of(entries[place])]
        if total + part <= limit:
            start, total = middle + 1, total + part
        else:
            end = middle
    while start < end and total + sizes[item_at(ordering, start)] <= limit:
        start, total = start + 1, total + sizes[item_of(entries[start])]
    return start, total


@helper
def _settle(ordering: Ordering, place: int) -> None:
    entries, start, end = raw(ordering.entries), place, place + 1
    while start and not entries[start - 1] & SETTLED:
        start -= 1
    while end < ordering.items and not entries[end] & SETTLED:
        end += 1
    while end - start > LANES:
        middle = _partition(ordering, start, end)
        if middle == place:
            return
        start, end = (middle + 1, end) if middle < place else (start, middle)
    _sort_few(ordering, start, end)


@helper
def _partition(ordering: Ordering, start: int, end: int) -> int:
    """Settle one entry of these, and give its place."""
    entries, step = raw(ordering.entries), (end - start) // 9
    middle = _median_of_three(ordering, start + step, start + 4 * step, start + 7 * step)
    if end - start > _MANY:
        first = _median_of_three(ordering, start, start + 3 * step, start + 6 * step)
        last = _median_of_three(ordering, start + 2 * step, start + 5 * step, start + 8 * step)
        middle = _median_of_three(ordering, first, middle, last)
    pivot, top = entries[middle], start
    entries[middle] = entries[end - 1]
    for place in range(start, end - 1):  # swapping always is quicker than a branch
        entry = entries[place]
        entries[place], entries[top] = entries[top], entry
        top += precedes(ordering, entry, pivot)
    entries[end - 1], entries[top] = entries[top], pivot | SETTLED
    return top


@helper
def _median_of_three(ordering: Ordering, first: int, second: int, third: int) -> int:
    entries = raw(ordering.entries)
    rises = precedes(ordering, entries[first], entries[second])
    outer = either(rises == precedes(ordering, entries[first], entries[third]), third, first)
    return either(rises == precedes(ordering, entries[second], entries[third]), second, outer)


@inlined
def _sort_few(ordering: Ordering, start: int, end: int) -> None:
    """Rank them by key without a branch. Insertion then has only the close keys left to move."""
    entries, ranked, inside = raw(ordering.entries), ordering.items + LANES, (1 << end - start) - 1
    for place in range(start, end):
        rank = count_bits(wide_at_most(ordering.entries, start, entries[place]) & inside)
        entries[ranked + rank - 1] = entries[place] | SETTLED
    for place in range(start, end):
        entry, hole = entries[ranked + place - start], place
        while hole > start and precedes(ordering, entry, entries[hole - 1]):
            entries[hole], hole = entries[hole - 1], hole - 1
        entries[hole] = entry
