"""What a run gives, and its JSON form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from knapnumba import __version__
from knapnumba.arrays import PROFIT, WEIGHT, Integers, Population
from knapnumba.display import html
from knapnumba.display.items import items_table
from knapnumba.display.text import counted, duration, fitness_text, with_unit
from knapnumba.engine.batch import Failure
from knapnumba.instances.instance import Instance
from knapnumba.public import public
from knapnumba.recipes.recipe import Recipe
from knapnumba.search.settings import Settings

RESULT_VERSION = 1


@public
class Scored(NamedTuple):
    """An instance and its fitness."""

    fitness: int
    exact: bool
    instance: Integers  # (items, 2)
    capacity: int

    def __repr__(self) -> str:
        items = counted(len(self.instance), "item")
        fitness = fitness_text(self.fitness, exact=self.exact)
        return f"<Scored: {items}, capacity {self.capacity:,}, fitness {fitness}>"


@public
@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one run of `evolve`.

    Attributes:
        fitness: The highest count found.
        exact: If False, `fitness` is a lower bound, or a time.
        unit: "operations", "microseconds" of a program's CPU time, or "millionths" of a ratio.
        best: The hardest instance's items, as an array (items, 2) of weight and profit.
        capacity: Its capacity. `instance` has both, as an `Instance`.
        hardest: The `keep` hardest distinct instances, the hardest first. Each has `fitness`,
            `exact`, `capacity`, and its items as `instance`. If your own optimizer returned a
            population, that follows the best in their place.
        history: An array with a row (evaluations, fitness) for each improvement.
        seed: The one that was given, or drawn.
        start: The population that the run began from, which is usually empty.
        evaluations: How many were made, of which `lower_bounds` gave only a lower bound.
        seconds: How long the search took.
        stopped: Why it ended early: "target", "time-limit", "budget", "interrupted", "finding",
            "error", or "returned" if your own optimizer did so. Otherwise None.
        finding: How your own solver failed, with its `kind` and `detail`. `best` is then the
            instance that it failed on, and `fitness` the highest that was measured before.
        unchecked: With `check`, the answers for which no optimum was proved.
        exhausted: The setting that kept `fitness` a lower bound, if one did.
        recipe: The `Recipe` that `best` was drawn from, if there is one.

    Examples:
        >>> result = kn.evolve("hardknap", "strong", evaluations=1000, seed=1)
        >>> result
        <Result of hardknap on strong, seed 1: 13,565 operations>
        >>> result.best.shape, kn.evaluate([result.instance], "hardknap")
        ((20, 2), array([13565]))
    """

    fitness: int
    exact: bool
    unit: str
    best: Integers
    capacity: int
    hardest: tuple[Scored, ...]
    history: Integers
    seed: int
    start: Population
    settings: Settings
    evaluations: int
    lower_bounds: int
    seconds: float
    stopped: str | None
    finding: Failure | None
    unchecked: int = 0
    exhausted: str | None = None
    recipe: Recipe | None = None

    @property
    def instance(self) -> Instance:
        """The hardest instance, with its capacity."""
        weights, profits = self.best[:, WEIGHT], self.best[:, PROFIT]
        return Instance(weights, profits, self.capacity, f"seed_{self.seed}_1")

    @property
    def title(self) -> str:
        outcome = with_unit(self.fitness, exact=self.exact, unit=self.unit)
        outcome = self.finding.kind if self.finding else outcome
        return f"{self.settings.title}, seed {self.seed}: {outcome}"

    def plot(self) -> Any:
        """The matplotlib figure that `evolve --plot` saves: the progress, and the best items."""
        from knapnumba.reports.run_figure import run_figure

        return run_figure(self).figure()

    def __repr__(self) -> str:
        return f"<Result of {self.title}>"

    def _repr_html_(self) -> str:
        sentences = [f"The solver {self.finding.detail}."] if self.finding else []
        sentences.append(
            f"The {self.settings.optimizer_name} search made "
            f"{counted(self.evaluations, 'evaluation')} in {duration(self.seconds)}."
        )
        if self.stopped:
            sentences.append(f"It stopped early ({self.stopped}).")
        items = items_table(self.instance)
        recipe = self.recipe._repr_html_() if self.recipe else ""
        return html.for_notebook(
            html.lead(self.title, sentences), recipe, html.details(items.title, html.table(items))
        )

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
            if not self.finding.confirmed:
                document["finding"]["confirmed"] = False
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
