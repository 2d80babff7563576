"""Reading a program's output: its answers, its counter, and what it says as it crashes."""

import re
from typing import NamedTuple

_NUMBER = r"([-+]?\d{1,30})(?:\.0*)?"
_LABELLED = re.compile(rf"([^:=]*)[:=]\s*{_NUMBER}(?![\w.]*\w)(?=([ \t,]+\d)?)")
_CLEAR_WORD = re.compile(r"best|optim|answer|profit|value|result|max|case\s*#?\d", re.IGNORECASE)
_ANSWER_WORD = re.compile(f"{_CLEAR_WORD.pattern}|case|solution", re.IGNORECASE)
_REMARK_WORD = re.compile(
    r"\b(nodes?|states?|steps?|calls?|iterations?|operations?|depth|time|elapsed|ms|seconds?"
    r"|memory|items?|weight|capacity)\b",
    re.IGNORECASE,
)
_ANY_NUMBER = re.compile(r"(?<![\w.])-?(?:\d{1,300}\.\d+|\d{1,4000})(?!\w)")
_CASE_LABEL = re.compile(r"case\s*#?\d+", re.IGNORECASE)
_COUNTER = re.compile(r"(?:[A-Za-z_][\w -]*[:= ] *)?(\d{1,30})")
_ERROR_LINE = re.compile(
    r"^[\w.$:]*(Error|Exception)\b|^Exception in thread|\([\w:]*Error\)$|panicked at|^panic:"
    r"|terminate called|Assertion|runtime error|(?i:fatal|segmentation|overflow)"
)
_FRAME = re.compile(r"\s+(at |File |from |#\d)")
_MOST_READ = 10_000  # characters, of what is not a bare number


class _Labelled(NamedTuple):
    label: str
    number: str
    starts_a_list: bool


def answer_in(stdout: str) -> int | None:
    """The likeliest number: a bare one at the start, one after a label such as `Best:`, one on a
    line of its own, or one after any label."""
    text = stdout.lstrip()[:_MOST_READ]
    first = re.match(rf"{_NUMBER}(?!\S)", text)
    if first and not _is_remark(text.partition("\n")[0]):
        return int(first[1])
    labelled = [
        _Labelled(label.rpartition("\n")[2], number, bool(next_number))
        for label, number, next_number in _LABELLED.findall(text)
    ]
    relevant = [one for one in labelled if not _is_remark(f"{one.label} 0")]
    alone = [one for one in relevant if not one.starts_a_list]
    readings = [
        *(one.number for one in alone if _CLEAR_WORD.search(one.label)),
        *(one.number for one in relevant if _ANSWER_WORD.search(one.label)),
        *re.findall(rf"^[ \t]*{_NUMBER}\s*?$", text, re.MULTILINE),
        *re.findall(rf"(?im)^[a-z ]*(?:profit|value|answer)(?: is)? {_NUMBER}\.?\s*?$", text),
        *(one.number for one in relevant),
        *(one.number for one in labelled if _ANSWER_WORD.search(one.label)),
        *(first.groups() if first else ()),
        *(one.number for one in labelled),
        *re.findall(rf"\A[^\W\d][^\d]*\s{_NUMBER}\.?\s*\Z", text),
    ]
    return int(readings[0]) if readings else None


def answers_in(stdout: str, cases: int) -> list[int | None]:
    """One for each case. The cases must print equally many lines, apart from remarks."""
    if cases == 1:
        return [answer_in(stdout)]
    if len(stdout.split()) == cases:
        return list(map(answer_in, stdout.split()))
    lines = stdout.splitlines()
    filled = [line for line in lines if line.strip()]
    plain = [line for line in filled if re.search(r"\d", line) and not _is_remark(line)]
    for kept in (plain, filled, lines):
        if kept and len(kept) % cases == 0:
            each = len(kept) // cases
            return [answer_in("\n".join(kept[at : at + each])) for at in range(0, len(kept), each)]
    return [*map(answer_in, plain), *[None] * cases][:cases]


def span_of(stdout: str) -> tuple[float, float] | None:
    """The least and the largest number in it, apart from the numbers of the cases."""
    words = _ANY_NUMBER.findall(_CASE_LABEL.sub("", stdout))
    numbers = [float(word) if "." in word else int(word) for word in words]
    return (min(numbers), max(numbers)) if numbers else None


def has_more_than_answers(stdout: str, cases: int) -> bool:
    """Whether there are numbers beside the answers and the numbers of the cases."""
    unlabelled = _CASE_LABEL.sub("", stdout[: _MOST_READ * cases])
    return len(re.findall(r"\d[\d.]*", unlabelled)) > cases


def counter_in(stderr: str) -> int | None:
    counter = _COUNTER.fullmatch(last_line(stderr))
    return int(counter[1]) if counter else None


def error_line_in(stderr: str) -> str:
    """The line that says what happened. Many runtimes follow it with a stack and a footer."""
    return _exception_in(stderr) or last_line(stderr)


def exception_kind(stderr: str) -> str:
    """The name of an uncaught exception, without its message or any number; empty if none."""
    return re.sub(r"\d+", "", re.split(r": |:$", _exception_in(stderr))[0])


def last_line(output: str) -> str:
    return output.rstrip().rpartition("\n")[2].strip()[-200:]


def excerpt(output: str) -> str:
    return repr(output[:80]) if output.strip() else "nothing"


def _exception_in(stderr: str) -> str:
    lines = [line for line in stderr.splitlines() if line.strip() and not _FRAME.match(line)]
    for index in reversed(range(len(lines))):
        if _ERROR_LINE.search(lines[index]):
            words = lines[index : index + 2]
            goes_on = words[0].endswith(":") or words[-1].lstrip().startswith("what():")
            return " ".join(" ".join(words[: 1 + goes_on]).split())[:200]
    return last_line(stderr) if "Traceback (most recent call last)" in stderr else ""


def _is_remark(line: str) -> bool:
    """As in `Total nodes: 7` or `7 nodes`, with no other number on the line."""
    is_about_work = _REMARK_WORD.search(line) and not re.search("(?i)profit|value|answer", line)
    return bool(is_about_work) and len(re.findall(r"\d[\d.]*", line)) == 1
