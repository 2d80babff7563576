"""What a name means, whether it heads a column, keys a JSON value or is assigned in code."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from knapnumba.formats.errors import list_some, quote

WEIGHT, PROFIT, CAPACITY, INSTANCE = "weight", "profit", "capacity", "instance"
_MASSES, _CURRENCIES = ("g", "kg", "kgs", "lb", "lbs", "oz"), ("usd", "eur", "gbp")
UNITS = frozenset(_MASSES + _CURRENCIES)
_UNIT = re.compile(rf"(?i)(?:\d ?|[(\[_])({'|'.join(UNITS)})\b")

# By role and whether they are plain. The rest count only if no name is plain, and earn a note.
_NAMES = {
    (WEIGHT, True): "weights?",
    (WEIGHT, False): "w[ij]?|wts?|mass|sizes?",
    (PROFIT, True): "profits?|values?",
    (PROFIT, False): "[pv][ij]?|vals?|benefits?|utility|worth|prices?",
    (CAPACITY, True): "(max|maximum|weight|bin)?capacit(y|ies)|max(imum)?weight|weightlimit",
    (CAPACITY, False): "c|(weight)?cap|totalcapacity|limit|budget",
}
_FILLERS = UNITS | {"item", "items", "knapsack", "bag", "in", "of", "the"}
_BOUND = re.compile(
    r"(bag|(knap)?sack|backpack)(size|weight|wt|w)|max(w|wt|load|cost)|wmax|(total|max)budget"
)
_OTHER_SUBJECTS = {"time", "memory", "remaining", "unused", "used", "selected", "chosen", "packed"}
_INSTANCE = re.compile(
    r"(instance|inst|problem|case|test|dataset|scenario|knapsack(?=.)){1,2}"
    r"(id|no|nr|num|number|name|index|idx)?"
)
_LABEL = re.compile(r"(?i)(item|object|product)?[ _]?(name|label|title|description)?s?")
_QUANTITY = re.compile(
    r"quantit|qty|copies|pieces|stock|amount|bound|avail|multiplicit|\bcounts?$|^(q|units|number|max)$"
)
CLASSES = re.compile(r"(?i)class|group|categor|choice")
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_LONGEST_NAME = 80


@functools.lru_cache(maxsize=1024)
def words_of(name: str) -> tuple[str, ...]:
    """The lower-case words of a name, less anything in brackets. A slash or a % is a word."""
    name = unicodedata.normalize("NFKC", name[:_LONGEST_NAME])
    name = _BRACKETED.sub(" ", re.sub(r"^\[([^\]]*)\]$", r"\1", name))  # as SQL quotes a name
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)
    return tuple(re.findall(r"[^\W_]+|[/%]", name.casefold()))


def role_of(name: str) -> str | None:
    return _meaning(name)[0]


def is_plain_name(name: str, role: str) -> bool:
    return _meaning(name) == (role, True)


def names_capacity(name: str) -> bool:
    """For a lone number, which a name such as `W` or `bag_size` makes the capacity too."""
    is_bound = name == "W" or _BOUND.fullmatch("".join(words_of(name))) is not None
    return is_bound or role_of(name) == CAPACITY


def names_instance(name: str) -> bool:
    return _INSTANCE.fullmatch("".join(words_of(name))) is not None


def names_items(header: Sequence[str]) -> bool:
    """Whether the header has a name for the weights and one for the profits."""
    return all(candidates(header, role) for role in (WEIGHT, PROFIT))


def label_in(phrase: str) -> str:
    """The last words of a phrase that name a role, as in `const int W` or `its max weight`."""
    words = re.findall(r"\w+", _BRACKETED.sub(" ", phrase))[-4:]
    if _OTHER_SUBJECTS.intersection(map(str.lower, words[-2:])):
        return " ".join(words[-2:])
    endings = (" ".join(words[at:]) for at in range(len(words)))
    return next(
        (end for end in endings if role_of(end) or names_capacity(end)), "".join(words[-1:])
    )


def unnumbered(name: str) -> str:
    return re.sub(r"(?<=[^\W\d_])_?\d{1,9}$", "", name)


def names_cost(name: str) -> bool:
    return not {"cost", "costs"}.isdisjoint(words_of(name))


def candidates(names: Sequence[str], role: str) -> list[int]:
    """The positions of the names that have the best claim to `role`.

    Failing others, a numbered name counts, and a cost is the weight if something is the profit.
    """
    claims = [at for at, name in enumerate(names) if role_of(name) == role]
    claims = claims or [at for at, name in enumerate(names) if role_of(unnumbered(name)) == role]
    if not claims and role == WEIGHT and candidates(names, PROFIT):
        claims = [at for at, name in enumerate(names) if names_cost(unnumbered(name))]
    return [at for at in claims if is_plain_name(names[at], role)] or claims


def changes_problem(name: str) -> bool:
    return bool(_QUANTITY.search(name.lower()) or CLASSES.search(name) or "conflict" in name)


def mixed_units_notes(text: str) -> list[str]:
    """Units are dropped, so `400 g` would outweigh `2 kg`."""
    found = {unit.lower().rstrip("s") for unit in _UNIT.findall(text)}
    mixed = [[unit for unit in kind if unit in found] for kind in (_MASSES, _CURRENCIES)]
    return [f"units are not converted: it has {' and '.join(one)}" for one in mixed if one[1:]]


def ignored_notes(what: str, names: Sequence[str]) -> list[str]:
    """Whatever is dropped may change the problem, unless it only labels something."""
    dropped = [name for name in names if not _LABEL.fullmatch(name)]
    notes = [f"ignored {what}: {list_some(list(map(quote, dropped)))}"] if dropped else []
    if any(_QUANTITY.search(" ".join(words_of(name))) for name in dropped):
        notes.append("quantities are not read: each item is packed at most once")
    return notes


@functools.lru_cache(maxsize=1024)
def _meaning(name: str) -> tuple[str | None, bool]:
    """The role that a name stands for, and whether it does so plainly."""
    key = "".join(word for word in words_of(name) if word not in _FILLERS)
    return next((one for one, names in _NAMES.items() if re.fullmatch(names, key)), (None, False))
