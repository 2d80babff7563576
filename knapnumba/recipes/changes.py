"""Random recipes, and random changes to one.

Hard instances keep profit close to weight, and mix large magnitudes with very small ones. So the
draws favour a slope of 1 and no noise, and take other magnitudes from a log scale.
"""

import math
from collections.abc import Callable
from random import Random
from typing import Any

from knapnumba.recipes.genes import (
    LARGEST_DIVISOR,
    MOST_GROUPS,
    Amount,
    Genes,
    Group,
    Share,
    bare_numbers,
)

_SMALLEST_SHARE, _STEEPEST_SLOPE = 1e-4, 1e12


def random_genes(dice: Random) -> Genes:
    first = Group(**{name: draw(dice) for name, draw in _DRAWS.items()})
    genes = Genes((first._replace(size=Share(1.0)),), _rounded(dice.random()), 1)
    for _ in range(_whole(dice, 3)):
        genes = _split(genes, dice)
    return genes


def changed(genes: Genes, dice: Random, *, may_move_capacity: bool) -> Genes:
    """After one move, or by chance more."""
    moves = _MOVES + [_move_capacity] * (2 * may_move_capacity)
    result = genes
    while bare_numbers(result) == bare_numbers(genes) or dice.random() < 0.4:
        result = _pick(dice, moves)(result, dice)
    return result


def _change_one(genes: Genes, dice: Random) -> Genes:
    groups, place = list(genes.groups), _whole(dice, len(genes.groups))
    groups[place] = _with_new_gene(groups[place], _pick(dice, _GENES), dice)
    return genes._replace(groups=tuple(groups))


def _change_all(genes: Genes, dice: Random) -> Genes:
    name = _pick(dice, _GENES[1:])
    value = getattr(_with_new_gene(_pick(dice, genes.groups), name, dice), name)
    return genes._replace(groups=tuple(group._replace(**{name: value}) for group in genes.groups))


def _split(genes: Genes, dice: Random) -> Genes:
    """Add a changed copy of a group, mostly a small one."""
    copy = _with_new_gene(_pick(dice, genes.groups), _pick(dice, _GENES[1:]), dice)
    groups = genes.groups if len(genes.groups) < MOST_GROUPS else _drop(genes, dice).groups
    return genes._replace(groups=(*groups, copy._replace(size=_size(dice))))


def _drop(genes: Genes, dice: Random) -> Genes:
    place = _whole(dice, len(genes.groups))
    return genes._replace(groups=genes.groups[:place] + genes.groups[place + 1 :] or genes.groups)


def _move_capacity(genes: Genes, dice: Random) -> Genes:
    if dice.random() < 0.25:
        return genes._replace(shortfall=_pick(dice, [1, _whole(dice, LARGEST_DIVISOR)]))
    step = _log_uniform(dice, 0.01, 1) * _pick(dice, [-1, 1])
    return genes._replace(place=_rounded(min(max(genes.place + step, 0.0), 1.0)))


def _with_new_gene(group: Group, name: str, dice: Random) -> Group:
    """The gene is drawn afresh, or nudged."""
    value = getattr(group, name)
    if dice.random() < 0.5 or value in (0, Share(0.0)):
        value = _DRAWS[name](dice)
    elif isinstance(value, int):
        step = max(int(abs(value) * dice.random() ** 2), 1) * _pick(dice, [-1, 1])
        least, most = _WHOLE_LIMITS.get(name, (0, 10**6))
        value = min(max(value + step, least), most)
    elif isinstance(value, Share):
        value = Share(min(max(_nudged(value.value, dice), -1.0), 1.0))
    else:
        value = min(_nudged(value, dice), _STEEPEST_SLOPE)
    return group._replace(**{name: value})


def _nudged(number: float, dice: Random) -> float:
    return _rounded(number * math.exp(_log_uniform(dice, 0.005, 1) * _pick(dice, [-1, 1])))


def _size(dice: Random) -> Amount:
    return _pick(dice, [1, 1, 2, 3, _share(dice, 0.02), _share(dice, 0.2)])


def _magnitude(dice: Random) -> Amount:
    small = round(_log_uniform(dice, 1, 30))
    return _pick(dice, [small, _share(dice, _SMALLEST_SHARE), _share(dice, 0.2)])


def _offset(dice: Random) -> Amount:
    size, sign = _pick(dice, [0, 0, 1, _magnitude(dice)]), _pick(dice, [-1, 1])
    return Share(sign * size.value) if isinstance(size, Share) else sign * size


def _divisor(dice: Random) -> int:
    return round(_log_uniform(dice, 1, LARGEST_DIVISOR))


def _share(dice: Random, least: float) -> Share:
    return Share(_rounded(_log_uniform(dice, least, 1)))


def _rounded(number: float) -> float:
    """Short enough to read."""
    return float(f"{number:.4g}")


# Only `Random.random` is promised to give the same numbers in every Python.
def _whole(dice: Random, bound: int) -> int:
    return int(dice.random() * bound)


def _pick(dice: Random, choices: Any) -> Any:
    return choices[_whole(dice, len(choices))]


def _log_uniform(dice: Random, least: float, most: float) -> float:
    return least * (most / least) ** dice.random()


_DRAWS: dict[str, Callable[[Random], Any]] = {
    "size": _size,
    "heaviest": lambda dice: _pick(dice, [Share(1.0), _magnitude(dice)]),
    "spread": _magnitude,
    "divisor": _divisor,
    "residue": lambda dice: _pick(dice, [0, 0, 1, _whole(dice, LARGEST_DIVISOR)]),
    "slope": lambda dice: 1.0 if dice.random() < 0.8 else _rounded(_log_uniform(dice, 0.1, 10)),
    "offset": _offset,
    "noise": lambda dice: 0 if dice.random() < 0.7 else _magnitude(dice),
    "profit_divisor": lambda dice: 1 if dice.random() < 0.6 else _divisor(dice),
}
_GENES = list(_DRAWS)
_WHOLE_LIMITS = {
    "size": (1, 10**6),
    "divisor": (1, LARGEST_DIVISOR),
    "profit_divisor": (1, LARGEST_DIVISOR),
    "offset": (-(10**6), 10**6),
}
_MOVES = [_change_one] * 6 + [_change_all] * 2 + [_split] * 2 + [_drop]
