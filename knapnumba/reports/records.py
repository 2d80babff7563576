"""A report as plain values: flat rows for a data frame, and the JSON document."""

import statistics
from typing import Any

from knapnumba import __version__
from knapnumba.experiments.cells import CellRuns, problem_of
from knapnumba.experiments.store import StoredRun
from knapnumba.reports.across import Growth, Overall
from knapnumba.reports.effects import Effect, Span
from knapnumba.reports.ranking import Ranking
from knapnumba.reports.targets import FAILURE
from knapnumba.search.settings import NAMES, is_search_setting

REPORT_VERSION = 1

Record = dict[str, Any]

_OUTCOME = ("seed", "fitness", "exact", "unit", "lower_bounds", "seconds", "stopped")


def outcome_record(run: StoredRun) -> Record:
    return {
        **{name: getattr(run, name) for name in _OUTCOME},
        "evaluations_made": run.evaluations,
        "finding": run.finding and run.finding["kind"],
        "base_seed": run.base_seed,
        "run": run.number,
    }


def run_records(ranking: Ranking) -> list[Record]:
    return [
        _settings(cell) | outcome_record(run) | {"unchecked": run.unchecked, "version": run.version}
        for cell in ranking.cells
        for run in cell.runs
    ]


def cell_records(ranking: Ranking) -> list[Record]:
    return [_settings(cell) | _figures(ranking, cell) for cell in ranking.cells]


def aligned(rows: list[Record]) -> list[Record]:
    """The rows, with None for a parameter that only other rows' optimizers take."""
    names = dict.fromkeys(name for row in rows for name in row if is_search_setting(name))
    return [row | {name: None for name in names if name not in row} for row in rows]


def document(rankings: list[Ranking], overall: Overall | None, growths: list[Growth]) -> Record:
    return {
        "format": "knapnumba-report",
        "version": REPORT_VERSION,
        "knapnumba": __version__,
        "problems": list(map(_problem, rankings)),
        "overall": overall and _overall(overall),
        "growth": list(map(_growth, growths)),
    }


def _settings(cell: CellRuns) -> Record:
    """A setting that the optimizer ignores is None, so that grouping by it leaves the cell out."""
    return dict.fromkeys(NAMES) | cell.settings


def _figures(ranking: Ranking, cell: CellRuns) -> Record:
    values, found, reach = cell.measured, ranking.against_best.get(cell), ranking.reach[cell]
    summaries: Record = {
        "min": min,
        "max": max,
        "median": statistics.median,
        "mean": statistics.fmean,
    }
    return {
        "verdict": ranking.verdict(cell),
        "dropped": cell.was_dropped,
        "runs": len(cell.runs),
        **{name: summary(values) if values else None for name, summary in summaries.items()},
        "deviation": statistics.stdev(values) if len(values) > 1 else None,
        "exact": all(run.exact for run in cell.runs),
        "unit": cell.unit,
        "a12": found and found.a12,
        "p": found and found.p,
        "goal": None if ranking.goal.fitness == FAILURE else ranking.goal.fitness,
        "reached": reach.runs,
        "median_evaluations": reach.evaluations,
        "mean_seconds": statistics.fmean(run.seconds for run in cell.runs),
    }


def _problem(ranking: Ranking) -> Record:
    def named(cells: list[CellRuns]) -> list[Record]:
        return [cell.only(ranking.settings) for cell in cells]

    def is_shared(name: str) -> bool:  # two optimizers may each have their own value
        return len({cell.settings[name] for cell in ranking.cells if name in cell.settings}) == 1

    searched = dict.fromkeys(name for cell in ranking.cells for name, _ in cell.search)
    shared = [name for name in searched if is_shared(name)]
    return {
        "settings": problem_of(ranking.best.settings),
        "best": ranking.best.only(ranking.settings),
        "tied": named(ranking.tied),
        "beaten": named(ranking.beaten),
        "dropped": named(ranking.dropped),
        "shared": {
            name: value for cell in ranking.cells for name, value in cell.only(shared).items()
        },
        "comparisons": ranking.comparisons,
        "effects": list(map(_effect, ranking.effects)),
        "figures": [
            {"cell": cell.only(ranking.settings), **_figures(ranking, cell)}
            for cell in ranking.cells
        ],
    }


def _effect(effect: Effect) -> Record:
    best, worst = (
        list(one) if isinstance(one, Span) else one for one in (effect.best, effect.worst)
    )
    return {
        "setting": effect.setting,
        "matters": effect.matters,
        "p": effect.p,
        "best": best,
        "worst": worst,
        "gain": effect.gain,
        "explained": effect.explained,
        "depends_on": effect.reversal and effect.reversal.other,
    }


def _overall(overall: Overall) -> Record:
    ranked = zip(overall.cells, overall.mean_ranks, strict=True)
    return {
        "problems": overall.problems,
        "best": overall.cells[0],
        "p": overall.p,
        "left_out": overall.left_out,
        "figures": [{"cell": cell, "mean_rank": rank} for cell, rank in ranked],
    }


def _growth(growth: Growth) -> Record:
    factor, _ = growth.fit()
    figures = {name: value for name, value in growth._asdict().items() if name != "title"}
    return figures | {
        "factor": factor,
        "power": growth.power,
        "error": growth.error,
        "levels_off": growth.levels_off,
    }
