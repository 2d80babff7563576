from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import knapnumba as kn
from knapnumba.display.text import shown
from knapnumba.experiments.race import beaten_runs, round_ends
from knapnumba.experiments.statistics import rank_sum
from knapnumba.reports.selection import runs_where
from knapnumba.reports.tables import comparison_table, key_to_tables, ranking_table, summary_table
from knapnumba.reports.targets import parse_target
from tests.reports.support import runs

LOW, HIGH = range(100, 110), range(200, 210)


def answers(stored, **options):
    return [answer for answer, _ in kn.report(stored, **options).sections() if answer]


def ranked(stored, **options):
    (ranking,) = kn.report(stored, **options).rankings
    return ranking


def problems(stored):
    return kn.report(stored).as_dict()["problems"]


def test_each_problem_gets_its_best_setting_and_those_close_to_it():
    stored = runs(LOW, mutation_rate=0.1) + runs(HIGH, mutation_rate=0.5)
    stored += runs(range(199, 209), mutation_rate=0.9)
    stored += runs(HIGH, solver="combo") + runs(LOW, solver="combo", mutation_rate=0.5)
    expknap, combo, _ = answers(stored)
    assert expknap.headline == "expknap on subset: mutation_rate=0.5 leads, but not clearly"
    assert expknap.sentences[1:] == [
        "It beats 1 of the 2 others.",
        "It is not clearly better than mutation_rate=0.9.",
    ]
    assert combo.headline == "combo on subset: mutation_rate=0.1 is best"
    assert combo.sentences[1] == "It beats mutation_rate=0.5 (A12 1.00, p = 1.1e-05)."
    assert [problems(stored)[0][key] for key in ("best", "tied", "beaten")] == [
        {"mutation_rate": 0.5},
        [{"mutation_rate": 0.9}],
        [{"mutation_rate": 0.1}],
    ]


def grid_of(values):
    return [run for cell, own in enumerate(values.tolist()) for run in runs(own, population=cell)]


def raced(stored, most):
    made = []
    for end in round_ends(most):
        so_far = [run for run in stored if run.number < end]
        beaten = {run.settings["population"] for run in beaten_runs(so_far) if end < most}
        left = [run for run in so_far if run.settings["population"] in beaten]
        made += [replace(run, dropped=run.number == end - 1) for run in left]
        stored = [run for run in stored if run.settings["population"] not in beaten]
    return made + stored


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "size", "levels", "race", "grids"),
    [
        (27, 30, 10**9, False, 200),
        (81, 100, 10**9, False, 40),
        (9, 12, 3, False, 200),
        (3, 30, 10**9, True, 400),
        (9, 18, 3, True, 200),
    ],
)
def test_cells_from_one_distribution_differ_in_at_most_one_report_of_twenty(
    cells, size, levels, race, grids
):
    rng, false_reports = np.random.default_rng(1), 0
    for _ in range(grids):
        stored = grid_of(rng.integers(0, levels, (cells, size)))
        false_reports += bool(ranked(raced(stored, size) if race else stored).beaten)
    assert false_reports <= 0.05 * grids


@pytest.mark.slow
@pytest.mark.parametrize("race", [False, True])
def test_a_true_winner_is_found(race):
    rng = np.random.default_rng(2)
    for winner in range(20):
        values = rng.normal(10**6, 10**4, (27, 30)).astype(int)
        values[winner] += 2 * 10**4
        stored = grid_of(values)
        ranking = ranked(raced(stored, 30) if race else stored)
        assert ranking.best.settings["population"] == winner
        assert len({*ranking.beaten, *ranking.dropped}) == 26


def test_all_pairs_count_in_the_correction():
    stored = [
        run
        for cell in product((10, 20), (0.1, 0.2, 0.3))
        for run in runs(
            HIGH if cell == (20, 0.3) else LOW, population=cell[0], mutation_rate=cell[1]
        )
    ]
    ranking = ranked(stored)
    assert [found.p for found in ranking.against_best.values()] == pytest.approx(
        [15 * rank_sum(HIGH, LOW).p_two_sided] * 5
    )
    assert comparison_table(ranking, "population").rows == [
        ["0.3", "20 > 10", "1.00", "0.00016"],
        ["0.1", "10 ~ 20", "0.50", "1"],
        ["0.2", "10 ~ 20", "0.50", "1"],
    ]


@pytest.mark.parametrize(
    "other",
    [
        {"solver": "combo"},
        {"instance_type": "strong"},
        {"items": 30},
        {"max_weight": 99},
        {"capacity": 0.3},
        {"evaluations": 9},
        {"time_limit": 1.0},
        {"max_work": 9},
        {"target": 5},
    ],
    ids=str,
)
def test_a_problems_verdict_rests_on_its_own_runs(other):
    own = runs(LOW) + runs(range(105, 115), mutation_rate=0.5)
    strangers = [run for size in range(2, 9) for run in runs(HIGH, population=size, **other)]
    _, shared = problems(strangers + own)
    assert [shared] == problems(own)
    assert shared["beaten"] == [{"mutation_rate": 0.1}]


def test_the_best_over_all_problems_has_the_best_mean_rank_among_settings_that_all_have():
    places = {10: [3, 2, 1], 14: [2, 3, 1], 18: [3, 1, 1]}
    stored = runs([10**9], items=18, population=99) + runs([1], items=22)
    for items, values in places.items():
        for population, value in enumerate(values):
            stored += runs([value * 10**items // 10**9], items=items, population=population)
    overall = kn.report(stored).as_dict()["overall"]
    assert (overall["problems"], overall["best"]) == (3, {"population": 0})
    assert [one["mean_rank"] for one in overall["figures"]] == pytest.approx(
        [4 / 3, 5.5 / 3, 8.5 / 3]
    )
    assert kn.report(runs(LOW) + runs(LOW, population=9)).as_dict()["overall"] is None


def test_growth_is_the_fitted_factor_for_an_item_and_tells_of_lower_bounds():
    def sizes(exact):
        return [run for n in (10, 14, 12) for run in runs([1, 5 * 3**n], exact or n < 14, items=n)]

    (growth,) = kn.report(sizes(True) + runs([7], solver="combo")).as_dict()["growth"]
    assert (growth["items"], growth["factor"]) == ([10, 12, 14], pytest.approx(3))
    assert growth["power"] is None
    assert "multiplies the worst case found by 3.00" in str(kn.report(sizes(True)))
    assert "bound" not in str(kn.report(sizes(True)))
    assert "rests on lower bounds at 14 items" in str(kn.report(sizes(False)))
    assert not kn.report(runs([5], target=5) + runs([6], target=5, items=9)).growths


def test_growth_is_called_a_power_only_if_it_is_one():
    def said(count, sizes):
        return str(kn.report([run for n in sizes for run in runs([int(count(n))], items=n)]))

    assert "grows about as items^2.0" in said(lambda n: 7 * n**2, (10, 40, 160))
    assert "Two sizes cannot show" in said(lambda n: 7 * n**2, (10, 40))
    noise = np.random.default_rng(1)
    for _ in range(100):
        noisy = said(lambda n: 2**n * noise.uniform(0.9, 1.1), (10, 15, 20, 25))
        assert "each added item multiplies" in noisy


def test_cells_with_a_target_are_ranked_by_the_evaluations_that_they_need():
    stored = runs(HIGH, at=800, target=100) + runs(LOW, at=30, target=100, population=8)
    stored += runs([99] * 8 + [999] * 2, at=2, target=100, population=9)
    ranking = ranked(stored)
    assert [row[:3] for row in ranking_table(ranking).rows] == [
        ["8", "10/10", "30"],
        ["50", "10/10", "800"],
        ["9", "2/10", "-"],
    ]
    missed = runs(LOW, target=500) + runs(HIGH, target=500, population=8)
    assert str(kn.report(missed)) == (
        "expknap on subset: no run reached the target of 500\n  The best found is 209."
    )


def test_a_setting_that_follows_from_another_is_no_second_difference():
    def titles(stored):
        return [ranking.title for ranking in kn.report(stored).rankings]

    wider = runs(HIGH, max_weight=10**5, max_profit=10**5)
    assert titles(runs(LOW) + wider)[1] == "expknap on subset, max_weight=100,000"
    program = runs(HIGH, solver="./a", solver_hash="f00", format="plain", timeout=2)
    assert titles(runs(LOW) + program) == ["expknap on subset", "./a on subset"]
    edited = [replace(run, settings=run.settings | {"solver_hash": "ba5"}) for run in program]
    assert titles(program + edited) == [f"./a on subset, solver_hash={x}" for x in ("f00", "ba5")]


def test_a_cell_stored_before_a_setting_existed_has_its_default():
    old = runs(LOW)
    for run in old:
        del run.settings["elite_fraction"], run.settings["target"]
    assert ranked(old + runs(HIGH, population=8)).settings == ["population"]


def test_times_are_not_compared_with_counts():
    assert len(problems(runs(LOW) + runs(HIGH, False, unit="microseconds", population=8))) == 2


def test_a_long_line_of_values_meets_only_its_neighbours():
    stored = [run for size in range(300, 0, -1) for run in runs([size], population=size)]
    pairs = ranked(stored).by_setting["population"]
    assert [found.first.fitness[0] - found.second.fitness[0] for found in pairs] == [1] * 299


def test_at_a_shared_ceiling_the_soonest_is_first():
    stored = runs([9] * 5, at=800) + runs([9] * 5, at=30, population=8)
    ((headline, sentences),) = answers(stored)
    assert headline.endswith("population=8 ties with the others in every run")
    assert sentences[0] == "5 of its 5 runs reached 9, after a median of 30 evaluations."


@pytest.mark.parametrize(
    ("target", "rows"),
    [
        ("100%", [["1/10", "-"], ["0/10", "-"]]),
        ("50%", [["10/10", "7"], ["5/10", "3"]]),
        ("2.05e2", [["5/10", "7"], ["0/10", "-"]]),
    ],
)
def test_a_reports_target_is_a_fitness_or_a_share_of_the_best(target, rows):
    ranking = ranked(runs(LOW, at=3, population=10) + runs(HIGH, at=7), target=target)
    assert [row[2:4] for row in ranking_table(ranking).rows] == rows


@pytest.mark.parametrize("text", ["", "%", "-1", "0", "nan", "inf", "1e999", "best", "5%%", "1,5"])
def test_other_targets_are_refused(text):
    with pytest.raises(ValueError, match="--target takes"):
        parse_target(text)


def test_a_target_may_be_written_as_a_report_prints_it():
    values = [parse_target(text).value for text in ("3,000", "1,048,576", "2.5x")]
    assert values == [3000, 2**20, 2.5]


def test_too_few_runs_are_pointed_out():
    assert "4 runs each" in str(kn.report(runs(LOW[:3]) + runs(HIGH[:3], population=9)))
    assert "Too few" not in str(kn.report(runs(LOW[:4]) + runs(LOW[:4], population=9)))


def test_tables_show_only_what_varies_and_mark_lower_bounds():
    stored = runs([1, 2, 9]) + runs([1000], exact=False, optimizer="random")
    summary = summary_table(kn.report(stored).all_cells)
    assert summary.labels == ["optimizer"]
    assert summary.rows == [
        ["genetic", "3", "1", "9", "2", "4", "4.4", "0.100"],
        ["random", "1", "≥1,000", "≥1,000", "≥1,000", "≥1,000", "-", "0.100"],
    ]
    assert "reached ≥1,000" in str(kn.report(stored, target="100%"))
    assert ranking_table(ranked(stored)).rows[1][-2].endswith("(lower bounds)")


def test_values_are_written_as_people_write_them():
    values = [1 / 3, 0.1 + 0.2, 0.125, 1.0, 10**-1.5, 500_000, False, None]
    assert " ".join(map(shown, values)) == "1/3 0.3 0.125 1 0.0316228 500,000 no -"


def broken_at_once(**settings):
    fields = {"finding": {"kind": "crash"}, "history": [], "evaluations": 1}
    return [replace(run, **fields) for run in runs([0] * 4, False, **settings)]


def test_runs_that_measured_nothing_take_their_solvers_unit():
    stored = broken_at_once(population=40) + broken_at_once(population=8)[:1]
    ranking = ranked(stored + runs(LOW, False, unit="microseconds", population=8))
    assert [row[:3] for row in summary_table(ranking.cells).rows] == [
        ["40", "4", "-"],
        ["8", "11", "~100 µs"],
    ]


def test_breaking_the_solver_outranks_any_count_and_is_then_the_target():
    stored = runs(HIGH) + broken_at_once(optimizer="random")
    ((headline, sentences),), ranking = answers(stored), ranked(stored)
    assert headline.endswith("random is best")
    assert (
        sentences[0] == "4 of its 4 runs broke the solver (crash), after a median of 1 evaluation."
    )
    assert [ranking.reach[cell].runs for cell in ranking.cells] == [4, 0]
    assert "4 runs ended early on a crash of expknap." in key_to_tables([ranking])
    assert "reached 205 or broke the solver (crash)" in str(kn.report(stored, target=205))


def test_settings_that_an_optimizer_ignores_do_not_split_its_runs():
    stored = []
    for rate in (0.2, 0.5):
        stored += runs(LOW, mutation_rate=rate)
        stored += runs(HIGH, mutation_rate=rate, optimizer="adaptive")
    ranking = ranked(stored)
    assert [len(cell.runs) for cell in ranking.cells] == [20, 10, 10]
    assert problems(stored)[0]["best"] == {"optimizer": "adaptive"}
    assert [row[:2] for row in comparison_table(ranking, "optimizer").rows] == [
        ["0.2", "adaptive > genetic"],
        ["0.5", "adaptive > genetic"],
    ]
    assert len(ranking.by_setting["mutation_rate"]) == 1


@pytest.mark.parametrize("given", [5, [5], None])
def test_what_is_no_store_and_no_runs_is_refused(given):
    with pytest.raises(TypeError, match="path of a store, or the runs"):
        kn.report(given)


def test_a_steady_cell_is_not_best_if_another_beats_it():
    stored = runs(range(500, 550)) + runs([1] * 12 + list(range(900, 938)), population=8)
    for population in range(9, 15):
        stored += runs(range(100, 150), population=population)
    (problem,) = problems(stored)
    assert problem["best"] == {"population": 8}
    assert {"population": 50} in problem["beaten"]


def test_no_cell_is_best_if_each_is_beaten():
    dice = {10: [2, 4, 9], 20: [1, 6, 8], 30: [3, 5, 7]}
    stored = [run for size, die in dice.items() for run in runs(die * 200, population=size)]
    assert "no setting is best" in str(kn.report(stored))
    assert sorted(row[-1] for row in ranking_table(ranked(stored)).rows) == [
        "beaten",
        "better",
        "first",
    ]


def test_a_reports_target_decides_the_best_cell_and_its_p():
    stored = runs([90] * 20) + runs([10] * 12 + [100] * 8, population=8)
    (problem,) = kn.report(stored, target=100).as_dict()["problems"]
    assert problem["best"] == {"population": 8}
    assert problem["figures"][1]["p"] == pytest.approx(stats.fisher_exact([[8, 12], [0, 20]])[1])
    assert {row[-1] for row in ranking_table(ranked(stored, target=101)).rows} == {"missed"}
    with pytest.raises(ValueError, match=r"2\.5x is a ratio"):
        kn.report(stored, target="2.5x")


@pytest.mark.parametrize(("cells", "size"), [(3, 2), (128, 12)])
def test_a_far_worse_cell_with_too_few_runs_is_not_called_tied(cells, size):
    stored = runs([10, *range(7_000, 6_999 + size)], population=2)
    for population in range(3, cells + 2):
        stored += runs(range(700, 700 + size), population=population)
    assert {row[-1] for row in ranking_table(ranked(stored)).rows} == {"best", "unclear"}


@pytest.mark.parametrize(
    ("worst", "levels_off"),
    [([10, 420, 17_700, 97_000], True), ([10, 420, 17_700, 750_000], False)],
)
def test_growth_says_how_well_it_fits_and_when_it_levels_off(worst, levels_off):
    sizes = zip([10, 20, 40, 80], worst, strict=True)
    report = kn.report([run for items, count in sizes for run in runs([count], items=items)])
    (growth,) = report.as_dict()["growth"]
    assert (growth["levels_off"], growth["error"] > 1.5) == (levels_off, levels_off)
    assert (
        "grew 5.5 times, where the smaller sizes predict at least 42" in str(report)
    ) == levels_off


@pytest.mark.parametrize(("sizes", "differ"), [(range(5, 7), False), (range(5, 13), True)])
def test_the_mean_rank_is_tested_and_says_what_it_leaves_out(sizes, differ):
    stored = runs([99], items=5, population=40)
    for items, population in product(sizes, [10, 20, 30]):
        stored += runs([population], items=items, population=population)
    report = kn.report(stored)
    overall = report.as_dict()["overall"]
    assert (overall["p"] < 0.05, overall["left_out"]) == (differ, [{"population": 40}])
    assert "some problem lacks: population=40." in str(report)


@pytest.mark.parametrize("text", ["1/3", "0.333", ".3333"])
def test_where_takes_a_value_as_it_is_printed(text):
    third = runs([1])
    assert runs_where(third + runs([2], mutation_scale=0.3), [f"mutation_scale={text}"]) == third
