"""Which column is which: from names in the file, or from the user's `columns`."""

import functools
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate

from knapnumba.instances.formats.errors import MalformedError, list_some, quote

WEIGHT, PROFIT, CAPACITY, INSTANCE = "weight", "profit", "capacity", "instance"

Columns = tuple[str | None, ...]
"""The role of each column from the left; None is a column to skip."""

DEFAULT_ORDER: Columns = (PROFIT, WEIGHT)

_PLAIN_NAMES = {
    WEIGHT: "weight weights",
    PROFIT: "profit profits value values",
    CAPACITY: "capacity capacities maxcapacity maximumcapacity weightcapacity maxweight "
    "maximumweight weightlimit",
}
# These count only where no column has a plain name for the role, and using one earns a note.
_LOOSE_NAMES = {
    WEIGHT: "w wi wj wt wts mass size sizes",
    PROFIT: "p pi pj v vi vj val vals benefit benefits utility worth price prices",
    CAPACITY: "c cap limit budget",
}
_NAMES = {
    name: (role, names is _PLAIN_NAMES)
    for names in (_PLAIN_NAMES, _LOOSE_NAMES)
    for role, words in names.items()
    for name in words.split()
}
UNITS = frozenset({"g", "kg", "kgs", "lb", "lbs", "oz", "usd", "eur", "gbp"})
_FILLERS = UNITS | {"item", "items", "knapsack", "bag", "in", "of", "the"}
_LONGEST_NAME = 80
_BOUND = re.compile(r"(?:bag|knapsack)(?:size|weight|wt|w)|max(?:w|wt|load)|wmax")
_OTHER_SUBJECTS = {"time", "memory", "remaining", "unused", "used", "selected", "chosen", "packed"}
_INSTANCE_NAME = re.compile(
    r"(?:instance|inst|problem|(?:test)?case|test|dataset|scenario|knapsack(?=.))"
    r"(?:id|no|nr|num|number|name|index|idx)?"
)


@functools.lru_cache(maxsize=1024)
def words_of(name: str) -> tuple[str, ...]:
    """The lower-case words of a name, less anything in brackets. A slash or a % is a word."""
    name = unicodedata.normalize("NFKC", name[:_LONGEST_NAME])
    name = re.sub(r"\(.*?\)|\[.*?\]", " ", name)
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)
    return tuple(re.findall(r"[^\W_]+|[/%]", name.casefold()))


def role_of(name: str) -> str | None:
    return _meaning(name)[0]


def is_plain_name(name: str, role: str) -> bool:
    return _meaning(name) == (role, True)


def names_capacity(name: str) -> bool:
    """For a lone number, which a name such as `W` or `bag_size` makes the capacity too."""
    return role_of(name) == CAPACITY or name == "W" or bool(_BOUND.fullmatch(_joined(name)))


def label_in(phrase: str) -> str:
    """The last words of a phrase that name a role, as in `const int W` or `its max weight`."""
    words = re.findall(r"\w+", re.sub(r"\(.*?\)|\[.*?\]", " ", phrase))[-3:]
    if _OTHER_SUBJECTS.intersection(map(str.lower, words[-2:])):
        return " ".join(words[-2:])
    endings = (" ".join(words[at:]) for at in range(len(words)))
    return next(
        (end for end in endings if role_of(end) or names_capacity(end)), "".join(words[-1:])
    )


def split_instances(
    header: Sequence[str], roles: dict[str, int], count: int, column: Callable[[int], Sequence[str]]
) -> tuple[dict[str, list[int]], list[str]]:
    """The rows of each instance that a column such as `problem` names, and notes.

    An empty cell repeats the one above. A column in which nothing repeats names items instead.
    """
    names = {at: name for at, name in enumerate(header) if at not in roles.values()}
    if INSTANCE in roles:
        names = {roles[INSTANCE]: INSTANCE}
    labels, notes = [], []
    for at, name in names.items():
        if _names_instance(name):
            filled = list(accumulate(column(at), _or_above))
            if len(set(filled)) == count > 1:
                notes.append(f"{quote(name)} differs on every row, so is read as the item's name")
            elif len(set(filled)) > 1:
                labels.append(filled)
                notes.append(f"{quote(name)} splits the rows into instances")
    groups: dict[str, list[int]] = {}
    for row, parts in enumerate(zip(*labels, strict=True)):
        groups.setdefault(" ".join(parts), []).append(row)
    return groups or {"": list(range(count))}, notes


def names_items(header: Sequence[str]) -> bool:
    """Whether the header has a name for the weights and one for the profits."""
    return {WEIGHT, PROFIT} <= set(map(role_of, header))


def parse_columns(columns: str | Sequence[str] | None) -> Columns | None:
    if columns is None:
        return None
    names = columns.split(",") if isinstance(columns, str) else list(columns)
    roles = tuple(INSTANCE if _names_instance(name) else role_of(name) for name in names)
    if roles.count(WEIGHT) != 1 or roles.count(PROFIT) != 1 or roles.count(CAPACITY) > 1:
        raise ValueError(
            "--columns must name weight and profit once each, as in weight,profit or "
            f"id,profit,weight; got {quote(','.join(names))}"
        )
    return roles


def candidates(names: Sequence[str], role: str) -> list[int]:
    """The positions of the names that have the best claim to `role`."""
    for plain in (True, False):
        if found := [index for index, name in enumerate(names) if _meaning(name) == (role, plain)]:
            return found
    return []


def loose_name_notes(names: Mapping[str, str | None]) -> list[str]:
    return [
        f"{quote(name)} is read as the {role}"
        for role, name in names.items()
        if name and not is_plain_name(name, role)
    ]


def assign_roles(
    header: Sequence[str] | None, numeric: Sequence[bool], given: Columns | None
) -> tuple[dict[str, int], list[str]]:
    """The position of each role in a table, and notes. A ValueError says why that is unclear."""
    names = header or [""] * len(numeric)
    labels = [quote(name) if name else f"column {at + 1}" for at, name in enumerate(names)]
    claims = {role: candidates(names, role) for role in (WEIGHT, PROFIT, CAPACITY)}
    named = {role: found[0] for role, found in claims.items() if len(found) == 1}
    is_clear = {WEIGHT, PROFIT} <= named.keys() and len(claims[CAPACITY]) <= 1

    if is_clear and (given is None or len(given) == 2):
        # A bare order is meant for files without names, and one command may read both kinds.
        roles, notes = named, loose_name_notes({role: names[at] for role, at in named.items()})
        if given and (given[0] == WEIGHT) != (named[WEIGHT] < named[PROFIT]):
            notes.append("--columns is not used: the file names its columns")
    elif given:
        roles = _place(given, numeric, named.get(CAPACITY))
        notes = [
            f"{labels[at]} is read as the {role}"
            for role, at in roles.items()
            if names[at] and role not in (role_of(names[at]), INSTANCE)
        ]
    else:
        rivals = [
            f"both {labels[found[0]]} and {labels[found[1]]} could be the {role}"
            for role, found in claims.items()
            if len(found) > 1
        ]
        raise ValueError(
            f"cannot tell the columns apart ({list_some(rivals or labels)}): {_advice(numeric)}"
        )
    ignored = [
        label
        for at, label in enumerate(labels)
        if numeric[at] and at not in roles.values() and not _names_instance(names[at])
    ]
    return roles, notes + ([f"ignored numeric columns: {list_some(ignored)}"] if ignored else [])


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
    raise ValueError(
        f"--columns names {len(given)} columns but there are {len(numeric)}: " + _advice(numeric)
    )


def _advice(numeric: Sequence[bool]) -> str:
    """No list is offered unless one of those offered must be right."""
    if sum(numeric) < 2:
        return "two of them must hold numbers"
    if sum(numeric) == 2:
        return "give --columns profit,weight or --columns weight,profit, whichever is true"
    return (
        f"if each row is an item, give --columns with one of weight, profit, capacity or skip for "
        f"each of the {len(numeric):,} columns"
    )


def _or_above(above: str, cell: str) -> str:
    return cell or above


def _names_instance(name: str) -> bool:
    return _INSTANCE_NAME.fullmatch(_joined(name)) is not None


def _joined(name: str) -> str:
    return "".join(words_of(name))


def _meaning(name: str) -> tuple[str | None, bool]:
    """The role that a name stands for, and whether it does so plainly."""
    key = "".join(word for word in words_of(name) if word not in _FILLERS)
    return _NAMES.get(key, (None, False))
