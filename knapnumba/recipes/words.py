"""A recipe in words, with the numbers that it has in one space."""

from knapnumba.instances.capacity import ends_of
from knapnumba.instances.space import Space
from knapnumba.recipes.drawing import modulus_of
from knapnumba.recipes.genes import Genes, Group, resolve, sizes_of, weight_range


def in_words(genes: Genes, space: Space) -> list[str]:
    """A sentence for each group, then for the type and the capacity."""
    sentences = []
    for size, group in zip(sizes_of(genes, space.items), genes.groups, strict=True):
        if size:
            items = f"{size:,} items" if size > 1 else "1 item"
            sentences.append(f"{items}: {_weight(group, space)}{_profit(group, space)}.")
    kept = f"Profits are kept from 1 to {space.max_profit:,}"
    if space.instance_type != "uncorrelated":
        kept = f"Each item is moved to the nearest one of type {space.instance_type}"
    sentences.append(f"{kept}, and the items are shuffled.")
    return [*sentences, f"Capacity: {_capacity(genes, space)}."]


def _weight(group: Group, space: Space) -> str:
    lightest, heaviest = weight_range(group, space)
    words = f"weight {lightest:,}" + f" to {heaviest:,}" * (heaviest > lightest)
    if group.divisor == 1:
        return words
    residue = group.residue % group.divisor
    more = f"{residue} more than " * (residue > 0)
    return f"{words}, lowered to {more}a multiple of {group.divisor}"


def _profit(group: Group, space: Space) -> str:
    if space.rule.band_low == space.rule.band_high:  # the type sets it
        return ""
    offset, noise = resolve(group.offset, space), resolve(group.noise, space)
    words = "; profit = " + f"{group.slope:g} * " * (group.slope != 1) + "weight"
    words += f" {'-' if offset < 0 else '+'} {abs(offset):,}" * (offset != 0)
    words += f" + a random 0 to {noise:,}" * (noise > 0)
    return words + f", rounded up to a multiple of {group.profit_divisor}" * (
        group.profit_divisor > 1
    )


def _capacity(genes: Genes, space: Space) -> str:
    low, high = ends_of(space.capacity)
    chosen, modulus = low + genes.place * (high - low), modulus_of(genes)
    words = f"{chosen * 100:.4g}% of the total weight" if low < 1 else f"{round(chosen):,}"
    if low == high:
        return words if low < 1 else f"{low:,}"
    shortfall = genes.shortfall % modulus
    nearby = f", moved to {f'{shortfall} less than ' * (shortfall > 0)}a multiple of {modulus}"
    return words + nearby * (modulus > 1)
