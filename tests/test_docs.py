"""The manual's Python snippets run, and its links lead somewhere."""

import re

import pytest

from tests.support import ROOT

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
