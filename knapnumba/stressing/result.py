"""What a stress test gives, and its JSON form."""

from collections import Counter
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from knapnumba.display import html
from knapnumba.display.text import Table, counted, shown
from knapnumba.instances.instance import Instance
from knapnumba.public import public

STRESS_VERSION = 1


@public
@dataclass(frozen=True, eq=False)
class Test:
    origin: str  # such as "nothing fits" or "greedy fails, shrunk"
    instance: Instance  # its first case
    answer: int | str  # the optimum; for several cases, or from a reference, the whole output
    path: Path | None = None
    later_cases: tuple[Instance, ...] = ()

    @property
    def instances(self) -> tuple[Instance, ...]:
        return self.instance, *self.later_cases

    @property
    def description(self) -> str:
        size = counted(sum(len(instance.weights) for instance in self.instances), "item")
        cases = f" in {len(self.instances):,} cases" if self.later_cases else ""
        return f"{size}{cases}, {self.origin}"

    def __repr__(self) -> str:
        return f"<Test of {self.description}>"


@public
@dataclass(frozen=True, eq=False)
class Verdict:
    """On one program. The figures are of its `test`: for a survivor, its slowest."""

    program: str
    verdict: str
    detail: str
    test: int | None  # an index into the tests
    cpu_seconds: float
    memory: float  # MiB
    runs: int
    output: str  # if it failed, the first and last MiB of each output stream
    confirmed: bool = True
    also: tuple["Verdict", ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Verdict on {self.program}: {', '.join(one.verdict for one in (self, *self.also))}>"
        )


@public
@dataclass(frozen=True, eq=False)
class StressResult:
    """What `stress` found.

    Attributes:
        verdicts: One for each program, with `program`, `verdict`, `detail`, `test` (an index into
            `tests`), `cpu_seconds`, `memory`, `runs` and `output`. `confirmed` is False for a
            timeout that there was no time to run again. After a timeout or an excess of memory,
            `also` has the verdict on any wrong answer or crash that small inputs then showed.
        tests: The suite. Each has its `origin`, its `instances` (and the first as `instance`), its
            `answer`, and its `path` if it was saved.
        seed, seconds, interrupted: Of the search.
        unproved: How many inputs were left out because their optimum was not proved.
        proved: False if the answers are a reference's.
        notes: Warnings, and sentences on what was not checked or not used.
        coverage: A dict for each range, with its name as `range`, the `allowed` ends, those that
            the tests `reached`, `has_bottom` and `has_top`.
        largest_answer: The largest number in the tests' answers, or None if they have none.

    Examples:
        >>> found = kn.stress("false", items="1..3", weight="1..9", profit="1..9", capacity="1..9")
        >>> found.verdicts, found.tests[0]
        ([<Verdict on false: crash>], <Test of 1 item, every range at its low end>)
    """

    verdicts: list[Verdict]
    tests: list[Test]
    seed: int
    seconds: float
    unproved: int
    interrupted: bool
    proved: bool = True
    notes: tuple[str, ...] = ()
    coverage: tuple[dict[str, Any], ...] = ()
    largest_answer: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        values["verdicts"], values["notes"] = list(map(_verdict_dict, self.verdicts)), [*self.notes]
        values["tests"], values["coverage"] = list(map(_test_dict, self.tests)), [*self.coverage]
        return {"format": "knapnumba-stress", "version": STRESS_VERSION, **values}

    @property
    def all_verdicts(self) -> list[Verdict]:
        return [one for first in self.verdicts for one in (first, *first.also)]

    def test_name(self, verdict: Verdict) -> str:
        if verdict.test is None:
            return "-"
        path = self.tests[verdict.test].path
        return path.name if path else f"test {verdict.test}"

    def table(self) -> Table:
        rows = [
            [
                one.program,
                one.verdict if one.confirmed else f"{one.verdict} (unconfirmed)",
                self.test_name(one),
                f"{one.cpu_seconds:.2f} s",
                f"{one.memory:,.0f} MiB",
            ]
            for one in self.all_verdicts
        ]
        return Table("", ["program", "verdict", "test"], ["CPU time", "memory"], rows)

    def coverage_table(self) -> Table:
        rows = [
            [
                one["range"],
                *("{:,}..{:,}".format(*one[ends]) for ends in ("allowed", "reached")),
                *(shown(one[end]) for end in ("has_bottom", "has_top")),
            ]
            for one in self.coverage
        ]
        largest = self.largest_answer
        note = "" if largest is None else f"The largest answer is {largest:,}."
        return Table("", ["range", "allowed", "in the suite", "bottom", "top"], [], rows, note)

    def __repr__(self) -> str:
        totals = Counter(verdict.verdict for verdict in self.verdicts)
        verdicts = ", ".join(f"{count:,} {verdict}" for verdict, count in totals.items())
        return f"<StressResult: {verdicts}; {counted(len(self.tests), 'test')}>"

    def _repr_html_(self) -> str:
        details = [f"{one.program} {one.detail}" for one in self.all_verdicts]
        tables = map(html.table, (self.table(), self.coverage_table()))
        return html.for_notebook(*tables, html.bullets([*details, *self.notes]))


def _verdict_dict(verdict: Verdict) -> dict[str, Any]:
    return asdict(verdict) | {"also": list(map(_verdict_dict, verdict.also))}


def _test_dict(test: Test) -> dict[str, Any]:
    cases = [
        {"capacity": one.capacity, "weights": one.weights.tolist(), "profits": one.profits.tolist()}
        for one in test.instances
    ]
    several = {"cases": cases} if test.later_cases else {}
    file = test.path and str(test.path)
    return {"origin": test.origin, "file": file, "answer": test.answer, **cases[0], **several}
