"""What a recipe consists of."""

from dataclasses import dataclass
from typing import NamedTuple

from knapnumba.instances.space import Space
from knapnumba.public import public


@public
@dataclass(frozen=True)
class Share:
    """A fraction of the heaviest weight allowed. As a group's size, it is a share of the items
    that the groups of a fixed size leave."""

    value: float


Amount = int | Share  # an int is that very number at any size
AMOUNTS = ("size", "heaviest", "spread", "offset", "noise")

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


def comparison_key(genes: Genes) -> tuple[object, ...]:
    """A key for spotting duplicate recipes. It treats `Share(1.0)` and `1` as equal, and changing
    that would change the run that each seed gives."""
    groups = (tuple(getattr(gene, "value", gene) for gene in group) for group in genes.groups)
    return *groups, genes.place, genes.shortfall


def sizes_of(genes: Genes, items: int) -> list[int]:
    """How many items each group has. Fixed sizes are served first, in order."""
    sizes, left = [], items
    for group in genes.groups:
        sizes.append(min(group.size, left) if isinstance(group.size, int) else 0)
        left -= sizes[-1]
    shares = [group.size.value if isinstance(group.size, Share) else 0.0 for group in genes.groups]
    for place, share in enumerate(shares):
        if share:
            sizes[place] = round(left * (share / sum(shares[place:])))
            left -= sizes[place]
    sizes[0] += left
    return sizes


def resolve(amount: Amount, space: Space) -> int:
    return amount if isinstance(amount, int) else round(amount.value * space.rule.heaviest)


def weight_range(group: Group, space: Space) -> tuple[int, int]:
    rule = space.rule
    heaviest = min(max(resolve(group.heaviest, space), rule.lightest), rule.heaviest)
    return max(heaviest - resolve(group.spread, space), rule.lightest), heaviest
