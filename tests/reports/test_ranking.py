from dataclasses import replace

import pytest

from knapnumba.reports.answers import answer, caution
from knapnumba.reports.statistics import rank_sum
from knapnumba.reports.tables import comparison_table, contest_table, summary_table
from knapnumba.reports.targets import parse_target
from knapnumba.reports.text import shown
from tests.reports.support import ranked, runs

LOW, HIGH = range(100, 110), range(200, 210)


def answers(stored):
    ranking = ranked(stored)
    return [answer(ranking, cells) for cells in ranking.contests]


def test_each_solver_and_type_gets_its_best_setting_and_those_close_to_it():
    stored = runs(LOW, mutation_rate=0.1) + runs(HIGH, mutation_rate=0.5)
    stored += runs(range(199, 209), mutation_rate=0.9)
    stored += runs(HIGH, solver="combo") + runs(LOW, solver="combo", mutation_rate=0.5)
    expknap, combo = answers(stored)
    assert expknap.headline == "expknap on subset: mutation_rate=0.5 leads, but not clearly"
    assert expknap.sentences[1:] == [
        "It cannot be told from mutation_rate=0.9.",
        "It beats 1 of the 2 others.",
    ]
    assert combo.headline == "combo on subset: mutation_rate=0.1 is best"
    assert combo.sentences[1].startswith("It beats mutation_rate=0.5 (A12 1.00, p = 0.0011")


def test_every_pair_is_tested_once_and_all_count_in_the_correction():
    stored = [
        run
        for population in (10, 20)
        for rate in (0.1, 0.2, 0.3)
        for run in runs(
            HIGH if (population, rate) == (20, 0.3) else LOW,
            population=population,
            mutation_rate=rate,
        )
    ]
    ranking = ranked(stored)
    assert {name: len(found) for name, found in ranking.by_setting.items()} == {
        "population": 3,
        "mutation_rate": 6,
    }
    assert ranking.tests == 3 + 6 + 2  # the best also meets the two that differ in both
    assert [found.p for found in ranking.against_best.values()] == pytest.approx(
        [11 * rank_sum(HIGH, LOW, two_sided=True)] * 5
    )
    assert comparison_table(ranking, "population").rows == [
        ["0.3", "20 > 10", "1.00", "0.002"],
        ["0.1", "10 ~ 20", "0.50", "1"],
        ["0.2", "10 ~ 20", "0.50", "1"],
    ]


def test_a_setting_that_follows_from_another_is_no_second_difference():
    wider = runs(HIGH, max_weight=10**5, max_profit=10**5)
    assert list(ranked(runs(LOW) + wider).by_setting) == ["max_weight"]
    program = runs(HIGH, solver="./a", solver_hash="f00", format="plain", timeout=2)
    assert list(ranked(runs(LOW) + program).by_setting) == ["solver"]
    edited = [replace(run, settings=run.settings | {"solver_hash": "ba5"}) for run in program]
    assert [one.headline[:30] for one in answers(program + edited)] == [
        "./a on subset solver_hash=f00:",
        "./a on subset solver_hash=ba5:",
    ]


def test_a_cell_stored_before_a_setting_existed_has_its_default():
    old = runs(LOW)
    for run in old:
        del run.settings["elite_fraction"]
    assert ranked(old + runs(HIGH, population=8)).settings == ["population"]


def test_times_are_not_compared_with_counts():
    assert not ranked(runs(LOW) + runs(HIGH, False, unit="microseconds", solver="./a")).tests


def test_a_long_line_of_values_meets_only_its_neighbours():
    stored = [run for items in range(300, 0, -1) for run in runs([items], items=items)]
    pairs = ranked(stored).by_setting["items"]
    assert [found.first.fitness[0] - found.second.fitness[0] for found in pairs] == [1] * 299


def test_at_a_shared_ceiling_the_soonest_leads():
    stored = runs([9] * 5, at=800) + runs([9] * 5, at=30, population=8)
    ((headline, sentences),) = answers(stored)
    assert headline.endswith("population=8 ties on fitness, and reaches the target soonest")
    assert "5 of 5 runs reached the target of 9, after a median of 30 evaluations" in sentences[0]


def test_breaking_the_solver_outranks_any_count():
    broke = [
        replace(run, finding={"kind": "timeout"}) for run in runs(LOW, False, optimizer="adaptive")
    ]
    ((headline, sentences),) = answers(runs(HIGH) + broke)
    assert headline.endswith("adaptive is best")
    assert "10 of 10 runs" in sentences[0]


@pytest.mark.parametrize(
    ("target", "rows"),
    [
        ("100%", [["209", "1/10", "7"], ["109", "1/10", "3"]]),
        ("97.5%", [["204", "6/10", "7"], ["107", "3/10", "3"]]),
        ("2.05e2", [["5/10", "7"], ["0/10", "-"]]),
    ],
)
def test_a_target_is_a_fitness_or_a_share_of_the_best_at_that_size(target, rows):
    ranking = ranked(runs(LOW, at=3, items=10) + runs(HIGH, at=7), parse_target(target))
    table = contest_table(ranking, ranking.contests[0])
    assert [row[4:] for row in table.rows] == [[*row, "0.100"] for row in rows]


@pytest.mark.parametrize("text", ["", "%", "-1", "0", "nan", "inf", "1e999", "best", "5%%", "1,5"])
def test_other_targets_are_refused(text):
    with pytest.raises(ValueError, match="--target takes"):
        parse_target(text)


def test_too_few_runs_are_pointed_out():
    assert "4 runs each" in caution(ranked(runs(LOW[:3]) + runs(HIGH[:3], items=9)))
    assert not caution(ranked(runs(LOW[:4]) + runs(LOW[:4], items=9)))


def test_tables_show_only_what_varies_and_mark_lower_bounds():
    ranking = ranked(runs([1, 2, 9]) + runs([1000], exact=False, optimizer="random"))
    summary, contest = summary_table(ranking.samples), contest_table(ranking, ranking.contests[0])
    assert summary.labels == ["optimizer"]
    assert summary.rows == [
        ["genetic", "3", "1", "9", "2", "4", "4.4"],
        ["random", "1", "≥1,000", "≥1,000", "≥1,000", "≥1,000", "-"],
    ]
    assert contest.title.endswith("target ≥1,000")
    assert contest.rows[1][3].endswith("(of bounds)")


def test_values_are_written_as_people_write_them():
    values = [1 / 3, 0.1 + 0.2, 0.125, 1.0, 10**-1.5, 500_000, False, None]
    assert " ".join(map(shown, values)) == "1/3 0.3 0.125 1 0.0316228 500,000 no -"


def broken_at_once(**settings):
    fields = {"finding": {"kind": "crash"}, "history": [], "evaluations": 1}
    return [replace(run, **fields) for run in runs([0] * 4, False, **settings)]


def test_runs_that_measured_nothing_take_their_solvers_unit():
    timed = {"exact": False, "unit": "microseconds"}
    stored = broken_at_once(items=40) + broken_at_once(items=8)[:1]
    ranking = ranked(stored + runs(LOW, items=8, **timed))
    ((best, other),) = ranking.contests
    assert (best.settings["items"], best.unit, other.unit) == (40, "microseconds", "microseconds")
    assert [row[:3] for row in summary_table([best, other]).rows] == [
        ["40", "4", "-"],
        ["8", "11", "~100 µs"],
    ]


def test_once_a_run_breaks_the_solver_that_is_the_target():
    stored = runs(HIGH) + broken_at_once(optimizer="random")
    ranking = ranked(stored)
    (cells,) = ranking.contests
    assert answer(ranking, cells).sentences[0] == (
        "4 of 4 runs broke the solver (crash), after a median of 1 evaluation."
    )
    assert [ranking.reach[cell].runs for cell in cells] == [4, 0]
    assert contest_table(ranking, cells).title.endswith("target a failure")
    assert "4 runs ended early on a crash of expknap." in summary_table(cells).note
    ranking = ranked(stored, parse_target("205"))
    assert "of 205 or broke the solver (crash)" in answer(ranking, ranking.contests[0]).sentences[0]


def test_settings_that_an_optimizer_ignores_do_not_split_its_runs():
    stored = []
    for rate in (0.2, 0.5):
        stored += runs(LOW, mutation_rate=rate)
        stored += runs(HIGH, mutation_rate=rate, optimizer="adaptive")
    ranking = ranked(stored)
    assert [len(cell.runs) for cell in ranking.contests[0]] == [20, 10, 10]
    assert answers(stored)[0].headline == "expknap on subset: adaptive is best"
    assert [row[:2] for row in comparison_table(ranking, "optimizer").rows] == [
        ["0.2", "adaptive > genetic"],
        ["0.5", "adaptive > genetic"],
    ]
    assert len(ranking.by_setting["mutation_rate"]) == 1


def test_a_target_may_be_written_as_a_report_prints_it():
    assert [parse_target(text).value for text in ("3,000", "1,048,576", "2.5x")] == [
        3000,
        2**20,
        2.5,
    ]
