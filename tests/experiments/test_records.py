import json

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.records import record_files
from knapnumba.search.published import table_1

ALL = {name: json.loads(path.read_text()) for name, path in record_files().items()}
RECIPES = {name: record for name, record in ALL.items() if "recipe" in record}
RECORDS = {name: record for name, record in ALL.items() if name not in RECIPES}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_has_its_count_and_is_of_its_type(name, cli):
    (solver, kind), record = name.split("/"), RECORDS[name]
    population, space = [np.column_stack([record["weights"], record["profits"]])], kn.Space(kind)
    assert space.contains(population).all()
    assert space.capacities(population).tolist() == [record["capacity"]]
    assert kn.evaluate(population, solver, method="walk").tolist() == [record["fitness"]]
    (solved,) = json.loads(cli(f"solve record:{name} --solver {solver} --json").stdout)
    assert solved["operations"] == record["fitness"]


def test_no_record_is_below_the_papers_best_and_most_are_above():
    margins = [
        RECORDS[f"{solver}/{kind}"]["fitness"] - figures.max
        for (solver, kind, optimizer), figures in table_1().items()
        if optimizer == "genetic"
    ]
    assert len(margins) == len(RECORDS) == 15
    assert min(margins) >= 0
    assert sum(margin > 0 for margin in margins) >= 8


@pytest.mark.parametrize(
    "name", [name for name in RECORDS if RECORDS[name]["evaluations"] <= 50_000]
)
def test_a_records_command_finds_it(name, cli):
    found = json.loads(cli(RECORDS[name]["command"].removeprefix("knapnumba ") + " --json").stdout)
    assert (found["weights"], found["profits"]) == (
        RECORDS[name]["weights"],
        RECORDS[name]["profits"],
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [f"{s}/{n}" for s in ("all", "combo", "minknap") for n in (50, 100, 400)]
)
def test_a_recipe_record_has_its_count_and_keeps_half_when_shuffled(name, cli):
    record, rng = RECIPES[name], np.random.default_rng(1)
    instance, space = (
        np.column_stack([record["weights"], record["profits"]]),
        kn.Recipe.load(record).space,
    )
    (low,), (high,) = space.capacity_range(instance[np.newaxis])
    assert space.contains([instance]).all()
    assert low <= record["capacity"] <= high
    shuffled = [rng.permutation(instance) for _ in range(1 if space.items == 400 else 5)]
    evaluator = kn.Evaluator(record["solver"], max_work=10**10, max_memory=2048)
    own, *others = evaluator([instance, *shuffled], record["capacity"])
    assert own == record["fitness"] < 2 * np.median(others)
    assert cli(f"generate --recipe record:{name} --items 7").stdout.startswith("7 ")


@pytest.mark.slow
def test_a_recipe_records_command_finds_it(cli):
    record = RECIPES["combo/400"]
    output = cli(record["command"].removeprefix("knapnumba ") + " --output found.json").stdout
    assert f"The record: {record['fitness']:,}\n" in output
    assert kn.read_instances("found.json")[0].weights.tolist() == record["weights"]


@pytest.mark.parametrize("name", RECIPES)
def test_a_records_words_are_its_recipes(name):
    assert RECIPES[name]["recipe"] == kn.Recipe.load(f"record:{name}").as_dict()
