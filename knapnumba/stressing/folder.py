"""The folder of a suite: reading the tests that it has, and adding new ones."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from knapnumba.atomic_files import write_atomically
from knapnumba.errors import InputError
from knapnumba.external.suite import add_tests, answer_suffix, check_folder
from knapnumba.formats import read_instances
from knapnumba.instances.constraints import Case, Cases, Constraints, key_of


class SuiteFolder:
    def __init__(self, path: Path, suffix: str | None) -> None:
        if suffix not in (None, "ans", "out", ".ans", ".out"):
            raise InputError(f"the answers' suffix must be ans or out, not {suffix!r}")
        check_folder(path)
        self.path = path
        self._suffix = answer_suffix(path) if suffix is None else f".{suffix.lstrip('.')}"

    def tests(self, layout: str, constraints: Constraints) -> Iterator[tuple[Path, Cases]]:
        """A test has no cases if it is in another layout, or outside the constraints."""
        is_implied = "c" not in layout and not constraints.capacity_is_half
        capacity = constraints.capacity.low if is_implied else None
        for file in sorted(self.path.glob("*.in")):
            try:
                instances = read_instances(file, layout=layout, capacity=capacity)
            except ValueError:
                instances = []
            cases = tuple(
                Case(np.column_stack([one.weights, one.profits]), one.capacity) for one in instances
            )
            fitted = (constraints.fit(one.weights, one.profits, one.capacity) for one in instances)
            is_whole = not any(one.weight_decimals or one.profit_decimals for one in instances)
            is_within = key_of(tuple(filter(None, fitted))) == key_of(cases)
            has_room = constraints.cases.clip(len(cases)) == len(cases)
            yield file, cases if is_whole and is_within and has_room else ()

    def stored_answer(self, test: Path) -> str | None:
        file = test.with_suffix(self._suffix)
        return file.read_text(errors="replace") if file.is_file() else None

    def add(self, texts: list[str]) -> list[Path]:
        return add_tests(self.path, texts)

    def save_answer(self, test: Path, answer: str) -> None:
        """One that is already there is never replaced."""
        if self.stored_answer(test) is None:
            write_atomically(test.with_suffix(self._suffix), answer)

    def save_log(self, name: str, text: str) -> Path:
        """`oj test` refuses a folder that has any file but .in and .out."""
        folder = self.path / "logs" if self._suffix == ".out" else self.path
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, text)
        return folder / name
