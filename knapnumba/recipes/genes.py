"""What a recipe consists of."""

from typing import NamedTuple

from knapnumba.instances.space import Space
from knapnumba.public import public

# An int is that very number at any size. A float is a share: of the heaviest weight allowed, or
# for a group's size, of the items that the groups of a fixed size leave.
Amount = int | float

MOST_GROUPS, LARGEST_DIVISOR = 5, 12


@public
class Group(NamedTuple):
    size: Amount
    heaviest: Amount  # weights are uniform from this less the spread, up to this
    spread: Amount
    divisor: int  # and are then lowered until they leave this residue
    residue: int
    slope: float  # the profit is slope * weight + offset, plus a uniform number up to the noise
    offset: Amount
    noise: Amount
    profit_divisor: int  # and is then rounded up to a multiple of this


@public
class Genes(NamedTuple):
    groups: tuple[Group, ...]
    # These two apply if the capacity is a range: the place in it, from 0 to 1, and how far the
    # capacity is below a multiple of all the divisors.
    place: float
    shortfall: int


def sizes_of(genes: Genes, items: int) -> list[int]:
    """How many items each group has. Fixed sizes are served first, in order."""
    sizes, left = [], items
    for group in genes.groups:
        sizes.append(min(group.size, left) if isinstance(group.size, int) else 0)
        left -= sizes[-1]
    shares = [group.size if isinstance(group.size, float) else 0.0 for group in genes.groups]
    for place, share in enumerate(shares):
        if share:
            sizes[place] = round(left * (share / sum(shares[place:])))
            left -= sizes[place]
    sizes[0] += left
    return sizes


def resolve(amount: Amount, space: Space) -> int:
    return amount if isinstance(amount, int) else round(amount * space.rule.heaviest)


def weight_range(group: Group, space: Space) -> tuple[int, int]:
    rule = space.rule
    heaviest = min(max(resolve(group.heaviest, space), rule.lightest), rule.heaviest)
    return max(heaviest - resolve(group.spread, space), rule.lightest), heaviest
