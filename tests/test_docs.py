"""The manual's Python snippets run, and its links lead somewhere."""

import re

import numpy as np
import pytest

import knapnumba as kn
from knapnumba import solvers
from tests import reference
from tests.support import EXAMPLES, ROOT, awkward_batch

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_snippets_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for snippet in blocks(page, "python"):
        exec(snippet, {"__name__": "snippet"})
    assert capsys.readouterr().out


def test_the_python_pages_first_snippet_prints_what_it_shows(capsys):
    page = ROOT / "docs" / "python.md"
    exec(blocks(page, "python")[0], {})
    assert capsys.readouterr().out == blocks(page, "text")[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["search.md", "sweeps.md"])
def test_commands_run(name, cli):
    lines = "".join(blocks(ROOT / "docs" / name, "sh")).replace("knapnumba ", "").splitlines()
    assert lines
    for line in lines:
        output = None
        for command in line.split(" | "):
            output = cli(command, stdin=output).stdout


@pytest.mark.slow
def test_the_toy_solver_gives_the_count_of_its_twin(monkeypatch):
    monkeypatch.setattr(solvers, "__path__", [*solvers.__path__, str(EXAMPLES)])
    monkeypatch.setitem(solvers.SOLVERS, "toy", solvers.Solver(*["toy_solver:walk"] * 2))
    scope = {"by_efficiency": reference.by_efficiency}
    exec(blocks(ROOT / "docs" / "architecture.md", "py")[0], scope)
    population, capacities = awkward_batch(np.random.default_rng(1), 50, 10, 10**17)
    for items, capacity in zip(population.tolist(), capacities.tolist(), strict=True):
        solution = kn.solve(*np.transpose(items), capacity, "toy")
        assert solution.operations == scope["toy"](items, capacity)
        assert solution.profit == reference.optimum(items, capacity)


@every_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ]
