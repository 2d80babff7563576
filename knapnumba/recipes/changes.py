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
    comparison_key,
)

_SMALLEST_SHARE, _STEEPEST_SLOPE = 1e-4, 1e12


def random_genes(random: Random) -> Genes:
    first = Group(**{name: draw(random) for name, draw in _DRAWS.items()})
    genes = Genes((first._replace(size=Share(1.0)),), _rounded(random.random()), 1)
    for _ in range(_whole(random, 3)):
        genes = _split(genes, random)
    return genes


def changed(genes: Genes, random: Random, *, may_move_capacity: bool) -> Genes:
    """After one move, or by chance more."""
    moves = _MOVES + [_move_capacity] * (2 * may_move_capacity)
    result = genes
    while comparison_key(result) == comparison_key(genes) or random.random() < 0.4:
        result = _pick(random, moves)(result, random)
    return result


def _change_one(genes: Genes, random: Random) -> Genes:
    groups, place = list(genes.groups), _whole(random, len(genes.groups))
    groups[place] = _with_new_gene(groups[place], _pick(random, _GENES), random)
    return genes._replace(groups=tuple(groups))


def _change_all(genes: Genes, random: Random) -> Genes:
    name = _pick(random, _GENES[1:])
    value = getattr(_with_new_gene(_pick(random, genes.groups), name, random), name)
    return genes._replace(groups=tuple(group._replace(**{name: value}) for group in genes.groups))


def _split(genes: Genes, random: Random) -> Genes:
    """Add a changed copy of a group, mostly a small one."""
    copy = _with_new_gene(_pick(random, genes.groups), _pick(random, _GENES[1:]), random)
    groups = genes.groups if len(genes.groups) < MOST_GROUPS else _drop(genes, random).groups
    return genes._replace(groups=(*groups, copy._replace(size=_size(random))))


def _drop(genes: Genes, random: Random) -> Genes:
    place = _whole(random, len(genes.groups))
    return genes._replace(groups=genes.groups[:place] + genes.groups[place + 1 :] or genes.groups)


def _move_capacity(genes: Genes, random: Random) -> Genes:
    if random.random() < 0.25:
        return genes._replace(shortfall=_pick(random, [1, _whole(random, LARGEST_DIVISOR)]))
    step = _log_uniform(random, 0.01, 1) * _pick(random, [-1, 1])
    return genes._replace(place=_rounded(min(max(genes.place + step, 0.0), 1.0)))


def _with_new_gene(group: Group, name: str, random: Random) -> Group:
    """The gene is drawn afresh, or nudged."""
    value = getattr(group, name)
    if random.random() < 0.5 or value in (0, Share(0.0)):
        value = _DRAWS[name](random)
    elif isinstance(value, int):
        step = max(int(abs(value) * random.random() ** 2), 1) * _pick(random, [-1, 1])
        least, most = _WHOLE_LIMITS.get(name, (0, 10**6))
        value = min(max(value + step, least), most)
    elif isinstance(value, Share):
        value = Share(min(max(_nudged(value.value, random), -1.0), 1.0))
    else:
        value = min(_nudged(value, random), _STEEPEST_SLOPE)
    return group._replace(**{name: value})


def _nudged(number: float, random: Random) -> float:
    return _rounded(number * math.exp(_log_uniform(random, 0.005, 1) * _pick(random, [-1, 1])))


def _size(random: Random) -> Amount:
    return _pick(random, [1, 1, 2, 3, _share(random, 0.02), _share(random, 0.2)])


def _magnitude(random: Random) -> Amount:
    small = round(_log_uniform(random, 1, 30))
    return _pick(random, [small, _share(random, _SMALLEST_SHARE), _share(random, 0.2)])


def _offset(random: Random) -> Amount:
    size, sign = _pick(random, [0, 0, 1, _magnitude(random)]), _pick(random, [-1, 1])
    return Share(sign * size.value) if isinstance(size, Share) else sign * size


def _divisor(random: Random) -> int:
    return round(_log_uniform(random, 1, LARGEST_DIVISOR))


def _share(random: Random, least: float) -> Share:
    return Share(_rounded(_log_uniform(random, least, 1)))


def _rounded(number: float) -> float:
    """Short enough to read."""
    return float(f"{number:.4g}")


# Only `Random.random` is promised to give the same numbers in every Python.
def _whole(random: Random, bound: int) -> int:
    return int(random.random() * bound)


def _pick(random: Random, choices: Any) -> Any:
    return choices[_whole(random, len(choices))]


def _log_uniform(random: Random, least: float, most: float) -> float:
    return least * (most / least) ** random.random()


_DRAWS: dict[str, Callable[[Random], Any]] = {
    "size": _size,
    "heaviest": lambda random: _pick(random, [Share(1.0), _magnitude(random)]),
    "spread": _magnitude,
    "divisor": _divisor,
    "residue": lambda random: _pick(random, [0, 0, 1, _whole(random, LARGEST_DIVISOR)]),
    "slope": lambda random: (
        1.0 if random.random() < 0.8 else _rounded(_log_uniform(random, 0.1, 10))
    ),
    "offset": _offset,
    "noise": lambda random: 0 if random.random() < 0.7 else _magnitude(random),
    "profit_divisor": lambda random: 1 if random.random() < 0.6 else _divisor(random),
}
_GENES = list(_DRAWS)
_WHOLE_LIMITS = {
    "size": (1, 10**6),
    "divisor": (1, LARGEST_DIVISOR),
    "profit_divisor": (1, LARGEST_DIVISOR),
    "offset": (-(10**6), 10**6),
}
_MOVES = [_change_one] * 6 + [_change_all] * 2 + [_split] * 2 + [_drop]
