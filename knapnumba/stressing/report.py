"""What a stress test gives, its JSON form, and its suite on disk."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from knapnumba.display.text import counted
from knapnumba.external.suite import new_tests
from knapnumba.files import write_atomically
from knapnumba.instances.instance import Instance
from knapnumba.public import public

STRESS_VERSION = 1


@public
@dataclass(frozen=True, eq=False)
class Test:
    origin: str  # such as "nothing fits" or "hidden optimum, shrunk"
    instance: Instance
    answer: int  # the proved optimum
    path: Path | None = None


@public
@dataclass(frozen=True, eq=False)
class Verdict:
    """On one program. The figures are of its `test`: for a survivor, its slowest."""

    program: str
    verdict: str  # "wrong-answer", "timeout", "crash", "memory", "layout", "survived" or "untested"
    detail: str
    test: int | None  # an index into the tests
    cpu_seconds: float
    memory: float  # MiB
    runs: int
    output: str  # all that it printed, if it failed

    def __repr__(self) -> str:
        return f"<Verdict on {self.program}: {self.verdict}>"


@public
@dataclass(frozen=True, eq=False)
class StressResult:
    """A verdict for each program, and a suite with the corners and every verdict's test.

    Examples:
        >>> found = kn.stress("false", items="1..3", weight="1..9", profit="1..9", capacity="1..9")
        >>> found.verdicts
        [<Verdict on false: crash>]
    """

    verdicts: list[Verdict]
    tests: list[Test]
    seed: int
    seconds: float
    unproved: int  # cases left out because their optimum was not proved
    interrupted: bool

    def __repr__(self) -> str:
        totals = Counter(verdict.verdict for verdict in self.verdicts)
        verdicts = ", ".join(f"{count:,} {verdict}" for verdict, count in totals.items())
        return f"<StressResult: {verdicts}; {counted(len(self.tests), 'test')}>"

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""
        tests = [
            {
                "origin": test.origin,
                "file": test.path and str(test.path),
                "answer": test.answer,
                "capacity": test.instance.capacity,
                "weights": test.instance.weights.tolist(),
                "profits": test.instance.profits.tolist(),
            }
            for test in self.tests
        ]
        parts = {"verdicts": list(map(vars, self.verdicts)), "tests": tests}
        return {"format": "knapnumba-stress", "version": STRESS_VERSION, **vars(self), **parts}


def saved(
    result: StressResult, folder: Path, text_of: Callable[[Sequence[Instance]], str]
) -> StressResult:
    """Write `.in` and `.ans` files, and beside them the output of each program that crashed."""
    paths = new_tests(folder, len(result.tests))
    for test, path in zip(result.tests, paths, strict=True):
        write_atomically(path, text_of([test.instance]))
        write_atomically(path.with_suffix(".ans"), f"{test.answer}\n")
    for number, verdict in enumerate(result.verdicts, start=1):
        if verdict.verdict == "crash" and verdict.output and verdict.test is not None:
            write_atomically(
                paths[verdict.test].with_suffix(f".program{number}.log"), verdict.output
            )
    tests = [replace(test, path=path) for test, path in zip(result.tests, paths, strict=True)]
    return replace(result, tests=tests)
