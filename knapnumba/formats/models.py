"""Models, and problems with several constraints, which are recognised only to be refused."""

import re
from collections.abc import Iterable

from knapnumba.formats.errors import MalformedError, line_at

_SIGNS = {
    "AMPL": r"param[ \t:]+\w[^=]{0,200}?(?::=|;)|var[ \t]+\w+[ \t]*\{",
    "MPS": r"ROWS\s+[NLGE][ \t]",
    "LP": r"(?i:(?:max|min)(?:imi[sz]e|imum)?\b[^+=(,]{0,200}\+[\s\d.*]*+[a-z_]|subject to$)",
}
_HEAD = 100_000  # characters


def find_model(text: str, languages: Iterable[str] = _SIGNS) -> MalformedError | None:
    """The refusal for a text that seems to be in one of the languages."""
    for language in languages:
        if match := re.search(rf"(?m)^[ \t]*+(?:{_SIGNS[language]})", text[:_HEAD]):
            return MalformedError(
                line_at(text, match.start()),
                f"this looks like {language} format, which is not read: "
                "copy the items into a table with columns named weight and profit",
            )
    return None


def find_constraints(text: str) -> MalformedError | None:
    """The refusal for OR-Library's layout: `n m optimum`, profits, m rows of weights, m limits."""
    words = text.split()
    for start in (1, 0):  # The number of problems may come first.
        position, most = start, 0
        while re.fullmatch(r"\d{1,7} \d{1,4}", " ".join(words[position : position + 2])):
            items, constraints = map(int, words[position : position + 2])
            position += 3 + items + constraints * (items + 1)
            most = max(most, min(items, constraints))  # Some files give m before n.
        if position == len(words) and most > 1:
            cause = "this looks like an OR-Library problem with several constraints"
            return MalformedError(1, f"{cause}, and only problems with one are solved")
    return None
