"""The paper's own tests, and a verdict on each of its findings."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from knapnumba.display.text import Table, fitness_text
from knapnumba.evaluator.evaluator import evaluate
from knapnumba.experiments.cells import CellRuns
from knapnumba.experiments.reproduction import TWO_ITEMS_EVALUATIONS, TWO_ITEMS_RUNS
from knapnumba.experiments.statistics import RankSum, rank_sum, runs_needed
from knapnumba.reports.tables import cell_figures
from knapnumba.search.published import PAPER_RUNS, cell_name, table_1
from knapnumba.search.settings import PAPER_EVALUATIONS

SIGNIFICANCE = 0.001
HELD, FAILED, UNDECIDED = "held", "failed", "undecided"

_TWO_ITEMS_COUNTS = {
    "simplebranch": 1_048_576,
    "expknap": 541_348,
    "expknap-part": 541_348,
    "hardknap": 799,
    "hardknap-part": 803,
}
_EXAMPLE, _EXAMPLE_COUNT = [(9596, 9601)] + 19 * [(3030, 3035)], 512_278


class Claim(NamedTuple):
    """That `first` is harder than `second`, or for two solvers only that they differ."""

    setting: str
    first: CellRuns
    second: CellRuns

    @property
    def two_sided(self) -> bool:
        return self.setting == "solver"

    @property
    def test(self) -> RankSum:
        """By the normal approximation, as in the paper."""
        return rank_sum(self.first.fitness, self.second.fitness, exact=False)

    @property
    def p(self) -> float:
        return self.test.p_two_sided if self.two_sided else self.test.p_greater

    @property
    def was_significant(self) -> bool:
        """In the paper."""
        solver, kind, optimizer = cell_name(self.first.settings)
        if self.setting == "optimizer":
            return (solver, kind) != ("hardknap-part", "subset")
        if self.setting == "solver" and solver == "expknap":
            return (kind, optimizer) == ("uncorrelated", "random")
        return True

    @property
    def verdict(self) -> str:
        """With fewer runs than the paper, a missing difference fails only if it is reversed."""
        runs = min(len(self.first.runs), len(self.second.runs))
        if self.p < SIGNIFICANCE:
            return HELD if self.was_significant else FAILED
        if not self.was_significant:
            needed = runs_needed(SIGNIFICANCE, two_sided=self.two_sided, exact=False)
            return HELD if runs >= needed else UNDECIDED
        opposite = self.test.p_less < SIGNIFICANCE
        return FAILED if runs >= PAPER_RUNS or (opposite and not self.two_sided) else UNDECIDED


def of_table_1(cells: list[CellRuns]) -> list[CellRuns]:
    return [cell for cell in cells if cell_name(cell.settings) in table_1()]


def undecided_cells(cells: list[CellRuns]) -> set[tuple[str, ...]]:
    undecided = [claim for claim in _claims(cells) if claim.verdict == UNDECIDED]
    wanting = [cell for claim in undecided for cell in (claim.first, claim.second)]
    wanting += [cell for cell in _of_two_items(cells) if len(cell.runs) < TWO_ITEMS_RUNS]
    return {cell_name(cell.settings) for cell in wanting}


def _of_two_items(cells: list[CellRuns]) -> list[CellRuns]:
    return [cell for cell in cells if cell.settings["instance_type"] == "two-items"]


def beside_the_paper(cells: list[CellRuns]) -> Table:
    rows, figures = [], ["min", "median", "max"]
    for cell in of_table_1(cells):
        ours, paper = cell_figures(cell), table_1()[cell_name(cell.settings)]
        rows.append([*cell_name(cell.settings), ours["runs"], *(ours[name] for name in figures)])
        theirs = (fitness_text(Fraction(getattr(paper, name))) for name in figures)
        rows.append(["", "", "", "paper", *theirs])
    note = f"The paper made {PAPER_RUNS} runs of {PAPER_EVALUATIONS:,} evaluations in each cell."
    labels = ["solver", "type", "optimizer"]
    return Table("Table 1, ours and the paper's", labels, ["runs", *figures], rows, note)


def verdicts(cells: list[CellRuns]) -> Table:
    rows = [_claim_row(claim) for claim in _claims(cells)]
    rows += map(_two_items_row, _of_two_items(cells))
    count = int(evaluate([_EXAMPLE], "expknap")[0])
    finding = f"example costs {_EXAMPLE_COUNT:,}"
    rows.append(["expknap", finding, HELD if count == _EXAMPLE_COUNT else FAILED, f"{count:,}"])
    totals = Counter(row[2] for row in rows)
    note = (
        f"{totals[HELD]} {HELD}, {totals[FAILED]} {FAILED}, and {totals[UNDECIDED]} {UNDECIDED} "
        "for lack of data. ~ is where the paper found no difference."
    )
    return Table("The paper's findings", ["cell", "finding", "verdict"], ["evidence"], rows, note)


def _claims(cells: list[CellRuns]) -> list[Claim]:
    named = {cell_name(cell.settings): cell for cell in of_table_1(cells)}
    claims = [
        Claim(setting, cell, named[rival])
        for name, cell in named.items()
        for setting, rival in _rivals(*name)
        if rival in named
    ]
    return sorted(
        claims, key=lambda claim: ("optimizer", "instance_type", "solver").index(claim.setting)
    )


def _rivals(solver: str, kind: str, optimizer: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The cells that the paper tests this one against, each with the setting that differs."""
    if optimizer == "genetic":
        yield "optimizer", (solver, kind, "random")
    elif kind != "uncorrelated":
        yield "instance_type", (solver, "uncorrelated", optimizer)
        harder, easier = ("strong", "subset") if solver == "simplebranch" else ("subset", "strong")
        if kind == harder:
            yield "instance_type", (solver, easier, optimizer)
    yield "solver", (f"{solver}-part", kind, optimizer)


def _claim_row(claim: Claim) -> list[str]:
    first, second = claim.first.settings[claim.setting], claim.second.settings[claim.setting]
    cell = " ".join(
        word for word in cell_name(claim.first.settings) if word != first or claim.two_sided
    )
    relation = "~" if not claim.was_significant else "≠" if claim.two_sided else ">"
    finding = f"full {relation} partial" if claim.two_sided else f"{first} {relation} {second}"
    bounded = claim.first.has_lower_bounds or claim.second.has_lower_bounds
    return [
        cell,
        finding,
        claim.verdict,
        f"p = {claim.p:.2g}" + (" (lower bounds)" if bounded else ""),
    ]


def _two_items_row(cell: CellRuns) -> list[str]:
    solver = cell.settings["solver"]
    wanted, low = _TWO_ITEMS_COUNTS[solver], min(cell.fitness)
    if low < wanted:
        verdict = FAILED if cell.settings["evaluations"] == TWO_ITEMS_EVALUATIONS else UNDECIDED
    else:
        verdict = HELD if len(cell.runs) >= TWO_ITEMS_RUNS else UNDECIDED
    return [f"{solver} two-items", f"all reach {wanted:,}", verdict, f"least {low:,}"]
