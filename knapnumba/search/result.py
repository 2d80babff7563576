"""What a run gives, and its JSON form."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from knapnumba import __version__
from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.evaluation.batch import Finding
from knapnumba.recipes.recipe import Recipe
from knapnumba.search.settings import Settings

RESULT_VERSION = 1


class Scored(NamedTuple):
    """An instance and its fitness."""

    fitness: int
    exact: bool
    instance: Integers  # (items, 2)
    capacity: int


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one run.

    With a `finding`, `best` is the instance that the solver failed on, and `fitness` is the
    highest that was measured before it.
    """

    fitness: int
    exact: bool  # if not, `fitness` is a lower bound, or a time
    unit: str  # "operations", "microseconds" of a program's CPU time, or "millionths" of a ratio
    best: Integers  # (items, 2)
    capacity: int
    hardest: tuple[Scored, ...]  # the `keep` hardest distinct instances, hardest first
    history: Integers  # a row (evaluations, fitness) for each improvement
    seed: int
    start: Population  # what the run began from; usually empty
    settings: Settings
    evaluations: int  # those really made
    lower_bounds: int  # how many of them gave only a lower bound
    seconds: float
    # Why it ended early: "target", "time-limit", "budget", "interrupted", "finding" or "error".
    stopped: str | None
    finding: Finding | None
    unchecked: int = 0  # with `check`, the answers for which no optimum was proved
    exhausted: str | None = None  # the setting that kept `fitness` a lower bound
    recipe: Recipe | None = None  # that `best` was drawn from

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with the settings that repeat the run."""
        settings = self.settings.as_dict()
        document = {
            "format": "knapnumba-result",
            "version": RESULT_VERSION,
            "knapnumba": __version__,
            "solver": settings["solver"],
            "type": settings["instance_type"],
            "optimizer": settings["optimizer"],
            "seed": self.seed,
            "evaluations": self.evaluations,
            **_describe(Scored(self.fitness, self.exact, self.best, self.capacity)),
            "unit": self.unit,
            "lower_bounds": self.lower_bounds,
            "seconds": round(self.seconds, 6),
            "stopped": self.stopped,
            "settings": settings,
            "history": self.history.tolist(),
        }
        if self.recipe:
            document["recipe"] = self.recipe.as_dict()
        if self.settings.check:
            document["unchecked"] = self.unchecked
        if len(self.start):
            document["start"] = self.start.tolist()
        if self.finding:
            document["finding"] = {"kind": self.finding.kind, "detail": self.finding.detail}
            if self.finding.kind == "crash" and self.finding.output:
                document["finding"]["output"] = self.finding.output
        if len(self.hardest) > 1:
            document["hardest"] = [_describe(scored) for scored in self.hardest]
        return document


def _describe(scored: Scored) -> dict[str, Any]:
    return {
        "fitness": scored.fitness,
        "exact": scored.exact,
        "capacity": scored.capacity,
        "weights": scored.instance[:, WEIGHT].tolist(),
        "profits": scored.instance[:, PROFIT].tolist(),
    }
