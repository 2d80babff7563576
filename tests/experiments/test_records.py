import json

import numpy as np
import pytest

import knapnumba as kn
from knapnumba.experiments.published import record_files, table_1

RECORDS = {name: json.loads(path.read_text()) for name, path in record_files().items()}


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
