"""A recipe in words, with the numbers that it has in one space."""

from collections import Counter
from math import gcd

from knapnumba.display.text import counted
from knapnumba.instances.capacity import ends_of
from knapnumba.instances.space import Space
from knapnumba.recipes.drawing import modulus_of
from knapnumba.recipes.genes import Genes, Group, resolve, sizes_of, weight_range


def in_words(genes: Genes, space: Space) -> list[str]:
    """A sentence for each kind of item, then for the type and the capacity."""
    sizes = Counter[str]()
    for size, group in zip(sizes_of(genes, space.items), genes.groups, strict=True):
        sizes[_weight(group, space) + _profit(group, space)] += size
    sentences = [f"{counted(size, 'item')}: {words}." for words, size in sizes.items() if size]
    kept = f"Profits are kept from 1 to {space.max_profit:,}"
    if space.instance_type != "uncorrelated":
        kept = f"Each item is moved to the nearest one of type {space.instance_type}"
    sentences.append(f"{kept}, and the items are shuffled.")
    return [*sentences, f"Capacity: {_capacity(genes, space)}."]


def _weight(group: Group, space: Space) -> str:
    lightest, heaviest = weight_range(group, space)
    words = (
        f"weight {lightest:,} to {heaviest:,}" if heaviest > lightest else f"weight {lightest:,}"
    )
    if group.divisor == 1:
        return words
    return f"{words}, lowered to {_multiple(group.divisor, group.residue % group.divisor, 'more')}"


def _profit(group: Group, space: Space) -> str:
    if space.rule.band_low == space.rule.band_high:  # the type sets it
        return ""
    offset, noise = resolve(group.offset, space), resolve(group.noise, space)
    words = "; profit = weight" if group.slope == 1 else f"; profit = {group.slope:g} * weight"
    if offset:
        words += f" {'-' if offset < 0 else '+'} {abs(offset):,}"
    if noise:
        words += f" + a random 0 to {noise:,}"
    steps = gcd(group.divisor, group.residue + offset) if group.slope == 1 and not noise else 1
    if steps % group.profit_divisor:  # or else it is such a multiple already
        words += f", rounded up to {_multiple(group.profit_divisor, 0, 'more')}"
    return words


def _capacity(genes: Genes, space: Space) -> str:
    low, high = ends_of(space.capacity)
    chosen, modulus = low + genes.place * (high - low), modulus_of(genes)
    words = f"{chosen * 100:.4g}% of the total weight" if low < 1 else f"{round(chosen):,}"
    if low == high:
        return words if low < 1 else f"{low:,}"
    if modulus == 1:
        return words
    return f"{words}, moved to {_multiple(modulus, genes.shortfall % modulus, 'less')}"


def _multiple(divisor: int, distance: int, side: str) -> str:
    if divisor == 2:
        return "an odd number" if distance else "an even number"
    multiple = f"a multiple of {divisor}"
    return f"{distance} {side} than {multiple}" if distance else multiple
