import json
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import knapnumba as kn
from knapnumba.instances.types import TYPES
from knapnumba.recipes.changes import changed, random_genes
from knapnumba.recipes.genes import Genes, Group, Share, sizes_of
from knapnumba.search.stages import stages_to

SIZES = {"items": 50, "capacity": "0.01..0.99"}
QUICK = "evolve --solver combo --type uncorrelated --optimizer recipe --evaluations 400 --seed 1"

BAND = Group(Share(1.0), Share(1.0), Share(0.3), 4, 0, 1.0, 0, 0, 1)
FAMILY = Genes((BAND, BAND._replace(size=2, residue=1, offset=-3, profit_divisor=5)), 0.5, 1)


@settings(max_examples=300)
@given(
    st.integers(0, 10**6),
    st.sampled_from(list(TYPES)),
    st.integers(2, 70),
    st.sampled_from([10, 10**4, 10**14]),
    st.sampled_from([0.3, 77, "0.01..0.99", "101..102", "4..1000001"]),
)
def test_any_recipe_stays_in_its_space_and_survives_json(seed, kind, items, largest, capacity):
    random, space = Random(seed), kn.Space(kind, items=items, max_weight=largest, capacity=capacity)
    genes = random_genes(random)
    for _ in range(seed % 30):
        genes = changed(genes, random, may_move_capacity=True)
    recipe = kn.Recipe(genes, space)
    population, capacities = recipe.draw(3, np.random.default_rng(seed))
    lows, highs = space.capacity_range(population)
    assert sum(sizes_of(genes, items)) == items
    assert space.contains(population).all()
    assert ((lows <= capacities) & (capacities <= highs)).all()
    assert kn.Recipe.load(json.loads(json.dumps(recipe.as_dict()))) == recipe


def test_a_recipe_draws_what_its_words_say_at_any_size():
    recipe = kn.Recipe(FAMILY, kn.Space(**SIZES))
    assert str(recipe).splitlines() == [
        "48 items: weight 7,000 to 10,000, lowered to a multiple of 4; profit = weight.",
        "2 items: weight 7,000 to 10,000, lowered to 1 more than a multiple of 4; "
        "profit = weight - 3, rounded up to a multiple of 5.",
        "Profits are kept from 1 to 10,000, and the items are shuffled.",
        "Capacity: 50% of the total weight, moved to 1 less than a multiple of 4.",
    ]
    population, capacities = recipe.draw(20, np.random.default_rng(1), items=300, max_weight=10**6)
    weights, profits = population[..., 0], population[..., 1]
    odd = weights % 4 == 1
    assert odd.sum(axis=1).tolist() == [2] * 20
    assert len(set(odd.argmax(axis=1).tolist())) > 10
    assert 699_990 < weights.min() < 701_000 < 999_000 < weights.max() <= 10**6
    assert (weights[~odd] % 4 == 0).all()
    assert (profits == np.where(odd, -((3 - weights) // 5) * 5, weights)).all()
    assert (capacities % 4 == 3).all()
    assert np.abs(capacities - weights.sum(axis=1) / 2).max() < 5


def test_the_words_merge_equal_groups_and_say_odd():
    odd = BAND._replace(size=3, divisor=2, residue=3, offset=1, profit_divisor=2)
    recipe = kn.Recipe(
        Genes((odd, odd._replace(size=Share(0.4), residue=1)), 0.5, 1), kn.Space(**SIZES)
    )
    first, _, last = str(recipe).splitlines()
    assert (
        first == "50 items: weight 7,000 to 10,000, lowered to an odd number; profit = weight + 1."
    )
    assert last.endswith("moved to an odd number.")


def test_one_unit_is_not_the_whole():
    assert FAMILY._replace(groups=(BAND._replace(heaviest=1), FAMILY.groups[1])) != FAMILY


@pytest.mark.parametrize(("own", "wanted"), [(10_006, 99_999_986), ("0.1..0.9", 99_999_999)])
def test_another_capacity_keeps_its_place_against_the_divisors(own, wanted):
    recipe, rng = kn.Recipe(FAMILY, kn.Space(capacity=own)), np.random.default_rng(1)
    assert recipe.draw(1, rng, capacity=10**8, max_weight=10**8)[1].tolist() == [wanted]
    assert recipe.draw(1, rng, capacity="1e7..1e8")[1] % 4 == wanted % 4
    assert recipe.draw(1, rng, capacity=8)[1].tolist() == [8]


@pytest.mark.slow
def test_it_beats_the_best_published_class_at_any_threads_and_its_recipe_is_a_class(cli):
    one, two = (
        kn.evolve("combo", "uncorrelated", "recipe", evaluations=1500, seed=1, threads=n, **SIZES)
        for n in (1, 2)
    )
    assert (one.history.tolist(), one.recipe) == (two.history.tolist(), two.recipe)
    assert kn.evaluate([one.best], "combo", one.capacity, method="walk")[0] == one.fitness
    cli("generate --type profit-ceiling --items 50 --count 100 --seed 1 --output class.json")
    published = [
        row["operations"]
        for row in json.loads(cli("solve class.json --solver combo --json").stdout)
    ]
    population, capacities = one.recipe.draw(9, np.random.default_rng(1))
    assert np.median(kn.evaluate(population, "combo", capacities)) > 5 * np.mean(published)


def test_smaller_trials_count_as_evaluations_but_are_never_the_result():
    sizes = []

    def favours_few(weights, profits, capacity):
        sizes.append(len(weights))
        return 10**6 // len(weights) + int(weights[0] % 7)

    result = kn.evolve(favours_few, "weak", "recipe", items=200, evaluations=600, method="walk")
    assert (len(sizes), result.evaluations, min(sizes)) == (600, 600, 40)
    assert len(result.best) == 200
    assert result.fitness < 10**6 // 199


@pytest.mark.parametrize(("capacity", "smallest"), [(10**6, 4_000), (2 * 10**8 + 7, 80_007)])
def test_a_fixed_capacity_shrinks_with_the_stages_and_keeps_its_residues(capacity, smallest):
    space = kn.Space(items=400, max_weight=10**6, max_profit=10**6, capacity=capacity)
    bottom, *_, top = stages_to(space)
    assert (top, bottom.items, bottom.max_weight) == (space, 40, 4_000)
    assert abs(bottom.capacity - smallest) < 120
    assert bottom.capacity % 120 == capacity % 120


@pytest.mark.parametrize(
    ("budget", "flag"),
    [("--max-work 3000", "--max-work"), ("--max-memory 1 --max-weight 1e9", "--max-memory")],
)
def test_it_stops_when_its_best_exhausts_the_budget(cli, budget, flag):
    line = f"{QUICK} --evaluations 20000 --items 30 --type subset {budget}"
    output = cli(line).stdout
    assert "An instance exhausted the budget after" in output
    assert f"raise {flag}." in output
    assert json.loads(cli(f"{line} --json").stdout)["stopped"] == "budget"


@pytest.mark.parametrize(
    ("output", "saved"),
    [("run.json", "run.json"), ("hard.in", "hard.recipe.json"), ("out/", "out/01.recipe.json")],
)
def test_generate_draws_from_whatever_evolve_saved(cli, output, saved):
    shown = cli(f"{QUICK} --capacity 1e3..5e3 --output {output}").stdout
    assert all(sentence in shown for sentence in str(kn.Recipe.load(saved)).splitlines())
    drawn = json.loads(cli(f"generate --recipe {saved} --items 77 --count 4 --seed 1").stdout)
    assert [len(one["weights"]) for one in drawn["instances"]] == [77] * 4
    assert all(1000 <= one["capacity"] <= 5000 for one in drawn["instances"])


def test_a_sweep_stores_the_recipe_and_its_settings_repeat_the_run():
    (run,) = kn.sweep(solver="combo", optimizer="recipe", evaluations=200, runs=1, **SIZES)
    assert kn.Recipe.load(run.recipe) == kn.evolve(**run.settings, seed=run.seed).recipe


@pytest.mark.parametrize(
    "respell", [float, lambda text: int(x) if (x := float(text)) % 1 == 0 else x]
)
def test_a_recipe_means_the_same_with_or_without_decimal_points(respell):
    group = BAND._replace(size=Share(1.0), spread=1, offset=Share(-1.0), noise=3)
    recipe = kn.Recipe(FAMILY._replace(groups=(group, group._replace(size=1))), kn.Space())
    document = json.loads(json.dumps(recipe.as_dict()), parse_int=respell, parse_float=respell)
    assert kn.Recipe.load(document) == recipe


SAVED_GROUP = kn.Recipe(FAMILY, kn.Space()).as_dict()["groups"][0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "upgrade"),
        ({"format": "other"}, "no recipe"),
        ({"groups": []}, "number of groups"),
        ({"groups": [{"size": 1}]}, "'heaviest' is missing"),
        ({"groups": [SAVED_GROUP | {"divisor": 0}]}, "divisor must be at least 1"),
        ({"groups": [SAVED_GROUP | {"spread": {"share": 1.5}}]}, "spread, as a share"),
        ({"groups": [SAVED_GROUP | {"spread": 0.5}]}, 'spread, unless it is {"share"'),
        ({"space": {"itmes": 5}}, "unknown key 'itmes'"),
        ({"space": {"items": "many"}}, "items must be a whole number"),
    ],
)
def test_a_damaged_recipe_names_its_fault(cli, tmp_path, change, cause):
    document = kn.Recipe(FAMILY, kn.Space()).as_dict() | change
    (tmp_path / "recipe.json").write_text(json.dumps(document))
    assert cause in cli("generate --recipe recipe.json", code=2).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--capacity 0.1..0.9", "only the recipe optimizer"),
        ("--optimizer recipe --capacity 0.5..100", "two whole numbers, or two fractions"),
        ("--optimizer recipe --capacity 9..3", "lower end first"),
        ("--optimizer recipe --capacity 1..x", "a range LOW..HIGH"),
    ],
)
def test_a_bad_range_is_explained(cli, options, cause):
    assert cause in cli(f"evolve {options}", code=2).stderr
