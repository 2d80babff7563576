"""A report's lead, in sentences: the best setting, and those that cannot be told from it."""

import math
from typing import NamedTuple

from knapnumba.reports.ranking import LEVEL, Ranking
from knapnumba.reports.samples import Sample, varying
from knapnumba.reports.statistics import runs_needed
from knapnumba.reports.tables import p_text, reached_text, sample_figures, target_text
from knapnumba.reports.text import counted

_MOST_NAMED = 5


class Answer(NamedTuple):
    headline: str
    sentences: list[str]


def answer(ranking: Ranking, cells: list[Sample]) -> Answer:
    """For one of the ranking's contests."""
    (best, *others), settings = cells, varying(cells)
    title, sentences = ranking.title(best), [_performance(ranking, best)]
    if not others:
        return Answer(f"{title}: only one setting was run", sentences)
    tests = [ranking.against_best[cell] for cell in others]
    close = [test.second for test in tests if not test.is_significant]
    beaten = sum(test.is_significant and test.a12 > 0.5 for test in tests)
    if len(others) == 1:
        relation = "It beats" if beaten else "It cannot be told from"
        evidence = f"A12 {tests[0].a12:.2f}, p = {p_text(tests[0])}"
        sentences.append(f"{relation} {others[0].label(settings)} ({evidence}).")
    else:
        if close:
            names = [cell.label(settings) for cell in close[:_MOST_NAMED]]
            names += [f"and {len(close) - len(names):,} more"] * (len(close) > len(names))
            sentences.append(f"It cannot be told from {'; '.join(names)}.")
        if beaten:
            sentences.append(f"It beats {beaten:,} of the {len(others):,} others.")
    if beaten == len(others):
        standing = "is best"
    elif tests[0].a12 != 0.5:
        standing = "leads, but not clearly"
    else:
        soonest, next_soonest = (ranking.reach[cell].evaluations or math.inf for cell in cells[:2])
        standing = "ties on fitness" + ", and reaches the target soonest" * (soonest < next_soonest)
    return Answer(f"{title}: {best.label(settings)} {standing}", sentences)


def caution(ranking: Ranking) -> str:
    """Why a lack of differences may say nothing, if so."""
    if all(found.is_significant for found in ranking.against_best.values()):
        return ""
    needed = runs_needed(LEVEL / ranking.tests, two_sided=True)
    if min(len(sample.runs) for sample in ranking.samples) >= needed:
        return ""
    return (
        f"Too few runs: with {counted(ranking.tests, 'comparison')}, even cells that never overlap "
        f"may need {needed} runs each to be told apart. Sweep again with more --runs."
    )


def _performance(ranking: Ranking, cell: Sample) -> str:
    reach = ranking.reach[cell]
    reached = reached_text(cell, reach, " of ")
    kinds = [run.finding["kind"] for run in cell.runs if run.finding]
    broke = "broke the solver" + f" ({', '.join(dict.fromkeys(kinds))})" * bool(kinds)
    if reach.target is None:
        text = f"{reached} runs {broke}"
    else:
        text = (
            f"Its median is {sample_figures(cell)['median']}, and {reached} runs reached the "
            f"target of {target_text(cell, reach)}" + f" or {broke}" * bool(kinds)
        )
    if reach.evaluations is None:
        return f"{text}."
    typical = "a median of " * (reach.runs > 1)
    return f"{text}, after {typical}{counted(reach.evaluations, 'evaluation')}."
