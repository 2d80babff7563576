"""Compiled steps that make and change items without leaving their type's rule."""

import math

from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.compiled.draws import below
from knapnumba.compiled.jit import helper, inlined, kernel
from knapnumba.compiled.machine import product_exceeds
from knapnumba.compiled.pointers import raw
from knapnumba.instances.types import CEILING, DIAGONAL, FLAT, MULTIPLE, Rule


@inlined
def curve_at(rule: Rule, weight: int) -> int:
    if rule.curve == FLAT:
        return 0
    return weight if rule.curve == DIAGONAL else _bent_curve_at(rule, weight)


@helper
def _bent_curve_at(rule: Rule, weight: int) -> int:
    if rule.curve == MULTIPLE:
        return weight + (3 if weight % 6 == 0 else 2) * (rule.data_range // 10)
    if rule.curve == CEILING:
        return (weight + 2) // 3 * 3
    # The circle: the largest p with (3p)^2 <= 4w(4R - w), from an estimate just above it.
    across = max(4 * rule.data_range - weight, 0)
    profit = int(2 / 3 * math.sqrt(float(weight) * across) * (1 + 1e-15)) + 1
    while product_exceeds(3 * profit, 3 * profit, 4 * weight, across):
        profit -= 1
    return profit


@inlined
def offset_of(rule: Rule, item: Integers) -> int:
    """How far the item's profit is above the curve."""
    return item[PROFIT] - curve_at(rule, item[WEIGHT])


@inlined
def place_item(rule: Rule, item: Integers, weight: int, offset: int) -> None:
    """Make `item` the nearest one to this weight and offset that the rule allows."""
    weight = min(max(weight, rule.lightest), rule.heaviest)
    if rule.stride > 1:
        weight -= weight % rule.stride
    offset = min(max(offset, rule.band_low), rule.band_high)
    item[WEIGHT], item[PROFIT] = weight, max(1, curve_at(rule, weight) + offset)


@helper
def move_item(rule: Rule, item: Integers, weight: int, profit: int) -> None:
    """As `place_item`, for a weight and a profit."""
    weight = min(max(weight, rule.lightest), rule.heaviest)
    place_item(rule, item, weight, profit - curve_at(rule, weight))


@inlined
def draw_item(rule: Rule, item: Integers, stream: Integers) -> None:
    weight = rule.lightest + below(stream, rule.heaviest - rule.lightest + rule.stride)
    offset = rule.band_low
    if rule.band_high > offset:
        offset += below(stream, rule.band_high - offset + 1)
    place_item(rule, item, weight, offset)


@inlined
def same_item(one: Integers, other: Integers) -> bool:
    return (one[WEIGHT] == other[WEIGHT]) & (one[PROFIT] == other[PROFIT])


@inlined
def copy_item(source: Integers, target: Integers) -> None:
    target[WEIGHT], target[PROFIT] = source[WEIGHT], source[PROFIT]


@helper
def copy_instance(source: Integers, target: Integers) -> None:
    for value in range(source.size):
        raw(target)[value] = raw(source)[value]


@inlined
def swap_items(one: Integers, other: Integers) -> None:
    one[WEIGHT], other[WEIGHT] = other[WEIGHT], one[WEIGHT]
    one[PROFIT], other[PROFIT] = other[PROFIT], one[PROFIT]


@helper
def first_run(instance: Integers) -> int:
    """How many copies of the first item a two-items instance has, or should have."""
    copies = 0
    for item in range(len(instance) - 1):
        copies += same_item(instance[item], instance[0])
    return copies


@helper
def fill_two_runs(instance: Integers, copies: int) -> None:
    """Make the instance that many copies of its first item, then copies of its last."""
    for item in range(1, len(instance) - 1):
        copy_item(instance[0 if item < copies else len(instance) - 1], instance[item])


@kernel
def draw_population(rule: Rule, population: Population, stream: Integers) -> None:
    items = population.shape[1]
    for row in range(len(population)):
        for item in range(items):
            draw_item(rule, population[row, item], stream)
        if rule.two_kinds:
            fill_two_runs(population[row], 1 + below(stream, items - 1))


@helper
def first_outside(rule: Rule, population: Population) -> int:
    """The first instance that `conform_population` would change, or -1."""
    for row in range(len(population)):
        instance, is_inside = population[row], True
        for item in range(len(instance)):
            is_inside &= _obeys(rule, instance[item])
        if rule.two_kinds:
            copies, last = first_run(instance), len(instance) - 1
            for item in range(1, last):
                is_inside &= same_item(instance[item], instance[0 if item < copies else last])
        if not is_inside:
            return row
    return -1


@inlined
def _obeys(rule: Rule, item: Integers) -> bool:
    weight, profit = item[WEIGHT], item[PROFIT]
    if not rule.lightest <= weight <= rule.heaviest or (rule.stride > 1 and weight % rule.stride):
        return False
    curve = curve_at(rule, weight)
    return max(curve + rule.band_low, 1) <= profit <= max(curve + rule.band_high, 1)


@kernel
def conform_population(rule: Rule, population: Population) -> None:
    for row in range(len(population)):
        instance = population[row]
        for item in instance:
            move_item(rule, item, item[WEIGHT], item[PROFIT])
        if rule.two_kinds:
            fill_two_runs(instance, first_run(instance))
