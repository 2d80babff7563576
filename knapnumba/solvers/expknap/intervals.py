"""Sizes of loops in a subset sum, each for an interval of excesses.

A *cell* holds the disjoint intervals of the loops that have the same numbers of items left on each
side. It is a search tree. A leaf has up to sixteen intervals in no order, which are all tested at
once, and when it is full it splits at its median. A *link* is a word that leads to a leaf, as its
address and its fill, or to a fork, as its address negated. Zero is an empty leaf.

Cells get their links a diagonal at a time, as a long instance seldom finishes more than a few.
When the arena is full, the table keeps what it has. The arena must have room for one leaf.
"""

from typing import NamedTuple

from knapnumba.arrays import Integers
from knapnumba.compiled.jit import helper, inlined
from knapnumba.compiled.lanes import LANES, wide_at_most
from knapnumba.compiled.machine import bit_length, count_bits
from knapnumba.compiled.pointers import raw
from knapnumba.solvers.memo import UNKNOWN

NOWHERE = 0  # a link whose leaf stays empty

_TOP, _LINE = 1, 8  # the word that has the first free address; the words in a cache line
_LOWS, _HIGHS, _SIZES, _LEAF = range(0, 4 * LANES, LANES)
_PIVOT = 2  # in a fork, after the links for excesses up to it and above it
_FILLS = 2 * LANES
_UNOPENED = -(2**40)


class Table(NamedTuple):
    words: Integers
    diagonals: Integers  # where the links are, for each total of items left
    widest: int  # the most items that can be left on both sides


class Interval(NamedTuple):
    """A loop's size, and how far its excess can fall and rise without changing that."""

    size: int
    fall: int
    rise: int


@inlined
def open_table(words: Integers, diagonals: Integers, on_left: int, on_right: int) -> Table:
    words[NOWHERE], words[_TOP] = 0, _LINE
    for diagonal in range(on_left + on_right + 1):
        diagonals[diagonal] = _UNOPENED
    return Table(words, diagonals, min(on_left, on_right))


@inlined
def words_used(table: Table) -> int:
    return raw(table.words)[_TOP]


@inlined
def look_up(table: Table, on_left: int, on_right: int, excess: int) -> tuple[Interval, int, int]:
    """Give the interval, whose size may be UNKNOWN, the link to add it at, and the forks passed."""
    words, forks = raw(table.words), 0
    link = raw(table.diagonals)[on_left + on_right] + 2 * min(on_left, on_right)
    link += on_left < on_right
    target = words[max(link, NOWHERE)]
    while target < 0:
        link = (excess > words[_PIVOT - target]) - target
        target, forks = words[link], forks + 1
    leaf, fill = _leaf_and_fill(target)
    hits = wide_at_most(table.words, leaf + _LOWS, excess) & (1 << fill) - 1
    hits &= ~wide_at_most(table.words, leaf + _HIGHS, excess - 1)
    if not hits:
        return Interval(UNKNOWN, 0, 0), link, forks
    at = leaf + bit_length(hits) - 1
    found = Interval(words[at + _SIZES], excess - words[at + _LOWS], words[at + _HIGHS] - excess)
    return found, NOWHERE, forks


@inlined
def add(table: Table, link: int, items_left: int, excess: int, interval: Interval) -> bool:
    """Add what `look_up` did not find, and tell whether there was room."""
    words = raw(table.words)
    if link < 0 or not 0 < _leaf_and_fill(words[link])[1] < LANES:
        link = _make_room(table, link, items_left, excess)
        if link == NOWHERE:
            return False
    leaf, fill = _leaf_and_fill(words[link])
    at = leaf + fill
    words[at + _LOWS], words[at + _HIGHS] = excess - interval.fall, excess + interval.rise
    words[at + _SIZES] = interval.size
    words[link] += 1
    return True


@inlined
def _leaf_and_fill(target: int) -> tuple[int, int]:
    return target // _FILLS, target % _FILLS


@inlined
def _make_room(table: Table, link: int, items_left: int, excess: int) -> int:
    """Give a link to a leaf with a free place for this excess, or NOWHERE."""
    words = raw(table.words)
    top = words[_TOP]
    links = 0 if link >= 0 else (2 * min(items_left // 2, table.widest) // _LINE + 1) * _LINE
    if top + links + _LINE + _LEAF > len(table.words):
        return NOWHERE
    if links:
        for new in range(top, top + links):
            words[new] = 0
        table.diagonals[items_left] = top
        link, top = link - _UNOPENED + top, top + links
    if words[link]:
        words[_TOP] = top + _LINE + _LEAF
        return _split(table.words, link, top, top + _LINE) + (excess > words[top + _PIVOT])
    words[link], words[_TOP] = top * _FILLS, top + _LEAF
    return link


@helper
def _split(words: Integers, link: int, fork: int, upper: int) -> int:
    """Put a fork in the place of a full leaf, whose upper half moves. Give the fork."""
    lower, half, pivot = words[link] // _FILLS, LANES // 2, 0
    for at in range(lower + _HIGHS, lower + _HIGHS + LANES):
        if count_bits(wide_at_most(words, lower + _HIGHS, words[at])) == half:
            pivot = words[at]
    moving, kept, moved = ~wide_at_most(words, lower + _HIGHS, pivot), lower, upper
    for place in range(LANES):
        for field in range(_LOWS, _LEAF, LANES):
            raw(words)[kept + field] = raw(words)[moved + field] = raw(words)[lower + place + field]
        moved += moving >> place & 1
        kept += ~moving >> place & 1
    words[fork], words[fork + 1] = lower * _FILLS + half, upper * _FILLS + half
    words[fork + _PIVOT], words[link] = pivot, -fork
    return fork
