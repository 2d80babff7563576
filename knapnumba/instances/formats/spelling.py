"""An instance's numbers as text in its file's units, for the writers."""

from knapnumba.instances.formats.columns import PROFIT, WEIGHT, Columns
from knapnumba.instances.formats.numbers import spell
from knapnumba.instances.instance import Instance


def spell_capacity(instance: Instance) -> str:
    return spell(instance.capacity, instance.weight_decimals)


def spell_column(instance: Instance, role: str | None) -> list[str]:
    values, decimals = {
        WEIGHT: (instance.weights, instance.weight_decimals),
        PROFIT: (instance.profits, instance.profit_decimals),
    }[str(role)]
    if decimals:
        return [spell(value, decimals) for value in values.tolist()]
    return list(map(str, values.tolist()))


def spell_items(instance: Instance, order: Columns, separator: str) -> list[str]:
    """The two numbers of each item, joined in `order`."""
    columns = [spell_column(instance, role) for role in order]
    return list(map(separator.join, zip(*columns, strict=True)))


def join_lines(*lines: object) -> str:
    return "\n".join(map(str, lines)) + "\n"
