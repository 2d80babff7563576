"""The unit of work between an evaluator and the engine that runs its solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from knapnumba.arrays import Integers, Population
from knapnumba.public import public
from knapnumba.solvers.contract import FAILED, PENDING, STOPPED

# Called now and then during a long batch. Answering True leaves the rest of it unfinished.
ShouldStop = Callable[[], bool]

WATCH_SECONDS = 0.05


class Batch(NamedTuple):
    population: Population
    capacities: Integers
    counts: Integers  # out
    statuses: Integers  # out: see solvers.contract
    ceilings: Integers = np.zeros(
        0, np.int64
    )  # none, or for each row the highest count that matters

    def snapshot(self) -> "Batch":
        """A copy that is safe to read while an engine is still filling the batch.

        An engine writes a row's count and then its status, each once. Reading goes the other way
        round, so a row that is no longer pending has its count.
        """
        statuses = self.statuses.copy()
        return self._replace(counts=self.counts.copy(), statuses=statuses)

    def up_to(self, target: int | None) -> "Batch | None":
        """The rows up to the first that reaches the target, once all of them are finished.

        Leaving out the later rows makes a run the same at any number of threads.
        """
        if target is None or self.counts.max() < target:
            return None
        batch = self.snapshot()
        head = Batch._make(part[: np.argmax(batch.counts >= target) + 1] for part in batch)
        is_unfinished = np.isin(head.statuses, (PENDING, STOPPED, FAILED)).any()
        return None if is_unfinished or head.counts[-1] < target else head


@public
class Counts(NamedTuple):
    """What `Evaluator.measure` gives: two arrays of shape (individuals,)."""

    counts: Integers
    exact: NDArray[np.bool_]  # where False, the count is a lower bound, or a program's CPU time


def new_batch(population: Population, capacities: Integers) -> Batch:
    statuses = np.empty(len(population), np.int64)
    statuses.fill(PENDING)
    return Batch(population, capacities, np.zeros(len(population), np.int64), statuses)


def never() -> bool:
    return False


class Engine(Protocol):
    """Runs one solver, for one caller at a time."""

    def evaluate(self, batch: Batch, should_stop: ShouldStop) -> bool:
        """Fill in the counts and statuses, and tell whether all the counts are exact."""


@public
@dataclass(frozen=True, eq=False)
class Failure:
    """An instance on which a user's solver failed."""

    kind: str  # "timeout", "crash", "wrong-answer", "memory" or "layout"
    detail: str
    instance: Integers  # (items, 2)
    capacity: int
    output: str = ""  # these three are known of a solver that ran outside this process
    cpu_seconds: float = 0.0
    memory: int = 0  # bytes
    signature: str = ""  # tells one crash from another, whatever the input
    confirmed: bool = True  # False for a timeout that there was no time to run again

    def __repr__(self) -> str:
        return f"<Failure on {len(self.instance):,} items: {self.kind}, {self.detail}>"


def failure_in(error: BaseException | None) -> Failure | None:
    """A SolverFailure carries one, and so may a solver's own exception or a Ctrl-C."""
    failure = getattr(error, "finding", None)
    return failure if isinstance(failure, Failure) else None


@public
class SolverFailure(RuntimeError):
    """Your own solver timed out, crashed or answered wrongly.

    Attributes:
        finding: It has the `kind` and `detail` of the failure, the `instance` as an array
            (items, 2), and its `capacity`.

    Examples:
        >>> try:
        ...     kn.evaluate([[(4, 9), (3, 5)]], kn.Program("false"))
        ... except kn.SolverFailure as failure:
        ...     failure.finding
        <Failure on 2 items: crash, exited with code 1>
    """

    def __init__(self, finding: Failure) -> None:
        super().__init__(finding)
        self.finding = finding

    def __str__(self) -> str:
        return f"the solver {self.finding.detail}"


@public
class BrokenSolver(SolverFailure):
    """The solver fails the simplest instances too, so its command or layout is probably wrong."""
