"""Which column is which: from names in the file, or from the user's `columns`."""

from collections.abc import Mapping, Sequence

from knapnumba.errors import InputError
from knapnumba.formats import names
from knapnumba.formats.errors import MalformedError, list_some, quote
from knapnumba.formats.names import CAPACITY, INSTANCE, PROFIT, WEIGHT, role_of

Columns = tuple[str | None, ...]
"""The role of each column from the left; None is a column to skip."""

DEFAULT_ORDER: Columns = (PROFIT, WEIGHT)


def parse_columns(columns: str | Sequence[str] | None) -> Columns | None:
    if columns is None:
        return None
    words = columns.split(",") if isinstance(columns, str) else list(columns)
    roles = tuple(INSTANCE if names.names_instance(word) else role_of(word) for word in words)
    if roles.count(WEIGHT) != 1 or roles.count(PROFIT) != 1 or roles.count(CAPACITY) > 1:
        raise InputError(
            "--columns must name weight and profit once each, as in weight,profit or "
            f"id,profit,weight; got {quote(','.join(words))}"
        )
    return roles


def loose_name_notes(named: Mapping[str, str | None]) -> list[str]:
    return [
        f"{quote(name)} is read as the {role}"
        for role, name in named.items()
        if name and not names.is_plain_name(name, role)
    ]


def unused_columns_notes(given: Columns | None) -> list[str]:
    return ["--columns is not used: the file names its lists"] if given else []


def assign_roles(
    header: Sequence[str], numeric: Sequence[bool], given: Columns | None
) -> tuple[dict[str, int], list[str]]:
    """The position of each role in a table, and notes. A ValueError says why that is unclear."""
    header = header or [""] * len(numeric)
    labels = [quote(name) if name else f"column {at + 1}" for at, name in enumerate(header)]
    claims = {role: names.candidates(header, role) for role in (WEIGHT, PROFIT, CAPACITY)}
    named = {role: found[0] for role, found in claims.items() if len(found) == 1}
    is_clear = {WEIGHT, PROFIT} <= named.keys() and len(claims[CAPACITY]) <= 1

    if is_clear and (given is None or (len(given) == 2 and role_of(header[named[WEIGHT]]))):
        # A bare order is meant for files without names, and one command may read both kinds.
        roles, notes = named, loose_name_notes({role: header[at] for role, at in named.items()})
        if given and (given[0] == WEIGHT) != (named[WEIGHT] < named[PROFIT]):
            notes.append("--columns is not used: the file names its columns")
    elif given:
        roles = _place(given, numeric, named.get(CAPACITY))
        notes = [
            f"{labels[at]} is read as the {role}"
            for role, at in roles.items()
            if header[at] and role not in (role_of(header[at]), INSTANCE)
        ]
    else:
        rivals = [
            f"both {labels[found[0]]} and {labels[found[1]]} could be the {role}"
            for role, found in claims.items()
            if len(found) > 1
        ]
        raise InputError(
            f"cannot tell the columns apart ({list_some(rivals or labels)}): {_advice(numeric)}"
        )
    ignored = [
        name or labels[at]
        for at, name in enumerate(header)
        if at not in roles.values() and not names.names_instance(name)
        if name or numeric[at] or at > 0  # A first column of words names the items.
    ]
    return roles, notes + names.ignored_notes("columns", ignored)


def item_letters(letters: str, given: Columns | None, line: int | None) -> str:
    """The letters of an item's line, such as "ipw", with weight and profit where `given` says."""
    order = given or DEFAULT_ORDER
    if len(order) > len(letters) or CAPACITY in order:
        raise MalformedError(
            line, "--columns must be weight,profit or profit,weight for this layout"
        )
    placed = "".join(role[0] if role in (WEIGHT, PROFIT) else "i" for role in order)
    return letters.replace("pw", placed) if len(order) == 2 else placed.ljust(len(letters), "i")


def _place(given: Columns, numeric: Sequence[bool], capacity_at: int | None) -> dict[str, int]:
    """`given` lists every column, or the numeric ones, or those other than a named capacity."""
    numbers = [at for at, is_numeric in enumerate(numeric) if is_numeric]
    for positions in (range(len(numeric)), numbers, [at for at in numbers if at != capacity_at]):
        if len(positions) == len(given):
            roles = {role: at for role, at in zip(given, positions, strict=True) if role}
            if capacity_at is not None and capacity_at not in positions:
                roles.setdefault(CAPACITY, capacity_at)
            return roles
    raise InputError(
        f"--columns names {len(given)} columns but there are {len(numeric)}: " + _advice(numeric)
    )


def _advice(numeric: Sequence[bool]) -> str:
    """No list is offered unless one of those offered must be right."""
    if sum(numeric) < 2:
        return "two of them must hold numbers"
    if sum(numeric) == 2:
        return "give --columns profit,weight or --columns weight,profit, whichever is true"
    return (
        "if each row is an item, give --columns with one of weight, profit, capacity, instance "
        f"or skip for each of the {len(numeric):,} columns"
    )
