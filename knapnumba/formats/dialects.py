"""Each language's assignments rewritten as `name = value`, on the lines where they were."""

import re
from collections.abc import Callable

from knapnumba.formats.literals import QUOTED
from knapnumba.formats.names import role_of

# The first choice is no comment: a string, or arithmetic as in `17 // 2`, `n % 2` and `50%`.
_COMMENT = (
    rf"({QUOTED}|#define|[\w)] ?(?://|%) ?(?:\d|\(|\w\b|\w+\()|\d%)"
    r"|(?:#|//|%).*|/\*(?s:.*?)(?:\*/|\Z)"
)
_NAMED_ROW = r"(?m)^[ \t|]*+([^\W\d][\w ()]{0,30}?)(?:[ \t,;|]|- )++(?=\d[\d., \t;|]*+$)"


def _unpacked(line: re.Match[str]) -> str:
    """`n, W = 3, 8` as an assignment for each name."""
    targets = line[1].split(",")
    values = re.findall(r"(?:\[[^\[\]]*+\]|\([^()]*+\)|[^,])+", line[2])
    if len(values) != len(targets):
        return line[0]
    return "; ".join(map("=".join, zip(targets, values, strict=True)))


_REWRITES: dict[str, str | Callable[[re.Match[str]], str]] = {
    _COMMENT: lambda found: found[1] or "\n" * found[0].count("\n"),
    r"`|(?<![\w)])\*\*([A-Za-z][\w :]*+)\*\*": r"\1",  # Markdown
    r"(?m)^(?:>>>|\.\.\.) ": "",  # Python's prompts
    r"\b(?:def|function) \w+\([^()\n]*\)|\bfor ?\([^;\n]{0,80};": "",  # defaults and counters
    r"#define[ \t]+(\w+)|\b(?:int|long|size_t) (\w+)(?=\(\d)": r"\1\2 =",
    r"\bk(?=[A-Z][a-z])": "",  # kCapacity
    r"""\[["'](\w+)["']\]""": r" \1",  # data["weights"]
    r"(?m)^ *+(\w++(?:, ?\w++)++) ?=([^=\n]++)$": _unpacked,
    r"\bnew \w+(?: ?\[[\d,]*\])++|\bnew [\w<>]+(?=\([A-Z])|\[\w*\](?:\[\])?\w+(?=\{)|\bvec!": "",
    r"\b(?:new )?(?:Item|\w+Array(?:\.from)?(?=\(\[))(?=\()|, ?dtype ?= ?[\w.]+": "",
    r"\b(?:\w+\.)?(?:(?:as)?array|tensor|c|[lL]ist|of|asList|\w+Of)(?=\()": "",
    r"\barray1d\([^,\n]{0,40},": "(",  # MiniZinc
    r"(?<=[\w\]]) ?(?=\(?\{\s*+\{?\s*+\d)": " =",  # w{4, 3}
    r" (?:is|are|of)(?= [\d\[{])|(?<=apacity)(?= \d)": " =",  # prose
    _NAMED_ROW: lambda row: f"{row[1]}: " if role_of(row[1]) else row[0],
}


def as_assignments(text: str) -> str:
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    return text
