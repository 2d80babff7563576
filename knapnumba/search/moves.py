"""The adaptive search's moves. Each changes one instance and keeps it within its type's rule.

Hard instances have few kinds of item, efficiencies that nearly tie, and weights that stand in
fine relations to each other and to the capacity. The moves make and keep such structure, and
take steps of every size, since a step of 1 can matter as much as one of 1,000.
"""

import math

import numpy as np

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.compiled.draws import below, uniform
from knapnumba.compiled.jit import helper, kernel, view
from knapnumba.instances.items import (
    copy_item,
    draw_item,
    fill_two_runs,
    first_run,
    move_item,
    same_item,
    swap_items,
)
from knapnumba.instances.types import Rule
from knapnumba.limits import MAX_VALUE

_STEP, _STEP_KIND, _COPY, _DERIVE, _REDRAW, _ALIGN = range(6)
_SWAP, _TRANSFER, _STEP_ALL, _ROUND, _BALANCE = range(6, 11)
_MOVES = np.repeat(np.arange(11), [6, 6, 4, 4, 1, 2, 4, 2, 2, 1, 1])  # as often as each is drawn
_FACTORS = np.array([1, 1 / 2, 2, 1 / 3, 3])
_NEAR_DIAGONAL, _LARGEST_DIVISOR = 100, 12


@kernel
def apply_moves(rule: Rule, children: Population, repeat: float, stream: Integers) -> None:
    """Give each child a random move, then with chance `repeat` another, and so on."""
    for row in range(len(children)):
        _move(rule, children[row], stream)
        while uniform(stream) < repeat:
            _move(rule, children[row], stream)
        if rule.two_kinds:
            fill_two_runs(children[row], first_run(children[row]))


@kernel
def add_structure(rule: Rule, population: Population, stream: Integers) -> None:
    """Give random instances, each by chance, weights of all magnitudes, a common divisor, profits
    on one line, and few kinds of item. Uniform sampling almost never has any of these."""
    items = population.shape[1]
    for row in range(len(population)):
        instance = population[row]
        if below(stream, 2):
            for item in instance:
                weight = rule.lightest - 1 + _magnitude(rule.heaviest - rule.lightest + 1, stream)
                _reweigh(rule, item, weight, True)
        if below(stream, 2):
            _round_all(rule, instance, stream)
        if below(stream, 4):
            _align_all(rule, instance, below(stream, 2) * _step_size(_NEAR_DIAGONAL, stream))
        kinds = min(_magnitude(items // 2, stream) + 1, items) if below(stream, 3) else items
        repeated = kinds if below(stream, 2) else 1
        for index in range(kinds, items):
            copy_item(instance[below(stream, repeated)], instance[index])
        for index in range(items):
            swap_items(instance[index], instance[below(stream, index + 1)])
        if rule.two_kinds:
            fill_two_runs(instance, first_run(instance))


@helper
def _move(rule: Rule, instance: Integers, stream: Integers) -> None:
    # Preferring two different items gives the rare kinds their share of the moves.
    item, other = _any_item(instance, stream), _any_item(instance, stream)
    for _ in range(4):
        if same_item(item, other):
            other = _any_item(instance, stream)
    if below(stream, 2):
        item, other = other, item
    move, keeps_offset = _MOVES[below(stream, len(_MOVES))], below(stream, 2) == 0
    weight, profit = item[WEIGHT], item[PROFIT]

    if move in (_STEP, _STEP_KIND):
        _step(rule, item, keeps_offset, stream)
    elif move == _COPY:
        copy_item(other, item)
    elif move == _DERIVE:  # near a simple multiple of one weight, give or take another
        derived = int(other[WEIGHT] * _FACTORS[below(stream, len(_FACTORS))]) + below(stream, 5) - 2
        derived += _any_item(instance, stream)[WEIGHT] * (below(stream, 3) - 1) * below(stream, 2)
        copy_item(other, item)
        _reweigh(rule, item, derived, keeps_offset)
    elif move == _REDRAW:
        draw_item(rule, item, stream)
    elif move == _ALIGN and below(stream, 2):  # one item joins another's line
        copy_item(other, item)
        _reweigh(rule, item, weight, keeps_offset)
    elif move == _ALIGN:
        offsets = (0, other[PROFIT] - other[WEIGHT], _step_size(_NEAR_DIAGONAL, stream))
        _align_all(rule, instance, offsets[below(stream, 3)])
    elif move == _SWAP:
        swap_items(item, other)
    elif move == _TRANSFER:  # which keeps the capacity
        amount = _step_size(rule.data_range, stream)
        _reweigh(rule, item, weight + amount, keeps_offset)
        _reweigh(rule, other, other[WEIGHT] - amount, keeps_offset)
    elif move == _STEP_ALL:
        _step_all(rule, instance, keeps_offset, stream)
    elif move == _ROUND:
        _round_all(rule, instance, stream)
    elif move == _BALANCE:
        _balance(rule, instance, keeps_offset, stream)

    if move == _STEP_KIND or (_COPY <= move <= _ALIGN and below(stream, 4) == 0):
        for twin in instance:
            if twin[WEIGHT] == weight and twin[PROFIT] == profit:
                copy_item(item, twin)


@helper
def _step(rule: Rule, item: Integers, keeps_offset: bool, stream: Integers) -> None:
    weight = item[WEIGHT] + _step_size(rule.data_range, stream) * rule.stride
    band = rule.band_high - rule.band_low
    if band == 0 or below(stream, 2):
        _reweigh(rule, item, weight, keeps_offset)
    elif below(stream, 2):
        move_item(rule, item, weight, item[PROFIT])
    else:
        move_item(rule, item, item[WEIGHT], item[PROFIT] + _step_size(band, stream))


@helper
def _step_all(rule: Rule, instance: Integers, keeps_offset: bool, stream: Integers) -> None:
    """Shift all weights, scale them, or shift all profits."""
    amount = _step_size(rule.data_range, stream)
    way = below(stream, 3 if rule.band_high > rule.band_low else 2)
    factor = math.exp(2 * amount / rule.data_range)
    for item in instance:
        if way == 2:
            move_item(rule, item, item[WEIGHT], item[PROFIT] + amount)
        else:
            weight = int(item[WEIGHT] * factor + 0.5) if way else item[WEIGHT] + amount
            _reweigh(rule, item, weight, keeps_offset)


@helper
def _round_all(rule: Rule, instance: Integers, stream: Integers) -> None:
    """Give the weights a common divisor, so that a packing may be unable to fill the capacity."""
    divisor = 1 + _magnitude(_LARGEST_DIVISOR - 1, stream)
    for item in instance:
        _reweigh(rule, item, max(item[WEIGHT] // divisor, 1) * divisor, True)


@helper
def _balance(rule: Rule, instance: Integers, keeps_offset: bool, stream: Integers) -> None:
    """Change one weight so that the first items weigh as much as the rest, or very nearly."""
    surplus, split = below(stream, 5) - 2, 0
    for item in instance:
        surplus -= item[WEIGHT]
    while split < len(instance) and surplus + instance[split, WEIGHT] < 0:
        surplus += 2 * instance[split, WEIGHT]
        split += 1
    index = below(stream, len(instance))
    change = -surplus if index < split else surplus
    _reweigh(rule, instance[index], instance[index, WEIGHT] + change, keeps_offset)


@helper
def _reweigh(rule: Rule, item: Integers, weight: int, keeps_offset: bool) -> None:
    """Change the weight. The profit keeps its distance from it, or else its ratio to it."""
    weight = min(max(weight, rule.lightest), rule.heaviest)
    profit = item[PROFIT] + weight - item[WEIGHT]
    if not keeps_offset:
        profit = int(min(item[PROFIT] * (weight / item[WEIGHT]) + 0.5, MAX_VALUE))
    move_item(rule, item, weight, profit)


@helper
def _align_all(rule: Rule, instance: Integers, offset: int) -> None:
    for item in instance:
        move_item(rule, item, item[WEIGHT], item[WEIGHT] + offset)


@view
def _any_item(instance: Integers, stream: Integers) -> Integers:
    return instance[below(stream, len(instance))]


@helper
def _magnitude(most: int, stream: Integers) -> int:
    """Log-uniform in 1..most."""
    return int((most + 1) ** uniform(stream))


@helper
def _step_size(span: int, stream: Integers) -> int:
    return _magnitude(span // 2 + 1, stream) * (2 * below(stream, 2) - 1)
