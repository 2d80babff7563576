"""The languages of optimisation models, which are recognised only to be refused by name."""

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
