"""The inputs that the programs share, in one order, each drawn when it is first wanted."""

import re
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from knapnumba.engine.batch import ShouldStop
from knapnumba.external.output import span_of
from knapnumba.external.statement import Statement
from knapnumba.instances.constraints import Case, Cases, Constraints, key_of
from knapnumba.stressing import sources
from knapnumba.stressing.corners import Named
from knapnumba.stressing.repair import Repairer

Draft = tuple[str, Cases]  # an origin, and an input that may yet be illegal or a repeat

_MOST_ITEMS_IN_A_FILE = 1_000_000
_MOST_MIXED = 20  # small cases around another


@dataclass(frozen=True)
class Input:
    origin: str
    cases: Cases
    answer: str
    path: Path | None = None  # if it came from the folder

    @cached_property
    def span(self) -> tuple[float, float] | None:
        """The least and the largest number in its answer."""
        return span_of(self.answer)


class Inputs:
    def __init__(self, statement: Statement, should_stop: ShouldStop) -> None:
        self._statement, self._should_stop = statement, should_stop
        self._drawing = threading.Lock()
        self._seen: set[object] = set()
        self.repairer = Repairer(statement, should_stop)
        self.source: Iterator[Draft] = iter(())
        self.drawn: list[Input] = []
        self.unproved = 0

    def at(self, index: int) -> Input | None:
        """The input with this index, or None if it does not exist after one more has been drawn."""
        if index >= len(self.drawn):
            with self._drawing:
                if index >= len(self.drawn):
                    with self._statement.lock.shared():
                        draft = next(self.source)
                    self.add(draft)
        return self.drawn[index] if index < len(self.drawn) else None

    def add(self, draft: Draft, path: Path | None = None) -> None:
        if key_of(draft[1]) in self._seen:
            return
        self._seen.add(key_of(draft[1]))
        if ready := self.prepared(draft):
            if ready.cases is draft[1] or key_of(ready.cases) not in self._seen:
                self.drawn.append(replace(ready, path=path))
            self._seen.add(key_of(ready.cases))

    def prepared(self, draft: Draft) -> Input | None:
        """Made legal, and with its answer."""
        origin, cases = draft
        if not cases or not (legal := self.repairer.made_legal(cases)):
            return None
        if (answer := self._statement.answer(legal, self._should_stop)) is None:
            self.unproved += not self._should_stop()
            return None
        return Input(origin if legal is cases else f"{origin}, repaired", legal, answer)


def as_files(
    named: Iterable[Named], constraints: Constraints, rng: np.random.Generator, *, mixes: bool
) -> Iterator[Draft]:
    """Make each case a file, padded with as few small cases as the problem allows. With `mixes`,
    there may be a few more."""
    fewest, most = constraints.cases
    for name, case in named:
        is_misnamed = constraints.capacity_is_half and re.search("fit|fill|capacity", name)
        origin = "a corner case" if is_misnamed else name
        count = int(rng.integers(fewest, min(most, fewest + _MOST_MIXED) + 1)) if mixes else fewest
        others = _small_cases(count - 1, constraints, rng)
        index = int(rng.integers(len(others) + 1))
        is_whole = case and len(others) + 1 >= fewest
        yield origin, (*others[:index], case, *others[index:]) if case and is_whole else ()


def several_cases(
    constraints: Constraints, rng: np.random.Generator, *, all_large: bool
) -> Iterator[Draft]:
    """The corners of a file with several cases. They catch state that is not reset between
    cases."""
    fewest, most = constraints.cases
    if most == 1:
        return
    small = _small_cases(most, constraints, rng)
    count = (
        constraints.cases.clip(_MOST_ITEMS_IN_A_FILE // max(constraints.items.high, 1))
        if all_large
        else 1
    )
    large = tuple(filter(None, (sources.largest(constraints, rng)[1] for _ in range(count))))
    around = small[: max(fewest - 1, min(most - 1, 3))]
    drafts = [
        ("a large case, then small ones", (*large[:1], *around)),
        ("small cases, then a large one", (*around, *large[:1])),
        ("the most cases", small),
    ]
    if all_large:
        drafts.append(("the most cases, all large", large))
    yield from (draft for draft in drafts if len(draft[1]) >= fewest)


def _small_cases(
    count: int, constraints: Constraints, rng: np.random.Generator
) -> tuple[Case, ...]:
    return tuple(filter(None, (sources.small(constraints, rng)[1] for _ in range(count))))
