import pytest

from knapnumba.experiments.cells import cells_of
from knapnumba.reports.findings import undecided_cells, verdicts
from tests.reports.support import runs


@pytest.mark.parametrize(
    ("solver", "genetic", "random", "verdict"),
    [
        ("expknap", range(10, 20), range(10), "held"),
        ("expknap", range(10), range(10, 20), "failed"),
        ("expknap", range(10), range(10), "undecided"),
        ("expknap", range(100), range(100), "failed"),
        ("hardknap-part", [5] * 8, [5] * 8, "held"),
        ("hardknap-part", [5] * 7, [5] * 7, "undecided"),
        ("hardknap-part", range(10, 20), range(10), "failed"),
    ],
)
def test_a_verdict_on_a_finding(solver, genetic, random, verdict):
    cells = cells_of(runs(genetic, solver=solver) + runs(random, solver=solver, optimizer="random"))
    assert verdicts(cells).rows[0][2] == verdict


@pytest.mark.slow
def test_reproduce_runs_all_cells_and_settles_only_the_undecided(cli, tmp_path, monkeypatch):
    result = cli("reproduce --runs 2 --evaluations 100 --plot table.png")
    assert "Estimated time" in result.stderr
    assert "1,048,613" in result.stdout
    assert result.stdout.count("p = ") == 15 + 15 + 12
    assert (tmp_path / "table.png").read_bytes().startswith(b"\x89PNG")
    assert "70 already" in cli("reproduce --runs 3 --evaluations 100").stderr

    undecided = {("hardknap", "strong", "random"), ("hardknap", "two-items", "random")}
    monkeypatch.setattr("knapnumba.reports.findings.undecided_cells", lambda cells: undecided)
    settled = cli("reproduce --runs 3 --evaluations 100 --settle")
    assert "105 already in reproduce.db, 104 to make" in settled.stderr


def test_only_the_cells_of_undecided_findings_need_more_runs():
    stored = runs(range(10, 20)) + runs(range(10), optimizer="random")
    stored += runs(range(10), optimizer="random", instance_type="strong")
    for solver, count in (("expknap", 10), ("hardknap", 9)):
        stored += runs(range(count), solver=solver, optimizer="random", instance_type="two-items")
    assert undecided_cells(cells_of(stored)) == {
        ("hardknap", "two-items", "random"),
        ("expknap", "subset", "random"),
        ("expknap", "strong", "random"),
    }
