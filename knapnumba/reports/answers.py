"""A report's answers, in sentences."""

from typing import Any, NamedTuple

from knapnumba.display.text import Code, counted, fitness_text, listed, settings_text, shown
from knapnumba.experiments.statistics import LEVEL, runs_needed
from knapnumba.reports.across import Growth, Overall
from knapnumba.reports.confirming import confirming_command
from knapnumba.reports.effects import Effect, Span
from knapnumba.reports.ranking import Ranking
from knapnumba.reports.tables import cell_figures, goal_text, p_text
from knapnumba.reports.targets import FAILURE

_MOST_NAMED, _MOST_REVERSALS = 4, 2


class Answer(NamedTuple):
    headline: str
    sentences: list[str]

    def __str__(self) -> str:
        return "\n  ".join([self.headline, *self.sentences])


def effects_answer(ranking: Ranking) -> Answer:
    """Which settings matter, the strongest first."""
    strong = [effect for effect in ranking.effects if effect.matters]
    sentences = [_gain(ranking, effect) for effect in strong if effect.average_p < LEVEL]
    reversed_ = sorted(
        (one for one in strong if one.reversal), key=lambda one: one.average_p < LEVEL
    )
    sentences += map(_reversal, reversed_[:_MOST_REVERSALS])
    if more := [effect.setting for effect in reversed_[_MOST_REVERSALS:]]:
        sentences.append(f"The best {listed(more, len(more))} may change with another setting too.")
    headline = f"{ranking.title}: {strong[0].setting} matters"
    return Answer(headline + " most" * (len(ranking.settings) > 1), sentences + _no_effect(ranking))


def problem_answer(ranking: Ranking) -> Answer:
    """The best setting, and those that it does not clearly beat."""
    title, best = ranking.title, ranking.best
    scores = {score for cell in ranking.cells for score in cell.scores}
    if ranking.is_unreached:
        highest = max(max(cell.fitness) for cell in ranking.cells)
        exact = not any(cell.has_lower_bounds for cell in ranking.cells)
        found = f"The best found is {fitness_text(highest, exact=exact, unit=best.unit)}."
        return Answer(f"{title}: no run reached the target of {goal_text(ranking)}", [found])
    if not ranking.settings:
        return Answer(f"{title}: only one setting was run", [_performance(ranking)])
    if ranking.rivals:
        rival = ranking.label(ranking.rivals[0])
        text = f"{ranking.label(best)} has the highest mean rank, but {rival} beats it."
        return Answer(f"{title}: no setting is best, as each is beaten by another", [text])
    if not ranking.tied:
        standing = "is best"
    elif len(scores) > 1:
        standing = "leads, but not clearly"
    else:
        standing = "ties with the others in every run"
    sentences = [] if ranking.shows_effects else _no_effect(ranking)
    sentences += [_performance(ranking), *_rivals(ranking), _race(ranking), _caution(ranking)]
    if ranking.sampled:
        luck = f"As the luckiest of {len(ranking.cells):,} settings, its figure flatters it."
        sentences += [f"{luck} Confirm it on new seeds:", Code(confirming_command(best))]
    return Answer(f"{title}: {ranking.label(best)} {standing}", list(filter(None, sentences)))


def overall_answer(overall: Overall) -> Answer:
    names, ranks = list(map(settings_text, overall.cells)), overall.mean_ranks
    leaders = ranks.count(ranks[0])
    standing = (
        f"{names[0]} has the best mean rank"
        if leaders == 1
        else f"{listed(names[:leaders], _MOST_NAMED)} share the best mean rank"
    )
    text = f"With 1 for first place, its mean among {len(names):,} settings is {ranks[0]:.2f}."
    if leaders < len(names):
        text += f" Next is {names[leaders]}, with {ranks[leaders]:.2f}."
    verdict = "shows that the settings differ" if overall.p < LEVEL else "shows no clear difference"
    sentences = [text, f"Friedman's test {verdict} (p = {overall.p:.2g})."]
    if left_out := list(map(settings_text, overall.left_out)):
        sentences.append(
            f"This leaves out what some problem lacks: {listed(left_out, _MOST_NAMED)}."
        )
    return Answer(f"Over {overall.problems:,} problems: {standing}", sentences)


def growth_answer(growth: Growth) -> Answer:
    first, last = (
        f"{fitness_text(growth.worst[end], exact=growth.exact[end], unit=growth.unit)} "
        f"at {counted(growth.items[end], 'item')}"
        for end in (0, -1)
    )
    finding = f"each added item multiplies the worst case found by {factor_text(growth)}"
    sentences = [f"This is fitted to {len(growth.items)} sizes, from {first} to {last}."]
    if (power := growth.power) is not None:
        finding = f"the worst case found grows about as items^{power:.1f}"
        sentences.append(f"A factor for each added item, {factor_text(growth)}, fits them badly.")
    elif len(growth.items) == 2:
        sentences.append("Two sizes cannot show whether the growth is exponential.")
    if len(growth.items) > 2:
        sentences.append(
            f"The fit is off by up to {_times(growth.error)} there, and may not hold beyond."
        )
    if growth.levels_off:
        found, predicted = map(_times, growth.last_step)
        finding += ", but it levels off"
        sentences.append(
            f"From {growth.items[-2]:,} to {growth.items[-1]:,} items it grew {found}, where the "
            f"smaller sizes predict at least {predicted}."
        )
    bounded = [
        f"{items:,}" for items, exact in zip(growth.items, growth.exact, strict=True) if not exact
    ]
    if bounded:
        sentences.append(
            f"It rests on lower bounds at {listed(bounded, 2 * _MOST_NAMED)} items, "
            "so the true growth may differ."
        )
    return Answer(f"{growth.title}: {finding}", sentences)


def factor_text(growth: Growth) -> str:
    """Near 1, it is the digits after the zeros that matter."""
    factor, _ = growth.fit()
    decimals = next((places for places in (2, 3, 4, 5) if abs(factor - 1) >= 10 ** (1 - places)), 6)
    return f"{factor:,.{decimals}f}"


def level_text(level: Any) -> str:
    if not isinstance(level, Span):
        return shown(level)
    return (
        shown(level.low) if level.low == level.high else f"{shown(level.low)}..{shown(level.high)}"
    )


def share_text(effect: Effect) -> str:
    return f"{effect.explained:.0%}" if effect.explained >= 0.01 else "under 1%"


def _gain(ranking: Ranking, effect: Effect) -> str:
    best, worst = (level_text(level) for level in (effect.best, effect.worst))
    gain = _times(effect.gain)
    gain = f"is {gain} as fast as" if ranking.best.target else f"finds {gain} as much as"
    return f"{effect.setting}={best} {gain} {worst} ({share_text(effect)} of the variation)."


def _no_effect(ranking: Ranking) -> list[str]:
    weak = (
        [one.setting for one in ranking.effects if not one.matters] if ranking.has_effects else []
    )
    text = "These runs show no effect of {}, but more runs might."
    return [text.format(listed(weak, len(weak)))] if weak else []


def _reversal(effect: Effect) -> str:
    assert effect.reversal
    other, better, where, _ = effect.reversal
    first, second = (
        f"{level_text(own)} is better at {other}={level_text(theirs)}"
        for own, theirs in zip(better, where, strict=True)
    )
    return f"The best {effect.setting} depends on {other}: {first}, and {second}."


def _times(factor: float) -> str:
    places = 0 if factor >= 10 else 1 if factor >= 2 else 2 if abs(factor - 1) >= 0.01 else 3
    return f"{factor:,.{places}f} times"


def _performance(ranking: Ranking) -> str:
    best, reach = ranking.best, ranking.reach[ranking.best]
    runs = counted(len(best.runs), "run")
    if not ranking.goal.is_worth_showing:
        return f"Its median is {cell_figures(best)['median']}, in {runs}."
    deeds = [] if ranking.goal.fitness == FAILURE else [f"reached {goal_text(ranking)}"]
    if kinds := dict.fromkeys(run.finding["kind"] for run in best.runs if run.finding):
        deeds.append(f"broke the solver ({', '.join(kinds)})")
    text = f"{reach.runs:,} of its {runs} {' or '.join(deeds) or 'broke the solver'}"
    if reach.evaluations is None:
        return f"{text}."
    return f"{text}, after a median of {counted(reach.evaluations, 'evaluation')}."


def _rivals(ranking: Ranking) -> list[str]:
    tests = list(ranking.against_best.values())
    if len(tests) == 1:
        relation = "It beats" if ranking.beaten else "It is not clearly better than"
        evidence = f"A12 {tests[0].a12:.2f}, p = {p_text(tests[0])}"
        return [f"{relation} {ranking.label(tests[0].second)} ({evidence})."]
    sentences = []
    if ranking.beaten:
        sentences.append(f"It beats {len(ranking.beaten):,} of the {len(tests):,} others.")
    if close := [ranking.label(cell) for cell in ranking.tied if not cell.was_dropped]:
        most_named = max(_MOST_NAMED // len(ranking.settings), 1)
        sentences.append(f"It is not clearly better than {listed(close, most_named)}.")
    if any(cell.has_lower_bounds for cell in ranking.cells):
        sentences.append("Some counts are lower bounds, and are compared as they stand.")
    return sentences


def _race(ranking: Ranking) -> str:
    if not ranking.dropped:
        return ""
    runs = [len(cell.runs) for cell in ranking.dropped]
    after = [f"{runs.count(made):,} after {made:,} runs" for made in sorted(set(runs))]
    when = f": {listed(after, len(after))}" if after[1:] else f" after {runs[0]:,} runs"
    text = f"The race dropped {counted(len(runs), 'setting')}{when}."
    if unproved := sum(cell.was_dropped for cell in ranking.tied):
        text += f" For {unproved:,} of them, the runs so far show no clear difference."
    return text


def _caution(ranking: Ranking) -> str:
    """Why a lack of differences may say nothing, if so."""
    needed = runs_needed(LEVEL / ranking.comparisons, two_sided=True)
    close = [cell for cell in ranking.tied if not cell.was_dropped]
    if (
        ranking.beaten
        or ranking.sampled
        or ranking.shows_effects
        or not close
        or min(len(cell.runs) for cell in [ranking.best, *close]) >= needed
    ):
        return ""
    return (
        f"Too few runs: among {len(ranking.cells):,} settings, even two that never overlap need "
        f"{needed} runs each to be told apart. Sweep again with more --runs."
    )
